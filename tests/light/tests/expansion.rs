//! What `bell!` writes is the spec that it was given, and its local bound is a constant.

use bellspec::tables::{self, Constant, Listed, Number, Packed, Tables};
use bellspec::{ConstFraction, Spec, StaticSpec, Surd};
use bellspec_macros::bell;

macro_rules! specs {
    ($($name:ident $text:literal)*) => {
        bell! { $($name { $text })* }
        static ALL: &[(&StaticSpec, &str)] = &[$((&$name, $text)),*];
    };
}

specs! {
    CHSH "inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2 <= 2"
    MERMIN "// Mermin\ninequality: symmetric [0, 0; 0, 0, 0; 1, 0, -1, 0] <= 2; state: graph(A-C); \
            measurements: [X, angle(pi/7)]"
    THIRDS "minimise: A1*B1/3 + A1*B2/7 - A2*B1 + 5/2"
    ROOTS "minimise: (1 - sqrt(2)/3)*A1*B2 + 1e30*A2*B1 + 7; state: |01> - i/3*|10>; \
           given: A1 = 0, B1 <= 1"
    CANCELLING_ROOTS "maximise: (1 + sqrt(2))*A1*B1 + (2 - sqrt(2))*A2*B2"
    OUTCOMES "outcomes: A: [2, 3], B: 4; minimise: A1*P(B1=3) - P(A2=2, B2=0); state: w(2)"
    HUGE "maximise: 1e60*A1*B1 + sqrt(3)*1e50*A2 - sqrt(3)*1e50*A2*B1*C1 + B1/1e45"
    LONG "maximise: 1e60*A1*B1 + A2"
    OVERFLOWING_SUMS "maximise: 1e37*A1*B1 + 1e-10*A2 - 1e-10"
    PACKED_STRATEGIES "maximise: symmetric [1, 0; 0, 2, 0; 0, 0, 0, -1/3; 1, 0, 0, 0, 0; 0, 0, 0, 0, 0, 0; \
                       0, 1, 0, 0, 0, 0, 0; 0, 0, 0, 0, 0, 0, 0, 0; 0, 0, 0, 0, 1, 0, 0, 0, 0]"
    ONE_PARTY "maximise: A1 - 2*A2"
    HALF "maximise: A1*B1 + A1; given: A1 = -1/2"
    IMPOSSIBLE "maximise: A1*B1; given: A1*B1 + A1*B2 + A2*B1 - A2*B2 >= 5/2"
}

const _: () = assert!(CHSH.const_local_bound().equals(2, 1));
const _: () = assert!(THIRDS.const_local_bound().equals(43, 42));
const _: () =
    assert!(THIRDS.const_local_bound().is_above(1, 1) && THIRDS.const_local_bound().is_at_most(3, 2));
const _: () = assert!(THIRDS.const_local_bound().compare(MERMIN.const_local_bound()).is_lt());
const _: () = assert!(CANCELLING_ROOTS.const_local_bound().equals(3, 1));
const _: () = assert!(HALF.const_local_bound().equals(1, 2));
const _: () =
    assert!(ROOTS.try_const_local_bound().is_none() && IMPOSSIBLE.try_const_local_bound().is_none());
const _: [u8; 3] = [0; ONE_PARTY.const_local_bound().numerator() as usize];

#[test]
fn a_static_is_the_spec_that_was_written() {
    for (compiled, text) in ALL {
        let spec = Spec::parse(text).unwrap();
        assert_eq!((&***compiled, compiled.description()), (&spec, spec.description()), "{text}");
        assert!(compiled.tables().local_bound.is_some() && compiled.tables().strategies.is_some(), "{text}");
        assert_eq!(compiled.local_bound(), spec.local_bound(), "{text}");
        assert_eq!(compiled.strategy_table(), spec.strategy_table(), "{text}");
        assert_eq!(compiled.index_map(), spec.index_map(), "{text}");
        if let Some(constant) = compiled.try_const_local_bound() {
            assert_eq!(&Surd::from(constant), spec.best_local_model().unwrap().unwrap().value(), "{text}");
        }
    }
}

#[test]
fn a_spec_too_large_to_read_comes_back_from_its_packed_tables() {
    specs! {
        LARGE "maximise: (A1 + A2 + A3 + A4 + A5 + A6 + A7 + A8 + A9 + A10 + A11 + A12 + A13) \
               * (B1 + B2 + B3 + B4 + B5 + B6 + B7 + B8 + B9 + B10 + B11 + B12 + 2*B160); \
               given: (A1 + A2 + A3 + A4 + A5 + A6 + A7 + A8 + A9 + A10 + A11 + A12 + A13) \
               * (B1 + B2 + B3 + B4 + B5 + B6 + B7 + B8 + B9 + B10 + B11 + B12) >= 0"
        DIGITS "maximise: A1*B1; state: (22/7)^100*|00> + (23/7)^100*|01> + |11>; \
                measurements: [angle(((22/23)^100 + (2/19)^100)*pi)]"
    }
    bell! {
        DICKE { maximise: symmetric full [1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -1]; state: 3*w(11) - i*ghz(11) }
    }
    assert_eq!(DICKE.state(), Some(&bellspec::State::parse("3*w(11) - i*ghz(11)").unwrap()));
    let (large, digits) = (LARGE.tables(), DIGITS.tables());
    assert!(matches!(
        (large.outcomes, large.inequality, large.constraints),
        (Packed(_), Packed(_), Packed(_))
    ));
    assert!(matches!((digits.state, digits.measurements), (Some(Packed(_)), Some(Packed(_)))));
    assert!(large.strategies.is_none() && large.programs.is_empty());
    assert_eq!(LARGE.const_local_bound(), ConstFraction::new(13 * 14, 1));
    for (compiled, text) in ALL {
        let spec = Spec::parse(text).unwrap();
        assert_eq!((&***compiled, compiled.local_bound()), (&spec, spec.local_bound()));
    }
}

#[test]
fn a_missing_constant_has_its_reason() {
    let reasons = [&ROOTS, &LONG, &IMPOSSIBLE].map(|spec| spec.tables().constant);
    assert_eq!(reasons, [Constant::Irrational, Constant::TooManyDigits, Constant::NoLocalModel]);
    let large = ConstFraction::new(10i128.pow(37), 1);
    assert_eq!(OVERFLOWING_SUMS.try_const_local_bound(), Some(large));
}

#[test]
#[should_panic(expected = "this local bound is irrational")]
fn asking_for_a_missing_constant_gives_the_reason() {
    ROOTS.const_local_bound();
}

#[test]
fn the_compilers_check_refuses_any_other_bound() {
    assert!(matches!(PACKED_STRATEGIES.tables().strategies.unwrap().rows, Packed(_)));
    assert!(matches!(THIRDS.tables().strategies.unwrap().rows, Listed(_)));
    for spec in [&CHSH, &MERMIN, &THIRDS, &OUTCOMES, &PACKED_STRATEGIES] {
        let (honest, bound) = (*spec.tables(), spec.const_local_bound());
        assert!(honest.local_bound_matches_strategies());
        for step in [-1, 1] {
            let (p, q) = (1000 * bound.numerator() + step, 1000 * bound.denominator());
            let constant = Constant::Exactly(p, q);
            let local_bound =
                honest.local_bound.map(|old| tables::LocalBound { value: Number::Fraction(p, q), ..old });
            assert!(!Tables { constant, ..honest }.local_bound_matches_strategies());
            assert!(!Tables { local_bound, ..honest }.local_bound_matches_strategies());
            assert!(!Tables { constant, local_bound, ..honest }.local_bound_matches_strategies());
        }
    }
    let beyond_the_plain_bound = Tables { constant: Constant::Exactly(3, 1), ..*HALF.tables() };
    assert!(!beyond_the_plain_bound.local_bound_matches_strategies());
}

/// The expansion's own names must not meet a user's.
#[allow(dead_code)]
mod names_of_the_user {
    struct Tables;
    struct Entry;
    enum Choice {
        None,
        Some,
    }
    #[allow(unused_imports)]
    use Choice::*;

    bellspec_macros::bell! {
        pub TABLES { inequality: A1*B1 <= 1 }
        pub SPEC { inequality: 2*A1*B1 <= 2 }
    }
}

#[test]
fn a_static_may_have_a_name_that_the_expansion_uses() {
    let bounds =
        [&names_of_the_user::TABLES, &names_of_the_user::SPEC].map(|spec| spec.local_bound().unwrap());
    assert_eq!(bounds.map(ToString::to_string), ["1", "2"]);
}
