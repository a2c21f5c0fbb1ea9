//! Fidelities from sums, probabilities, intervals and errors, and for a spec that has only a state.

use bellspec::jobs::{self, Answer, BoundsRequest, Certified, CertifyRequest, DataSource, SpecSource};
use bellspec::{ExtractionChoice, Silent, Spec};

use crate::fidelity::{certify, options};
use crate::truth::CHSH;

const W_SUM: &str = "A1 = 0.333\nB1 = 0.333\nC1 = 0.333\nA1*B1 = -0.333\nA1*C1 = -0.333\nB1*C1 = -0.333\n\
    A2*B2 = 0.666\nA2*C2 = 0.666\nB2*C2 = 0.666\nA1*B2*C2 + A2*B1*C2 + A2*B2*C1 = 1.998";

fn attempt(spec: &str, data: &str) -> bellspec::Result<Answer<Certified>> {
    let spec = if spec.contains(':') { SpecSource::Text(spec.into()) } else { spec.into() };
    let mut request = CertifyRequest::new(spec);
    request.correlators = Some(DataSource::Text(data.into()));
    request.extracting.extraction = ExtractionChoice::Swap;
    jobs::certify(&request, &Silent)
}

fn fidelity(spec: &str, data: &str) -> f64 {
    let answer = attempt(spec, data).unwrap_or_else(|error| panic!("{error}\n{data}"));
    let theorem = answer.claim.as_ref().unwrap().bound().certificate().unwrap().verify().unwrap();
    assert!((theorem.bound().0.to_f64() - answer.fidelity.unwrap()).abs() < 1e-9);
    answer.fidelity.unwrap()
}

/// What the value of CHSH alone proves.
fn of_value(value: &str) -> f64 {
    let chsh: &Spec = &bellspec::catalog::CHSH;
    certify(chsh, value, options(ExtractionChoice::Swap)).fidelity().to_f64()
}

/// One line for each correlator of CHSH, with the sign that it has there.
fn lines(statement: &str) -> String {
    ["A1*B1", "A1*B2", "A2*B1", "-A2*B2"].map(|term| format!("{term} {statement}\n")).concat()
}

#[test]
fn a_sum_certifies_the_w_state_with_or_without_an_inequality() {
    // The value is from a separate implementation.
    for spec in [
        "settings: 2; maximise: A1*B1*C1; state: w(3); measurements: [Z, X];",
        "state: w(3); measurements: [Z, X];",
        "state: w(3);",
    ] {
        assert!((fidelity(spec, W_SUM) - 0.962788).abs() < 2e-6, "{spec}");
    }
}

#[test]
fn every_way_to_give_the_same_data_proves_the_same() {
    let table = |[alike, unlike]: [&str; 2], noise: &str| {
        let line = |k: usize| {
            let (x, y, a, b) = (k >> 3, k >> 2 & 1, k >> 1 & 1, k & 1);
            let noise = if k == 0 { noise } else { "" };
            format!("P({a}{b}|{x}{y}) = {}{noise}\n", if a ^ b == x & y { alike } else { unlike })
        };
        (0..16).map(line).collect::<String>()
    };
    for data in [format!("{CHSH} = 2.6"), format!("{CHSH} >= 2.6")] {
        assert!((fidelity("chsh", &data) - of_value("2.6")).abs() < 2e-6, "{data}");
    }
    let expected = fidelity("chsh", "A1*B1 = 0.65\nA1*B2 = 0.65\nA2*B1 = 0.65\nA2*B2 = -0.65");
    let (exact, floats) = (table(["0.4125", "0.0875"], ""), table(["0.4125", "0.0875"], "0000000000003"));
    for data in [lines(">= 0.65"), lines("in [0.65, 0.7]"), exact, floats] {
        assert!((fidelity("chsh", &data) - expected).abs() < 2e-6, "{data}");
    }
    // These add up to 1 only within their last digits, and the bound holds for all that round to them.
    let rounded = fidelity("chsh", &table(["0.4125", "0.08751"], ""));
    assert!(expected - 1e-3 < rounded && rounded < expected);
    assert!((fidelity("state: |00> + |11>;", &lines("= 0.65")) - expected).abs() < 2e-6);
    let mermin = "A1*B1*C1 = 0.95\nA1*B2*C2 = -0.95\nA2*B1*C2 = -0.95\nA2*B2*C1 = -0.95";
    assert!((fidelity("state: ghz(3);", mermin) - fidelity("mermin3", mermin)).abs() < 2e-6);
}

#[test]
fn intervals_prove_what_their_worst_point_does() {
    let intervals =
        "A1*B1 in [0.68, 0.7]\nA1*B2 in [0.66, 0.69]\nA2*B1 in [0.62, 0.63]\nA2*B2 in [-0.66, -0.64]";
    let corners = (0..16).map(|k: usize| {
        let ends = [[0.68, 0.7], [0.66, 0.69], [0.62, 0.63], [-0.64, -0.66]];
        let line = |t: usize| format!("A{}*B{} = {}\n", t / 2 + 1, t % 2 + 1, ends[t][k >> t & 1]);
        fidelity("chsh", &(0..4).map(line).collect::<String>())
    });
    let (worst, found) = (corners.fold(1.0, f64::min), fidelity("chsh", intervals));
    assert!((-1e-7..2e-6).contains(&(worst - found)), "{worst}, {found}");
}

#[test]
fn a_sum_with_an_error_is_a_value_with_an_error() {
    let answer = attempt("chsh", &format!("{CHSH} = 2.7 ± 0.02")).unwrap();
    assert!((answer.statistics.as_ref().unwrap().bell_lower - (2.7 - 2.3263479 * 0.02)).abs() < 1e-6);
    // A fitted inequality holds both tails of all ten means at once, each at 3.29 standard errors.
    let with_errors =
        fidelity("state: w(3); measurements: [Z, X];", &(W_SUM.replace('\n', " ± 1e-4\n") + " ± 1e-4"));
    let widened = W_SUM.lines().map(|line| {
        let (name, mean) = line.split_once(" = ").unwrap();
        let mean: f64 = mean.parse().unwrap();
        format!("{name} in [{:.9}, {:.9}]\n", mean - 3.290527e-4, mean + 3.290527e-4)
    });
    assert!(
        (with_errors - fidelity("state: w(3); measurements: [Z, X];", &widened.collect::<String>())).abs()
            < 1e-5
    );
}

#[test]
fn data_that_nothing_quantum_has_are_refused() {
    for data in [
        format!("{CHSH} >= 2.9"),
        "A1*B1 >= 0.5\nA1*B1 + A2*B1 <= 0.2\nA2*B1 >= 0".into(),
        "A1*B1 >= 0.6\nA1*B1 <= 0.5".into(),
        "P(00|11) + P(01|11) = 0.5\nP(00|12) + P(01|12) = 0.6".into(),
    ] {
        let message = attempt("chsh", &data).map(|answer| answer.fidelity).unwrap_err().to_string();
        assert!(message.contains("no quantum strategy"), "{data}: {message}");
    }
}

#[test]
fn a_spec_with_only_a_state_is_refused_where_an_inequality_is_needed() {
    let request = BoundsRequest::new(SpecSource::Text("state: w(3);".into()));
    let message = jobs::bounds(&request, &Silent).unwrap_err().to_string();
    assert!(message.contains("needs an inequality") && message.contains("only a state"), "{message}");
    assert!(attempt("state: ghz(2);", "A1*B1*C1 = 1").unwrap_err().to_string().contains("3 parties"));
}
