//! The programs for the whole state that the options allow: one for each fixed extraction, and the searches.

use std::sync::Arc;

use super::arrangement::bloch_vectors;
use super::bounding::Bounding;
use super::kraus::Kraus;
use super::maximum::Admitted;
use super::qubits::Qubits;
use super::target::check_size;
use super::{ExtractionChoice, FidelityOptions};
use crate::program::SolveOptions;
use crate::strategy::used_settings;
use crate::{Error, Ideal, Result, Spec};

/// The seconds that a fixed extraction for qubits may take where exact Kraus channels exist.
const BESIDE_KRAUS: f64 = 2.0;

pub(super) type Search<'a> = Box<dyn Fn() -> Result<Arc<dyn Bounding>> + 'a>;

pub(super) struct Programs {
    qubits: Option<Qubits>,
    kraus: Option<Kraus>,
    /// What `Best` has to leave out for its size.
    omissions: Vec<String>,
}

impl Programs {
    /// The programs for a spec with its target stated. Fixed extractions for qubits that take more than `seconds` are
    /// left out.
    pub fn new(spec: &Spec, ideal: &Ideal, options: &FidelityOptions, seconds: f64) -> Result<Self> {
        check_size(spec)?;
        let used = used_settings(spec);
        let has_qubits = bloch_vectors(ideal, &used).is_some();
        // Jordan's lemma covers this case, and far more cheaply.
        let has_two_observables = has_qubits && used.iter().all(|own| own.len() <= 2);
        let qubits = |limit| Qubits::new(spec, ideal, &used, options, limit);
        let kraus = |optional| Kraus::new(spec, ideal, &used, options, optional);
        let only_qubits =
            || qubits(seconds).map(|(own, omissions)| Self { qubits: Some(own), kraus: None, omissions });
        let only_kraus = || Ok(Self { qubits: None, kraus: Some(kraus(false)?), omissions: Vec::new() });
        match options.extraction {
            ExtractionChoice::Optimised | ExtractionChoice::Best if has_two_observables => only_qubits(),
            ExtractionChoice::Best if has_qubits => match kraus(true) {
                Err(Error::Cancelled) => Err(Error::Cancelled),
                // Exact channels from all settings seldom lose to circuits on two, which are then not waited for.
                Ok(found) if found.is_exact => {
                    let qubits = qubits(BESIDE_KRAUS).ok().map(|(own, _)| own);
                    Ok(Self { qubits, kraus: Some(found), omissions: Vec::new() })
                }
                found => match (only_qubits(), found) {
                    (Ok(fixed), Ok(kraus)) => Ok(Self { kraus: Some(kraus), ..fixed }),
                    (Ok(mut fixed), Err(reason)) => {
                        let omission = format!("only fixed extractions were tried: {reason}");
                        fixed.omissions.extend((options.effort > 0.0).then_some(omission));
                        Ok(fixed)
                    }
                    (Err(_), _) => only_kraus(),
                },
            },
            ExtractionChoice::Optimised | ExtractionChoice::Best | ExtractionChoice::Kraus => only_kraus(),
            _ => only_qubits(),
        }
    }

    pub fn fixed(&self) -> impl Iterator<Item = &Arc<dyn Bounding>> {
        self.qubits.iter().flat_map(|qubits| &qubits.fixed).chain(self.kraus.iter().map(|kraus| &kraus.fixed))
    }

    /// The searches for an extraction that suits a value.
    pub fn searches<'s>(&'s self, value: &'s Admitted, settings: &'s SolveOptions) -> Vec<Search<'s>> {
        let mut searches = Vec::<Search>::new();
        if let Some(qubits) = self.qubits.as_ref().filter(|qubits| qubits.optimises()) {
            searches.push(Box::new(move || qubits.optimised(value, settings)));
        }
        if let Some(kraus) = self.kraus.as_ref().filter(|kraus| kraus.optimises()) {
            searches.push(Box::new(move || kraus.optimised(value.interior, settings)));
        }
        searches
    }

    /// A line for each thing that was left out.
    pub fn omissions(&self) -> impl Iterator<Item = &String> {
        self.omissions.iter().chain(self.kraus.iter().flat_map(|kraus| &kraus.omissions))
    }
}
