//! From a laboratory's file to a claim, with no spec.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// CHSH with its minus sign on A1·B2, and the value 2.64.
const OTHER_SIGNS: &str = "x,y,N++,N+-,N-+,N--\n0,0,830,170,170,830\n0,1,170,830,830,170\n1,0,830,170,170,830\n1,1,830,170,170,830\n";

fn near(number: &Value, expected: f64) -> bool {
    (number.as_f64().unwrap() - expected).abs() < 1e-9
}

#[test]
fn a_plain_spec_that_the_data_miss_gives_the_command_that_works() {
    let sandbox = Sandbox::new();
    sandbox.write("counts.csv", OTHER_SIGNS);
    sandbox.write("means.txt", "A1*B1 = 0.66\nA1*B2 = -0.66\nA2*B1 = 0.66\nA2*B2 = 0.66\n");
    for input in ["--data counts.csv", "--correlators means.txt"] {
        let text = sandbox.text(&format!("certify chsh {input} --effort 0"));
        let lines: Vec<_> = text.lines().map(str::trim).collect();
        assert!(lines[0].contains("2.64") && lines[1] == "A1*B1 - A1*B2 + A2*B1 + A2*B2 <= 2", "{text}");
        let answer = sandbox.json(lines[3].strip_prefix("bellspec ").unwrap());
        assert!(
            near(&answer["bell_value"], 2.64) && answer["forms_tried"] == 8 && answer["trivial"] == false
        );
        assert!(near(&sandbox.json(&format!("certify {input} --effort 0"))["bell_value"], 2.64));
    }
}

#[test]
fn a_mistyped_setting_shows_in_the_refusal() {
    let sandbox = Sandbox::new();
    sandbox.write("counts.csv", OTHER_SIGNS.replace("\n1,1,", "\n11,1,"));
    let refusal = sandbox.refusal("certify --data counts.csv");
    assert!(refusal.contains("read as A: 0, 1, 11; B: 0, 1"), "{refusal}");
}

#[test]
fn settings_called_x_and_y_give_the_target_that_was_made() {
    let sandbox = Sandbox::new();
    let (even, odd) = (
        r#""000": 240, "011": 240, "101": 240, "110": 240, "001": 40"#,
        r#""111": 240, "100": 240, "010": 240, "001": 240, "110": 40"#,
    );
    sandbox.write(
        "counts.json",
        format!(r#"{{"XXY": {{{even}}}, "XYX": {{{even}}}, "YXX": {{{even}}}, "YYY": {{{odd}}}}}"#),
    );
    let found = sandbox.json("certify --data counts.json --effort 0 -o found.bell");
    assert!(
        near(&found["bell_value"], 3.68) && sandbox.read("found.bell").contains("state: |000> + i*|111>;")
    );
    assert!(near(&sandbox.json("certify found.bell --data counts.json --effort 0")["bell_value"], 3.68));
    assert!(sandbox.refusal("certify mermin3 --data counts.json").contains("counts.json --relabel auto"));
}

#[test]
fn errors_of_correlators_are_used() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "means.txt",
        "A1*B1 = 0.7 ± 0.02\nA1*B2 = 0.7 ± 0.02\nA2*B1 = 0.6 ± 0.02\nA2*B2 = -0.6 ± 0.02\n",
    );
    let answer = sandbox.json("certify chsh --correlators means.txt --effort 0");
    let quoted = sandbox.json("certify chsh --value 2.6 --error 0.04 --effort 0");
    assert!(
        near(&answer["bell_error"], 0.04) && near(&answer["fidelity"], quoted["fidelity"].as_f64().unwrap())
    );
    // A spec with no inequality of its own gets one that is fitted, and every error counts in full.
    sandbox.write("pair.bell", "settings: 2; maximise: A1*B1; state: ghz(2); measurements: A: [Z, X], B: [angle(pi/4), angle(-pi/4)]");
    let fitted = sandbox.json("certify pair.bell --correlators means.txt --effort 0");
    assert!(fitted["trivial"] == false && fitted["fidelity"].as_f64() < answer["fidelity"].as_f64());
}

#[test]
fn groups_get_a_table_a_plot_and_a_certificate_each() {
    let sandbox = Sandbox::new();
    let rows =
        |name: &str| OTHER_SIGNS.lines().skip(1).map(|row| format!("{name},{row}\n")).collect::<String>();
    let broken = "third,0,0,5,5,5,5\n";
    sandbox.write(
        "runs.csv",
        format!("backend,x,y,N++,N+-,N-+,N--\n{}{}{broken}", rows("first"), rows("second")),
    );
    assert!(
        sandbox.json("certify --data runs.csv --effort 0")["warnings"].to_string().contains("--by backend")
    );
    let one = sandbox.json("certify --data runs.csv --effort 0 --where backend=second");
    let all = sandbox.json("certify --data runs.csv --effort 0 --by backend --svg runs.svg --certificate proof.json --report runs.html");
    let groups = all["groups"].as_array().unwrap();
    assert!(one["trials"] == 8000 && groups[1]["group"] == "second" && groups[1]["trials"] == 8000);
    assert!(groups[1]["fidelity"].as_f64() < one["fidelity"].as_f64() && groups[2]["error"].is_string());
    assert_eq!(sandbox.json("verify proof-2.json")["fidelity"], groups[1]["fidelity"]);
    assert!(
        sandbox.read("runs.svg").contains("local bound")
            && sandbox.read("runs.html").contains("<td>second</td>")
    );
}

#[test]
fn the_report_is_for_a_reader_with_no_command_line() {
    let sandbox = Sandbox::new();
    sandbox.write("counts.csv", OTHER_SIGNS);
    for spec in ["", "chsh"] {
        sandbox.text(&format!("certify {spec} --data counts.csv --effort 0 --report report.html"));
        let page = sandbox.read("report.html");
        let prose: String = page.lines().filter(|line| !line.contains("data:application")).collect();
        assert!(
            !prose.contains('`')
                && !prose.contains(" --")
                && prose.contains("⟨A₁B₂⟩")
                && prose.contains("2.640 ± 0.034")
        );
    }
}
