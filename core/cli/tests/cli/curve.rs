use crate::sandbox::Sandbox;

#[test]
fn several_curves_share_a_table_and_a_plot() {
    let sandbox = Sandbox::new();
    let answer = sandbox.json("curve mermin3 --extraction swap,mixed --from 3.4 --to 3.8 --points 3 --csv m.csv --svg m.svg --mark 3.4");
    for (curve, ends) in [(0, [0.5267602, 0.8233044]), (1, [0.6673289, 0.8798992])] {
        for (index, expected) in [0, 2].into_iter().zip(ends) {
            assert!(
                (answer["curves"][curve]["points"][index]["fidelity"].as_f64().unwrap() - expected).abs()
                    < 2e-6
            );
        }
    }
    assert_eq!((&answer["points"][1]["value"], &answer["proven"]), (&3.6.into(), &true.into()));
    let table = sandbox.read("m.csv");
    assert!(table.starts_with("value,fidelity,proven,") && table.lines().count() == 7);
    let plot = sandbox.read("m.svg");
    assert!(
        ["Bell value", "mermin3, mixed", "trivial fidelity", "3.4 gives F ≥ 0.667"]
            .iter()
            .all(|text| plot.contains(text))
    );
}

#[test]
fn an_unproven_curve_says_so() {
    assert_eq!(
        Sandbox::new().json("curve chsh --extraction swap --points 2 --no-proof")["points"][0]["proven"],
        false
    );
}

#[test]
fn bad_ranges_are_refused() {
    let sandbox = Sandbox::new();
    assert!(sandbox.refusal("curve chsh --points 1").contains("from 2"));
    assert!(sandbox.refusal("curve chsh --from 2.7 --to 2.5").contains("weaker violation"));
    assert!(sandbox.refusal("curve chsh --to 3").contains("quantum limit"));
    assert!(sandbox.refusal("curve chsh --label a --label b").contains("--label"));
}

#[test]
fn an_unproven_curve_states_nothing_as_a_fact() {
    let sandbox = Sandbox::new();
    let text = sandbox.text("curve chsh --extraction swap --points 2 --no-proof --mark 2.7 --svg c.svg");
    assert!(!text.contains('≥') && !text.contains("The bound"), "{text}");
    let plot = sandbox.read("c.svg");
    assert!(plot.contains("not proven") && !plot.contains("Certified") && !plot.contains('≥'));
}

#[test]
fn each_crossing_is_true_of_the_printed_numbers() {
    let sandbox = Sandbox::new();
    let text = sandbox.text("curve w3-b3 --extraction swap --points 2");
    let sentences: Vec<_> = text.lines().filter(|line| line.starts_with("The bound passes")).collect();
    assert_eq!(sentences.len(), 2);
    for (sentence, exact) in sentences.into_iter().zip([4.0 / 9.0, 2.0 / 3.0]) {
        let numbers = sentence.split(' ').filter_map(|word| word.trim_end_matches('.').parse().ok());
        let [level, value]: [f64; 2] = numbers.collect::<Vec<_>>().try_into().unwrap();
        let mark = &sandbox.json(&format!("curve w3-b3 --extraction swap --points 2 --mark {value}"))["mark"];
        assert!(
            sentence.contains("numerical") && level >= exact && mark["fidelity"].as_f64().unwrap() > level
        );
    }
}
