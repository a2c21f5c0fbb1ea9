//! Self-testing of the measurements: from a Bell value to each party's measurement fidelity and incompatibility.
//!
//! If every party has two observables, `angles` bounds the angle between them, and `envelope` turns those bounds
//! into one on the fidelity. Any other spec gets [Kraus channels](super::kraus).

mod angles;
mod envelope;
mod part;
mod result;

use bellspec_exact::certificate::{MeasurementProofs, PartyEntry};

use self::angles::Angles;
pub(super) use self::part::LineProgram;
pub use self::result::{MeasurementBound, MeasurementBounds};
use super::FidelityOptions;
use super::arrangement::bloch_vectors;
use super::kraus::KrausMeasurements;
use super::maximum::Maximum;
use super::target::with_target;
use crate::program::SolveOptions;
use crate::progress::WithoutStages;
use crate::strategy::used_settings;
use crate::{Error, Ideal, Party, Result, Setting, Spec, Surd};

/// A spec made ready to turn any number of Bell values into bounds on its measurements.
///
/// ```
/// use bellspec::{FidelityOptions, MeasurementTest, catalog, parse_number};
///
/// let test = MeasurementTest::new(&catalog::CHSH, &FidelityOptions::default())?;
/// let bounds = test.bound(&parse_number("2.57")?)?;
/// let alice = &bounds.parties()[0];
/// assert!(alice.fidelity().to_f64() > 0.954 && alice.classical_fidelity() < 0.854);
/// assert_eq!(format!("{:.4}", alice.incompatibility()), "0.4240");
/// # Ok::<(), bellspec::Error>(())
/// ```
pub struct MeasurementTest<'a> {
    /// The spec, with its target stated.
    spec: Spec,
    ideal: Ideal,
    used: Vec<Vec<Setting>>,
    options: FidelityOptions<'a>,
    maximum: Maximum<'a>,
    method: Method,
}

enum Method {
    Angles(Box<Angles>),
    Kraus(KrausMeasurements),
}

impl<'a> MeasurementTest<'a> {
    /// Works out the ideal measurements and builds the relaxations. Of the options, the effort and the solver count.
    ///
    /// # Errors
    /// [`Error::Unsupported`] if a party has only one setting, and otherwise as for [`SelfTest::new`](super::SelfTest::new).
    pub fn new(spec: &Spec, options: &FidelityOptions<'a>) -> Result<Self> {
        options.check()?;
        let (spec, ideal) = with_target(spec)?;
        let used = used_settings(&spec);
        if let Some(party) = used.iter().position(|own| own.len() < 2) {
            return Err(Error::Unsupported(format!(
                "party {} has one setting, which any classical device can imitate",
                Party(party)
            )));
        }
        options.settings.progress.stage("building the relaxations for the measurements", None);
        let quiet = WithoutStages(options.settings.progress);
        let settings = SolveOptions { progress: &quiet, ..options.settings };
        let has_two_observables =
            used.iter().all(|own| own.len() == 2) && bloch_vectors(&ideal, &used).is_some();
        // A side constraint holds on average, and not at each angle by itself.
        let method = match has_two_observables && spec.constraints().is_empty() {
            true => Method::Angles(Angles::new(&spec, &ideal, &used, options.effort, &settings)?.into()),
            false => Method::Kraus(KrausMeasurements::new(&spec, &ideal, &used, options.effort, &settings)?),
        };
        let maximum = Maximum::new(&spec, &ideal, options.settings.progress)?;
        Ok(Self { spec, ideal, used, options: *options, maximum, method })
    }

    /// What a Bell value, or any stronger violation, proves about each party's measurements.
    ///
    /// # Errors
    /// As for [`SelfTest::bound`](super::SelfTest::bound).
    pub fn bound(&self, value: &Surd) -> Result<MeasurementBounds> {
        let value = self.maximum.admit(value)?;
        self.options.settings.progress.stage("bounding the measurements", None);
        let quiet = WithoutStages(self.options.settings.progress);
        let settings = SolveOptions { progress: &quiet, ..self.options.settings };
        let (spec, entries, proofs) = match &self.method {
            Method::Angles(angles) => {
                let highest = self.maximum.range().attained.unwrap_or_else(|| value.stated.clone());
                angles.prove(value.interior, self.maximum.admit(&highest)?.interior, &settings)?
            }
            Method::Kraus(kraus) => kraus.prove(value.interior, &settings)?,
        };
        let entry = |(party, (symmetry, proof)): (usize, _)| PartyEntry {
            party,
            settings: self.used[party].iter().map(|own| own.0).collect(),
            symmetry,
            proof,
        };
        let proofs = MeasurementProofs {
            spec: spec.to_source(),
            parties: entries.into_iter().enumerate().map(entry).collect(),
            proofs,
        };
        MeasurementBounds::new(proofs, &self.spec, &self.ideal, value.stated)
    }
}

/// The spec that some proofs are about, each party's symmetry with the number of its proof, and the proofs.
pub(super) type Proofs =
    (Spec, Vec<(bellspec_exact::moments::Symmetry, usize)>, Vec<bellspec_exact::certificate::PartyProof>);
