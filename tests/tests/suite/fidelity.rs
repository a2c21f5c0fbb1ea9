//! Fidelity bounds with the fixed extractions.

use bellspec::ExtractionChoice::{Best, Mixed, Swap, SwapReversed};
use bellspec::{
    Error, ExtractionChoice, FidelityBound, FidelityOptions, Ideal, RowChoice, SelfTest, Spec, load_spec,
    parse_number,
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::oracle;

pub fn options(extraction: ExtractionChoice) -> FidelityOptions<'static> {
    FidelityOptions::default().extraction(extraction).effort(0.0)
}

pub fn certify(spec: &Spec, value: &str, options: FidelityOptions) -> FidelityBound {
    SelfTest::new(spec, &options).unwrap().bound(&parse_number(value).unwrap()).unwrap()
}

/// From a separate implementation without symmetry, solved by CSDP: swap, reversed and mixed.
const REFERENCE: [(&str, &str, [f64; 3]); 7] = [
    ("chsh", "2.57", [0.6971974, 0.6971974, 0.7791017]),
    ("mermin3", "3.4", [0.5267602, 0.5490532, 0.6673289]),
    ("w3-b1", "1.4", [0.7988339, 0.6928743, 0.7990263]),
    ("w3-b2", "900", [0.5848415, 0.5848415, 0.6002497]),
    ("w3-b3", "6.9", [0.894442, 0.894442, 0.9041667]),
    ("mabk4", "10", [0.5817704, 0.5817704, 0.73588]),
    ("cluster4-toth", "7.5", [0.7388303, 0.7388303, 0.776341]),
];

#[test]
fn the_catalogue_and_its_bare_inequalities_match_the_reference() {
    for (name, value, expected) in REFERENCE {
        let spec = load_spec(name).unwrap();
        let bare = Spec::new(spec.expression().clone(), spec.sense()).unwrap();
        for (extraction, expected) in [Swap, SwapReversed, Mixed].into_iter().zip(expected) {
            for spec in [&spec, &bare] {
                let bound = certify(spec, value, options(extraction));
                let proven = bound.fidelity().to_f64();
                assert!(
                    bound.fidelity().is_proven() && (proven - expected).abs() < 2e-6,
                    "{name} {extraction}: {proven}"
                );
                assert!(
                    (proven - bound.numerical()).abs() < 1e-6 && bound.warnings().is_empty(),
                    "{name} {extraction}"
                );
            }
        }
    }
}

#[test]
fn larger_problems_match_the_reference_and_verify() {
    for (name, value, extraction, expected) in [
        ("w4", "1.63", Swap, 0.8870332),
        ("dicke4-2", "1.43", Swap, 0.8766059),
        ("w5", "1.93", Swap, 0.8703794),
        ("w6", "2.49", Swap, 0.8628521),
        ("mermin5", "14", Swap, 0.5146103),
        ("mermin5", "14", Mixed, 0.7177731),
        ("cluster4-guhne", "15", Swap, 0.6883247),
    ] {
        let bound = certify(&load_spec(name).unwrap(), value, options(extraction));
        let (verified, _) = bound.certificate().unwrap().verify().unwrap().bound();
        assert!((verified.to_f64() - expected).abs() < 2e-6, "{name}: {verified}");
    }
}

#[test]
fn four_parties_without_symmetry_get_the_fewest_rows() {
    let mabk = load_spec("mabk4").unwrap().expression().to_string();
    let spec =
        Spec::parse(&format!("inequality: {mabk} + A1/50 + B2/30 + C1/20 + D2/10 + A2*C1/40 + B1*C2*D1/60;"))
            .unwrap();
    let bound = certify(&spec, "11", options(Swap));
    assert_eq!((bound.reduction().plain_rows(), bound.blocks()), (256.0, [16; 16].as_slice()));
    assert!(
        oracle::margin(bound.certificate().unwrap(), &mut ChaCha8Rng::seed_from_u64(0)) >= 0.0
            && !bound.is_trivial()
    );
}

#[test]
fn the_quantum_maximum_proves_a_fidelity_of_one() {
    for ((name, ..), maximum) in
        REFERENCE.into_iter().zip(["2*sqrt(2)", "4", "1.49177284", "964", "7", "8*sqrt(2)", "8"])
    {
        let fidelity = certify(&load_spec(name).unwrap(), maximum, options(Swap)).fidelity().to_f64();
        assert!((1.0 - 1e-4..=1.0).contains(&fidelity), "{name}: {fidelity}");
    }
}

#[test]
fn no_qubit_strategy_falls_below_the_swap_line() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for parties in [2, 2, 2, 2, 2, 2, 3, 3, 3] {
        let (spec, value) = oracle::random_self_test(parties, &mut random);
        let (slope, intercept) = SelfTest::new(&spec, &options(Swap)).unwrap().bound(&value).unwrap().line();
        let ideal = Ideal::of(&spec).unwrap();
        let allowed =
            oracle::highest_intercept(&spec, ideal.state(), &oracle::swap_circuit, slope, &mut random);
        assert!(intercept <= allowed + 1e-12, "{}: {intercept} > {allowed}", spec.to_source());
    }
}

#[test]
fn qubit_strategies_attain_the_swap_bound_for_mermin() {
    let bound = certify(&load_spec("mermin3").unwrap(), "3.4", options(Swap));
    let margin = oracle::margin(bound.certificate().unwrap(), &mut ChaCha8Rng::seed_from_u64(2));
    assert!((0.0..1e-3).contains(&margin), "{margin}");
}

#[test]
fn reduced_and_plain_programs_agree() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let cases =
        [2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3].into_iter().zip([Swap, Mixed, SwapReversed].into_iter().cycle());
    for (parties, extraction) in cases {
        let (spec, value) = oracle::random_self_test(parties, &mut random);
        let options = options(extraction).rows(RowChoice::Smallest);
        let [reduced, plain] = [true, false]
            .map(|used| SelfTest::new(&spec, &options.symmetry(used)).unwrap().bound(&value).unwrap());
        assert_eq!(plain.blocks(), [plain.reduction().plain_rows() as usize]);
        assert_eq!(Some(plain.moments() as f64), plain.reduction().plain_moments());
        assert!(
            (reduced.fidelity().to_f64() - plain.fidelity().to_f64()).abs() < 1e-6,
            "{}",
            spec.to_source()
        );
    }
}

#[test]
fn the_frame_of_the_target_does_not_matter() {
    let inequality = "inequality: A1*B1*C1 - A1*B2*C2 - A2*B1*C2 - A2*B2*C1;";
    for target in [
        "state: ghz(3);",
        "state: |000> + i*|111>; measurements: A: [Y, -X], B: [X, Y], C: [X, Y];",
        "state: |100> + (1 + i)/sqrt(2)*|011>; measurements: A: [(X - Y)/sqrt(2), -(X + Y)/sqrt(2)], B: [X, Y], C: [X, Y];",
    ] {
        let bound = certify(&Spec::parse(&format!("{inequality} {target}")).unwrap(), "3.4", options(Best));
        assert!(
            (bound.fidelity().to_f64() - 0.6673289).abs() < 2e-6 && bound.extraction() == "mixed",
            "{target}"
        );
    }
}

#[test]
fn parties_are_permuted_even_if_their_letters_are_named_differently() {
    let relabelled = Spec::parse("inequality: -A2*B1*C1 + A2*B2*C2 - A1*B1*C2 - A1*B2*C1 + 10;").unwrap();
    let bound = certify(&relabelled, "13.4", options(Mixed));
    assert!(bound.reduction().generators().contains(&"permute A, B, C".into()));
    assert!((bound.fidelity().to_f64() - 0.6673289).abs() < 2e-6);
    assert!(oracle::margin(bound.certificate().unwrap(), &mut ChaCha8Rng::seed_from_u64(4)) >= 0.0);
}

#[test]
fn a_minimised_inequality_gives_the_same_bound() {
    let spec = Spec::parse("inequality: -A1*B1 - A1*B2 - A2*B1 + A2*B2 >= -2;").unwrap();
    assert!((certify(&spec, "-2.57", options(Swap)).fidelity().to_f64() - 0.6971974).abs() < 2e-6);
}

#[test]
fn impossible_values_and_targets_are_refused() {
    let chsh = load_spec("chsh").unwrap();
    let refusal =
        SelfTest::new(&chsh, &options(Swap)).unwrap().bound(&parse_number("2.83").unwrap()).unwrap_err();
    assert!(
        matches!(refusal, Error::AboveQuantumMaximum { limit, .. } if (limit - 8f64.sqrt()).abs() < 1e-6)
    );
    // A real moment matrix would prove too much about this target.
    let complex = "inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2; state: |00> + i*|11>; measurements: [Z, X];";
    let refusal = SelfTest::new(&Spec::parse(complex).unwrap(), &options(Swap)).err().unwrap();
    assert!(refusal.to_string().contains("complex conjugate"), "{refusal}");
}

#[test]
fn a_target_short_of_the_maximum_and_a_trivial_bound_are_pointed_out() {
    let tilted =
        Spec::parse("inequality: A1 + A1*B1 + A1*B2 + A2*B1 - A2*B2; measurements: [Z, X];").unwrap();
    assert!(certify(&tilted, "3.1", options(Swap)).warnings()[0].contains("do not reach"));
    assert!(certify(&load_spec("chsh").unwrap(), "2.1", options(Best)).is_trivial());
    assert!(
        certify(&load_spec("chsh").unwrap(), "-2.7", options(Swap)).warnings()[0].contains("opposite sign")
    );
}
