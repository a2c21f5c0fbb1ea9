//! The fidelity program for given Kraus channels, and its proof.

use std::sync::{Arc, OnceLock};

use bellspec_exact::certificate::{
    AnyExtraction, Certificate, ComplexMatrix, KrausChannel, KrausExtraction, Relaxation,
};
use bellspec_sdp::Solution;
use num_complex::Complex64;

use super::channel::Channel;
use super::matrices::{after_each, scaled};
use super::pull_back::PullBack;
use super::stage::Stage;
use crate::fidelity::ExtractionChoice;
use crate::fidelity::bounding::{Bounding, Premises};
use crate::fidelity::result::Line;
use crate::irreducible::Unitaries;
use crate::program::{Form, Normalised, Program, SolveOptions};
use crate::strategy::jacobi::{Matrix, eigenpairs};
use crate::{Error, Reduction, Result, Surd};

/// The shares of the trace that are given up in turn, until the rounded channels provably gain none.
const SHRINKINGS: [f64; 8] = [1e-13, 1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-5];

/// The same for the frames, which are unitary but for rounding.
const FRAME_SHRINKING: f64 = 1e-13;

pub(super) struct KrausProgram {
    stage: Arc<Stage>,
    channels: Vec<Channel>,
    extraction: KrausExtraction,
    fidelity: Form,
    relaxation: OnceLock<Relaxation>,
}

impl KrausProgram {
    pub fn new(stage: &Arc<Stage>, channels: Vec<Channel>) -> Result<Self> {
        let (shrinking, written) = written_channels(&channels, &stage.whole.symmetries.unitaries)?;
        let (ideal, witness) = (&stage.degrees.covariance.ideal, &stage.degrees.witness);
        let (turns, frames): (Vec<_>, _) = ideal.frames.iter().map(shrunk_frame).unzip();
        let target =
            stage.spec.state().ok_or_else(|| Error::Invalid("the spec states no target".into()))?.to_f64()?;
        let (shift, margin) = margin(&after_each(&turns, &target), witness.matrix(ideal));
        let mut fidelity = PullBack::new(&stage.whole, witness, &channels).form(|_| true);
        fidelity[0] += witness.constant - shift;
        fidelity.iter_mut().for_each(|value| *value *= (1.0 - shrinking).powi(channels.len() as i32));
        let extraction = KrausExtraction { channels: written, frames, margin: in_integers(margin) };
        Ok(Self { stage: stage.clone(), channels, extraction, fidelity, relaxation: OnceLock::new() })
    }

    fn relaxation(&self) -> Result<&Relaxation> {
        if let Some(built) = self.relaxation.get() {
            return Ok(built);
        }
        let Stage { spec, proof, .. } = &*self.stage;
        let built = Relaxation::new(spec, &proof.symmetry, &proof.rows, &self.extraction, &|_| ())?;
        Ok(self.relaxation.get_or_init(|| built))
    }
}

/// The share of their trace that some channels must give up, and the channels as a certificate has them.
pub(super) fn written_channels(
    channels: &[Channel],
    unitaries: &[Unitaries],
) -> Result<(f64, Vec<KrausChannel>)> {
    let written = |shrinking: f64| {
        let checked = |(channel, letters): (&Channel, &Unitaries)| {
            let written = channel.written(letters, 1.0 - shrinking).ok()?;
            written.check(channel.dimension, letters.alphabet.clone()).is_ok().then_some(written)
        };
        Some((shrinking, channels.iter().zip(unitaries).map(checked).collect::<Option<_>>()?))
    };
    let failed = || Error::Failed("the channels that were found could not be shown to keep the trace".into());
    SHRINKINGS.into_iter().find_map(written).ok_or_else(failed)
}

/// A unitary made a little smaller, in floats and as a certificate has it.
pub(super) fn shrunk_frame(frame: &Matrix) -> (Matrix, ComplexMatrix) {
    let frame = scaled(frame, (1.0 - FRAME_SHRINKING).into());
    let rows = frame.row_iter().map(|row| row.iter().copied().collect()).collect();
    (frame, in_integers(rows))
}

/// The least ε, and vectors m, with |φ⟩⟨φ| − Σ |m⟩⟨m| = W − ε.
fn margin(target: &[Complex64], witness: Matrix) -> (f64, Vec<Vec<Complex64>>) {
    let excess =
        Matrix::from_fn(target.len(), target.len(), |row, column| target[row] * target[column].conj())
            - witness;
    let spectrum = eigenpairs(&excess);
    let shift = (-spectrum[0].0).max(0.0);
    let vector = |(value, vector): &(f64, Vec<Complex64>)| {
        vector.iter().map(|entry| entry * (value + shift).sqrt()).collect()
    };
    (shift, spectrum.iter().filter(|(value, _)| value + shift > 1e-16).map(vector).collect())
}

pub(super) fn in_integers(rows: Vec<Vec<Complex64>>) -> ComplexMatrix {
    let largest = rows.iter().flatten().fold(1e-9, |largest, entry| entry.norm_sqr().sqrt().max(largest));
    let exponent = largest.log2().ceil() as i32 - 52;
    let entry =
        |entry: &Complex64| [entry.re, entry.im].map(|part| (part * 2f64.powi(-exponent)).round() as i64);
    ComplexMatrix { exponent, rows: rows.iter().map(|row| row.iter().map(entry).collect()).collect() }
}

impl Bounding for KrausProgram {
    fn choice(&self) -> ExtractionChoice {
        ExtractionChoice::Kraus
    }

    fn reduction(&self) -> &Reduction {
        &self.stage.reduction
    }

    fn bell(&self) -> (&Normalised, Surd) {
        (&self.stage.bell, self.stage.spec.expression().constant())
    }

    fn at(&self, excess: f64) -> Result<Program> {
        self.stage.program(self.fidelity.clone(), &[], excess)
    }

    fn proof(
        &self,
        program: &Program,
        solution: &Solution,
        slope: Surd,
        value: &Surd,
    ) -> Result<(Line, Certificate)> {
        let (Stage { spec, proof, .. }, dual) = (&*self.stage, self.stage.dual(program, solution));
        let (relaxation, extraction) = (self.relaxation()?, AnyExtraction::Kraus(self.extraction.clone()));
        Premises { spec, relaxation, symmetry: &proof.symmetry, rows: &proof.rows, extraction }
            .prove(dual, slope, value)
    }

    fn without_symmetry(&self, settings: &SolveOptions) -> Result<Option<Arc<dyn Bounding>>> {
        Ok(Some(Arc::new(Self::new(
            &Arc::new(self.stage.without_symmetry(settings)?),
            self.channels.clone(),
        )?)))
    }
}
