//! What all jobs share: typed errors, options by name, and cancelling.

use std::sync::atomic::{AtomicUsize, Ordering};

use bellspec::jobs::{self, BoundsRequest, CertifyRequest, DataSource, SpecSource};
use bellspec::{Error, Progress, Silent, load_spec, spell_options};

use crate::truth::number;

/// Cancels once it has heard of so many steps.
struct Impatient(AtomicUsize);

impl Progress for Impatient {
    fn reached(&self, _: u64) {
        let _ = self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1));
    }

    fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed) == 0
    }
}

#[test]
fn cancelled_work_stops_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let proof = folder.path().join("proof.json");
    for steps in [0, 1, 10, 60] {
        let mut request = CertifyRequest::new("w3-b1");
        (request.value, request.certificate) = (Some(number("1.4").into()), Some(proof.clone()));
        assert!(matches!(jobs::certify(&request, &Impatient(steps.into())), Err(Error::Cancelled)));
        let mut request = BoundsRequest::new("i3322");
        request.certificate = Some(proof.clone());
        assert!(matches!(jobs::bounds(&request, &Impatient(steps.into())), Err(Error::Cancelled)));
        assert!(!proof.exists());
    }
}

#[test]
fn a_mistake_keeps_its_place() {
    let text = "state: |00> + |11>;\ninequality: A1*B1 + A2*B2 <= 1;";
    let error = jobs::bounds(&BoundsRequest::new(SpecSource::Text(text.into())), &Silent).unwrap_err();
    assert!(matches!(error, Error::Spec { .. }) && error.is_bad_input());
    assert_eq!(error.place().map(|place| place.line), Some(Some(2)));

    let mut request = CertifyRequest::new("chsh");
    request.data = Some(DataSource::Text("x,y,a,b,count\n0,0,0,0,5\n0,0,0,1,-5\n".into()));
    let error = jobs::certify(&request, &Silent).unwrap_err();
    assert_eq!(error.place().map(|place| place.line), Some(Some(3)), "{error}");
}

#[test]
fn the_functions_outside_the_jobs_report_a_mistake_as_invalid() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "inequality: A1*B1 <= 0;").unwrap();
    assert!(matches!(load_spec(file.path()), Err(Error::Invalid(_))));
}

#[test]
fn options_are_checked_and_each_front_end_spells_them() {
    let mut request = CertifyRequest::new("chsh");
    assert!(matches!(jobs::certify(&request, &Silent), Err(Error::BadOption { name: "value", .. })));
    (request.value, request.certificate, request.solving.no_proof) =
        (Some(number("2.5").into()), Some("x".into()), true);
    let message = jobs::certify(&request, &Silent).unwrap_err().to_string();
    assert!(!message.contains("--"));
    assert_eq!(
        spell_options(&message, |name, _| format!("{name}=")),
        "certificate=: it does not go with no_proof="
    );
}
