//! The bounds that were found, as values and as a table.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use serde::{Serialize, Serializer};

use super::BoundsTarget;
use crate::bound::{Side, float_toward, nearest_text, rounded_text};
use crate::npa::Refutation;
use crate::{Certificate, LocalModel, QuantumBound, Sense, Surd};

/// The bounds of an inequality. One that was not asked for, or is [omitted](Self::omitted), is `None`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Bounds {
    /// The local bound, to the nearest float.
    pub local: Option<f64>,
    /// The local bound, as an exact number of the spec language.
    pub local_exact: Option<String>,
    /// The quantum value is at least this: the see-saw's value, or NPA's for a `>=` inequality.
    pub quantum_lower: Option<f64>,
    /// The quantum value is at most this: NPA's value, or the see-saw's for a `>=` inequality.
    pub quantum_upper: Option<f64>,
    /// The no-signalling bound, which is numerical.
    pub no_signalling: Option<f64>,
    /// A deterministic strategy that reaches the local bound, or under side constraints a mixture of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub local_strategy: Option<String>,
    /// The dimension of each party in the see-saw's best strategy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dimension: Option<usize>,
    /// About the NPA bound.
    #[serde(flatten)]
    pub npa: Option<NpaDetails>,
    /// The target and its measurements, if they were asked for.
    #[serde(flatten)]
    pub target: Option<BoundsTarget>,
    /// The proof that no quantum strategy meets the side constraints, if that is so.
    #[serde(flatten)]
    pub not_quantum: Option<NotQuantum>,
    /// For each bound that was wanted and is missing, its field's name and the reason.
    pub omitted: BTreeMap<&'static str, String>,
    /// The local model that reaches the local bound, with its exact value.
    #[serde(skip)]
    pub local_model: Option<LocalModel>,
    #[serde(skip)]
    sense: Sense,
    #[serde(skip)]
    attained: Option<Surd>,
    /// Whether the spec's own target gave that value, and not the see-saw.
    #[serde(skip)]
    is_by_target: bool,
    /// A proven limit that is not from one level of the hierarchy.
    #[serde(skip)]
    limit: Option<Surd>,
    #[serde(skip)]
    no_signalling_with_constant: Option<Surd>,
}

/// The answer for side constraints that no quantum strategy meets.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct NotQuantum {
    /// Always false, as the key of the same name is for [`classify`](crate::jobs::classify).
    pub quantum: bool,
    /// Always true, since this answer is never given without its proof.
    pub proven: bool,
    /// The level of the hierarchy that proves it.
    pub level: String,
    /// The proof: a limit on the expression that lies past every value that it can take.
    #[serde(skip)]
    pub certificate: Certificate,
    #[serde(skip)]
    file: Option<PathBuf>,
}

/// How the NPA bound was found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct NpaDetails {
    /// Whether the bound is proven.
    pub proven: bool,
    /// The solver's own value.
    pub numerical: f64,
    /// The level of the hierarchy.
    pub level: String,
    /// The number of variables of the program.
    pub moments: usize,
    /// The sizes of its blocks.
    pub blocks: Vec<usize>,
    /// The moments at the optimum with their names, if they were asked for.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "as_object")]
    pub moment_values: Option<Vec<(String, f64)>>,
    /// The bound with its exact value and its certificate.
    #[serde(skip)]
    pub bound: QuantumBound,
    #[serde(skip)]
    certificate: Option<PathBuf>,
}

fn as_object<S: Serializer>(pairs: &Option<Vec<(String, f64)>>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().flatten().map(|(name, value)| (name, value)))
}

const NO_STRATEGY: &str = "no quantum strategy meets the side constraints";
const NO_LOCAL_MODEL: &str = "no local model meets the side constraints";

impl Bounds {
    pub(super) fn none(sense: Sense) -> Self {
        Self {
            local: None,
            local_exact: None,
            quantum_lower: None,
            quantum_upper: None,
            no_signalling: None,
            local_strategy: None,
            dimension: None,
            npa: None,
            target: None,
            not_quantum: None,
            omitted: BTreeMap::new(),
            local_model: None,
            sense,
            attained: None,
            is_by_target: false,
            limit: None,
            no_signalling_with_constant: None,
        }
    }

    pub(super) fn set_local(&mut self, model: LocalModel) {
        (self.local, self.local_exact) = (Some(model.value().to_f64()), Some(model.value().to_string()));
        (self.local_strategy, self.local_model) = (Some(model.strategies()), Some(model));
    }

    pub(super) fn set_no_local_model(&mut self) {
        self.omitted.insert("local", NO_LOCAL_MODEL.into());
    }

    pub(super) fn set_attained(&mut self, value: Surd, float: f64, dimension: usize) {
        let end =
            if self.sense == Sense::Maximise { &mut self.quantum_lower } else { &mut self.quantum_upper };
        (*end, self.attained, self.dimension) = (Some(float), Some(value), Some(dimension));
    }

    pub(super) fn set_by_target(&mut self, key: &str) {
        self.omitted.remove(key);
        self.is_by_target = true;
    }

    pub(super) fn set_limit(&mut self, key: &str, limit: Surd) {
        self.omitted.remove(key);
        let end =
            if self.sense == Sense::Maximise { &mut self.quantum_upper } else { &mut self.quantum_lower };
        *end = Some(float_toward(&limit, self.sense.toward_violation()));
        self.limit = Some(limit);
    }

    pub(super) fn set_npa(&mut self, bound: QuantumBound, certificate: Option<PathBuf>, with_moments: bool) {
        let end =
            if self.sense == Sense::Maximise { &mut self.quantum_upper } else { &mut self.quantum_lower };
        *end = Some(bound.value().to_f64());
        self.npa = Some(NpaDetails {
            proven: bound.value().is_proven(),
            numerical: bound.numerical(),
            level: bound.level().to_string(),
            moments: bound.reduction().moments(),
            blocks: bound.reduction().blocks().to_vec(),
            moment_values: with_moments.then(|| bound.moments().all()),
            bound,
            certificate,
        });
    }

    pub(super) fn set_not_quantum(
        &mut self,
        Refutation { level, certificate }: Refutation,
        file: Option<PathBuf>,
    ) {
        self.omitted.extend(["quantum_lower", "quantum_upper"].map(|key| (key, NO_STRATEGY.to_owned())));
        self.not_quantum =
            Some(NotQuantum { quantum: false, proven: true, level: level.to_string(), certificate, file });
    }

    pub(super) fn set_no_signalling(&mut self, value: Surd) {
        (self.no_signalling, self.no_signalling_with_constant) = (Some(value.to_f64()), Some(value));
    }

    fn rows(&self) -> Vec<(&'static str, String)> {
        let mut rows = Vec::new();
        if let Some(model) = &self.local_model {
            rows.extend([("local", format!("{model}  (exact)")), ("  reached by", model.strategies())]);
        } else if self.omitted.get("local").is_some_and(|reason| reason == NO_LOCAL_MODEL) {
            rows.push(("local", format!("none: {NO_LOCAL_MODEL}  (exact)")));
        }
        if let (Some(value), Some(dimension)) = (&self.attained, self.dimension) {
            let value = rounded_text(value, 7, self.sense.toward_local());
            let source = match self.is_by_target {
                true => "the spec's target and measurements".into(),
                false => format!("see-saw in dimension {dimension}"),
            };
            rows.push(("quantum, attained", format!("{value}  ({source}; numerical, not proven)")));
        }
        if let Some(limit) = &self.limit {
            let name = if self.sense == Sense::Maximise { "quantum, at most" } else { "quantum, at least" };
            let limit = rounded_text(limit, 7, self.sense.toward_violation());
            rows.push((name, format!("{limit}  (proven, with no certificate)")));
        }
        if let Some(NpaDetails { proven, level, moment_values, bound, certificate, .. }) = &self.npa {
            let (name, proven) = match (proven, self.sense) {
                (false, _) => ("quantum, estimate", ""),
                (true, Sense::Maximise) => ("quantum, at most", "proven; "),
                (true, Sense::Minimise) => ("quantum, at least", "proven; "),
            };
            rows.push((
                name,
                format!("{}  ({proven}NPA level {level}: {})", bound.value(), bound.reduction()),
            ));
            rows.extend(certificate.iter().map(|path| ("  certificate", path.display().to_string())));
            rows.extend(
                moment_values.iter().flatten().map(|(word, value)| ("", format!("{value:>10.7}  <{word}>"))),
            );
        }
        if let Some(NotQuantum { level, file, .. }) = &self.not_quantum {
            rows.push(("not quantum", format!("{NO_STRATEGY}  (proven; NPA level {level})")));
            rows.extend(file.iter().map(|path| ("  certificate", path.display().to_string())));
            rows.extend(
                self.omitted.get("no_signalling").map(|why| ("no-signalling", format!("none: {why}"))),
            );
        }
        if let Some(value) = &self.no_signalling_with_constant {
            rows.push(("no-signalling", format!("{}  (numerical, not proven)", nearest_text(value, 7))));
        }
        rows
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.rows().iter().map(|(name, text)| format!("{name:<20}{text}")).collect();
        out.write_str(&lines.join("\n"))?;
        self.target.iter().try_for_each(|target| write!(out, "\n\n{target}"))
    }
}
