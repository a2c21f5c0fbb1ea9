use serde_json::Value;

use crate::sandbox::Sandbox;

fn near(answer: &Value, expected: f64) -> bool {
    (answer.as_f64().unwrap() - expected).abs() < 2e-6
}

#[test]
fn a_certificate_is_written_verified_and_refused_once_altered() {
    let sandbox = Sandbox::new();
    let answer = sandbox.json("certify mermin3 --value 3.4 --effort 0 --certificate proof.json");
    assert!(
        near(&answer["fidelity"], 0.6673289)
            && near(&answer["trivial_fidelity"], 0.5)
            && near(&answer["ceiling"], 0.743934)
    );
    assert!(answer["proven"] == true && answer["extraction"] == "mixed" && answer["blocks"].is_array());
    let verified = sandbox.json("verify proof.json");
    assert!(verified["valid"] == true && verified["fidelity"] == answer["fidelity"]);

    sandbox.write(
        "altered.json",
        sandbox.read("proof.json").replace("\"intercept\":\"-0.9", "\"intercept\":\"-0.8"),
    );
    let output = sandbox.run("verify altered.json --json");
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(serde_json::from_slice::<Value>(&output.stdout).unwrap()["valid"], false);
    sandbox.write("cut.json", &sandbox.read("proof.json")[..900]);
    assert!(sandbox.refusal("verify cut.json").contains("not a bellspec certificate"));
}

#[test]
fn an_unproven_number_says_so_everywhere() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox
            .text("certify chsh --value 2.57 --extraction swap --no-proof")
            .contains("0.6971974 (not proven)")
    );
    assert_eq!(sandbox.json("certify chsh --value 2.57 --extraction swap --no-proof")["proven"], false);
    assert_eq!(sandbox.json("bounds chsh --only upper --no-proof")["proven"], false);
}

#[test]
fn bad_input_names_its_cause() {
    let sandbox = Sandbox::new();
    sandbox.write("flat.bell", "inequality: A1*B1 + A2*B1 + 0*B2;");
    for (line, cause) in [
        ("certify mermin3 --value 4.1", "beyond the quantum limit 4"),
        ("certify chsh --value NaN", "a Bell value is a number"),
        ("certify chsh --value -9", "no experiment"),
        ("certify flat.bell --value 1", "singles out no state"),
        ("certify chsh --value 2.5 --extraction mixed --rows 4", "at least 5 words"),
        ("certify chsh --value 2.5 --effort=-1", "the effort"),
        ("certify cglmp3 --value 2.5 --extraction swap", "two outcomes"),
        ("bounds chsh --level 40", "past the limit"),
        ("bounds i3322 --level 12", "which is the limit"),
        ("bounds mermin3 --level 1", "too low"),
        ("bounds chsh --level 1+AC", "does not have"),
        ("export chsh --level 1 -o missing/folder.dat-s", "missing/folder.dat-s"),
    ] {
        assert!(sandbox.refusal(line).contains(cause), "{line}: {}", sandbox.refusal(line));
    }
}

#[test]
fn correlators_give_an_inequality_that_proves_the_same_by_itself() {
    let sandbox = Sandbox::new();
    sandbox.write("means.txt", "A1*B1 = 0.7\nA1*B2 = 0.7\nA2*B1 = 0.6\nA2*B2 = -0.6\n");
    let answer = sandbox.json("certify chsh --correlators means.txt --extraction swap -o tailored.bell");
    let again = sandbox.json(&format!("certify tailored.bell --value {} --extraction swap", answer["value"]));
    assert!(near(&again["fidelity"], answer["fidelity"].as_f64().unwrap()) && near(&answer["local"], 1.0));
}

#[test]
fn bounds_prints_the_bracket_or_one_end_of_it() {
    let sandbox = Sandbox::new();
    let all = sandbox.json("bounds w3-b2");
    assert!(
        all["local_exact"] == "872 - 48*sqrt(2)"
            && near(&all["quantum_lower"], 964.0)
            && near(&all["quantum_upper"], 964.0)
    );
    let upper = sandbox.json("bounds chsh --only upper --level 1 --certificate proof.json");
    assert!(
        upper["local"].is_null()
            && upper["quantum_upper"] == sandbox.json("verify proof.json")["quantum_upper"]
    );
    sandbox.write("low.bell", "inequality: 1 + A1*B1 + A1*B2 + A2*B1 - A2*B2 >= -1;");
    let low = sandbox.json("bounds low.bell");
    assert!(low["quantum_lower"].as_f64() <= low["quantum_upper"].as_f64());
    assert!(near(&low["quantum_lower"], 1.0 - 8f64.sqrt()) && near(&low["no_signalling"], -3.0));
}

#[test]
fn show_explains_the_symmetry() {
    let fidelity = &Sandbox::new().json("show w3-b1")["fidelity"];
    assert!(
        fidelity["plain_rows"] == 125.0 && fidelity["plain_moments"] == 426.0 && fidelity["moments"] == 104
    );
    assert!(
        fidelity["blocks"] == serde_json::json!([40, 35, 10])
            && fidelity["generators"][0] == "permute A, B, C"
    );
}
