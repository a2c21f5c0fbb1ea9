//! Notations and coefficient tables.

use bellspec::{CoefficientTable, Expression, Marginals, Notation, Result, Spec, Surd, TableLayout, catalog};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn expression(text: &str) -> Expression {
    Spec::parse(text).unwrap().expression().clone()
}

fn csv(text: &str, layout: Result<TableLayout>) -> Result<Expression> {
    CoefficientTable::from_csv(text)?.to_expression(&layout?)
}

fn json(text: &str, layout: Result<TableLayout>) -> Result<Expression> {
    CoefficientTable::from_json(text, None)?.to_expression(&layout?)
}

#[test]
fn each_notation_has_its_textbook_form() {
    let text = |notation| catalog::CHSH.expression().to_text(notation).unwrap();
    assert_eq!(text(Notation::Correlator), "A1*B1 + A1*B2 + A2*B1 - A2*B2");
    assert_eq!(text(Notation::Symmetric), "symmetric [0, 0; 1, 1, -1]");
    assert!(
        text(Notation::Probability)
            .starts_with("P(A1=0, B1=0) - P(A1=0, B1=1) - P(A1=1, B1=0) + P(A1=1, B1=1) +")
    );
    assert_eq!(
        text(Notation::CollinsGisin),
        "-4*P(A1=0) - 4*P(B1=0) + 4*P(A1=0, B1=0) + 4*P(A1=0, B2=0) + 4*P(A2=0, B1=0) - 4*P(A2=0, B2=0) + 2"
    );
    let cglmp = catalog::CGLMP3.expression().probability_table().unwrap();
    assert!(cglmp.len() == 24 && cglmp.iter().all(|(_, value)| value.abs() == Surd::from(1)));
    assert!(catalog::CGLMP3.to_source_in(Notation::Correlator).is_err());
    assert!(catalog::I3322.to_source_in(Notation::Symmetric).is_err());
}

#[test]
fn latex_keeps_numbers_exact() {
    let spec = Spec::parse("inequality: (1 - sqrt(2))*A1 - 3/(2*sqrt(2))*A1*B1 + 1/2 >= -0.7 - 1").unwrap();
    assert_eq!(
        spec.to_latex(Notation::Correlator).unwrap(),
        r"(1 - \sqrt{2})\,\langle A_{1} \rangle - \frac{3}{4}\sqrt{2}\,\langle A_{1} B_{1} \rangle + \frac{1}{2} \ge -1.7"
    );
}

#[test]
fn sums_without_a_label_are_pointed_out() {
    let warnings = |text| CoefficientTable::from_csv(text).unwrap().warnings().join("\n");
    assert!(warnings("1,1\n1,-1\n2,0").contains("the last row is the sum"));
    assert!(warnings("1,1,2\n1,-1,0").contains("the last column is the sum"));
    for text in ["1,1\n1,1", "1,1\n1,-1\n2,1", "1,1\n-1,-1\n0,0", ",B1,B2\nA1,1,1\nA2,1,-1\nA3,2,0"] {
        assert_eq!(warnings(text), "", "{text}");
    }
}

#[test]
fn the_stated_axes_decide_the_meaning() {
    let table = "1, 2, 3\n4, 5, 6";
    let read = |axes, marginals| csv(table, TableLayout::correlator(axes, marginals)).unwrap();
    assert_eq!(
        read("A,B", Marginals::None),
        expression("maximise: A1(B1 + 2B2 + 3B3) + A2(4B1 + 5B2 + 6B3)")
    );
    assert_eq!(
        read("B,A", Marginals::None),
        expression("maximise: B1(A1 + 2A2 + 3A3) + B2(4A1 + 5A2 + 6A3)")
    );
    assert_eq!(read("A,B", Marginals::First), expression("maximise: 1 + 2B1 + 3B2 + A1(4 + 5B1 + 6B2)"));
    assert_eq!(read("A,B", Marginals::Last), expression("maximise: A1(B1 + 2B2 + 3) + 4B1 + 5B2 + 6"));
    assert_eq!(
        csv(table, TableLayout::collins_gisin("A,B", Marginals::First, &[2, 3])).unwrap(),
        expression(
            "outcomes: A: 2, B: 3; maximise: 1 + 2P(B1=0) + 3P(B1=1) + 4P(A1=0) + 5P(A1=0,B1=0) + 6P(A1=0,B1=1)"
        )
    );
}

#[test]
fn i3322_is_read_from_its_collins_gisin_table() {
    let table = ";-1;0;0\n-2;1;1;1\n-1;1;1;-1\n0;1;-1;0\n";
    let read = csv(table, TableLayout::collins_gisin("B,A", Marginals::First, &[2])).unwrap();
    let spec = Spec::new(read, bellspec::Sense::Maximise).unwrap();
    assert_eq!(*spec.local_bound().unwrap().value(), Surd::from(0));
    assert!(spec.face().unwrap().is_facet());
}

#[test]
fn cglmp_is_read_nested_and_flat() {
    let nested = "[[[[1,-1,0],[0,1,-1],[-1,0,1]], [[1,0,-1],[-1,1,0],[0,-1,1]]],
                   [[[-1,1,0],[0,-1,1],[1,0,-1]], [[1,-1,0],[0,1,-1],[-1,0,1]]]]";
    let flat =
        "1 -1 0  1 0 -1\n0 1 -1  -1 1 0\n-1 0 1  0 -1 1\n-1 1 0  1 -1 0\n0 -1 1  0 1 -1\n1 0 -1  -1 0 1";
    let expected = catalog::CGLMP3.expression();
    assert_eq!(&json(nested, TableLayout::probability("x,y,a,b")).unwrap(), expected);
    assert_eq!(
        &csv(flat, TableLayout::probability("xa,yb").map(|layout| layout.outcomes(&[3]))).unwrap(),
        expected
    );
    let inside = CoefficientTable::from_json(
        &format!(r#"[{{"name": "a \"3\"", "table": {nested}}}]"#),
        Some("0/table"),
    );
    assert_eq!(
        &inside.unwrap().to_expression(&TableLayout::probability("x,y,a,b").unwrap()).unwrap(),
        expected
    );
}

#[test]
fn cells_keep_their_digits_and_settings_their_own_outcomes() {
    let table = r#"[[0.12345678901234567890123, "1/3"], [-1E2, "sqrt(2)"]]"#;
    assert_eq!(
        json(table, TableLayout::correlator("A,B", Marginals::None)).unwrap(),
        expression("maximise: 0.12345678901234567890123 A1 B1 + A1 B2/3 - 100 A2 B1 + sqrt(2) A2 B2")
    );
    assert_eq!(
        json("[[[[1,0],[0,0]]], [[[0,0],[0,0],[0,5]]]]", TableLayout::probability("x,y,a,b")).unwrap(),
        expression("outcomes: A: [2, 3]; maximise: P(A1=0, B1=0) + 5P(A2=2, B1=1)")
    );
}

#[test]
fn a_table_is_read_however_it_was_saved() {
    let expected = expression("maximise: A1 B1 + A1 B2/2 + 1500 A2 B1 - A2 B2");
    for text in [
        ",B1,B2,\nA1,1,0.5,\nA2,1500,-1,",
        ",B1,B2\nA1,1,0.5\nA2,1500,-1\nTotal,1501,-0.5",
        ",B1,B2,Sum\nA1,1,0.5,1.5\nA2,1500,-1,1499\nSum,1501,-0.5,1500.5",
        "sep=;\r\nTable 2; from 1969\r\n;;\r\n;B1;B2\r\nA1;1;0,5\r\n;;\r\nA2;1.500,0;−1\r\nSource: our paper",
        "Run 4\n1 0,5\n1500 -1",
        "1\t50%\n1 500\t1-",
        "1,0.5  # first row\n\"1,500\",-1",
        "\"1,0.5\"\n\"1500,-1\"",
        ",,\n,1,1/2\n,1.5E+03,-1",
        "| | B1 | B2 |\n|---|---|---|\n| A1 | 1 | .5 |\n| A2 | 1500 | -1 |",
        "B2,B1,\n-1,1500,A2\n0.5,1,A1",
        ",B1,B2,note\nA1,1,0.5,checked\nA2,1500,-1,",
        "   B1  B2\nA1  1  0.5\nA2  1500  -1",
        "Setting,Bob 1,Bob 2\nAlice 1,1,0.5\nAlice 2,1500,-1",
        ",0,1\n0,1,0.5\n1,1500,-1",
        ",B1,B2\n0,1,0.5\n1,1500,-1",
        "y,0,1\nx=0,1,0.5\nx=1,1500,-1",
        "x\\y,22.5,67.5\n0,1,0.5\n45,1500,-1",
        "\"\",\"V1\",\"V2\"\n\"1\",1,0.5\n\"2\",1500,-1",
        "[[ 1.   0.5]\n [1500. -1. ]]",
        "# CHSH\ntable = np.array([[1, 1/2], [1500, -sqrt(4)/2]])",
    ] {
        let read = csv(text, TableLayout::correlator("A,B", Marginals::None));
        assert_eq!(read.unwrap_or_else(|error| panic!("{error}\n{text}")), expected, "{text}");
    }
    let with_marginals = expression("maximise: 2B1 + 3B2 + A1(4 + 5B1 + 6B2)");
    for (text, marginals) in [
        (",1,B1,B2\n1,,2,3\nA1,4,5,6", Marginals::First),
        (",B1,B2,1\nA1,5,6,4\n1,2,3,", Marginals::Last),
        ("[[null, 2, 3], [4, 5, 6]]", Marginals::First),
    ] {
        assert_eq!(csv(text, TableLayout::correlator("A,B", marginals)).unwrap(), with_marginals, "{text}");
    }
}

#[test]
fn a_table_that_could_be_another_inequality_is_refused() {
    for (text, words) in [
        (",B1,B2\nA1,1,1\nA2,1,(1)", "line 3: row 2, column 2 of the table: `(1)` may be a negative number"),
        (",B1,B2\nA1,1,1\nA2,1,-1\nTotal,5,0", "not the sum"),
        (",B1,B2\nA1,1,1\nA2,1,-1\nMean,1,0", "`Mean`"),
        (",B1,B2\nA1,1,1\nA2,1,-1\n,2,0", "no label"),
        (",B1,B2\nA1,1,1\nA2,1", "no number"),
        (",B1,B2\nA1,1,1\nA2", "no number at row 2"),
        (",B1,B2,B3\nA1,1,1\nA2,1,-1", "no number"),
        (",B1,B1\nA1,1,1\nA2,1,-1", "out of order"),
        (",B1,B3\nA1,1,1\nA2,1,-1", "out of order"),
        (",x=0,x=1\ny=0,1,1\ny=1,1,-1", "transposed"),
        (",B1,B2\n0,1,1\n45,1,-1", "no label"),
        ("1,B1,B2\n0,1,1\n0,1,-1", "marginals"),
        ("1;1,234\n1;-1", "thousands"),
        ("1,01/02/2024\n1,-1", "date"),
        ("2-Jan,2-Jan\n1,-1", "date"),
        ("1,1 1/2\n1,-1", "two numbers"),
        ("cos(pi/7),sin(pi/7)\n1,-1", "row 1, column 1"),
        ("#DIV/0!,#DIV/0!\n1,-1", "row 1, column 1"),
        ("1,l\n1,-1", "row 1, column 2"),
        ("1 1\n1 oops", "row 2, column 2"),
        ("Alice one,1,1\nAlice two,1", "no number"),
        ("1,1\n1,oops", "row 2, column 2"),
        ("[[1 000, 2], [3, 4]]", "between all the items"),
    ] {
        let message = csv(text, TableLayout::correlator("A,B", Marginals::None)).expect_err(text).to_string();
        assert!(message.contains(words), "{text}: {message}");
    }
    let numbered = csv(",0,1\n0,1,1\n1,1,-1", TableLayout::correlator("A,B", Marginals::First));
    assert!(numbered.unwrap_err().to_string().contains("counts up"));
    for text in ["0,1\n1,1\n1,-1", "alpha,beta\n1,-1", "1,1\n# 1,-1", "1;1.500\n1;-1"] {
        assert_eq!(CoefficientTable::from_csv(text).unwrap().warnings().len(), 1, "{text}");
    }
}

#[test]
fn a_doubtful_table_is_refused() {
    let plain = || TableLayout::correlator("A,B", Marginals::None);
    let labelled = ",B1,B2\nA1,1,1\nA2,1,-1";
    assert_eq!(&csv(labelled, plain()).unwrap(), catalog::CHSH.expression());
    for (result, words) in [
        (csv(labelled, TableLayout::correlator("B,A", Marginals::None)), "transposed"),
        (csv("1,1\n1", plain()), "no number at row 2, column 2"),
        (csv("1,\n1,1", plain()), "row 1, column 2 of the table is empty"),
        (csv("1,1\n1,NaN", plain()), "row 2, column 2"),
        (csv("", plain()), "no numbers"),
        (csv("1,1", TableLayout::correlator("A,A", Marginals::None)), "each party once"),
        (csv("1,1\n1,1", TableLayout::probability("xa,yb")), "several ways"),
        (csv("1,1\n1,1", TableLayout::collins_gisin("A,B", Marginals::First, &[3])), "does not fit"),
        (json("[[[1]]]", plain()), "3 axes"),
        (json("[[1], 1]", plain()), "different depths"),
        (json(r#"{"rows": [[1]]}"#, plain()), "`rows`"),
        (json(&"[".repeat(200_000), plain()), "JSON"),
    ] {
        let message = result.expect_err(words).to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn fuzzed_tables_never_panic() {
    const SEEDS: [&str; 4] = [
        ",B1,B2\nA1,1,1/2\nA2,1,-1",
        "0;1;2\n3;4;5\n6;7;8",
        "[[[[1,0],[0,2]]],[[[3,0],[0,1e1]]]]",
        r#"[[1,"2"],[3,4]]"#,
    ];
    let layouts = [
        TableLayout::correlator("A,B", Marginals::None).unwrap(),
        TableLayout::correlator("B,A", Marginals::Last).unwrap(),
        TableLayout::collins_gisin("A,B", Marginals::First, &[3, 2]).unwrap(),
        TableLayout::probability("x,y,a,b").unwrap(),
        TableLayout::probability("ax,B").unwrap().outcomes(&[2]),
        TableLayout::probability("x,a").unwrap(),
    ];
    let alphabet: Vec<_> = SEEDS.concat().chars().chain("{}\\ \t\r#é".chars()).collect();
    let rng = &mut ChaCha8Rng::seed_from_u64(7);
    let rounds = std::env::var("BELLSPEC_FUZZ_ROUNDS").map_or(10_000, |rounds| rounds.parse().unwrap());
    let mut accepted = 0;
    for round in 0..rounds {
        let mut characters: Vec<_> = SEEDS[round % SEEDS.len()].chars().collect();
        for _ in 0..rng.random_range(1..4) {
            let place = rng.random_range(0..characters.len());
            let end = place + rng.random_range(0..2);
            characters.splice(
                place..end,
                rng.random_bool(0.7).then(|| alphabet[rng.random_range(0..alphabet.len())]),
            );
        }
        let text = String::from_iter(characters);
        for table in [CoefficientTable::from_csv(&text), CoefficientTable::from_json(&text, None)]
            .into_iter()
            .flatten()
        {
            accepted += layouts.iter().filter(|layout| table.to_expression(layout).is_ok()).count();
        }
    }
    assert!(accepted > rounds / 100);
}
