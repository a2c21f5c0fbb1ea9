//! Reading counts and correlators: every form of one experiment gives the same numbers, and a bad file a clear refusal.

use bellspec::experiment::{AnalysisOptions, Counts, Dataset, Evidence, Order, ReadOptions};
use bellspec::jobs::DataSource;
use bellspec::{Correlators, Error, Progress, Result, Setting, Silent, Spec, Surd};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

/// Neither the parties, nor the settings, nor the outcomes can be exchanged in it unnoticed.
fn spec() -> Spec {
    Spec::parse("inequality: A1*B1 + A1*B2 + A2*B1 - 2*A2*B2 + A1 - 3*B2; measurements: [Z, X];").unwrap()
}

/// x, y, a, b from 0, and the count.
fn cells() -> impl Iterator<Item = [usize; 5]> {
    (0..16).map(|cell| [cell / 8, cell / 4 % 2, cell / 2 % 2, cell % 2, 2 + cell * cell % 13])
}

fn expected() -> Counts {
    let mut counts = Counts::new(spec().scenario());
    for [x, y, a, b, count] in cells() {
        counts.add(&[Setting(x as u16), Setting(y as u16)], &[a as u8, b as u8], count as u64).unwrap();
    }
    counts
}

fn table(header: &str, row: impl Fn([usize; 5]) -> String) -> String {
    cells().fold(format!("{header}\n"), |text, cell| text + &row(cell) + "\n")
}

fn plain() -> String {
    table("x,y,a,b,count", |[x, y, a, b, n]| format!("{x},{y},{a},{b},{n}"))
}

fn log() -> String {
    let sign = |outcome| ["+1", "-1"][outcome];
    table("Run 4\n\nBell test, 3 May\nInput Alice, Output Alice, Input Bob, Output Bob", |[x, y, a, b, n]| {
        vec![format!("{x}, {}, {y}, {}", sign(a), sign(b)); n].join("\n")
    })
}

/// One entry for each list of settings, from its number and its counts, whose keys come from a and b.
fn blocks(key: impl Fn(usize, usize) -> String, entry: impl Fn(usize, String) -> String) -> String {
    let counts = |block| {
        cells()
            .skip(4 * block)
            .take(4)
            .map(|[_, _, a, b, n]| format!("{}: {n}", key(a, b)))
            .collect::<Vec<_>>()
    };
    (0..4)
        .map(|block| entry(block, format!("{{{}}}", counts(block).join(", "))))
        .collect::<Vec<_>>()
        .join(",\n")
}

const PAULIS: [&str; 4] = ["ZZ", "ZX", "XZ", "XX"];

fn qiskit() -> String {
    format!(
        "{{{}}}",
        blocks(|a, b| format!("\"{b}{a}\""), |block, counts| format!("\"{}\": {counts}", PAULIS[block]))
    )
}

fn read(file: impl AsRef<[u8]>, set: impl FnOnce(&mut ReadOptions)) -> Result<Dataset> {
    let mut options = ReadOptions::default();
    set(&mut options);
    Dataset::from_reader(file.as_ref(), &spec(), &options, &Silent)
}

#[track_caller]
fn assert_read(file: impl AsRef<[u8]>, set: impl FnOnce(&mut ReadOptions)) {
    let text = String::from_utf8_lossy(file.as_ref());
    assert_eq!(
        read(&file, set).unwrap_or_else(|error| panic!("{error}\n{text}")).counts(),
        &expected(),
        "{text}"
    );
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, words: &[&str]) {
    let error = read(file, |_| {}).unwrap_err();
    assert!(error.is_bad_input() && words.iter().all(|word| error.to_string().contains(word)), "{error}");
}

fn names(list: &str) -> Vec<String> {
    list.split(',').map(str::to_owned).collect()
}

fn qiskit_order(options: &mut ReadOptions) {
    options.bit_order = Some(Order::RightToLeft);
}

#[test]
fn every_encoding_and_line_end_gives_the_same_counts() {
    for text in [format!("Messung für µ\n{}", plain()), log(), qiskit()] {
        for end in ["\n", "\r\n", "\r"] {
            let text = text.replace('\n', end);
            for text in [text.trim_end().to_owned(), format!("\u{feff}{text}")] {
                assert_read(&text, qiskit_order);
                assert_read(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), qiskit_order);
                assert_read(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), qiskit_order);
            }
            assert_read(text.chars().map(|letter| letter as u8).collect::<Vec<_>>(), qiskit_order);
        }
    }
}

#[test]
fn tables_are_read_in_their_usual_forms() {
    let sign = |outcome| ["1", "−1"][outcome];
    for file in [
        plain().replace(',', ";").replace('\n', ";;\n;;;;\n"),
        plain().replace(',', "\t").to_uppercase(),
        plain().replace(',', "   "),
        format!("```csv\n{}```", plain().replace("count\n", "count\n-,-,-,-,-\n").replace('1', "１")),
        log().replace("-1", "(1)"),
        plain().lines().map(|line| format!("\"{line}\"\n")).collect(),
        log().replace(',', ""),
        plain() + "x,y,a,b,count\n# the end\nTotal,,,,99\n",
        table("# x y a b count", |[x, y, a, b, n]| format!("{x}.0e+00,{y}.0e+00,{a}.0,{b}.0,{n}.000000")),
        table("| x | y | a | b | N |\n|---|---|---|---|---|", |[x, y, a, b, n]| {
            format!("| {x} | {y} | {a} | {b} | {n} |")
        }),
        table("count,note,b,a,y,x", |[x, y, a, b, n]| {
            format!("\"{n}\",\"one, \"\"two\"\"\nthree\",{b},{a},{},{}", y + 1, x + 1)
        }),
        table("", |[x, y, a, b, n]| format!("{x} {} {y} {} {n}", sign(a), sign(b))),
        table("basis A;basis B;a;b;counts", |[x, y, a, b, n]| {
            format!("{};{};{};{};{n},0", ["Z", "X"][x], ["z", "x"][y], a + 1, b + 1)
        }),
        table("setting,outcome,count", |[x, y, a, b, n]| {
            format!("A{x}B{y},{}{},{n}", ["+", "-"][a], ["+", "-"][b])
        }),
        table("setting,a,b,count", |[x, y, a, b, n]| {
            format!("a{}b{},{a},{b},{n}", "'".repeat(x), "'".repeat(y))
        }),
    ] {
        assert_read(file, |_| {});
    }
    let counts: Vec<usize> = cells().map(|cell| cell[4]).collect();
    let wide = counts
        .chunks(4)
        .enumerate()
        .map(|(block, n)| format!("{},{},{},{},{},{}\n", block / 2, block % 2, n[0], n[1], n[2], n[3]));
    assert_read(format!("x,y,N++,N+-,N-+,N--\n{}", wide.collect::<String>()), |_| {});
    assert_read(
        table("label,bits,shots", |[x, y, a, b, n]| format!("{}{},{},{n}", x + 1, y + 1, 10 * b + a)),
        qiskit_order,
    );
}

#[test]
fn json_is_read_in_its_usual_forms() {
    let labelled = |block: usize, counts| format!("'{}': {counts}", PAULIS[block]);
    let bits = |a, b| format!("'{b}{a}'");
    for file in [
        blocks(bits, |block, counts| {
            format!("{{'y': {}, 'x': {}, 'counts': {counts}}}", block % 2, block / 2)
        }),
        format!("counts = {{{},}}", blocks(bits, labelled)),
        format!("{{'backend': 'chip', 'errors': {{'0': 0.1}}, 'counts': {{{}}}}}", blocks(bits, labelled)),
        format!("{{{}}}", blocks(|a, b| format!("'000 {b}{a}'"), labelled)),
        format!("{{{}}}", blocks(|a, b| format!("'{:#x}'", 2 * b + a), labelled)),
        format!(
            "{{{}}}",
            blocks(bits, |block, counts| format!("({}, {}): Counter({counts})", block / 2, block % 2))
        ),
        format!(
            "[{}]",
            blocks(bits, |block, counts| format!(
                "{{'basis': '{}', 'shots': 9, 'counts': {counts}}}",
                PAULIS[block]
            ))
        ),
    ] {
        assert_read(file, qiskit_order);
    }
    assert_read(
        table("", |[x, y, a, b, n]| format!(r#"{{"x": {x}, "y": {y}, "a": {a}, "b": {b}, "count": {n}}}"#)),
        |_| {},
    );
}

#[test]
fn an_ambiguous_file_names_the_option_that_settles_it() {
    assert_refused(qiskit(), &["option `bit_order"]);
    assert_read(qiskit(), |options| options.bits = Some(vec![0, 1]));

    let list = format!("[{}]", blocks(|a, b| format!("\"{a}{b}\""), |_, counts| counts));
    assert_refused(&list, &["option `settings"]);
    assert_read(&list, |options| {
        (options.settings, options.bit_order) = (Some(names("11,12,21,22")), Some(Order::LeftToRight))
    });

    let bare = plain().replace("x,y,a,b,count\n", "");
    assert_refused(&bare, &["option `columns"]);
    assert_read(&bare, |options| options.columns = Some(names("x,y,a,b,count")));

    let german = plain().replace("count", "Anzahl");
    assert_refused(&german, &["option `columns", "Anzahl"]);
    assert_read(&german, |options| options.columns = Some(names("x,y,a,b,count")));

    let angles = table("x,y,a,b,n", |[x, y, a, b, n]| {
        format!("{},{},{},{},{n}", 45 * x, 22.5 + 45.0 * y as f64, ["H", "V"][a], ["H", "V"][b])
    });
    assert_refused(&angles, &["option `setting_names"]);
    assert_read(&angles, |options| {
        options.setting_names = Some(vec![names("0,45"), names("22.5,67.5")]);
        options.outcome_names = Some(vec![names("H,V")]);
    });

    assert_refused(plain().replace(',', ";") + "0;0;0;0;1.234", &["line 18", "option `thousands"]);
    assert_refused("x,y,a,b\n0,0,1,1\n0,1,1,1\n1,0,1,1\n1,1,1,1", &["option `outcome_names"]);
    let numbered = (0..40).map(|n| format!("{n},{},{},0,0\n", n % 2, n / 2 % 2));
    assert_refused(format!("n,x,y,a,b\n{}", numbered.collect::<String>()), &["numbers the rows"]);
}

#[test]
fn a_bad_row_is_refused_with_its_line() {
    for (row, words) in [
        ("0,0,0,0,-5", "negative"),
        ("0,0,0,0,0.25", "whole number"),
        ("0,0,0,0,", "4 of the table's 5"),
        ("0,0,0,0,1,234", "6 of the table's 5"),
        ("0,0,2,0,5", "no outcome `2`"),
        ("0,0,0,-1,5", "no outcome `-1`"),
        ("0,2,0,0,5", "no setting `2`"),
        ("#DIV/0!,0,0,0,5", "no setting `#div/0!`"),
        ("####,0,0,0,5", "no setting"),
        (",0,0,0,5", "no setting ``"),
        ("0,0,0,0,\"5\n0,0,0,0,5\n\"", "quotation mark"),
        ("0,0,0,0,1000000000000000", "limit"),
        ("measured by hand", "1 of the table's 5"),
    ] {
        let line = if words == "limit" { "line 2" } else { "line 18" };
        assert_refused(plain().replace('\n', "\r\n") + row, &[line, words]);
    }
    assert_refused(format!("0,0,0,0,5\n{}", plain()), &["line 1", "above the header"]);
    assert_refused(plain().lines().take(13).collect::<Vec<_>>().join("\n"), &["needs the settings A2 B2"]);
    assert_refused(qiskit().replace("\"XX\"", "\"ZZ\""), &["line 4", "twice"]);
    assert_refused("{'00': [1, 2, 3, 4]}", &["line 1", "bit strings"]);
    assert_refused(qiskit().replacen("\"00\"", "\"0\"", 2), &["line 1", "length"]);
    assert_refused(format!("{{'ideal': {0}, 'device': {0}}}", qiskit()), &["more than one place"]);
}

#[test]
fn a_minus_sign_in_the_spec_exchanges_the_outcomes_and_other_paulis_are_reported() {
    let spec = Spec::parse("inequality: A1*B1 + A2*B2; measurements: A: [Z, X], B: [Z, -X];").unwrap();
    let file = "{'ZZ': {'00': 9, '11': 9}, 'XX': {'01': 9, '10': 9}, 'YY': {'00': 7}}";
    let dataset = Dataset::from_reader(file.as_bytes(), &spec, &ReadOptions::default(), &Silent).unwrap();
    let evidence = Evidence::from_dataset(&spec, &dataset, &AnalysisOptions::default()).unwrap();
    assert_eq!((evidence.value, evidence.trials), (2.0, Some(36)));
    assert!(evidence.warnings[0].starts_with("7 trials"), "{:?}", evidence.warnings);
}

#[test]
fn rows_that_are_commented_out_and_a_lost_column_are_warned_of() {
    let without_counts = table("x,y,a,b", |[x, y, a, b, _]| format!("{x},{y},{a},{b}"));
    for (file, words) in [(plain() + "# 0,0,0,0,5", "line 18"), (without_counts, "counts missing")] {
        let evidence =
            Evidence::from_dataset(&spec(), &read(file, |_| {}).unwrap(), &AnalysisOptions::default());
        assert!(evidence.unwrap().warnings.concat().contains(words));
    }
}

#[test]
fn files_past_the_limits_are_refused() {
    assert_refused("", &["empty"]);
    assert_refused("x,y,a,b,count\n", &["no trials"]);
    assert_refused(b"PK\x03\x04....", &["CSV"]);
    assert_refused("[".repeat(200_000) + "{", &["nested"]);
    assert_refused(plain() + &"1".repeat(2_000_000), &["line 18", "longer"]);
    assert_refused(plain() + "0,0,0,0,1e999999999", &["line 18"]);
}

#[test]
fn damaged_files_never_panic() {
    let pieces = [
        "\"", "'", ",", ";", "\n", "\r", " ", "\t", "{", "}", "[", "]", "(", ")", ":", "-", "#", "\\u", "\\",
        "é", "⟩", "0x", "1e30", "9", "x", "\0", "",
    ];
    let spec = spec();
    let bits = table("label,bits,shots", |[x, y, a, b, n]| format!("{x}{y},{b}{a},{n}"));
    let files = [plain(), plain().replace("x,y,a,b,count", ""), log()[..400].to_owned(), qiskit(), bits];
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(8);
    let rounds = std::env::var("BELLSPEC_FUZZ_ROUNDS").map_or(4000, |rounds| rounds.parse().unwrap());
    let mut accepted = 0;
    for _ in 0..rounds {
        let mut file = files.choose(&mut rng).unwrap().clone().into_bytes();
        for _ in 0..rng.random_range(1..3) {
            let start = rng.random_range(0..=file.len());
            let end = file.len().min(start + [0, 1, 1, 3, 40, 1000].choose(&mut rng).unwrap());
            file.splice(start..end, pieces.choose(&mut rng).unwrap().bytes());
        }
        let mut options = ReadOptions::default();
        options.bit_order = rng.random_bool(0.8).then_some(Order::RightToLeft);
        options.columns = rng.random_bool(0.1).then(|| names("x,y,a,b,count"));
        match Dataset::from_reader(&file[..], &spec, &options, &Silent) {
            Ok(dataset) => {
                let evidence = Evidence::from_dataset(&spec, &dataset, &AnalysisOptions::default()).unwrap();
                assert!(
                    evidence.bound.to_f64() <= evidence.value
                        && (0.0..=1.0).contains(&evidence.p_value.to_f64())
                );
                accepted += 1;
            }
            Err(error) => assert!(error.is_bad_input()),
        }
    }
    assert!(accepted > rounds / 100);
}

#[test]
fn coincidences_and_rounded_counts_are_warned_of() {
    let warnings = |file: String| {
        let evidence =
            Evidence::from_dataset(&spec(), &read(file, qiskit_order).unwrap(), &Default::default());
        evidence.unwrap().warnings.concat()
    };
    for file in [
        plain().replace("count", "Coincidences"),
        format!("# Koinzidenzen in 10 s\n{}", plain()),
        format!("{{'coincidences': {}}}", qiskit()),
        "x,y,C++,C+-,C-+,C--\n0,0,4,1,1,4\n0,1,4,1,1,4\n1,0,4,1,1,4\n1,1,1,4,4,1".into(),
    ] {
        assert!(warnings(file).contains("fair sampling"));
    }
    assert!(!warnings(plain()).contains("fair sampling"));
    assert!(warnings(plain() + "0,0,0,0,1.23E+05").contains("line 18 has too few digits"));
}

#[test]
fn a_job_gets_the_place_of_a_fault_and_a_function_its_text() {
    let file = plain() + "0,0,0,0,-5";
    let error = DataSource::Text(file.clone()).counts(&spec(), &Default::default(), &Silent).unwrap_err();
    assert!(matches!(error, Error::Contents { .. }));
    assert_eq!(error.place().map(|place| (place.line, place.column)), Some((Some(18), Some(5))));
    assert!(matches!(read(file, |_| {}), Err(Error::Invalid(text)) if text == error.to_string()));
}

#[test]
fn an_endless_log_can_be_cancelled() {
    use std::io::Read;
    use std::sync::atomic::{AtomicBool, Ordering};

    struct AfterOneMegabyte(AtomicBool);
    impl Progress for AfterOneMegabyte {
        fn reached(&self, _: u64) {
            self.0.store(true, Ordering::Relaxed);
        }
        fn is_cancelled(&self) -> bool {
            self.0.load(Ordering::Relaxed)
        }
    }
    let (start, progress) = (log(), AfterOneMegabyte(false.into()));
    let endless = start.as_bytes().chain(std::io::repeat(b'\n'));
    assert!(matches!(
        Dataset::from_reader(endless, &spec(), &Default::default(), &progress),
        Err(Error::Cancelled)
    ));
}

/// The values of A1·B2 and of A1 in a file of correlators.
fn means(text: &str) -> Result<[Option<Surd>; 2]> {
    let spec = spec();
    let read = Correlators::parse(text, spec.scenario())?;
    Ok(["A1*B2", "A1"]
        .map(|product| read.value_of(&bellspec::parse_expression(product, spec.scenario()).unwrap())))
}

#[test]
fn correlators_read_alike_as_lines_tables_and_json() {
    for text in [
        "A1*B2 = -0.5\nA1 = 0\n",
        "product;mean\r\n<A1 B2>;-0,5\r\n;\r\nA1;0",
        "A1*B2,-1/2 # noisy\n\nA1,0,",
        "Run 7\nmean,product,note\n\"-0,5\",A1*B2,ok\n0e0,A1,",
        "CHSH on qubits Q1 and Q2\nE(A1,B2) = −50%;\nE(A1) = 0;\nS = 2.6",
        "A1 B2  -0,5\rA1  0",
        "| term | mean |\n|---|---|\n| ⟨A₁B₂⟩ | -.5 |\n| a1 | 0 |\n| Total | -0.5 |",
        "term,mean,shots\nA1*B2,-0.5,1000\nA1,0,1000",
        "Means\nE;B1;B2\nA1;;-0,5\nA2;0,1;\n\nA1 = 0",
        ",term,mean\n0,A1*B2,-0.5\n1,A1,0.0",
        r#"{"A1*B2": -5e-1, "A1": "0"}"#,
        r#"{"device": "bench", "means": {"A1*B2": -0.5, "A1": 0}}"#,
        r#"[{"term": "A1*B2", "mean": -0.5}, {"term": "A1", "mean": 0}]"#,
        "means = [('A1*B2', np.float64(-0.5)), ('A1', 0)]",
    ] {
        let read = means(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(read, [Surd::fraction(-1, 2), Some(Surd::from(0))], "{text}");
    }
    for digits in ["0.12345678901234567890123", "1/sqrt(2)", "sqrt(2)/2"] {
        let [read, _] = means(&format!("{{\"A1*B2\": {digits}}}")).unwrap();
        assert_eq!(read, bellspec::parse_number(digits).ok());
    }
}

#[test]
fn a_doubtful_correlator_is_refused_with_its_line() {
    for (text, words) in [
        ("A1 = 0.1\nA1*B1 = 1.2", "line 2: a correlator lies between"),
        ("A1*B1 = 0.1\nB1*A1 = 0.1", "twice"),
        (r#"{"A1": 0.1, "A1": 0.2}"#, "twice"),
        ("A1 + B1 = 2.1", "lies between -2 and 2"),
        ("A1*B1,(0.6)", "without brackets"),
        ("A1*B1,0.6,0.01", "one product and one number"),
        ("B1 B2\nA1 0.7 0.6\nA2 0.5", "line 3: the matrix has 2 columns"),
        ("A1*B1 = 0.7\nA1xB2 = 0.6", "line 2"),
        ("A1*B1,0,69", "line 1"),
        ("A1*B1 - 0.5", "line 1"),
        ("A1*B1 >= x", "line 1"),
        ("A1*B1,\nA1,0.1", "line 1"),
        ("A3*B1 = x\nA1 = 0.1", "line 1"),
        ("A1*B1 = cos(pi/7)", "line 1"),
    ] {
        let message = means(text).expect_err(text).to_string();
        assert!(message.contains(words), "{text}: {message}");
    }
}

#[test]
fn means_with_errors_are_never_taken_as_exact() {
    let chsh = &bellspec::catalog::CHSH;
    let means =
        bellspec::Correlators::parse("A1*B1 = 0.68(2)\nA1*B2 = 0.68 +- 0.01", chsh.scenario()).unwrap();
    let refusal = bellspec::tailor(chsh, &means, &Default::default()).unwrap_err();
    assert!(means.has_errors() && refusal.to_string().contains("have errors"));
}

#[test]
fn a_table_with_no_column_for_an_outcome_opens_with_a_warning() {
    let table = "x,y,N++,N+-,N--\n0,0,45,10,45\n0,1,45,10,45\n1,0,45,10,45\n1,1,10,80,10\n";
    let answer = crate::forms::run(&crate::forms::request(Some("chsh"), table));
    assert!((crate::forms::value(&answer) - 3.0).abs() < 1e-12);
    assert!(answer.warnings().iter().any(|warning| warning.contains("taken as never seen")));
}
