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
fn a_state_that_the_options_do_not_suit_is_refused() {
    let sandbox = Sandbox::new();
    let refusal = sandbox.refusal("design cluster(4) --symmetric");
    assert!(refusal.contains("--symmetric") && refusal.contains("exchange of qubits"));
    assert!(sandbox.refusal("design |000>+i*|111> --angle pi/4").contains("XZ plane"));
    assert!(sandbox.refusal("design w(6) --non-orthogonal").contains("--non-orthogonal"));
}

#[test]
fn a_design_without_symmetry_is_bounded_and_certified_with_no_edit() {
    let sandbox = Sandbox::new();
    let design = sandbox.json("design 3*|000>+2*i*|011>-|101>+2*i*|110> -o any.bell --svg scan.svg");
    let (ratio, terms) = (design["ratio"].as_f64().unwrap(), design["terms"].as_array().unwrap());
    assert!(design["symmetric"] == false && terms.len() == design["coefficients"].as_array().unwrap().len());
    assert!(sandbox.read("scan.svg").contains("turn together"));
    let upper = sandbox.json("bounds any.bell")["quantum_upper"].as_f64().unwrap();
    assert!(ratio > 1.1 && (upper - ratio).abs() < 1e-6);
    let certified = sandbox.json(&format!("certify any.bell --extraction swap --value {ratio}"));
    assert!(certified["fidelity"].as_f64().unwrap() > 0.999);
}

#[test]
fn a_spec_that_differs_from_the_request_comes_with_a_warning() {
    let warnings = |line: &str| Sandbox::new().json(line)["warnings"].to_string();
    assert!(warnings("design 5*|00>+|11>").contains("not orthogonal"));
    let rounded = "design 0.5774*|001>+(0.4083+0.4082*i)*|010>+0.5773*|100>+0.0001*i*|111>+0.0002*|000>";
    assert!(warnings(rounded).contains("rounded"));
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
