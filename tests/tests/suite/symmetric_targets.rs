//! Symmetric targets past ten qubits, whose fidelity is expanded in the Dicke basis.

use bellspec::ExtractionChoice::Swap;
use bellspec::{
    Certificate, Error, ExtractionChoice, FidelityOptions, NpaLevel, NpaOptions, SelfTest, Spec, Surd,
    catalog, quantum_upper_bound,
};

fn refusal(text: &str) -> String {
    Certificate::from_json(text).and_then(|certificate| certificate.verify()).unwrap_err().to_string()
}

#[test]
fn a_program_for_eleven_qubits_continues_those_of_targets_that_are_written_out() {
    let [nine, ten, bound] = [9, 10, 11].map(|parties| {
        let options = FidelityOptions::default().extraction(Swap);
        let value = Surd::fraction(99 << (parties - 1), 100).unwrap();
        SelfTest::new(&catalog::mermin(parties).unwrap(), &options).unwrap().bound(&value).unwrap()
    });
    // With this circuit, each further party costs the same share of the fidelity.
    let [nine, ten, eleven] = [&nine, &ten, &bound].map(|bound| bound.fidelity().to_f64());
    assert!(ten < nine - 1e-3 && (eleven / ten - ten / nine).abs() < 1e-4, "{nine} {ten} {eleven}");
    let text = bound.certificate().unwrap().to_json();
    assert!(Certificate::from_json(&text).unwrap().verify().is_ok());
    assert!(refusal(&text.replace("\"version\": 2", "\"version\": 1")).contains("belongs to version 2"));
    for other in ["dicke(11, 0) - dicke(11, 11)", "ghz(11) + w(11)/10", "cluster(11)"] {
        assert!(!refusal(&text.replace("ghz(11)", other)).contains("spec"), "{other}");
    }
}

#[test]
fn what_needs_every_amplitude_is_refused() {
    let refused = |state: &str, parties: usize, extraction| {
        let text = format!(
            "parties: {parties}; maximise: symmetric(A1 + A2*B2); state: {state}; measurements: [Z, X]"
        );
        let options = FidelityOptions::default().extraction(extraction);
        matches!(SelfTest::new(&Spec::parse(&text).unwrap(), &options), Err(Error::TooLarge(_)))
    };
    assert!(refused("w(21)", 21, Swap) && refused("|01000000000> + |00000000001>", 11, Swap));
    assert!(refused("w(11)", 11, ExtractionChoice::Kraus));
}

#[test]
fn a_quantum_bound_past_a_hundred_parties_is_of_version_2() {
    for (parties, version) in [(100, 1), (101, 2)] {
        // The square of the sum of all A1 is at least 0.
        let spec = Spec::parse(&format!("parties: {parties}; minimise: 2*symmetric(A1*B1)")).unwrap();
        let bound =
            quantum_upper_bound(&spec, &NpaOptions::default().level(NpaLevel::words(1).unwrap())).unwrap();
        assert!((bound.value().to_f64() + f64::from(parties)).abs() < 1e-3);
        let certificate = bound.certificate().unwrap();
        assert!(
            certificate.to_json().contains(&format!("\"version\": {version}"))
                && certificate.verify().is_ok()
        );
    }
}
