use crate::sandbox::Sandbox;

#[test]
fn a_design_is_certified_with_no_edit() {
    let sandbox = Sandbox::new();
    let design = sandbox.json("design w(4) -o w4.bell --svg scan.svg");
    assert!(
        design["ratio"].as_f64().unwrap() > 1.695108
            && design["coefficients"].as_array().unwrap().len() == 14
    );
    assert!(design["checks"].as_array().unwrap().iter().all(|check| check["verdict"] == "passed"));
    assert!(sandbox.read("scan.svg").contains("Measurement angle"));
    let certified = sandbox.json(&format!("certify w4.bell --extraction swap --value {}", design["ratio"]));
    assert!(certified["fidelity"].as_f64().unwrap() > 0.9999);
}

#[test]
fn an_exact_angle_gives_an_exact_ratio() {
    assert_eq!(Sandbox::new().json("design w(3) --angle 0.25*pi --no-marginals")["ratio_exact"], "7/6");
}

#[test]
fn no_violation_succeeds_and_writes_nothing() {
    let sandbox = Sandbox::new();
    assert!(sandbox.text("design w(3) --angle 0 -o none.bell").contains("No violation"));
    assert!(!sandbox.path("none.bell").exists());
}

#[test]
fn a_failed_check_is_reported_with_exit_status_one() {
    let output = Sandbox::new().run("design ghz(4) --angle pi/12");
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stdout).unwrap().contains("see-saw check: failed"));
}

#[test]
fn a_state_without_the_symmetry_is_refused() {
    assert!(Sandbox::new().refusal("design cluster(4)").contains("exchange of qubits"));
}

#[test]
fn only_an_exact_result_is_called_proven() {
    let sandbox = Sandbox::new();
    assert!(sandbox.text("design w(3) --angle 0").contains("which is proven"));
    assert!(sandbox.text("design w(3) --angle 0.0001").contains("numerical"));
    let near_quarter = "design w(3) --angle 0.7853981633974483 --no-marginals";
    assert!(sandbox.text(near_quarter).contains("not proven optimal"));
    assert!(sandbox.json(near_quarter)["ratio_exact"].is_null());
}
