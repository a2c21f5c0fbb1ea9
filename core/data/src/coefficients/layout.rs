//! What the axes of a coefficient table mean.

use bellspec_exact::{Event, Expression, Notation, Party, Scenario, Setting};

use super::labels::Axis;
use super::{Cell, Table, place};
use crate::{Error, Result};

/// Which place of each axis holds the terms that leave its party out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marginals {
    /// The first.
    First,
    /// The last.
    Last,
    /// There are no such terms.
    None,
}

/// What an axis may run over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Index {
    Setting(Party),
    Outcome(Party),
}

/// The meaning of a table's axes, outermost first: for CSV, the rows and then the columns.
#[derive(Clone, Debug)]
pub struct Layout {
    notation: Notation,
    /// The indices that each axis runs over, the slowest first.
    axes: Vec<Vec<Index>>,
    marginals: Marginals,
    /// The number of settings, for all parties or for each. It is empty if the table shows it.
    pub settings: Vec<usize>,
    /// The number of outcomes, likewise.
    pub outcomes: Vec<usize>,
}

impl Layout {
    /// The layout with the axes that `text` names, as in `A,B` or `xa,yb`.
    ///
    /// # Errors
    /// Unless it names each party once, or for joint probabilities each setting and each outcome.
    pub fn new(notation: Notation, text: &str, marginals: Marginals) -> Result<Self> {
        let joint = notation == Notation::Probability;
        let axes: Option<Vec<_>> = text.split(',').map(|axis| parse_axis(axis, joint)).collect();
        let layout = Self {
            notation,
            axes: axes.unwrap_or_default(),
            marginals,
            settings: Vec::new(),
            outcomes: Vec::new(),
        };
        let mut found = layout.axes.concat();
        found.sort();
        let outcomes = layout.parties().filter(|_| joint).map(Index::Outcome);
        let complete = found.iter().copied().eq(layout.parties().map(Index::Setting).chain(outcomes));
        if found.is_empty() || !complete || (!joint && found.len() != layout.axes.len()) {
            let rule = match joint {
                true => "each party's setting and outcome once, as in x,y,a,b or xa,yb",
                false => "each party once, as in A,B (A's settings in the rows) or B,A",
            };
            return Err(Error::malformed(format!("the axes `{text}` must name {rule}")));
        }
        Ok(layout)
    }

    fn parties(&self) -> impl Iterator<Item = Party> + Clone + use<> {
        (0..self.axes.iter().flatten().filter(|index| matches!(index, Index::Setting(_))).count()).map(Party)
    }

    /// The stated number of values of an index.
    fn stated(&self, index: Index) -> Option<usize> {
        let (counts, party) = match index {
            Index::Setting(party) => (&self.settings, party),
            Index::Outcome(party) => (&self.outcomes, party),
        };
        counts.get(if counts.len() == 1 { 0 } else { party.0 }).copied()
    }

    /// The expression that a table states.
    ///
    /// # Errors
    /// If the table lacks a number, or if its size or its labels do not fit the layout.
    pub fn expression(&self, table: &Table) -> Result<Expression> {
        let mut table = table.without_numbering(self.marginals)?;
        let extents = table.extents()?;
        self.check(&extents)?;
        let axes = self.axes.iter().zip(&extents).enumerate();
        let radices = axes
            .map(|(number, (axis, &extent))| self.radices(number + 1, axis, extent))
            .collect::<Result<Vec<_>>>()?;
        for (number, name) in ["rows", "columns"].into_iter().enumerate().take(extents.len()) {
            let axis = self.axis(name, extents[number], &radices[number]);
            if let Some(order) = axis.order(&table.labels[number]) {
                table.to_mut().reorder(number, &order);
            }
            axis.check(&table.labels[number])?;
        }
        let mut shape: Vec<Vec<usize>> = self.parties().map(|_| Vec::new()).collect();
        let mut terms = Vec::new();
        for Cell { index, value, line } in &table.cells {
            let event = self.event(index, &extents, &radices);
            if value.is_none() && event.iter().any(Option::is_some) {
                return Err(Error::malformed(format!(
                    "{} of the table is empty: only the constant term may be",
                    place(index)
                ))
                .at_line(*line));
            }
            for (settings, &(setting, outcome)) in
                shape.iter_mut().zip(&event).filter_map(|(s, part)| Some((s, part.as_ref()?)))
            {
                settings.resize(settings.len().max(usize::from(setting.0) + 1), 0);
                let count = &mut settings[usize::from(setting.0)];
                *count = (*count).max(outcome + if self.notation == Notation::Probability { 1 } else { 2 });
            }
            terms.push((event, value.clone().unwrap_or_default()));
        }
        // Settings with different numbers of outcomes make a table ragged with no number missing.
        let whole = shape.iter().map(|settings| settings.iter().sum::<usize>() as f64).product::<f64>();
        let ragged =
            self.notation == Notation::Probability && extents.len() > 2 && whole == terms.len() as f64;
        if let Some(gap) = table.first_gap(&extents).filter(|_| !ragged) {
            return Err(Error::malformed(format!("the table has no number at {}", place(&gap))));
        }
        let scenario = Scenario::new(&shape).map_err(Error::malformed)?;
        let expression = if self.notation == Notation::Correlator {
            let settings = |event: Event| event.into_iter().map(|part| Some(part?.0)).collect();
            Expression::from_correlators(
                &scenario,
                terms.into_iter().map(|(event, value)| (settings(event), value)),
            )
        } else {
            Expression::from_probabilities(&scenario, terms)
        };
        expression.map_err(Error::malformed)
    }

    fn check(&self, extents: &[usize]) -> Result<()> {
        if extents.len() != self.axes.len() {
            return Err(Error::malformed(format!(
                "the table has {} axes, but the meaning of {} is stated",
                extents.len(),
                self.axes.len()
            )));
        }
        for (counts, least, what) in [(&self.settings, 1, "settings"), (&self.outcomes, 2, "outcomes")] {
            if (counts.len() > 1 && counts.len() != self.parties().count())
                || counts.iter().any(|&count| count < least)
            {
                return Err(Error::malformed(format!(
                    "the {what} need one number for all parties or one for each, at least {least}"
                )));
            }
        }
        if self.notation == Notation::Correlator && self.outcomes.iter().any(|&count| count != 2) {
            return Err(Error::malformed("correlators have two outcomes"));
        }
        Ok(())
    }

    fn axis<'a>(&self, name: &'a str, extent: usize, radices: &[(Index, usize)]) -> Axis<'a> {
        let starts_with_setting = matches!(radices[0].0, Index::Setting(_));
        Axis {
            name,
            parties: self.parties().count(),
            owners: radices.iter().map(|&(Index::Setting(party) | Index::Outcome(party), _)| party).collect(),
            marginal: match self.marginals {
                Marginals::First => Some(0),
                Marginals::Last => Some(extent - 1),
                Marginals::None => None,
            },
            is_one_place_a_setting: starts_with_setting && radices[1..].iter().all(|(_, count)| *count == 1),
            starts_with_setting,
        }
    }

    /// The indices of an axis with the number of values of each.
    fn radices(&self, number: usize, axis: &[Index], extent: usize) -> Result<Vec<(Index, usize)>> {
        let refusal = |fault: &str| {
            Err(Error::malformed(format!("axis {number} of the table has {extent} places, {fault}")))
        };
        let mut radices: Vec<_> = axis.iter().map(|&index| (index, self.stated(index))).collect();
        if let (Index::Setting(party), false) = (axis[0], self.notation == Notation::Probability) {
            radices.push((Index::Outcome(party), self.stated(Index::Outcome(party)).map(|count| count - 1)));
        }
        let places = extent - usize::from(self.marginals != Marginals::None);
        let known = radices.iter().filter_map(|(_, count)| *count).fold(1, usize::saturating_mul);
        let unknown = radices.iter().filter(|(_, count)| count.is_none()).count();
        if unknown > 1 {
            return refusal(
                "which can be split in several ways: state the numbers of outcomes and of settings",
            );
        }
        if places == 0 || !places.is_multiple_of(known) || (unknown == 0 && places != known) {
            return refusal("which does not fit the stated settings, outcomes and marginals");
        }
        if places / known > Scenario::MAX_SETTINGS
            || self.settings.iter().any(|&count| count > Scenario::MAX_SETTINGS)
        {
            return refusal(&format!("which is past the limit of {} settings", Scenario::MAX_SETTINGS));
        }
        Ok(radices.into_iter().map(|(index, count)| (index, count.unwrap_or(places / known))).collect())
    }

    fn event(&self, cell: &[usize], extents: &[usize], radices: &[Vec<(Index, usize)>]) -> Event {
        let mut event: Event = self.parties().map(|_| None).collect();
        for ((&position, &extent), radices) in cell.iter().zip(extents).zip(radices) {
            let position = match self.marginals {
                Marginals::First => position.checked_sub(1),
                Marginals::Last => (position + 1 < extent).then_some(position),
                Marginals::None => Some(position),
            };
            let Some(mut rest) = position else { continue };
            for &(index, count) in radices.iter().rev() {
                match index {
                    Index::Setting(party) => {
                        event[party.0].get_or_insert((Setting(0), 0)).0 = Setting((rest % count) as u16)
                    }
                    Index::Outcome(party) => event[party.0].get_or_insert((Setting(0), 0)).1 = rest % count,
                }
                rest /= count;
            }
        }
        event
    }
}

/// The indices in `A`, `xa` or `A.setting:B.outcome`. If it is `joint`, a party has an outcome as well.
pub(crate) fn parse_axis(text: &str, joint: bool) -> Option<Vec<Index>> {
    let mut indices = Vec::new();
    for word in text.split(':').map(str::trim) {
        match word.split_once('.') {
            Some((party, "setting")) => indices.push(Index::Setting(Party::from_name(party)?)),
            Some((party, "outcome")) => indices.push(Index::Outcome(Party::from_name(party)?)),
            _ if let Some(party) = Party::from_name(word) => {
                indices.push(Index::Setting(party));
                indices.extend(joint.then_some(Index::Outcome(party)));
            }
            _ => {
                for letter in word.chars() {
                    let setting = "xyz".find(letter).map(|party| Index::Setting(Party(party)));
                    indices.push(setting.or("abc".find(letter).map(|party| Index::Outcome(Party(party))))?);
                }
            }
        }
    }
    (!indices.is_empty()).then_some(indices)
}
