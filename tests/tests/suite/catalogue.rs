//! The catalogue, its families and the macro that builds it.

use std::f64::consts::{PI, SQRT_2};

use bellspec::{Ideal, SeeSawOptions, Spec, Surd, bell, catalog, load_spec, parse_number, see_saw};

bell! {
    /// Mermin's inequality, written out.
    WRITTEN_OUT {
        /// A doc comment in the body hides nothing.
        inequality: A1*B1*C1 - A1*B2*C2 - A2*B1*C2 - A2*B2*C1 <= 2;
        state: ghz(3);
        measurements: [X, Y];
    }
    pub(crate) RUST_LITERALS {
        inequality: 2E1*A1*B1 + 0.5C1 D1 E1 - 1e-3*A1 + 2e1 >=-1.5E+1*0+17.499;
        state: |00011> - i*|0+-01>/sqrt(2);
    }
    PASTED { "inequality: A₁B₁ + A₁B₂ + A₂B₁ − A₂B₂ ≤ 2" }
    FROM_A_FILE = "../generated/specs/chsh.bell";
    #[allow(deprecated)]
    SLACK { inequality: A1*B1 <= 5 }
}

#[test]
fn the_macro_reads_what_the_parser_reads() {
    assert_eq!(*WRITTEN_OUT, *catalog::MERMIN3);
    assert_eq!(WRITTEN_OUT.description(), "Mermin's inequality, written out.");
    assert_eq!(WRITTEN_OUT.strategy_table().unwrap().rows().len(), 20);
    assert_eq!(WRITTEN_OUT.index_map().unwrap().order(), 125);
    let text =
        "inequality: 2*A1*B1*E1 + C1*D1*E1/2 - A1/1000 + 20 >= 17.499; state: |00011> - i*|0+-01>/sqrt(2)";
    assert_eq!(*RUST_LITERALS, Spec::parse(text).unwrap());
    assert_eq!(PASTED.expression(), FROM_A_FILE.expression());
    assert_eq!(*SLACK.local_bound().unwrap().value(), Surd::from(1));
}

#[test]
fn every_entry_has_a_source_and_an_attained_bound() {
    for (name, spec) in catalog::entries() {
        assert!(spec.description().contains("\nSource: "), "{name}");
        let reread = Spec::parse(&spec.to_source()).unwrap();
        assert_eq!(reread, **spec, "{name}");
        assert_eq!(Some(reread.local_bound().unwrap().value()), spec.declared_bound(), "{name}");
    }
}

#[test]
fn every_file_is_an_entry() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../generated/specs")).unwrap();
    assert_eq!(files.count(), catalog::entries().count());
}

#[test]
fn published_local_bounds_are_exact() {
    for (name, bound) in [
        ("w3-b1", "1.00000004"),
        ("w3-b2", "872 - 48*sqrt(2)"),
        ("w3-b3", "6"),
        ("mabk4", "4"),
        ("cluster4-toth", "4"),
        ("cluster4-guhne", "12"),
    ] {
        assert_eq!(*load_spec(name).unwrap().local_bound().unwrap().value(), parse_number(bound).unwrap());
    }
}

#[test]
fn ideal_strategies_reach_the_quantum_maximum() {
    let tilted = |alpha: f64| (8.0 + 2.0 * alpha * alpha).sqrt();
    for (name, maximum, tolerance) in [
        ("chsh", 2.0 * SQRT_2, 1e-12),
        ("mermin3", 4.0, 1e-12),
        ("mermin8", 128.0, 1e-11),
        ("mermin(9)", 256.0, 1e-11),
        ("w3-b1", 1.491_772_84, 1e-7),
        ("w3-b2", 964.0, 1e-10),
        ("w3-b3", 7.0, 1e-12),
        ("mabk4", 8.0 * SQRT_2, 1e-12),
        ("cluster4-toth", 8.0, 1e-12),
        ("cluster4-guhne", 16.0, 1e-12),
        ("w4", 1.695_108_0, 1e-6),
        ("w5", 2.035_509_6, 1e-6),
        ("w6", 2.653_114_6, 1e-6),
        ("dicke4-2", 1.473_323_9, 1e-6),
        ("chained(7)", 14.0 * (PI / 14.0).cos(), 1e-12),
        ("tilted-chsh(0)", tilted(0.0), 1e-12),
        ("tilted-chsh(1/2)", tilted(0.5), 1e-12),
        ("tilted-chsh:1.999999999", tilted(1.999_999_999), 1e-12),
        ("tilted-chsh(sqrt(3) - 1)", tilted(3f64.sqrt() - 1.0), 1e-12),
    ] {
        let value = Ideal::of(&load_spec(name).unwrap()).unwrap().value();
        assert!((value - maximum).abs() < tolerance, "{name}: {value}");
    }
}

#[test]
fn the_targets_of_sliwa_facets_are_as_good_as_the_see_saw() {
    let targeted =
        catalog::entries().filter(|(name, spec)| name.starts_with("sliwa") && spec.state().is_some());
    assert_eq!(targeted.clone().count(), 25);
    for (name, spec) in targeted {
        let best = see_saw(spec, &SeeSawOptions::default()).unwrap().value();
        assert!((Ideal::of(spec).unwrap().value() - best).abs() < 1e-8, "{name}");
    }
}

#[test]
fn families_extend_the_entries_and_attain_their_bounds() {
    for parties in 3..=8 {
        assert_eq!(Some(&catalog::mermin(parties).unwrap()), catalog::get(&format!("mermin{parties}")));
    }
    assert_eq!(catalog::cglmp(3).unwrap(), *catalog::CGLMP3);
    for name in
        ["mermin2", "mermin21", "chained2", "chained(40)", "cglmp2", "cglmp(16)", "tilted-chsh(sqrt(2))"]
    {
        assert_eq!(load_spec(name).unwrap().check_declared_bound(), Ok(None), "{name}");
    }
    for name in [
        "mermin(1)",
        "mermin(1001)",
        "chained(2.5)",
        "cglmp(65)",
        "tilted-chsh(2)",
        "tilted-chsh(-1)",
        "chained()",
    ] {
        assert!(load_spec(name).unwrap_err().is_bad_input(), "{name}");
    }
}
