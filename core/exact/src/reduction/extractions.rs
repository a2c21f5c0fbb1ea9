//! The three extractions that need no search.
//!
//! | | σz | σx | σxσz |
//! |---|---|---|---|
//! | swap: Kraus operators (1 + Z)/2 and X(1 − Z)/2 | Z | (X − ZXZ)/2 | (XZ − ZX)/2 |
//! | reversed: the settings exchanged | (Z − XZX)/2 | X | the same |
//! | mixed: their even mixture | (3Z − XZX)/4 | (3X − ZXZ)/4 | the same |

use crate::certificate::Channel;

/// An extraction that is the same for every spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FixedExtraction {
    /// The paper's circuit, with setting 1 as Z.
    Swap,
    /// The same with setting 2 as Z.
    Reversed,
    /// The even mixture of the two.
    Mixed,
}

impl FixedExtraction {
    /// All three.
    pub const ALL: [Self; 3] = [Self::Swap, Self::Reversed, Self::Mixed];

    /// The share of the reversed circuit, in halves.
    pub(super) fn reversed_halves(self) -> i64 {
        match self {
            Self::Swap => 0,
            Self::Mixed => 1,
            Self::Reversed => 2,
        }
    }

    /// The channel at one party.
    pub fn channel(self) -> Channel {
        let dephased = |letter: u16, share: i64| {
            let other = 3 - letter;
            [(4 - share, vec![letter]), (-share, vec![other, letter, other])]
                .into_iter()
                .filter(|term| term.0 != 0)
                .collect()
        };
        let reversed = self.reversed_halves();
        Channel {
            denominator: 4,
            z: dephased(1, reversed),
            x: dephased(2, 2 - reversed),
            xz: vec![(2, vec![2, 1]), (-2, vec![1, 2])],
        }
    }

    /// The fewest words at each party whose products hold the pull-backs, and the letter that the longest starts with.
    pub fn smallest_rows(self) -> (usize, u16) {
        match self {
            Self::Swap => (4, 2),
            Self::Reversed => (4, 1),
            Self::Mixed => (5, 2),
        }
    }
}
