//! Linear data as a sparse matrix over the products of letters, with white noise at the origin.

use std::collections::BTreeMap;

use num_traits::One;

use crate::linear_data::{LinearData, on_white_noise};
use crate::{Expression, Result, Scenario, Surd, Term};

pub(super) struct Table {
    pub scenario: Scenario,
    pub terms: Vec<Term>,
    /// Each term's mean for white noise.
    pub noise: Vec<Surd>,
    /// Each row as pairs of a term's place and its coefficient.
    pub rows: Vec<Vec<(usize, Surd)>>,
    /// The ends of each row's interval, less the value of white noise.
    pub ends: Vec<[Surd; 2]>,
}

impl Table {
    pub fn of(data: &LinearData) -> Result<Self> {
        let scenario = data.scenario.clone();
        let mut table =
            Self { scenario, terms: Vec::new(), noise: Vec::new(), rows: Vec::new(), ends: Vec::new() };
        let mut places = BTreeMap::new();
        for row in &data.rows {
            let mut entries = Vec::new();
            for (term, coefficient) in row.expression.without_constant().expanded_terms()? {
                let place = *places.entry(term.clone()).or_insert(table.terms.len());
                if place == table.terms.len() {
                    let product = Expression::new(data.scenario.clone(), [(term.clone(), Surd::one())])?;
                    table.noise.push(on_white_noise(&product));
                    table.terms.push(term);
                }
                entries.push((place, coefficient.clone()));
            }
            let noise = on_white_noise(&row.expression);
            table.rows.push(entries);
            table.ends.push([&row.lower - &noise, &row.upper - &noise]);
        }
        Ok(table)
    }

    /// Each row's largest coefficient.
    pub fn scales(&self) -> Vec<f64> {
        let largest =
            |row: &Vec<(usize, Surd)>| row.iter().map(|(_, x)| x.to_f64().abs()).fold(0.0, f64::max);
        self.rows.iter().map(largest).map(|size| if size > 0.0 { size } else { 1.0 }).collect()
    }

    /// The same in floats, with each row divided by its [scale](Self::scales).
    pub fn in_floats(&self) -> Numbers<f64> {
        let scales = self.scales();
        let row = |(row, scale): (&Vec<(usize, Surd)>, &f64)| {
            row.iter().map(|(t, x)| (*t, x.to_f64() / scale)).collect()
        };
        let ends = |(ends, scale): (&[Surd; 2], &f64)| ends.each_ref().map(|end| end.to_f64() / scale);
        Numbers {
            noise: self.noise.iter().map(Surd::to_f64).collect(),
            rows: self.rows.iter().zip(&scales).map(row).collect(),
            ends: self.ends.iter().zip(&scales).map(ends).collect(),
        }
    }

    pub fn exactly(&self) -> Numbers<Surd> {
        Numbers { noise: self.noise.clone(), rows: self.rows.clone(), ends: self.ends.clone() }
    }
}

/// The numbers of a [`Table`], in the arithmetic of one's choice.
pub(super) struct Numbers<N> {
    pub noise: Vec<N>,
    pub rows: Vec<Vec<(usize, N)>>,
    pub ends: Vec<[N; 2]>,
}
