//! Equalities between moments, solved for one moment each, so that the program keeps an interior.

use bellspec_exact::certificate::Linear;

use super::Form;
use crate::echelon::{self, Row};
use crate::{Progress, Result, Surd};

#[derive(Clone, Default)]
pub(super) struct Equalities {
    /// The moments solved for, in order.
    solved: Vec<SolvedMoment>,
    count: usize,
}

#[derive(Clone)]
struct SolvedMoment {
    moment: usize,
    /// Its value as (variable, weight), where variable 0 is the constant.
    value: Vec<(u32, f64)>,
    /// The combination of the equalities that isolates it.
    weights: Row<usize>,
}

impl Equalities {
    /// Solves the equalities `form` = 0.
    pub fn new(forms: &[&Linear<Surd>], progress: &dyn Progress) -> Result<Self> {
        let rows =
            forms.iter().map(|form| form.iter().map(|(&k, value)| (k as usize, value.clone())).collect());
        let mut rows = echelon::solve(rows.collect(), &0, progress)?;
        rows.sort_by_key(|row| row.unknown);
        let variable = |moment: usize| (moment - rows.partition_point(|row| row.unknown < moment)) as u32;
        let solved = rows.iter().map(|equation| {
            let others = equation.row.iter().filter(|(moment, _)| **moment != equation.unknown);
            let value = others.map(|(&moment, weight)| (variable(moment), -weight.to_f64())).collect();
            SolvedMoment { moment: equation.unknown, value, weights: equation.weights.clone() }
        });
        Ok(Self { solved: solved.collect(), count: forms.len() })
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Hands each (variable, weight) of a moment's value to `visit`.
    pub fn substitute(&self, moment: usize, mut visit: impl FnMut(u32, f64)) {
        match self.solved.binary_search_by_key(&moment, |solved| solved.moment) {
            Ok(place) => {
                self.solved[place].value.iter().for_each(|&(variable, weight)| visit(variable, weight))
            }
            Err(before) => visit((moment - before) as u32, 1.0),
        }
    }

    /// A form in the remaining variables, the constant first.
    pub fn reduce(&self, form: &Form) -> Vec<f64> {
        let mut reduced = vec![0.0; form.len() - self.solved.len()];
        for (moment, value) in form.iter().enumerate() {
            self.substitute(moment, |variable, weight| reduced[variable as usize] += value * weight);
        }
        reduced
    }

    /// The combination of the equalities that agrees with a form at the moments solved for. It is exact,
    /// because nearly dependent equalities get large multipliers that must cancel.
    pub fn multipliers(&self, form: &Form) -> Vec<Surd> {
        let mut multipliers = vec![Surd::default(); self.count];
        for SolvedMoment { moment, weights, .. } in &self.solved {
            let needed = Surd::from_f64(form[*moment]).unwrap_or_default();
            weights.iter().for_each(|(&k, weight)| multipliers[k] += &(&needed * weight));
        }
        multipliers
    }
}
