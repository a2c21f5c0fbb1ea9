use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn not_quantum_is_an_answer_with_files_that_the_other_commands_read() {
    let sandbox = Sandbox::new();
    let means = "A1*B1 = 0.75\nA1*B2 = 0.75\nA2*B1 = 0.75\nA2*B2 = -0.75";
    sandbox.write("means.txt", means);
    let answer = sandbox.json("classify --correlators means.txt -o violated.bell --certificate proof.json");
    assert_eq!([&answer["local"], &answer["quantum"]], [false, false]);
    assert_eq!(answer["critical_visibility"], 2.0 / 3.0);
    assert_eq!(answer["inequality"], "A1*B1 + A1*B2 + A2*B1 - A2*B2");
    assert_eq!(sandbox.json("bounds violated.bell --only local")["local"], answer["local_bound"]);
    assert_eq!(sandbox.json("verify proof.json")["quantum_upper"], answer["quantum_limit"]["quantum_upper"]);

    sandbox.write("given.bell", format!("maximise: A1; given: {}", means.replace('\n', ", ")));
    for line in ["bounds given.bell --certificate given.json", "verify given.json", "classify given.bell"] {
        assert_eq!(sandbox.json(line)["quantum"], json!(false), "{line}");
    }
    assert!(sandbox.refusal("classify chsh").contains("--correlators"));
}
