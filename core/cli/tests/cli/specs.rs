//! `list`, `show` and `import`, and how every command finds its SPEC.

use crate::sandbox::Sandbox;

#[test]
fn list_has_entries_and_families() {
    let answer = Sandbox::new().json("list");
    let specs = answer["specs"].as_array().unwrap();
    assert!(specs.iter().any(|spec| spec["name"] == "w3-b2" && spec["local_exact"] == "872 - 48*sqrt(2)"));
    assert_eq!(answer["families"][0]["name"], "mermin(n)");
}

#[test]
fn what_show_prints_is_the_same_spec_in_any_notation() {
    let sandbox = Sandbox::new();
    let original = sandbox.json("show w3-b3");
    assert_eq!((&original["local"], &original["strategies"]), (&6.0.into(), &20.into()));
    for notation in ["correlator", "probability", "collins-gisin", "symmetric"] {
        sandbox.write("copy.bell", sandbox.text(&format!("show w3-b3 --notation {notation}")));
        assert_eq!(sandbox.json("show copy.bell")["source"], original["source"]);
    }
    assert!(sandbox.text("show chsh --latex").ends_with("\\rangle \\le 2\n"));
}

#[test]
fn files_are_read_in_any_encoding() {
    let sandbox = Sandbox::new();
    let text = "\u{FEFF}inequality: A₁(B₁ + B₂) + A₂(B₁ − B₂) ≤ 2\r\n";
    sandbox.write("utf8.bell", text);
    sandbox.write("utf16.bell", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    sandbox.write("windows.bell", b"inequality:\xA0A1\xD7(B1 + B2) + A2\xB7(B1 \x96 B2) <= 2\r\n");
    for file in ["utf8.bell", "utf16.bell", "windows.bell"] {
        assert_eq!(
            sandbox.json(&format!("show {file}"))["source"],
            "inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2 <= 2;\n"
        );
    }
}

#[test]
fn a_mistake_is_shown_on_its_line_and_a_slack_bound_is_reported() {
    let sandbox = Sandbox::new();
    sandbox.write("false.bell", "// CHSH\ninequality: A₁B₁ + A₁B₂ + A₂B₁ − A₂B₂ ≤ 1.9;\n");
    let message = sandbox.refusal("show false.bell");
    assert!(message.contains("the local bound is 2") && message.contains("false.bell:2:41"), "{message}");
    assert!(message.contains(&format!("≤ 1.9;\n  |{}^^^", " ".repeat(41))), "{message}");
    sandbox.write("slack.bell", "inequality: A1*B1 <= 2");
    assert!(sandbox.json("show slack.bell")["warnings"][0].as_str().unwrap().contains("not attained"));
    sandbox.write("deep.bell", format!("inequality: {}", "(".repeat(200_000)));
    assert!(sandbox.refusal("show deep.bell").len() < 1000);
}

#[test]
fn an_unknown_name_gets_a_suggestion() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.bell", "inequality: A1*B1");
    for (typed, meant) in [
        ("mremin3", "`mermin3`"),
        ("w3b1", "`w3-b1`"),
        ("chaned(4)", "`chained(n)`"),
        ("mine", "`mine.bell`"),
    ] {
        assert!(sandbox.refusal(&format!("show {typed}")).contains(meant), "{typed}");
    }
    assert!(sandbox.refusal("show absent.bell").contains("absent.bell"));
}

#[test]
fn import_writes_a_spec_and_guesses_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("chsh.csv", "2,2\n2,-2\n");
    assert!(sandbox.refusal("import chsh.csv --notation correlator --axes A,B").contains("--marginals"));
    assert!(sandbox.refusal("import chsh.csv --notation correlator --marginals none").contains("--axes"));
    sandbox
        .text("import chsh.csv --notation correlator --axes A,B --marginals none --scale 1/2 -o chsh.bell");
    assert!(sandbox.read("chsh.bell").ends_with("inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2 <= 2;\n"));
}

#[test]
fn show_keeps_to_the_side_constraints_or_says_why_not() {
    let sandbox = Sandbox::new();
    sandbox.write("given.bell", "maximise: A1 + B1; given: A1*B1 = -1");
    let answer = sandbox.json("show given.bell");
    assert_eq!(answer["local_exact"], "0");
    for key in ["facet", "face_dimension", "strategies"] {
        assert!(
            answer[key].is_null() && answer["omitted"][key].as_str().unwrap().contains("side constraints")
        );
    }
    sandbox.write("none.bell", "maximise: A1; given: A1*B1 + A1*B2 + A2*B1 - A2*B2 >= 2.5");
    let answer = sandbox.json("show none.bell");
    assert!(
        answer["local"].is_null() && answer["omitted"]["local"].as_str().unwrap().contains("no local model")
    );
}

#[test]
fn show_writes_out_all_terms_even_under_a_false_bound() {
    let sandbox = Sandbox::new();
    let text =
        "outcomes: A: 3, B: 2; inequality: sqrt(8)*P(A1=2)*B1 <= 0; given: B1 <= 1/2; state: |00> - i*|10>";
    sandbox.write("false.bell", text);
    let output = sandbox.run("show false.bell --terms --json");
    let answer: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(answer["declared_bound_error"].as_str().unwrap().contains("is false"));
    let listed = |terms: &serde_json::Value| -> Vec<_> {
        let terms = terms.as_array().unwrap().iter();
        terms
            .map(|term| format!("{} {}", term["letters"], term["coefficient"]["exact"].as_str().unwrap()))
            .collect()
    };
    assert_eq!(listed(&answer["terms"]), ["[0,1] 2*sqrt(2)", "[1,1] -2*sqrt(2)", "[2,1] -2*sqrt(2)"]);
    assert_eq!(listed(&answer["constraints"][0]["terms"]), ["[0,0] 1/2", "[0,1] -1"]);
    let root = serde_json::json!([{ "numerator": "-2", "denominator": "1", "radicand": "2" }]);
    assert_eq!(answer["terms"][1]["coefficient"]["roots"], root);
    assert_eq!(
        (&answer["amplitudes"][1]["ket"], &answer["amplitudes"][1]["im"]["float"]),
        (&"10".into(), &(-1.0).into())
    );
    sandbox.write("again.bell", sandbox.run("show false.bell --terms").stdout);
    assert!(
        sandbox.read("again.bell").contains("NOT ACCEPTED")
            && sandbox.refusal("show again.bell").contains("is false")
    );
}

#[test]
fn a_certificate_with_long_roots_verifies_and_shows_its_terms() {
    let sandbox = Sandbox::new();
    let root = "sqrt(999999999999999989)*sqrt(1000000007)*sqrt(998244353)";
    sandbox.write("long.bell", format!("maximise: A1*B1 + A1*B2 + A2*B1 - A2*B2 + 1e-19*{root}*A1"));
    sandbox.text("bounds long.bell --only upper --certificate proof.json");
    sandbox.text("verify proof.json");
    assert_eq!(sandbox.json("show proof.json")["terms"], sandbox.json("show long.bell --terms")["terms"]);
}

#[test]
fn a_mistake_after_any_line_end_is_shown_on_its_own_line() {
    let sandbox = Sandbox::new();
    for end in ["\r", "\u{2028}", "\u{85}"] {
        sandbox.write("wrong.bell", format!("// first{end}maximise: A0*B1;{end}// last"));
        let message = sandbox.refusal("show wrong.bell");
        assert!(
            message.contains("wrong.bell:2:11") && !message.contains("first") && !message.contains("last")
        );
    }
}
