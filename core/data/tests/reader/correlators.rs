use bellspec_data::correlators::Means;
use bellspec_exact::Scenario;

/// The means and the errors of A1·B1, A1·B2, A2·B1 and A2·B2, which are the same with a scenario and with none.
fn read(text: &str) -> (Vec<f64>, Vec<f64>) {
    let (scenario, means) =
        Means::read_any(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(scenario, Scenario::uniform(2, 2, 2).unwrap(), "{text}");
    let errors = means.errors().values().copied().collect();
    let means = means.into_map();
    assert_eq!(Means::read(text.as_bytes(), &scenario).unwrap().into_map(), means);
    (means.values().map(|mean| (100.0 * mean.to_f64()).round()).collect(), errors)
}

const MEANS: [f64; 4] = [71.0, 64.0, 69.0, -58.0];

#[test]
fn products_are_read_as_laboratories_write_them() {
    for text in [
        "run,<ab>,<AB>,<Ab>,<aB>\nr1,-0.58,0.71,0.64,0.69",
        "E(a,b),E(a,b'),E(a',b),E(a',b'),S\n0.71,0.64,0.69,-0.58,2.62",
        "AB = 0.71\nAB_prime = 0.64\nA_primeB = 0.69\nA_primeB_prime = -0.58",
        "A0B0 0.71\nA0B1 0.64\nA1B0 0.69\nA1B1 -0.58",
        "< A1 B1 > = 0.71\n< A1 B2 > 0.64\n<A2 B1>=0.69\n<A2 B2> = -0.58",
        "E11: 0.71\nE12: 0.64\nE21: 0.69\nE22: -0.58",
        "E(45, 22.5) = 0,69\nE(45, 67.5) = -0,58\nE(0, 22.5) = 0,71\nE(0, 67.5) = 0,64",
        ",a,a′\nb,0.71,0.69\nb′,0.64,-0.58",
        "y;x;correlation\n0;0;0.71\n1;0;0.64\n0;1;0.69\n1;1;-0.58",
    ] {
        assert_eq!(read(text), (MEANS.into(), Vec::new()), "{text}");
    }
}

#[test]
fn errors_are_read_in_every_usual_place() {
    for text in [
        "A1*B1 = 0.71 ± 0.01\nA1*B2 = 0.64 +/- 0.02\nA2*B1 = 0.690(30)\nA2*B2 = -0.58 +- 0.12",
        "term value sigma\nA1*B1 0.71 0.01\nA1*B2 0.64 0.02\nA2*B1 0.69 0.03\nA2*B2 -0.58 0.12",
        "x,y,err,E\n1,1,.01,.71\n1,2,.02,.64\n2,1,.03,.69\n2,2,.12,-.58",
        ",AB,Ab,aB,ab\nmean,.71,.64,.69,-.58\nstd,.01,.02,.03,.12",
        "AB,Ab,aB,ab,ab_err,aB_err,Ab_err,AB_err\n.71,.64,.69,-.58,.12,.03,.02,.01",
        ";B1;B2\nA1;0,71(1);0,64 (2)\nA2;0,69(3);−0,58(12)",
        "{'means': {'AB': 0.71, 'Ab': 0.64, 'aB': 0.69, 'ab': -0.58}, 'errors': {'AB': 0.01, 'Ab': 0.02, 'aB': 0.03, 'ab': 0.12}}",
    ] {
        assert_eq!(read(text), (MEANS.into(), vec![0.01, 0.02, 0.03, 0.12]), "{text}");
    }
}

#[test]
fn doubtful_correlators_are_refused() {
    let scenario = Scenario::uniform(2, 2, 2).unwrap();
    for (text, words) in [
        ("A1*B1 = 0.6 ± 0.1\nA1*B2 = 0.5", "line 2: this mean has no error"),
        ("A1*B1 = 0.6 ± -0.1", "line 1: the error `-0.1` is negative"),
        ("A1*B1 = 0.6 ± 2%", "percentage"),
        (",AB,Ab\nr1,.6,.5\nr2,.6,.4", "line 3: this is a second row"),
        ("AB = 0.6\nA1*B2 = 0.5", "line 2"),
        ("XX = 0.6\nZZ = 0.5", "which of the spec's settings"),
        ("x,y,a,b,count\n0,0,0,0,41\n0,0,0,1,7\n0,0,1,0,8\n0,0,1,1,39", "option `data`"),
        ("{'XX': {'00': 5, '11': 4}}", "option `data`"),
    ] {
        let message = Means::read(text.as_bytes(), &scenario).expect_err(text).to_string();
        assert!(message.contains(words), "{text}: {message}");
    }
}

/// What a file says besides the means of products, as lines such as `1/2 <= A1 + B1 <= open`.
fn others(text: &str) -> Vec<String> {
    let (_, means) = Means::read_any(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let end = |end: &Option<bellspec_exact::Surd>| {
        end.as_ref().map_or("open".into(), |end| end.to_f64().to_string())
    };
    means
        .others()
        .iter()
        .map(|datum| format!("{} <= {} <= {}", end(&datum.lower), datum.expression, end(&datum.upper)))
        .collect()
}

#[test]
fn sums_and_intervals_are_read_in_lines_tables_and_json() {
    let sum = "2*A1*B1 - A2*B2";
    for (ends, texts) in [
        (
            ("1.5", "1.5"),
            &[
                "2*A1*B1 - A2*B2 = 1.5",
                "2 <A0 B0> − <A1 B1>: 3/2",
                "term;mean\n2*E(A1,B1)-E(A2,B2);1,5",
                r#"{"2A1B1 - A2B2": 1.5}"#,
            ][..],
        ),
        (
            ("1.5", "open"),
            &["2*A1*B1 - A2*B2 >= 1.5", "1.5 ≤ 2<A1 B1> - <A2 B2>", "term,min,max\n2*A1*B1 - A2*B2,1.5,"],
        ),
        (("open", "-1.5"), &["2*A1*B1 - A2*B2 <= -1.5", "-1.5 >= 2*A1*B1 - A2*B2;"]),
        (
            ("-0.5", "1.5"),
            &[
                "2*A1*B1 - A2*B2 in [-0.5, 1.5]",
                "2*A1*B1 - A2*B2 = [-0,5; 1,5]",
                "2*A1*B1 - A2*B2 = -0.5..1.5",
                "2*A1*B1 - A2*B2 in (-0.5, 1.5]",
                "-0.5 < 2<A1 B1> - <A2 B2> < 1.5",
                "-1/2 <= 2*A1*B1 - A2*B2 <= 1.5",
                "1.5 >= 2*A1*B1 - A2*B2 >= -0.5",
                "upper,term,lower\n1.5,2*A1*B1 - A2*B2,-0.5",
                r#"{"2*A1*B1 - A2*B2": {"min": -0.5, "max": 1.5}}"#,
                r#"[{"term": "2*A1*B1 - A2*B2", "lower": -0.5, "upper": 1.5}]"#,
            ],
        ),
    ] {
        texts.iter().for_each(|text| {
            assert_eq!(others(text), [format!("{} <= {sum} <= {}", ends.0, ends.1)], "{text}")
        });
    }
}

#[test]
fn probabilities_are_read_in_the_usual_notations() {
    let expected = others("P(A1=0, B2=1) = 0.25\nP(A2=1, B1=1) = 0.5");
    assert_eq!(expected[0], "0.25 <= 1/4*A1 - 1/4*B2 - 1/4*A1*B2 + 1/4 <= 0.25");
    for text in [
        "P(01|12) = 0.25\nP(11|21) = 50%",
        "p(+-|01) 0.25\np(--|10) 0.5",
        "P(1,-1|1,2),0.25\nP(-1,-1|2,1),0.5",
        "P(a=1,b=2|x=1,y=2) = 1/4\nP(a=2,b=2|x=2,y=1) = 1/2",
        "x,y,a,b,p\n0,1,0,1,0.25\n1,0,1,1,0.5",
        "a;b;x;y;P(a,b|x,y)\n+;-;1;2;0,25\n-;-;2;1;0,5",
        "x,y,P++,P+-,P-+,P--\n1,2,,0.25,,\n2,1,,,,0.5",
        r#"{"P(A1=0, B2=1)": 0.25, "P(A2=1, B1=1)": {"mean": 0.5, "error": 0.1}, "errors": {"P(A1=0, B2=1)": 0.1}}"#,
    ] {
        assert_eq!(others(text), expected, "{text}");
    }
    let shape = |text: &str| Means::read_any(text.as_bytes()).unwrap().0.shape();
    assert_eq!(shape("P(A1=2, B1=0) = 0.1"), [[3], [2]]);
    assert_eq!(shape("outcomes: 3\nP(A1=0, B1=0) = 0.1"), [[3], [3]]);
}

#[test]
fn doubtful_sums_and_intervals_are_refused() {
    for (text, words) in [
        ("A1 = 0\nA1*B1 in [0.7, 0.6]", "line 2: the interval from"),
        ("P(A1=0, B1=0) = 1.2", "lies between 0 and 1"),
        ("A1 + B1 >= 2.5", "lies between -2 and 2"),
        ("A1*B1 - A1*B1 = 0", "is a constant"),
        ("P(+0|11) = 0.5", "does not go with the others"),
        ("A1 + B1 = 0.5 ± 0.1\nA1*B1 = 0.5", "line 2: this mean has no error"),
        ("x,y,a,b,p\n0,0,0,H,0.5", "line 2"),
        (r#"{"A1*B1": [0.6, 0.7]}"#, "expected one number"),
    ] {
        let message = Means::read_any(text.as_bytes()).expect_err(text).to_string();
        assert!(message.contains(words), "{text}: {message}");
    }
}
