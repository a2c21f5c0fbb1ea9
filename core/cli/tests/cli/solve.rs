use bellspec::{Backend, Error, Silent, jobs};
use serde_json::Value;

use crate::sandbox::Sandbox;

/// Minimise x with [[x, 3], [3, x]] ⪰ 0.
const PROBLEM: &str = "1\n1\n2\n1\n0 1 1 2 -3\n1 1 1 1 1\n1 1 2 2 1\n";

#[test]
fn solve_gives_the_optimum() {
    let sandbox = Sandbox::new();
    sandbox.write("p.dat-s", PROBLEM);
    let answer = sandbox.json("solve p.dat-s");
    assert_eq!(answer["status"], "optimal");
    assert!((answer["objective"].as_f64().unwrap() - 3.0).abs() < 1e-7);
    assert!(sandbox.text("solve p.dat-s --tolerance 1e-11").contains(" 3.0000000000"));
}

#[test]
fn an_unbounded_problem_has_no_objective_and_fails() {
    let sandbox = Sandbox::new();
    sandbox.write("p.dat-s", PROBLEM.replace("2\n1\n0", "2\n-1\n0"));
    let output = sandbox.run("solve p.dat-s --json");
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(answer["status"] == "dual infeasible" && answer["objective"].is_null());
}

#[test]
fn solve_refuses_bad_input_with_its_cause() {
    let sandbox = Sandbox::new();
    sandbox.write("p.dat-s", PROBLEM);
    sandbox.write("cut.dat-s", &PROBLEM[..PROBLEM.len() - 3]);
    sandbox.write("huge.dat-s", PROBLEM.replace("\n2\n", "\n9000000\n"));
    assert!(sandbox.refusal("solve cut.dat-s").contains("line 7"));
    assert!(sandbox.refusal("solve huge.dat-s").contains("memory"));
    assert!(sandbox.refusal("solve none.dat-s").contains("none.dat-s"));
    assert!(sandbox.refusal("solve p.dat-s --solver mosek").contains("builtin, clarabel, csdp or sdpa"));
    assert!(sandbox.refusal("solve p.dat-s --tolerance NaN").contains("tolerance"));
}

#[test]
fn a_solve_that_finds_nothing_prints_no_objective() {
    // [[x, 1], [1, 0]] is never positive, but comes as close as one likes, so no ray shows it.
    let sandbox = Sandbox::new();
    sandbox.write("p.dat-s", "1\n1\n2\n1\n0 1 1 2 -1\n1 1 1 1 1\n");
    let output = sandbox.run("solve p.dat-s");
    let text = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(text.contains("inaccurate") && !text.contains("objective:"), "{text}");
}

#[test]
fn the_job_keeps_the_place_of_a_mistake_and_names_a_bad_option() {
    let sandbox = Sandbox::new();
    sandbox.write("p.dat-s", PROBLEM.replace("-3", "three"));
    let mut request = jobs::SolveRequest::new(sandbox.path("p.dat-s"));
    let error = jobs::solve(&request, &Silent).unwrap_err();
    let place = error.place().unwrap();
    assert!(place.line == Some(5) && place.file.as_ref().unwrap().ends_with("p.dat-s"), "{place:?}");
    (request.solver, request.tolerance) = (Backend::Csdp, Some(1e-6));
    assert!(matches!(jobs::solve(&request, &Silent), Err(Error::BadOption { name: "tolerance", .. })));
}

/// The first limit has no room for the threads that are asked for, the second has none for any, and with the third
/// the system refuses each one.
#[test]
#[cfg(target_os = "linux")]
fn threads_that_cannot_start_leave_the_work_to_fewer() {
    let sandbox = Sandbox::new();
    sandbox.text("export w3-b1 --value 1.4 --extraction swap -o p.dat-s");
    for line in ["solve p.dat-s", "bounds i3322 --level 2", "design 'w(3)'"] {
        let under = |limit: &str| {
            let script = format!("{limit}; RAYON_NUM_THREADS=400 exec \"$0\" {line} --json");
            let mut shell = std::process::Command::new("sh");
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_bellspec")]).current_dir(sandbox.path(""));
            let output = shell.output().unwrap();
            assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
            serde_json::from_slice::<Value>(&output.stdout).unwrap()
        };
        let expected = sandbox.json(&line.replace('\'', ""));
        for limit in
            ["ulimit -v 700000", "ulimit -v 150000", "ulimit -v 700000; export RUST_MIN_STACK=1000000000"]
        {
            assert_eq!(under(limit), expected, "{limit}: {line}");
        }
    }
}
