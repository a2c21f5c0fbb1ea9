//! SDPA problem files, and the solution files of CSDP and SDPA.

use bellspec_sdp::{Error, Problem, Status, sdpa};

use crate::problems::*;

/// Minimise x₁ + x₂ with [[x₁, −1], [−1, x₂]] ⪰ 0, x₁ ≥ 2 and x₂ ≥ −3: the optimum is 5/2 at (2, 1/2).
pub const SPARSE: &str = "\
* a comment
2
2
2 -2
1.0 1.0
0 1 1 2 1.0
0 2 1 1 2.0
0 2 2 2 -3.0
1 1 1 1 1.0
1 2 1 1 1.0
2 1 2 2 1.0
2 2 2 2 1.0
";

pub const DENSE: &str = "\
\"The same, in full: 3 matrices\"
2 = mDIM
2 = nBLOCK
(2, -2) = bLOCKsTRUCT
{1, 1}
{ { {0, 1}, {1, 0} }
  {2, -3} }
{ { {1, 0}, {0, 0} } {1, 0} }
{ { {0, 0},
    {0, 1} } {0, 1} }
";

pub const CSDP_SOLUTION: &str = "\
2.0e+00 5.0e-01
1 1 1 1 2.0
2 1 1 1 0.25
2 1 1 2 0.5
2 1 2 2 1.0
2 2 1 1 0.75
2 2 2 2 1e-12
";

pub const SDPA_SOLUTION: &str = "\
SDPA start at [Mon Jan  5 10:00:00 2026]
* xVec in a comment
phase.value  = pdOPT
   Iteration = 14
xVec =
{+2.000e+00,+5.000e-01}
xMat =
NOPRINT
yMat =
{
{ {+2.500e-01,+5.000e-01 },
  {+5.000e-01,+1.000e+00 }   }
{+7.500e-01,+1.000e-12}
}
    main loop time = 0.004
";

fn written(problem: &Problem, comments: &[String]) -> String {
    let mut bytes = Vec::new();
    sdpa::write(problem, comments, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn the_written_form_is_pinned() {
    assert_eq!(written(&parse(SPARSE), &["a comment".into()]), SPARSE);
    assert_optimum(&solve(&parse(SPARSE)), 2.5, 2e-8);
}

#[test]
fn a_round_trip_keeps_every_bit() {
    let comments = ["√2 ".repeat(200), "é".repeat(300), "two\n3 lines\r4 {{ x }} <&>".into(), String::new()];
    let extreme = parse("3|1|1|1e300 5e-324 1e22|1 1 1 1 123456789012345680");
    for problem in (0..20).map(|seed| small(seed).0).chain([extreme]) {
        let text = written(&problem, &comments);
        assert!(text.lines().filter(|line| line.starts_with('*')).all(|line| line.len() < 250));
        assert!(text.contains("* 4 {{ x }} <&>\n"));
        assert_eq!(sdpa::read(text.as_bytes()).unwrap(), problem);
    }
}

#[test]
fn a_long_file_is_read_whole_and_its_errors_keep_their_lines() {
    let problem = planted(0, 150, &[bellspec_sdp::BlockShape::Dense(30)], 1.0).0;
    let text = written(&problem, &[]);
    assert_eq!(sdpa::read(text.as_bytes()).unwrap(), problem);
    let error = sdpa::read(format!("{text}1 1 1 31 1\n").as_bytes()).unwrap_err();
    assert!(matches!(error, Error::Syntax { line, .. } if line == text.lines().count() + 1), "{error}");
}

#[test]
fn every_habit_of_writing_gives_the_same_problem() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let texts = [
        DENSE.to_owned(),
        DENSE.replace(['{', '}', ','], " "),
        format!("\u{FEFF}{SPARSE}\n\n"),
        SPARSE.trim_end().to_owned(),
        SPARSE.replace('\n', "\r\n"),
        SPARSE.replace('\n', "\r"),
        SPARSE.replace(' ', "\t"),
        SPARSE.replace(' ', ", "),
        SPARSE.replace(' ', "\u{A0}").replace('-', "\u{2212}"),
        SPARSE.replace("1.0", "+0.1D+01"),
        SPARSE.replace("\n2\n2\n2 -2\n", "\n2 variables\n2 blocks\n{2,\n-2} sizes\n"),
        SPARSE.replace("\n2\n2\n2 -2\n", "\n2 2 2 -2\n"),
        SPARSE.replace("\n2\n2\n2 -2\n", "\n2 2\n2 -2\n"),
        SPARSE.replace("0 1 1 2 1.0", "* halves\n0 1 2 1 0.5 * below\n\n0 1 2 1 .5"),
    ];
    let encoded = [
        utf16(&format!("\u{FEFF}{SPARSE}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{SPARSE}"), u16::to_be_bytes),
        utf16(SPARSE, u16::to_le_bytes),
        [b"* T\xF3th\n", SPARSE.as_bytes()].concat(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(sdpa::read(&bytes).unwrap(), parse(SPARSE), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn any_remark_may_follow_a_line_of_the_header() {
    let lines = ["2", "2", "2 -2", "1.0 1.0"];
    let with = |index: usize, remark: &str| {
        let mut header = lines.map(String::from);
        header[index] += remark;
        sdpa::read(SPARSE.replace(&lines.join("\n"), &header.join("\n")).as_bytes())
    };
    for remark in [
        " : of them",
        ": m",
        " (2 in all)",
        " -- size",
        " // m",
        "//m",
        "=m",
        " <- m",
        " ! m",
        " № 1",
        "\t2nd",
    ] {
        (0..4)
            .for_each(|index| assert_eq!(with(index, remark).unwrap(), parse(SPARSE), "{remark} on {index}"));
    }
    for remark in ["mDIM", "dim", "entries", " 7", " 2 2", " (1)"] {
        (0..2)
            .for_each(|index| assert_eq!(with(index, remark).unwrap(), parse(SPARSE), "{remark} on {index}"));
    }
    for (index, formula) in [(0, ".5"), (0, "*3"), (2, "x2"), (3, "*pi"), (3, "/3"), (3, "pi"), (3, " 5")] {
        assert!(with(index, formula).is_err(), "{formula} on {index}");
    }
}

#[test]
fn a_matrix_that_lists_both_triangles_is_not_doubled() {
    for seed in 0..10 {
        let problem = small(seed).0;
        let mut text = written(&problem, &[]);
        // Some entries, or all, again in the lower triangle.
        for entry in problem.entries().filter(|entry| entry.row < entry.column).step_by(1 + seed as usize % 3)
        {
            let [block, row, column] = [entry.block, entry.row, entry.column].map(|index| index + 1);
            text += &format!("{} {block} {column} {row} {:?}\n", entry.matrix, entry.value);
        }
        assert_eq!(sdpa::read(text.as_bytes()).unwrap(), problem);
    }
    assert_optimum(&solve(&parse("1|1|2|1|0 1 2 1 -3|0 1 1 2 -3|1 1 1 1 1|1 1 2 2 1|1 1 2 1 0")), 3.0, 2e-8);
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let sparse = |from: &str, to: &str| SPARSE.replacen(from, to, 1);
    let cases = [
        (String::new(), "line 1: the file ends where the number of variables"),
        ("inequality: A1*B1".into(), "line 1: expected the number of variables, found `inequality:`"),
        ("1000000000\n1\n1\n".into(), "line 1: the number of variables must be a whole number from 0 to"),
        ("9999999\n1\n1\n1 2\n".into(), "line 4: the file ends where an objective coefficient"),
        ("1\n1\n1\n1\n".into(), "line 4: the file ends before its first matrix entry"),
        (sparse("2 -2", "2 0"), "line 4: a block size cannot be 0"),
        (sparse("2 -2", "2 1000000000"), "line 4: a block size must be a whole number"),
        (sparse("2 -2", "2 -2 3"), "line 4: expected 2 block sizes"),
        (sparse("1.0 1.0", "1.0"), "line 6: expected 2 objective coefficients"),
        (sparse("0 1 1 2 1.0", "0 1 1 2 1,5"), "line 6: an entry is five numbers"),
        (sparse("0 1 1 2 1.0", "0 1 1 2"), "line 6: an entry is five numbers"),
        (sparse("0 1 1 2 1.0", "0 1 1 2 2*3"), "line 6: expected the value of an entry, found `2*3`"),
        (sparse("0 1 1 2 1.0", "0 1 1 2 NaN"), "line 6: the value of an entry is `NaN`"),
        (sparse("0 1 1 2 1.0", "0 1 1 2 1e999999999"), "not a finite number"),
        (sparse("0 1 1 2", "0 1 0 1"), "line 6: the row must be a whole number from 1"),
        (sparse("0 1 1 2", "0 1 1 3"), "line 6: entry (1, 3) lies outside block 1"),
        (sparse("0 1 1 2", "0 2 1 2"), "line 6: entry (1, 2) lies off the diagonal"),
        (sparse("0 1 1 2", "0 3 1 2"), "line 6: there is no block 3"),
        (sparse("0 1 1 2", "3 1 1 2"), "line 6: there is no matrix 3"),
        (
            sparse("0 2 1 1", "0 1 2 1 -1\n0 2 1 1"),
            "line 7: block 1 of matrix 0 is not symmetric: entry (1, 2) is 1.0",
        ),
        (DENSE.replacen("{1, 0}", "{2, 0}", 1), "line 6: block 1 of matrix 0 is not symmetric"),
        (DENSE.replace("{0, 1} } {0, 1}", "{0, 1}"), "line 10: the file ends where an entry of a dense"),
        (format!("{DENSE}7"), "line 11: there is more text"),
    ];
    for (text, expected) in cases {
        let message = sdpa::read(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(expected), "`{message}` lacks `{expected}`");
    }
}

#[test]
fn solutions_are_read_and_measured_anew() {
    let problem = parse(SPARSE);
    for text in [CSDP_SOLUTION, SDPA_SOLUTION, &SDPA_SOLUTION.replace('\n', "\r\n")] {
        let solution = sdpa::read_solution(&problem, text).unwrap();
        assert_optimum(&solution, 2.5, 1e-10);
        assert_eq!((solution.dual[0].get(1, 0), solution.dual[1].get(0, 0)), (0.5, 0.75));
        let wrong =
            sdpa::read_solution(&problem, &text.replace("0.25", "0.2").replace("2.500", "2.000")).unwrap();
        assert!(wrong.status == Status::Inaccurate && wrong.dual_infeasibility > 0.02);
    }
    let stale = sdpa::read_solution(&parse(&SPARSE.replace("1 1 2.0", "1 1 3.0")), CSDP_SOLUTION).unwrap();
    assert!(stale.status == Status::Inaccurate && stale.primal_infeasibility > 0.2);
}

#[test]
fn a_solution_of_another_shape_is_refused() {
    for header in
        ["3|2|2 -2|1 1 1", "2|2|3 -2|1 1", "2|2|2 -1|1 1", "2|1|2|1 1", "2|3|2 -2 1|1 1", "2|2|-2 2|1 1"]
    {
        for text in [CSDP_SOLUTION, SDPA_SOLUTION] {
            let error = sdpa::read_solution(&parse(&format!("{header}|1 1 1 1 1")), text).unwrap_err();
            assert!(matches!(error, Error::Mismatch(_)), "{header}: {error}");
        }
    }
    let message = |text: &str| sdpa::read_solution(&parse(SPARSE), text).unwrap_err().to_string();
    assert!(message(&SDPA_SOLUTION[..SDPA_SOLUTION.find("yMat").unwrap()]).contains("YPrint"));
    assert!(message("Success: SDP solved").contains("neither"));
}
