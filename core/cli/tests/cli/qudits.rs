//! Qudit targets from the command line, with the Schmidt rank that a bound shows.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn number(answer: &Value, key: &str) -> f64 {
    answer[key].as_f64().unwrap_or_else(|| panic!("{key} in {answer}"))
}

#[test]
fn the_schmidt_rank_follows_the_proven_fidelity() {
    let sandbox = Sandbox::new();
    for (value, rank) in [(3.1, 1), (3.55, 2), (3.95, 3)] {
        let answer = sandbox.json(&format!("certify satwap3 --value {value} --effort 0"));
        assert_eq!(answer["schmidt_rank"], rank, "{answer}");
        assert_eq!((3.0 * number(&answer, "fidelity")).ceil().max(1.0), f64::from(rank));
        assert!(number(&answer, "fidelity") < number(&answer, "ceiling"));
    }
    let unproven = sandbox.json("certify satwap3 --value 3.95 --effort 0 --no-proof");
    assert_eq!(unproven["schmidt_rank"], json!(null));
    assert_eq!(sandbox.json("certify chsh --value 2.8 --effort 0")["schmidt_rank"], 2);
}

#[test]
fn what_qubits_reach_shows_no_third_level() {
    let sandbox = Sandbox::new();
    let qubits = number(&sandbox.json("bounds satwap3 --only lower --dimension 2"), "quantum_lower");
    let answer = sandbox.json(&format!("certify satwap3 --value {qubits} --effort 0"));
    assert!(number(&answer, "ceiling") < 2.0 / 3.0 + 1e-9, "{answer}");
    let curve = sandbox.json("curve satwap3 --points 2 --effort 0");
    let third = &curve["schmidt_ranks"][0];
    assert!(third["rank"] == 3 && (qubits..4.0).contains(&number(third, "crossing")), "{curve}");
}

#[test]
fn a_planned_experiment_on_qutrits_is_certified_in_other_labels() {
    let sandbox = Sandbox::new();
    let plan = sandbox.json("plan cglmp3 --fidelity 0.85 --visibility 0.995 --power 0.999 --effort 0");
    let counts = sandbox
        .text(&format!("simulate cglmp3 --visibility 0.995 --trials {}", 3.0 * number(&plan, "trials")));
    let relabelled = counts.lines().skip(1).map(|row| {
        let [x, y, a, b, count] = row.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<u64>>()[..]
        else {
            panic!("{row}")
        };
        format!("{},{y},{},{b},{count}\n", 3 - x, (a + x) % 3)
    });
    sandbox.write("counts.csv", format!("x,y,a,b,count\n{}", relabelled.collect::<String>()));
    let answer =
        sandbox.json("certify --data counts.csv --effort 0 --certificate proof.json --report page.html");
    assert!(answer["form_of"] == "cglmp3" && number(&answer, "fidelity") > 0.85, "{answer}");
    assert!(sandbox.read("page.html").contains("Schmidt rank of at least 3"));
    assert_eq!(sandbox.json("verify proof.json")["valid"], true);
}

#[test]
fn a_method_for_qubits_refuses_qudits() {
    let sandbox = Sandbox::new();
    for line in ["design ghz(3,3)", "certify satwap3 --value 3.9 --extraction swap"] {
        assert!(sandbox.refusal(line).contains("qubits"), "{line}");
    }
    let shown = sandbox.json("show ghz3-qutrit");
    assert!(shown["dimensions"] == json!([3, 3, 3]) && shown["fidelity"].is_null());
}
