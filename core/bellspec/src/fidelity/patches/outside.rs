//! Finds the parties outside a patch whose Z goes with each of its letters, so that they need no place in its program.

use super::channels::Extraction;
use super::terms::odd_ones;

/// Linear equations over GF(2), whose unknowns are sets of parties.
pub(super) struct Outside {
    /// A bit for each letter whose channel lets it be multiplied.
    allowed: u32,
    parties: usize,
    /// Each equation's letters and its right side. None holds the lowest letter of an earlier one.
    equations: Vec<(u32, Vec<usize>)>,
}

impl Outside {
    pub fn new(extractions: &[Extraction]) -> Self {
        let allowed =
            (0..extractions.len()).filter(|&k| !extractions[k].is_even_handed()).map(|k| 3 << (2 * k)).sum();
        Self { allowed, parties: extractions.len(), equations: Vec::new() }
    }

    /// Asks that the product of some letters bring in these parties.
    pub fn require(
        &mut self,
        held: impl Iterator<Item = (usize, [bool; 2])>,
        parties: impl Iterator<Item = usize>,
    ) {
        let letters: u32 = held
            .map(|(place, [first, second])| (u32::from(first) + 2 * u32::from(second)) << (2 * place))
            .sum();
        let (mut letters, mut parties) = (letters & self.allowed, odd_ones(parties));
        for (earlier, right) in &self.equations {
            if letters & earlier & earlier.wrapping_neg() != 0 {
                (letters, parties) =
                    (letters ^ earlier, odd_ones(parties.into_iter().chain(right.iter().copied())));
            }
        }
        self.equations.push((letters, parties));
    }

    pub fn solution(self) -> Option<Vec<[Vec<usize>; 2]>> {
        let mut lists = vec![[Vec::new(), Vec::new()]; self.parties];
        for (letters, right) in self.equations.into_iter().rev() {
            let known =
                (0..2 * self.parties).filter(|k| letters >> k & 1 == 1).flat_map(|k| &lists[k / 2][k % 2]);
            let rest = odd_ones(known.copied().chain(right));
            match letters.trailing_zeros() as usize {
                _ if rest.is_empty() => {}
                lowest if letters != 0 => lists[lowest / 2][lowest % 2] = rest,
                _ => return None,
            }
        }
        Some(lists)
    }
}
