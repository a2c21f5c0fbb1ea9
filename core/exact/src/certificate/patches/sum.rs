//! Adds the patches' inequalities: F ≥ 1 − Σ w·(1 − b) + Σ w·a·B_p.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;

use super::placement::odd_ones;
use super::{Patch, PatchClaim, PatchKind};
use crate::certificate::Number;
use crate::moments::{Alphabet, ProofError, require};
use crate::{Party, Spec, Surd};

/// The numbers of patches have at most so many decimals, and as many digits in front. So their sums stay short.
const UNIT_DECIMALS: u32 = 24;

/// A product of letters, as (party, letter) in the order of the parties.
type Product = Vec<(usize, u16)>;

/// A kind's numbers, each in units of 10^−[`UNIT_DECIMALS`] for each of its factors.
struct Line {
    /// The slope times each term's coefficient.
    terms: Vec<BigInt>,
    intercept: BigInt,
}

/// A number in units of 10^−[`UNIT_DECIMALS`].
fn in_units(number: &Number) -> Result<BigInt, ProofError> {
    let one = BigInt::from(10).pow(UNIT_DECIMALS);
    let units = number.0.to_rational().map(|own| own * &one).filter(BigRational::is_integer);
    units.map(|units| units.to_integer()).filter(|units| units.abs() < &one * &one).ok_or_else(|| {
        ProofError::Invalid(format!(
            "the numbers of a patch are decimals, with at most {UNIT_DECIMALS} digits on each side of the point"
        ))
    })
}

impl Line {
    fn of(kind: &PatchKind) -> Result<Self, ProofError> {
        let slope = in_units(&kind.part.slope)?;
        Ok(Self {
            terms: kind
                .terms
                .iter()
                .map(|term| in_units(&term.0).map(|own| own * &slope))
                .collect::<Result<_, _>>()?,
            intercept: in_units(&kind.part.intercept)?,
        })
    }
}

/// The intercept that patches prove, whose placement has been checked.
pub(super) fn intercept(proof: &PatchClaim, spec: &Spec) -> Result<Surd, ProofError> {
    let lines = proof.kinds.iter().map(Line::of).collect::<Result<Vec<_>, _>>()?;
    let (one, parties) = (BigInt::from(10).pow(UNIT_DECIMALS), spec.scenario().party_count());
    // The weights so far of the patches that hold each generator, and of those that bound each anticommutator.
    let (mut covered, mut bounded) = (vec![BigInt::zero(); parties], vec![BigInt::zero(); parties]);
    let (mut floor, mut shares) = (&one * &one, FxHashMap::<Product, BigInt>::default());
    for patch in &proof.patches {
        let (kind, line, weight) = (&proof.kinds[patch.kind], &lines[patch.kind], in_units(&patch.weight)?);
        require(!weight.is_negative(), "a patch has a negative weight")?;
        floor -= (&one - &line.intercept) * &weight;
        if let Some(guard) =
            kind.guard.map(|place| patch.parties[place]).filter(|&guard| bounded[guard] < one)
        {
            let guard = Party(guard);
            return Err(ProofError::Invalid(format!(
                "party {guard} guards a patch, but no earlier patches bound its anticommutator"
            )));
        }
        kind.anticommutators.iter().for_each(|&place| bounded[patch.parties[place]] += &weight);
        for (place, &party) in patch.parties.iter().enumerate() {
            if kind.generators.iter().any(|generator| generator[0] == place) {
                covered[party] += &weight;
            }
        }
        for ((_, letters), value) in kind.terms.iter().zip(&line.terms) {
            *shares.entry(placed(patch, letters)).or_default() += value * &weight;
        }
    }
    if let Some(party) = spec.scenario().parties().find(|party| covered[party.0] < one) {
        return Err(ProofError::Invalid(format!("the patches leave out the stabiliser of party {party}")));
    }
    let unit = BigRational::new(1.into(), one.pow(3));
    let mut intercept = Surd::from(floor * &one).scaled(&unit);
    let mut differences: FxHashMap<_, _> =
        shares.into_iter().map(|(product, value)| (product, Surd::from(value).scaled(&unit))).collect();
    for (product, value) in aligned_terms(proof, spec)? {
        *differences.entry(product).or_default() += &-(&proof.slope.0 * &value);
    }
    for (product, difference) in differences {
        intercept += &if product.is_empty() { difference } else { -difference.abs() };
    }
    Ok(intercept)
}

/// A term of a kind, in the letters of the spec's parties.
fn placed(patch: &Patch, letters: &[u16]) -> Product {
    let held = || letters.iter().enumerate().filter(|(_, letter)| **letter > 0);
    let outside = held().flat_map(|(place, &letter)| &patch.outside[place][usize::from(letter) - 1]);
    let mut product: Product =
        odd_ones(outside.copied().collect()).into_iter().map(|party| (party, 1)).collect();
    product.extend(held().map(|(place, &letter)| (patch.parties[place], letter)));
    product.sort_unstable();
    product
}

/// The Bell expression in the letters' new names.
fn aligned_terms(proof: &PatchClaim, spec: &Spec) -> Result<Vec<(Product, Surd)>, ProofError> {
    let scenario = spec.scenario();
    let alphabets: Vec<_> = scenario.parties().map(|party| Alphabet::new(scenario, party)).collect();
    let mut terms = Vec::new();
    for (term, value) in spec.expression().all_terms()? {
        let (mut product, mut odd) = (Product::new(), false);
        for (party, letter) in term.iter().enumerate().filter_map(|(party, own)| Some((party, (*own)?))) {
            let (image, negated) = proof.alignment[party].letter(alphabets[party].number(letter));
            product.push((party, image));
            odd ^= negated;
        }
        terms.push((product, if odd { -value } else { value.clone() }));
    }
    Ok(terms)
}
