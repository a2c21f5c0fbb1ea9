//! A strategy that a search found, made tidy: cut down to the levels that it uses, in the Schmidt basis.

use num_complex::Complex64;

use super::basis::{Basis, image, inner};
use super::jacobi::{Matrix, eigenpairs};
use super::register::Register;

/// A level that holds less weight than this is empty.
const EMPTY: f64 = 1e-9;
/// Eigenvalues that are this close count as one.
const DEGENERATE: f64 = 1e-7;
/// A smaller matrix element is not used to fix a phase, or to reach a further level.
const SMALL: f64 = 1e-4;

/// Orthonormal vectors of one party's space.
type Frame = Vec<Vec<Complex64>>;

/// A state and each party's measurements.
#[derive(Clone, Debug)]
pub(super) struct Realisation {
    pub dimensions: Vec<usize>,
    pub state: Vec<Complex64>,
    pub bases: Vec<Vec<Basis>>,
}

impl Realisation {
    /// The same on the levels that the state holds, and those that the measurements lead to from there.
    pub fn cut(mut self) -> Self {
        for party in 0..self.dimensions.len() {
            let held =
                eigenpairs(&self.reduced_state(party)).into_iter().filter(|(weight, _)| *weight > EMPTY);
            let (mut frame, projectors): (Frame, _) =
                (held.map(|(_, vector)| vector).collect(), self.projectors(party));
            let mut done = 0;
            while done < frame.len() {
                for projector in &projectors {
                    let further = orthogonal_part(image(projector, &frame[done]), &frame);
                    frame.extend(further);
                }
                done += 1;
            }
            if frame.len() < self.dimensions[party] {
                self.turn(party, &frame);
            }
        }
        self
    }

    /// The same in the eigenbasis of each party's reduced state, largest weight first, with at least two levels
    /// a party. The measurements settle what that leaves open.
    pub fn tidy(mut self) -> Self {
        for party in 0..self.dimensions.len() {
            let dimension = self.dimensions[party];
            let levels = (0..dimension).map(|level| unit(dimension, level)).collect();
            let pointers = self.bases[party].iter().map(Basis::pointer);
            let operators: Vec<_> = [-self.reduced_state(party)].into_iter().chain(pointers).collect();
            let mut frame = diagonalising(levels, &operators);
            fix_phases(&mut frame, &self.projectors(party));
            if party == 1 && self.dimensions.len() == 2 {
                // Of two parties, the second takes the partners of the first's Schmidt vectors.
                for (level, row) in self.state.chunks(dimension).enumerate().take(dimension) {
                    if inner(row, row).re > EMPTY {
                        let length = inner(row, row).re.sqrt();
                        let partner =
                            orthogonal_part(row.iter().map(|x| x / length).collect(), &frame[..level]);
                        partner.into_iter().for_each(|partner| frame[level] = partner);
                    }
                }
            }
            self.turn(party, &frame);
        }
        for party in 0..self.dimensions.len() {
            if self.dimensions[party] == 1 {
                self.turn_state(party, &[vec![Complex64::ONE], vec![Complex64::ZERO]]);
                self.bases[party] = self.bases[party].iter().map(Basis::with_second_level).collect();
            }
        }
        self
    }

    fn reduced_state(&self, party: usize) -> Matrix {
        let register = Register { dimensions: self.dimensions.clone(), complex: true };
        let (vector, dimension) = (register.pack(&self.state), self.dimensions[party]);
        let mut reduced = Matrix::zeros(dimension, dimension);
        register.add_reduced(&mut reduced, 1.0, party, &vector, &vector);
        reduced
    }

    fn projectors(&self, party: usize) -> Vec<Matrix> {
        self.bases[party].iter().flat_map(Basis::projectors).collect()
    }

    /// Makes the frame's vectors the party's levels.
    fn turn(&mut self, party: usize, frame: &[Vec<Complex64>]) {
        self.turn_state(party, frame);
        for basis in &mut self.bases[party] {
            *basis = basis.with_outcomes_of(&restricted(&basis.pointer(), frame));
        }
    }

    fn turn_state(&mut self, party: usize, frame: &[Vec<Complex64>]) {
        let stride: usize = self.dimensions[party + 1..].iter().product();
        let mut turned = Vec::new();
        for block in self.state.chunks(stride * self.dimensions[party]) {
            for vector in frame {
                let amplitude = |rest: usize| -> Complex64 {
                    vector.iter().zip(block[rest..].iter().step_by(stride)).map(|(x, y)| x.conj() * y).sum()
                };
                turned.extend((0..stride).map(amplitude));
            }
        }
        (self.state, self.dimensions[party]) = (turned, frame.len());
    }
}

fn unit(dimension: usize, level: usize) -> Vec<Complex64> {
    (0..dimension).map(|row| f64::from(row == level).into()).collect()
}

/// The direction in which a vector leaves a frame's span, if it does.
fn orthogonal_part(mut vector: Vec<Complex64>, frame: &[Vec<Complex64>]) -> Option<Vec<Complex64>> {
    for known in frame.iter().chain(frame) {
        let overlap = inner(known, &vector);
        vector.iter_mut().zip(known).for_each(|(entry, part)| *entry -= overlap * part);
    }
    let length = inner(&vector, &vector).re.sqrt();
    (length > SMALL).then(|| vector.iter().map(|entry| entry / length).collect())
}

fn restricted(operator: &Matrix, frame: &[Vec<Complex64>]) -> Matrix {
    let images: Frame = frame.iter().map(|vector| image(operator, vector)).collect();
    Matrix::from_fn(frame.len(), frame.len(), |row, column| inner(&frame[row], &images[column]))
}

/// Eigenvectors of the first operator by increasing eigenvalue. Where those are equal, the next one decides.
fn diagonalising(frame: Frame, operators: &[Matrix]) -> Frame {
    let (Some((first, others)), 2..) = (operators.split_first(), frame.len()) else { return frame };
    let combined = |weights: &[Complex64]| {
        (0..frame[0].len())
            .map(|row| frame.iter().zip(weights).map(|(v, weight)| v[row] * weight).sum())
            .collect()
    };
    let pairs = eigenpairs(&restricted(first, &frame));
    let spaces = pairs.chunk_by(|low, high| high.0 - low.0 < DEGENERATE);
    spaces
        .flat_map(|space| diagonalising(space.iter().map(|pair| combined(&pair.1)).collect(), others))
        .collect()
}

/// Gives each vector the phase that makes its first sizeable matrix element with a settled vector positive.
fn fix_phases(frame: &mut Frame, operators: &[Matrix]) {
    let (mut settled, mut open) = (vec![0], Vec::from_iter(1..frame.len()));
    let elements: Vec<_> = operators.iter().map(|operator| restricted(operator, frame)).collect();
    let mut phases = vec![Complex64::ONE; frame.len()];
    while !open.is_empty() {
        let link = elements.iter().find_map(|matrix| {
            let pairs = settled.iter().flat_map(|&from| (0..open.len()).map(move |place| (from, place)));
            let mut links =
                pairs.map(|(from, place)| (place, phases[from].conj() * matrix[(from, open[place])]));
            links.find(|(_, element)| element.norm() > SMALL)
        });
        let (place, element) = link.unwrap_or((0, Complex64::ONE));
        phases[open[place]] = element.conj() / element.norm();
        settled.push(open.remove(place));
    }
    frame
        .iter_mut()
        .zip(phases)
        .for_each(|(vector, phase)| vector.iter_mut().for_each(|entry| *entry *= phase));
}
