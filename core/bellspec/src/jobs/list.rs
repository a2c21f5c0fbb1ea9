//! The catalogue's contents.

use std::fmt;

use serde::Serialize;

use super::Answer;
use crate::{Progress, Result, catalog};

/// The named specs and the families of the catalogue.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Listing {
    /// The specs that have a name.
    pub specs: Vec<ListedSpec>,
    /// The families, whose members have a parameter.
    pub families: Vec<ListedFamily>,
}

/// A named spec.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ListedSpec {
    /// The name that every job takes.
    pub name: String,
    /// The number of parties.
    pub parties: usize,
    /// The local bound, to the nearest float.
    pub local: f64,
    /// The local bound, as an exact number of the spec language.
    pub local_exact: String,
    /// What it is, and its source.
    pub description: String,
}

/// A family of specs.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ListedFamily {
    /// The name with its parameter, such as `chained(m)`.
    pub name: String,
    /// What it is.
    pub description: String,
}

/// Lists the catalogue, to find the name that another job needs.
///
/// # Errors
/// Only if it is cancelled.
pub fn list(progress: &dyn Progress) -> Result<Answer<Listing>> {
    Answer::of(progress, |_| {
        let specs = catalog::entries().map(|(name, spec)| {
            let local = spec.local_bound()?.value();
            Ok(ListedSpec {
                name: name.into(),
                parties: spec.scenario().party_count(),
                local: local.to_f64(),
                local_exact: local.to_string(),
                description: spec.description().into(),
            })
        });
        let families = catalog::FAMILIES
            .iter()
            .map(|family| ListedFamily { name: family.signature(), description: family.summary().into() });
        Ok(Listing { specs: specs.collect::<Result<_>>()?, families: families.collect() })
    })
}

impl fmt::Display for Listing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{:<20}{:>7}  {:<18}what it is", "name", "parties", "local bound")?;
        for ListedSpec { name, parties, local_exact, description, .. } in &self.specs {
            let summary = description.lines().next().unwrap_or_default();
            writeln!(out, "{name:<20}{parties:>7}  {local_exact:<18}{summary}")?;
        }
        write!(out, "\nFamilies, named as in 'chained(5)' or chained:5")?;
        self.families.iter().try_for_each(|family| write!(out, "\n{:<20}{}", family.name, family.description))
    }
}
