//! "Impossible" needs a proof, and no printed comparison is false.

use bellspec::ExtractionChoice::{Best, Mixed, Swap};
use bellspec::experiment::{Claim, Evidence};
use bellspec::jobs::{self, BoundsRequest, CertifyRequest, SpecSource};
use bellspec::{
    Correlators, Curve, CurveOptions, Error, Ideal, Letter, Party, SeeSawOptions, SelfTest, Setting, Silent,
    Spec, Surd, Term, load_spec, parse_number, see_saw, tailor,
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::fidelity::{certify, options};
use crate::oracle;

pub const CHSH: &str = "A1*B1 + A1*B2 + A2*B1 - A2*B2";
pub const IDEAL: &str = "state: |00> + |11>; measurements: A: [Z, X], B: [angle(pi/4), angle(-pi/4)];";

pub fn spec(text: &str) -> Spec {
    Spec::parse(text).unwrap()
}

pub fn number(text: &str) -> Surd {
    parse_number(text).unwrap()
}

/// The mean of each product of up to `bodies` observables on a spec's state and measurements.
fn means(strategy: &Spec, bodies: usize) -> Vec<(Term, f64)> {
    let (ideal, scenario) = (Ideal::of(strategy).unwrap(), strategy.scenario());
    let mut terms: Vec<Term> = vec![Vec::new()];
    for party in scenario.parties() {
        let letters =
            || [None].into_iter().chain(scenario.settings(party).map(|s| Some(Letter::observable(s))));
        terms = terms.iter().flat_map(|term| letters().map(|l| [&term[..], &[l]].concat())).collect();
    }
    terms.retain(|term| (1..=bodies).contains(&term.iter().flatten().count()));
    let mean = |term: &Term| -> f64 {
        let settings: Vec<_> = term.iter().map(|letter| letter.map_or(Setting(0), |l| l.setting)).collect();
        let mask = term.iter().fold(0, |mask, letter| 2 * mask + usize::from(letter.is_some()));
        let signed =
            |(outcomes, p): (usize, f64)| if (outcomes & mask).count_ones() % 2 == 0 { p } else { -p };
        ideal.probabilities(&settings).into_iter().enumerate().map(signed).sum()
    };
    terms.into_iter().map(|term| (term.clone(), mean(&term))).collect()
}

/// Those means with white noise, as the decimals that a program would print.
fn correlators(strategy: &Spec, bodies: usize, visibility: f64) -> Correlators {
    let printed = |mean: f64| number(&format!("{:.15}", (mean * visibility).clamp(-1.0, 1.0)));
    let means = means(strategy, bodies).into_iter().map(|(term, mean)| (term, printed(mean)));
    Correlators::new(strategy.scenario(), means).unwrap()
}

fn random_strategy(parties: usize, random: &mut ChaCha8Rng) -> Spec {
    let spread = [0.0, 0.02, 0.3, 3.0][random.random_range(0..4)];
    let mut near = |centre: f64| format!("{:.3}", centre + spread * random.random_range(-1.0..1.0));
    let ket = |k: usize| format!("({})*|{k:0parties$b}>", near(f64::from(k.count_ones() == 1)));
    let state: Vec<_> = (0..1 << parties).map(ket).collect();
    let turned = |party: usize| if parties == 2 && party == 1 { 0.785 } else { 0.0 };
    let pair = |p| format!("{}: [angle({}), angle({})]", Party(p), near(turned(p)), near(1.571 + turned(p)));
    let pairs: Vec<_> = (0..parties).map(pair).collect();
    let (state, pairs) = (state.join(" + "), pairs.join(", "));
    spec(&format!("parties: {parties}; settings: 2; maximise: A1*B1; state: {state}; measurements: {pairs};"))
}

#[test]
fn the_correlators_of_explicit_strategies_are_never_refused() {
    let mut random = ChaCha8Rng::seed_from_u64(12);
    for round in 0..26 {
        let parties = if round < 24 { 2 } else { 3 };
        let strategy = random_strategy(parties, &mut random);
        // The target is the strategy's own, or another's.
        let target = if round % 4 == 3 { random_strategy(parties, &mut random) } else { strategy.clone() };
        let visibility = [1.0, 1.0 - 1e-7, 0.99995, 1.0, 0.9, 0.01][round % 6];
        let means = correlators(&strategy, parties, visibility);
        let options = options(if parties == 2 { Best } else { Swap }).rows(bellspec::RowChoice::Smallest);
        let found = tailor(&target, &means, &options)
            .unwrap_or_else(|error| panic!("{}at {visibility}: {error}", strategy.to_source()));
        assert!(found.bound().fidelity().is_proven() && found.bound().fidelity().to_f64() <= 1.0 + 1e-9);
        assert!(oracle::margin(found.bound().certificate().unwrap(), &mut random) >= -1e-8);
    }
}

#[test]
fn values_up_to_the_attained_maximum_are_never_refused_and_stay_below_the_ceiling() {
    let mut random = ChaCha8Rng::seed_from_u64(13);
    for parties in [2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3] {
        let (spec, _) = oracle::random_self_test(parties, &mut random);
        let attained = see_saw(&spec, &SeeSawOptions::default()).unwrap().value();
        let self_test = SelfTest::new(&spec, &options(if parties == 2 { Best } else { Swap })).unwrap();
        for value in [attained, attained * (1.0 - 3e-7), self_test.ideal().value(), attained * 0.9] {
            let bound = self_test
                .bound(&Surd::from_f64(value).unwrap())
                .unwrap_or_else(|error| panic!("{}at {value}: {error}", spec.to_source()));
            let ceiling = self_test.try_ceiling(bound.value()).unwrap();
            assert!(bound.fidelity().to_f64() <= ceiling + 1e-9, "{}at {value}", spec.to_source());
        }
    }
}

#[test]
fn a_target_just_short_of_the_maximum_does_not_lower_the_limit() {
    let near =
        spec(&format!("maximise: {CHSH}; {}", IDEAL.replace("|00> + |11>", "0.707*|00> + 0.708*|11>")));
    let self_test = SelfTest::new(&near, &options(Best)).unwrap();
    let bound = self_test.bound(&number("2*sqrt(2)")).unwrap();
    assert!(bound.fidelity().to_f64() > 0.99999 && *bound.value() == number("2*sqrt(2)"));
    let Err(Error::AboveQuantumMaximum { limit, .. }) = self_test.bound(&number("2.82843")) else { panic!() };
    assert!((8f64.sqrt()..2.828428).contains(&limit), "{limit}");
}

#[test]
fn the_correlators_of_the_w_state_certify_it() {
    let w = |settings: usize, measurements: &str| {
        spec(&format!("settings: {settings}; maximise: A1*B1*C1; state: w(3); measurements: {measurements};"))
    };
    let (all, pairs) = (w(2, "[Z, X]"), w(3, "[Z, X, (Z + X)/sqrt(2)]"));
    let fidelity =
        |spec: &Spec, means| tailor(spec, &means, &options(Swap)).unwrap().bound().fidelity().to_f64();
    let ideal = fidelity(&all, correlators(&all, 3, 1.0));
    assert!(ideal > 0.9999, "{ideal}");
    // The value is from a separate implementation.
    let noisy = fidelity(&pairs, correlators(&pairs, 2, 0.99995));
    assert!((noisy - 0.944929).abs() < 2e-6, "{noisy}");
}

#[test]
fn correlators_outside_the_quantum_set_are_refused_but_rounded_ones_are_not() {
    let chsh = load_spec("chsh").unwrap();
    let with = |mean: &str, prove| {
        let text = format!("A1*B1 = {mean}\nA1*B2 = {mean}\nA2*B1 = {mean}\nA2*B2 = -{mean}");
        tailor(&chsh, &Correlators::parse(&text, chsh.scenario()).unwrap(), &options(Mixed).prove(prove))
    };
    for prove in [true, false] {
        for mean in ["0.72", "0.70711"] {
            assert!(with(mean, prove).unwrap_err().to_string().contains("no quantum strategy has"));
        }
        assert!(
            (0.9999..=1.0 + 1e-9).contains(&with("0.7071068", prove).unwrap().bound().fidelity().to_f64())
        );
    }
}

#[test]
fn a_huge_constant_changes_nothing() {
    let answer = |constant: &str| {
        let mut request = CertifyRequest::new(spec(&format!("maximise: {CHSH} + {constant}; {IDEAL}")));
        request.value = Some(number(&format!("{constant} + 2.7")).into());
        request.extracting.effort = 1.0;
        jobs::certify(&request, &Silent).unwrap()
    };
    let plain = answer("0");
    for huge in [answer("1e17"), answer("-1e40 - 1/3")] {
        assert!((huge.fidelity.unwrap() - plain.fidelity.unwrap()).abs() < 1e-9);
        assert!(
            huge.ceiling == plain.ceiling
                && huge.warnings().is_empty()
                && huge.extraction == plain.extraction
        );
    }
    let bounds =
        jobs::bounds(&BoundsRequest::new(spec(&format!("maximise: {CHSH} + 1e17 + 7"))), &Silent).unwrap();
    assert!(
        bounds.quantum_lower <= Some(1e17)
            && bounds.quantum_upper > Some(1e17)
            && bounds.warnings().is_empty()
    );
    for digits in ["009.8284271", "009.8284272", "011.0000000"] {
        assert!(bounds.to_string().contains(digits), "{bounds}");
    }
}

#[test]
fn a_fidelity_is_called_above_a_threshold_only_if_the_printed_numbers_are() {
    let w = load_spec("w3-b1").unwrap();
    let self_test = SelfTest::new(&w, &options(Swap)).unwrap();
    let mut value = 1.35;
    for _ in 0..6 {
        let (slope, intercept) = self_test.bound(&Surd::from_f64(value).unwrap()).unwrap().line();
        value = (2.0 / 3.0 - intercept) / slope;
    }
    let called_above = [-1e-8, 1e-8, 3e-8, 1e-5].map(|step| {
        let verdict = Claim::from(self_test.bound(&Surd::from_f64(value + step).unwrap()).unwrap()).verdict();
        let after =
            |words: &str| verdict.split_once(words).map(|(_, rest)| rest[..9].parse::<f64>().unwrap());
        after("is above ")
            .inspect(|&threshold| assert!(after("at least ").unwrap() > threshold, "{verdict}"))
            .is_some()
    });
    assert!(!called_above[0] && called_above[3]);
}

#[test]
fn without_a_proof_nothing_is_concluded() {
    for error in [None, Some(0.01)] {
        let mut request = CertifyRequest::new(SpecSource::from("mermin3"));
        (request.value, request.error) = (Some(number("3.8").into()), error);
        (request.extracting.extraction, request.solving.no_proof) = (Swap, true);
        let text = jobs::certify(&request, &Silent).unwrap().to_string();
        assert!(
            text.contains("suggests") && !text.contains("proves") && !text.contains("so the state has"),
            "{text}"
        );
        assert!(text.lines().filter(|line| line.contains("F >=")).all(|line| line.contains("not proven")));
    }
}

#[test]
fn a_claim_cannot_mix_two_specs() {
    let (chsh, mermin) = (load_spec("chsh").unwrap(), load_spec("mermin3").unwrap());
    let self_test = SelfTest::new(&chsh, &options(Swap)).unwrap();
    let evidence = |spec| Evidence::gaussian(spec, 2.7, 0.01, 0.99).unwrap();
    let doubled = spec(&format!("maximise: 2*({CHSH}); {IDEAL}"));
    assert!(Claim::from_evidence(&chsh, &self_test, evidence(&chsh)).is_ok());
    for (named, measured) in [(&chsh, &mermin), (&mermin, &mermin), (&mermin, &chsh), (&chsh, &doubled)] {
        assert!(matches!(
            Claim::from_evidence(named, &self_test, evidence(measured)),
            Err(Error::Invalid(_))
        ));
    }
    let bound = certify(&chsh, "2.7", options(Swap));
    let mixed_up = Claim::new(&mermin, &Ideal::of(&mermin).unwrap(), bound.clone());
    assert_eq!(mixed_up.verdict(), Claim::from(bound).verdict());
    let other_curve = Curve::new(&doubled, &CurveOptions::from(options(Swap)).points(2)).unwrap();
    assert!(mixed_up.to_html("title", &other_curve, None).is_err());
}
