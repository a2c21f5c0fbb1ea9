//! What a reduction found and what it saved, in numbers and in words.

use std::fmt;

use bellspec_exact::certificate::Relaxation;
use bellspec_exact::moments::{Alphabet, LetterMap, Relabelling, Symmetry};
use bellspec_exact::reduction::{Layout, RowSet};

use crate::{Party, Scenario};

/// More generators of one kind than this are counted, not listed.
const MOST_LISTED: usize = 8;

/// The symmetry of a relaxation, and its size with and without it.
#[derive(Clone, Debug)]
pub struct Reduction {
    generators: Vec<String>,
    group_order: f64,
    plain_rows: f64,
    plain_moments: Option<f64>,
    moments: usize,
    blocks: Vec<usize>,
    is_compiled: bool,
    /// What is printed in place of the sizes, if the bound is not from one program.
    description: Option<String>,
}

impl Reduction {
    pub(crate) fn new(scenario: &Scenario, rows: &RowSet, layout: &Layout, relaxation: &Relaxation) -> Self {
        let symmetry = &layout.symmetry;
        let mut blocks: Vec<_> = relaxation.blocks().iter().map(|block| block.order).collect();
        blocks.sort_unstable_by(|a, b| b.cmp(a));
        Self {
            generators: Names { scenario, symmetry }.generators(),
            group_order: layout.group_order(),
            plain_rows: rows.plain_order(scenario),
            plain_moments: rows.plain_moments(scenario),
            moments: relaxation.matrix_moments() - 1,
            blocks,
            is_compiled: relaxation.is_compiled(),
            description: None,
        }
    }

    /// The same from its parts: the rows and the moments before the reduction, and the blocks and the moments after.
    pub(crate) fn of_parts(
        generators: Vec<String>,
        group_order: f64,
        (plain_rows, plain_moments): (f64, Option<f64>),
        (mut blocks, moments): (Vec<usize>, usize),
    ) -> Self {
        blocks.sort_unstable_by(|a, b| b.cmp(a));
        Self {
            generators,
            group_order,
            plain_rows,
            plain_moments,
            moments,
            blocks,
            is_compiled: false,
            description: None,
        }
    }

    /// No relaxation, and the words that stand for one.
    pub(crate) fn described(description: &str) -> Self {
        Self {
            description: Some(description.into()),
            ..Self::of_parts(Vec::new(), 1.0, (0.0, None), (Vec::new(), 0))
        }
    }

    /// The same sizes, with the symmetry in other names.
    pub(crate) fn renamed(&self, scenario: &Scenario, symmetry: &Symmetry) -> Self {
        Self { generators: Names { scenario, symmetry }.generators(), ..self.clone() }
    }

    /// The generators of the group, in words.
    pub fn generators(&self) -> &[String] {
        &self.generators
    }

    /// The number of elements of the group.
    pub fn group_order(&self) -> f64 {
        self.group_order
    }

    /// The number of rows of the moment matrix before the reduction.
    pub fn plain_rows(&self) -> f64 {
        self.plain_rows
    }

    /// The number of distinct moments before it, unless the rows are a list of words.
    pub fn plain_moments(&self) -> Option<f64> {
        self.plain_moments
    }

    /// The number of distinct moments after it, which are the variables of the program.
    pub fn moments(&self) -> usize {
        self.moments
    }

    /// The sizes of the blocks after it, the largest first.
    pub fn blocks(&self) -> &[usize] {
        &self.blocks
    }

    /// Whether the blocks come from the tables that [`bell!`](crate::bell) wrote at compile time. If not, they
    /// were built at run time, and are the same.
    pub fn is_compiled(&self) -> bool {
        self.is_compiled
    }
}

/// The sizes, in one line.
impl fmt::Display for Reduction {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(description) = &self.description {
            return out.write_str(description);
        }
        let counted =
            |count: f64, noun: &str| format!("{count} {noun}{}", if count == 1.0 { "" } else { "s" });
        let (largest, moments) = (self.blocks.first().unwrap_or(&0), counted(self.moments as f64, "moment"));
        write!(out, "{}", counted(self.plain_rows, "row"))?;
        if self.group_order == 1.0 && self.blocks.len() == 1 {
            return write!(out, " and {moments}");
        }
        self.plain_moments.iter().try_for_each(|&plain| write!(out, " and {}", counted(plain, "moment")))?;
        write!(
            out,
            ", reduced to {} of up to {largest} and {moments}",
            counted(self.blocks.len() as f64, "block")
        )
    }
}

struct Names<'a> {
    scenario: &'a Scenario,
    symmetry: &'a Symmetry,
}

impl Names<'_> {
    fn generators(&self) -> Vec<String> {
        let mut lines = Vec::new();
        let renamed =
            self.symmetry.alignment.iter().enumerate().flat_map(|(party, map)| self.moves(party, party, map));
        let renamed: Vec<_> = renamed.collect();
        lines.extend((!renamed.is_empty()).then(|| format!("after renaming {}:", renamed.join(", "))));
        for class in self.symmetry.classes.iter().filter(|class| class.len() > 1) {
            let parties: Vec<_> = class.iter().map(|&party| Party(party).to_string()).collect();
            lines.push(format!("permute {}", parties.join(", ")));
        }
        let flip = |flip: &Vec<(usize, u16)>| {
            let observables: Vec<_> =
                flip.iter().map(|&(party, letter)| self.letter(party, letter)).collect();
            format!("negate {}", observables.join(", "))
        };
        let flips = self.symmetry.flips.iter().map(flip).collect();
        let relabellings = self.symmetry.relabellings.iter().map(|g| self.relabelling(g)).collect();
        for mut kind in [flips, relabellings] as [Vec<String>; 2] {
            let more = kind.split_off(MOST_LISTED.min(kind.len())).len();
            lines.extend(kind.into_iter().chain((more > 0).then(|| format!("and {more} more of this kind"))));
        }
        lines
    }

    fn relabelling(&self, relabelling: &Relabelling) -> String {
        let classes = &self.symmetry.classes;
        let moves = classes
            .iter()
            .zip(relabelling)
            .flat_map(|(from, (to, map))| self.moves(from[0], classes[*to][0], map));
        let alike = if classes.iter().any(|class| class.len() > 1) {
            ", and alike at the permuted parties"
        } else {
            ""
        };
        format!("relabel {}{alike}", moves.collect::<Vec<_>>().join(", "))
    }

    fn moves(&self, from: usize, to: usize, map: &LetterMap) -> Vec<String> {
        let moved =
            (1..=map.0.len() as u16).filter(|&letter| from != to || map.letter(letter) != (letter, false));
        let arrow = |letter| {
            let (image, negated) = map.letter(letter);
            format!(
                "{} -> {}{}",
                self.letter(from, letter),
                if negated { "-" } else { "" },
                self.letter(to, image)
            )
        };
        moved.map(arrow).collect()
    }

    fn letter(&self, party: usize, number: u16) -> String {
        self.scenario.letter_name(Party(party), Alphabet::new(self.scenario, Party(party)).letter(number))
    }
}
