//! `certify --data`, `plan` and `simulate`.

use serde_json::Value;

use crate::sandbox::Sandbox;

const QUICK: &str = "--effort 0";

fn number(answer: &Value, key: &str) -> f64 {
    answer[key].as_f64().unwrap_or_else(|| panic!("no number `{key}` in {answer}"))
}

/// CHSH counts with this many wins of 1,000 trials at each setting.
fn chsh_counts(wins: u32) -> String {
    let row = |cell: u32| {
        let (x, y, a, b) = (cell / 8, cell / 4 % 2, cell / 2 % 2, cell % 2);
        format!("{x},{y},{a},{b},{}\n", if a ^ b == x & y { wins } else { 1000 - wins } / 2)
    };
    "x,y,a,b,count\n".to_owned() + &(0..16).map(row).collect::<String>()
}

#[test]
fn counts_certify_the_fidelity_of_their_confidence_bound() {
    let sandbox = Sandbox::new();
    sandbox.write("counts.csv", chsh_counts(840));
    let answer = sandbox.json(&format!("certify chsh --data counts.csv --certificate proof.json {QUICK}"));
    assert!((number(&answer, "bell_value") - 2.72).abs() < 1e-12 && answer["trials"] == 4000);
    // The Clopper–Pearson bound for 3,360 wins of 4,000, by summing the tail in Python.
    assert!((number(&answer, "bell_lower") - 2.608434199).abs() < 1e-7);
    let direct = sandbox.json(&format!("certify chsh --value {} {QUICK}", answer["bell_lower"]));
    assert_eq!(answer["fidelity"], direct["fidelity"]);
    assert_eq!(sandbox.json("verify proof.json")["valid"], true);
}

#[test]
fn no_violation_is_an_answer_and_too_much_is_not() {
    let sandbox = Sandbox::new();
    let line = format!("certify chsh --data counts.csv {QUICK}");
    for wins in [0, 600, 752] {
        sandbox.write("counts.csv", chsh_counts(wins));
        assert!(sandbox.text(&line).contains("certifies nothing beyond the trivial fidelity"));
    }
    sandbox.write("counts.csv", chsh_counts(160));
    let advice = sandbox.json(&line)["warnings"][0].to_string();
    assert!(advice.contains("--relabel auto") && advice.contains("--outcome-names"));
    assert!(number(&sandbox.json(&format!("{line} --outcome-names 1,0;0,1")), "fidelity") > 0.8);
    sandbox.write("counts.csv", chsh_counts(860));
    let lucky = sandbox.json(&line);
    assert!(number(&lucky, "bell_value") > 8f64.sqrt() && number(&lucky, "fidelity") > 0.9);
    sandbox.write("counts.csv", chsh_counts(900));
    assert!(sandbox.refusal(&line).contains("contradict the assumptions"));
}

#[test]
fn another_form_of_the_inequality_needs_its_own_spec() {
    let sandbox = Sandbox::new();
    let (even, odd) = (
        "{'000': 49, '011': 49, '101': 49, '110': 49, '111': 4}",
        "{'001': 49, '010': 49, '100': 49, '111': 49, '000': 4}",
    );
    sandbox.write("ghz.json", format!("{{'XXY': {even}, 'XYX': {even}, 'YXX': {even}, 'YYY': {odd}}}"));
    let refusal = sandbox.refusal("certify mermin3 --data ghz.json");
    assert!(
        refusal.contains("A1 B1 C1") && refusal.contains("`XXY`") && refusal.contains(".bell"),
        "{refusal}"
    );

    let inequality = "inequality: A1*B1*C2 + A1*B2*C1 + A2*B1*C1 - A2*B2*C2 <= 2;";
    sandbox.write("ghz.bell", format!("{inequality} state: |000> + i*|111>; measurements: [X, Y];"));
    let answer = sandbox.json(&format!("certify ghz.bell --data ghz.json {QUICK}"));
    assert!((number(&answer, "bell_value") - 3.84).abs() < 1e-12 && number(&answer, "fidelity") > 0.8);
    assert!(answer["warnings"].to_string().contains("one chip"));
}

#[test]
fn an_inequality_without_a_self_test_still_gets_its_statistics() {
    let sandbox = Sandbox::new();
    sandbox.write("counts.csv", "x,y,a,b,count\n1,1,0,0,9\n1,2,1,1,9\n2,1,2,2,9\n2,2,0,2,9\n");
    let answer = sandbox.json("certify cglmp3 --data counts.csv --extraction swap");
    assert!(answer["fidelity"].is_null() && answer["trials"] == 36 && answer["p_value"].is_f64());
}

#[test]
fn a_standard_error_gives_the_gaussian_version() {
    let sandbox = Sandbox::new();
    let line = format!("certify mermin3 --value 3.4 --error 0.1 {QUICK}");
    assert!((number(&sandbox.json(&line), "bell_lower") - 3.167_365_2).abs() < 1e-7);
    assert!(sandbox.text(&line).contains("Gaussian approximation"));
    assert_eq!(sandbox.json(&format!("certify mermin3 --value 3.4 --error 100 {QUICK}"))["trivial"], true);
    for flags in
        ["--error -1", "--error NaN", "--error 0.1 --confidence 99", "--confidence 0.9", "--assume memory"]
    {
        sandbox.refusal(&format!("certify mermin3 --value 3.4 {flags}"));
    }
}

#[test]
fn the_report_keeps_text_as_text_and_holds_a_valid_certificate() {
    let sandbox = Sandbox::new();
    let spec = "inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2 <= 2;";
    sandbox.write("my.bell", format!("// </pre><script>alert(1)</script> {{{{ version }}}}\n{spec}"));
    sandbox.write("a&b.csv", chsh_counts(840).replace("count", "count,<img src=x>"));
    sandbox.text(&format!("certify my.bell --data a&b.csv --report report.html {QUICK}"));
    let page = sandbox.read("report.html");
    assert!(
        ["&lt;script&gt;", "&lt;img", "a&amp;b.csv", "{{ version }}", "<svg", "99% confidence"]
            .iter()
            .all(|text| page.contains(text))
    );
    assert!(!page.contains("<script") && !page.contains("<img"));

    let encoded = page.split_once("charset=utf-8,").unwrap().1.split_once('"').unwrap().0;
    let mut pieces = encoded.split('%');
    let mut certificate = pieces.next().unwrap().as_bytes().to_vec();
    for piece in pieces {
        certificate.push(u8::from_str_radix(&piece[..2], 16).unwrap());
        certificate.extend(piece[2..].bytes());
    }
    sandbox.write("proof.json", certificate);
    assert_eq!(sandbox.json("verify proof.json")["valid"], true);
}

#[test]
fn a_simulation_is_seeded_and_its_log_holds_the_same_trials() {
    let sandbox = Sandbox::new();
    let line = "simulate w3-b1 --visibility 0.99 --trials 2e5 --random --seed 5";
    assert_eq!(sandbox.text(line), sandbox.text(line));
    assert_ne!(sandbox.text(line), sandbox.text(&format!("{line}1")));
    let truth = number(&sandbox.json(&format!("{line} -o counts.csv")), "expected_value");
    sandbox.text(&format!("{line} --log -o log.csv"));
    let [counts, log] =
        ["counts", "log"].map(|file| sandbox.json(&format!("certify w3-b1 --data {file}.csv {QUICK}")));
    assert_eq!((&counts["bell_lower"], &counts["warnings"]), (&log["bell_lower"], &log["warnings"]));
    assert!((number(&counts, "bell_value") - truth).abs() < 0.02 && number(&counts, "bell_lower") < truth);
}

#[test]
fn a_plan_is_enough_and_a_tenth_of_it_is_not() {
    let sandbox = Sandbox::new();
    for (spec, model, random) in [("mermin3", "blocks", ""), ("w3-b1", "memory", "--random")] {
        let common = format!("{spec} --assume {model} --extraction swap");
        let plan = sandbox.json(&format!("plan {common} --fidelity 0.8 --visibility 0.97 --power 0.95"));
        let successes = |trials: u64| {
            let succeeds = |seed: &u32| {
                sandbox.text(&format!(
                    "simulate {spec} --visibility 0.97 --trials {trials} --seed {seed} {random} -o counts.csv"
                ));
                number(&sandbox.json(&format!("certify {common} --data counts.csv")), "fidelity") >= 0.8
            };
            (0..6).filter(succeeds).count()
        };
        let trials = plan["trials"].as_u64().unwrap();
        assert!(successes(trials) >= 5 && successes(trials / 10) <= 2, "{plan}");
    }
    assert!(
        sandbox
            .refusal(&format!("plan chsh --fidelity 0.9 --visibility 0.8 {QUICK}"))
            .contains("no number of trials")
    );
}

#[test]
fn a_plan_does_not_pass_over_side_constraints() {
    let sandbox = Sandbox::new();
    let spec = "inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2; state: |00> + |11>;
        measurements: A: [Z, X], B: [(Z + X)/sqrt(2), (Z - X)/sqrt(2)]; given: A1*B1 = 1/sqrt(2);";
    sandbox.write("given.bell", spec);
    let refusal = sandbox.refusal(&format!("plan given.bell --fidelity 0.8 --visibility 0.99 {QUICK}"));
    assert!(refusal.contains("misses side constraint 1"), "{refusal}");
    assert!(sandbox.refusal("plan chsh --fidelity 0.8 --power 2").contains("--power"));
}
