//! Linear equations in floats, kept orthonormal so that dependent ones drop out.

use crate::strategy::lanczos::{add_scaled, dot};

/// A row that the others explain to this share of its scale adds nothing to them.
const DEPENDENT: f64 = 1e-11;

/// Equations a·x = b with orthonormal a. A row is a, then b, then anything that is carried along.
#[derive(Clone, Debug)]
pub(super) struct Equations {
    pub width: usize,
    pub rows: Vec<Vec<f64>>,
}

impl Equations {
    pub fn add(&mut self, mut row: Vec<f64>, scale: f64) {
        for known in self.rows.iter().chain(&self.rows) {
            let overlap = dot(&row[..self.width], &known[..self.width]);
            add_scaled(&mut row, -overlap, known);
        }
        let length = dot(&row[..self.width], &row[..self.width]).sqrt();
        if length > DEPENDENT * scale {
            self.rows.push(row.into_iter().map(|entry| entry / length).collect());
        }
    }

    /// The nearest point that satisfies them.
    pub fn project(&self, point: &[f64]) -> Vec<f64> {
        let mut point = point.to_vec();
        for row in &self.rows {
            let excess = dot(&row[..self.width], &point) - row[self.width];
            add_scaled(&mut point, -excess, row);
        }
        point
    }
}
