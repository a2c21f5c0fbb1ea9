//! The lists of settings that an experiment measures: a few that cover every term, or a sample of too many.
//!
//! Two terms can share a list unless they give some party different settings. So the fewest lists are the colours
//! of the graph of such conflicts, which Brélaz's rule colours well: next comes the term that the most lists refuse.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use bellspec_exact::Operator;

use super::Assumption;
use super::products::Product;
use super::sampling::{Sampling, count_terms, not_sampled};
use super::statistics::terms_of;
use crate::{Error, Ideal, Result, Scenario, Setting, Spec, Term};

/// Settings are sampled if there are more lists than this, and more probabilities at all of them than the second.
const MOST_TO_MEASURE: (f64, f64) = (2048.0, (1 << 22) as f64);

/// A list in which some parties are still free.
type Partial = Vec<Option<Setting>>;

/// A sampling here is that of the oriented expression.
#[derive(Clone, Debug)]
pub(crate) enum Lists {
    /// These measure every term.
    All(Vec<Vec<Setting>>),
    /// Each trial draws its own.
    Afresh(Sampling),
    /// A few are drawn, for many shots each.
    Sample(Sampling),
}

impl Lists {
    /// What an experiment under this assumption measures. Blocks become a sample if they are too many, and a
    /// number of `lists` to draw asks for one.
    pub fn choose(spec: &Spec, assumption: Assumption, lists: Option<usize>) -> Result<Self> {
        let (scenario, is_random) =
            (spec.scenario(), matches!(assumption, Assumption::Random | Assumption::Memory));
        if lists.is_some() && is_random {
            return Err(Error::option(
                "lists",
                "it is for a few lists with many shots each, and not for settings drawn in each trial",
            ));
        }
        let sampling = Sampling::weighted(&spec.oriented());
        if lists.is_some() || assumption == Assumption::Sampled {
            return sampling
                .map(Self::Sample)
                .ok_or_else(|| not_sampled(if lists.is_some() { "lists" } else { "assume" }));
        }
        let (full, _) = count_terms(spec.expression());
        let are_many =
            full > MOST_TO_MEASURE.0 && full * 2f64.powi(scenario.party_count() as i32) > MOST_TO_MEASURE.1;
        let terms = (!are_many || sampling.is_none()).then(|| terms_of(spec.expression(), f64::INFINITY));
        match (terms, sampling) {
            (Some(Ok(terms)), _) => {
                Ok(Self::All(cover(scenario, terms.into_iter().map(|(term, _)| term).collect())))
            }
            (Some(Err(error)), None) => Err(error),
            (_, sampling) => sampling
                .map(if is_random { Self::Afresh } else { Self::Sample })
                .ok_or_else(|| not_sampled("spec")),
        }
    }

    /// The assumption that the analysis needs, where this one was asked for.
    pub fn assumption(&self, asked: Assumption) -> Assumption {
        if matches!(self, Self::Sample(_)) { Assumption::Sampled } else { asked }
    }

    /// The distribution that the analysis must be told, unless it is uniform or comes from a seed.
    pub fn probabilities(&self) -> Option<&'static str> {
        matches!(self, Self::Afresh(sampling) if !sampling.is_even)
            .then_some(super::SettingDistribution::WEIGHTED)
    }
}

/// Lists that measure every term, in order: those of the full correlators, and a few more for the marginals that
/// they miss.
fn cover(scenario: &Scenario, mut terms: Vec<Term>) -> Vec<Vec<Setting>> {
    terms.sort_by_key(|term| Reverse(term.iter().flatten().count()));
    let products = terms.iter().map(|term| Product::new(&Operator::of_term(scenario, term)));
    let (full, marginals): (Vec<_>, Vec<_>) =
        products.partition(|own| own.settings.len() == scenario.party_count());
    let settings = |product: Product| product.settings.into_iter().map(|(_, setting)| setting).collect();
    let mut lists: BTreeSet<Vec<Setting>> = full.into_iter().map(settings).collect();
    let is_missed = |term: &&Product| !lists.iter().any(|list| term.is_measured_by(list));
    let missed: Vec<&Product> = marginals.iter().filter(is_missed).collect();
    // The plain greedy rule is as good for few parties, and seeded simulations depend on its lists.
    let more = match scenario.party_count() {
        parties @ ..=Ideal::MAX_QUBITS => one_at_a_time(missed, parties),
        parties => filled(coloured(&missed, parties), &missed),
    };
    lists.extend(more.into_iter().map(completed));
    Vec::from_iter(lists)
}

fn completed(list: Partial) -> Vec<Setting> {
    list.into_iter().map(|setting| setting.unwrap_or(Setting(0))).collect()
}

/// Gives a list the settings of a term, unless it has others. Tells whether it now measures the term.
fn admit(list: &mut Partial, term: &Product) -> bool {
    let fits = term.settings.iter().all(|&(party, setting)| list[party].is_none_or(|own| own == setting));
    term.settings.iter().filter(|_| fits).for_each(|&(party, setting)| list[party] = Some(setting));
    fits
}

fn one_at_a_time(mut terms: Vec<&Product>, parties: usize) -> Vec<Partial> {
    let mut lists = Vec::new();
    while !terms.is_empty() {
        let mut list = vec![None; parties];
        terms.retain(|term| !admit(&mut list, term));
        let whole = completed(list.clone());
        terms.retain(|term| !term.is_measured_by(&whole));
        lists.push(list);
    }
    lists
}

fn coloured(terms: &[&Product], parties: usize) -> Vec<Partial> {
    let mut of_party = vec![Vec::new(); parties];
    for (place, term) in terms.iter().enumerate() {
        term.settings.iter().for_each(|&(party, setting)| of_party[party].push((place, setting)));
    }
    let (mut lists, mut refusing) = (Vec::<Partial>::new(), vec![BTreeSet::new(); terms.len()]);
    let mut waiting: BTreeSet<_> = (0..terms.len()).map(|place| (Reverse(0), place)).collect();
    while let Some((_, place)) = waiting.pop_first() {
        let term = terms[place];
        let unset =
            |&list: &usize| term.settings.iter().filter(|&&(party, _)| lists[list][party].is_none()).count();
        let open = (0..lists.len()).filter(|list| !refusing[place].contains(list));
        let list = open.min_by_key(unset).unwrap_or(lists.len());
        lists.resize(lists.len().max(list + 1), vec![None; parties]);
        for &(party, setting) in &term.settings {
            if lists[list][party].replace(setting).is_some() {
                continue;
            }
            for &(other, _) in of_party[party].iter().filter(|(_, own)| *own != setting) {
                let before = refusing[other].len();
                if refusing[other].insert(list) && waiting.remove(&(Reverse(before), other)) {
                    waiting.insert((Reverse(before + 1), other));
                }
            }
        }
    }
    lists
}

/// Lets each list measure all the other terms that it has room for, since more trials lower their variance.
fn filled(mut lists: Vec<Partial>, terms: &[&Product]) -> Vec<Partial> {
    for list in &mut lists {
        for term in terms {
            admit(list, term);
        }
    }
    lists
}
