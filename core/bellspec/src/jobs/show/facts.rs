//! What is known about a spec. In the text it stands as comments, so that the output is a spec too.

use std::collections::BTreeMap;
use std::fmt;

use bellspec_exact::certificate::MAX_QUBITS;
use serde::Serialize;

use super::terms::ShownTerms;
use crate::local::best_local_model;
use crate::{
    ExtractionChoice, FidelityOptions, NpaLevel, NpaOptions, NpaProgram, Progress, Reduction, Result,
    SelfTest, Sense, Spec,
};

/// A spec with its facts. Where one is `None` for a reason, [`omitted`](Self::omitted) gives it.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct ShownSpec {
    /// The comment at the top of the spec.
    pub description: String,
    /// The text of the spec, in the notation that was asked for.
    pub source: String,
    /// The number of parties.
    pub parties: usize,
    /// The number of outcomes of each setting of each party.
    pub outcomes: Vec<Vec<usize>>,
    /// `maximise` or `minimise`.
    pub sense: &'static str,
    /// The target, if the spec states one.
    pub state: Option<String>,
    /// The ideal measurements of each party, if the spec states them.
    pub measurements: Option<Vec<Vec<String>>>,
    /// The dimension of each party, if the spec states a target or measurements.
    pub dimensions: Option<Vec<usize>>,
    /// The side constraints.
    pub given: Vec<String>,
    /// Why the declared bound is not accepted, if it is not.
    pub declared_bound_error: Option<String>,
    /// The local bound under the side constraints, to the nearest float.
    pub local: Option<f64>,
    /// The same, as an exact number of the spec language.
    pub local_exact: Option<String>,
    /// A deterministic strategy that reaches it, or a mixture of them under side constraints.
    pub strategy: Option<String>,
    /// The number of deterministic strategies, up to permutation if the inequality is symmetric.
    pub strategies: Option<usize>,
    /// Whether the inequality is a facet of the local polytope.
    pub facet: Option<bool>,
    /// The dimension of the face on which it is tight.
    pub face_dimension: Option<usize>,
    /// The dimension of the local polytope.
    pub polytope_dimension: Option<usize>,
    /// The symmetry and the size of the NPA program.
    pub npa: Option<ShownReduction>,
    /// The same for the fidelity program with the swap circuit.
    pub fidelity: Option<ShownReduction>,
    /// Every term and every amplitude, if they were asked for.
    #[serde(flatten)]
    pub written_out: Option<ShownTerms>,
    /// The reason for each result that is left out, by the name of its field.
    pub omitted: BTreeMap<&'static str, String>,
    #[serde(skip)]
    lines: Vec<(String, String)>,
}

/// The symmetry of a program, and its size with and without it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShownReduction {
    /// The number of elements of the group.
    pub group_order: f64,
    /// Its generators, in words.
    pub generators: Vec<String>,
    /// The number of rows of the moment matrix without the symmetry.
    pub plain_rows: f64,
    /// The number of distinct moments without it, where that is known.
    pub plain_moments: Option<f64>,
    /// The number of distinct moments with it.
    pub moments: usize,
    /// The sizes of the blocks with it, the largest first.
    pub blocks: Vec<usize>,
}

impl ShownSpec {
    pub(super) fn new(spec: &Spec, source: String, declared_bound_error: Option<String>) -> Self {
        fn texts(list: &[impl ToString]) -> Vec<String> {
            list.iter().map(ToString::to_string).collect()
        }
        Self {
            description: spec.description().into(),
            source,
            parties: spec.scenario().party_count(),
            outcomes: spec.scenario().shape(),
            sense: if spec.sense() == Sense::Maximise { "maximise" } else { "minimise" },
            state: spec.state().map(ToString::to_string),
            measurements: spec.measurements().map(|lists| lists.iter().map(|list| texts(list)).collect()),
            dimensions: spec.dimensions(),
            given: texts(spec.constraints()),
            declared_bound_error,
            ..Self::default()
        }
    }

    pub(super) fn find_facts(
        &mut self,
        spec: &Spec,
        level: Option<&NpaLevel>,
        progress: &dyn Progress,
    ) -> Result<()> {
        if let Some(error) = self.declared_bound_error.clone() {
            self.line("NOT ACCEPTED", error);
        }
        self.line("scenario", spec.scenario());
        self.find_local_bound(spec, progress);
        progress.proceed()?;
        self.find_polytope(spec);
        progress.proceed()?;
        let lowest = NpaLevel::lowest(spec);
        let in_reach = if level.is_some() { Ok(()) } else { lowest.check_quick(spec) };
        let level = level.unwrap_or(&lowest);
        let npa =
            in_reach.and_then(|()| NpaProgram::new(spec, level, &NpaOptions::default().progress(progress)));
        self.npa =
            self.reduction("npa", &format!("NPA {level}"), npa.map(|program| program.reduction().clone()));
        progress.proceed()?;
        if let Some(dimensions) =
            self.dimensions.clone().filter(|all| all.iter().any(|&dimension| dimension > 2))
        {
            self.line("dimensions", format!("{dimensions:?}"));
            self.omit(
                "fidelity",
                &["fidelity"],
                "the swap circuit needs qubits, and `certify` chooses a program for qudits",
            );
            return Ok(());
        }
        if self.parties > MAX_QUBITS {
            let reason = format!(
                "left out past {MAX_QUBITS} qubits, where `certify` chooses a method and gives its size"
            );
            self.omit("fidelity", &["fidelity"], reason);
            return Ok(());
        }
        let swap = FidelityOptions::default().extraction(ExtractionChoice::Swap).progress(progress);
        match SelfTest::new(spec, &swap) {
            Ok(self_test) => {
                for (_, swap) in self_test.reductions() {
                    self.fidelity = self.reduction("fidelity", "fidelity, swap", Ok(swap.clone()));
                }
            }
            Err(error) => self.omit("fidelity", &["fidelity"], error),
        }
        Ok(())
    }

    fn line(&mut self, label: &str, value: impl fmt::Display) {
        self.lines.push((label.into(), value.to_string()));
    }

    fn omit(&mut self, label: &str, keys: &[&'static str], reason: impl fmt::Display) {
        self.omitted.extend(keys.iter().map(|&key| (key, reason.to_string())));
        self.line(label, reason);
    }

    fn find_local_bound(&mut self, spec: &Spec, progress: &dyn Progress) {
        let keys = ["local", "local_exact", "strategy"];
        match best_local_model(spec, progress) {
            Ok(Some(model)) => {
                let given = if spec.constraints().is_empty() { "" } else { ", under the side constraints" };
                self.line("local bound", format!("{model}{given}"));
                self.line("reached by", model.strategies());
                self.local = Some(model.value().to_f64());
                self.local_exact = Some(model.value().to_string());
                self.strategy = Some(model.strategies());
            }
            Ok(None) => self.omit("local bound", &keys, "no local model meets the side constraints"),
            Err(error) => self.omit("local bound", &keys, error),
        }
    }

    fn find_polytope(&mut self, spec: &Spec) {
        let keys = ["facet", "face_dimension", "polytope_dimension"];
        if !spec.constraints().is_empty() {
            let reason = "left out, since under side constraints the local models are not the mixtures of a list \
                          of deterministic strategies";
            self.omit("strategies", &["strategies"], reason);
            return self.omit(
                "polytope",
                &keys,
                "left out, since the facet test cannot keep to side constraints",
            );
        }
        match spec.strategy_table() {
            Ok(table) => {
                let reduced =
                    if spec.expression().is_symmetric() { " up to permutation of the parties" } else { "" };
                self.line("strategies", format!("{}{reduced}", table.rows().len()));
                self.strategies = Some(table.rows().len());
            }
            Err(error) => self.omitted.extend([("strategies", error.to_string())]),
        }
        match spec.face() {
            Ok(face) => {
                self.line("polytope", face);
                self.facet = Some(face.is_facet());
                self.face_dimension = Some(face.dimension);
                self.polytope_dimension = Some(face.polytope_dimension);
            }
            Err(error) => self.omit("polytope", &keys, error),
        }
    }

    fn reduction(
        &mut self,
        key: &'static str,
        label: &str,
        found: Result<Reduction>,
    ) -> Option<ShownReduction> {
        let reduction = found.map_err(|error| self.omit(label, &[key], error)).ok()?;
        self.line(label, &reduction);
        self.line("  symmetry", format!("a group of order {}", reduction.group_order()));
        reduction.generators().iter().for_each(|generator| self.line("", format!("  {generator}")));
        Some(ShownReduction {
            group_order: reduction.group_order(),
            generators: reduction.generators().to_vec(),
            plain_rows: reduction.plain_rows(),
            plain_moments: reduction.plain_moments(),
            moments: reduction.moments(),
            blocks: reduction.blocks().to_vec(),
        })
    }
}

impl fmt::Display for ShownSpec {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", self.source)?;
        for (label, value) in &self.lines {
            writeln!(out, "// {label:<15} {}", value.replace('\n', "\n// "))?;
        }
        self.written_out.iter().try_for_each(|terms| terms.write(&self.omitted, out))
    }
}
