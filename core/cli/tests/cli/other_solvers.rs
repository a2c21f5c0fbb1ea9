//! Exports solved by CSDP and SDPA, and their solutions proven.

use std::io::Write;
use std::process::Command;

use bellspec::Backend;

use crate::sandbox::Sandbox;

/// Each program as its flags, the command that proves it, and that command's answer.
const PROGRAMS: [(&str, &str, &str); 5] = [
    ("w3-b1 --value 1.4 --extraction swap", "certify", "fidelity"),
    ("cluster4-toth --value 7.5 --extraction mixed", "certify", "fidelity"),
    ("chsh --value 2.57 --extraction mixed --no-symmetry", "certify", "fidelity"),
    ("chsh --value 2.57 --rows 7", "certify", "fidelity"),
    ("shifted.bell --level 1+AB", "bounds", "quantum_upper"),
];

#[test]
fn an_export_solves_to_the_bound() {
    let sandbox = sandbox();
    for (program, command, key) in PROGRAMS {
        let export = sandbox.json(&format!("export {program} -o p.dat-s"));
        let optimum = sandbox.json("solve p.dat-s")["objective"].as_f64().unwrap();
        let answer = export["offset"].as_f64().unwrap() + export["scale"].as_f64().unwrap() * optimum;
        assert!(
            (answer - sandbox.json(&format!("{command} {program}"))[key].as_f64().unwrap()).abs() < 1e-6,
            "{program}"
        );
    }
}

#[test]
fn csdp_agrees_and_its_solution_is_proven() {
    round_trip(Backend::Csdp, &["p.dat-s", "p.out"]);
}

#[test]
fn sdpa_agrees_and_its_solution_is_proven() {
    round_trip(Backend::Sdpa, &["-ds", "p.dat-s", "-o", "p.out", "-p", "param.sdpa"]);
}

#[cfg(feature = "clarabel")]
#[test]
fn clarabel_agrees() {
    let answer = sandbox().json("certify mermin3 --value 3.4 --extraction mixed --solver clarabel");
    assert!(answer["proven"] == true && (answer["fidelity"].as_f64().unwrap() - 0.6673289).abs() < 2e-6);
}

/// Puts a shell script in the folder `bin`, as the program `csdp`.
#[cfg(unix)]
fn stand_in(sandbox: &Sandbox, script: &str) {
    std::fs::create_dir(sandbox.path("bin")).unwrap();
    sandbox.write("script", format!("#!/bin/sh\n{script}\n"));
    // A file that this process has open for writing, if only in a thread that forks, cannot be run.
    let install = Command::new("install").args(["script", "bin/csdp"]).current_dir(sandbox.path("")).status();
    assert!(install.unwrap().success());
    sandbox.write("p.dat-s", "1\n1\n1\n1\n0 1 1 1 3\n1 1 1 1 1\n");
}

#[test]
#[cfg(unix)]
fn a_solver_is_found_through_a_relative_path() {
    let sandbox = Sandbox::new();
    stand_in(&sandbox, r#"printf '3\n2 1 1 1 1\n' >"$2""#);
    // A file that cannot be run is passed over, as a shell passes it over.
    sandbox.write("csdp", "notes");
    for (folder, path) in [("", ".:bin"), ("", "./bin"), ("bin", ":/nowhere"), ("bin", "../bin")] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bellspec"));
        command.arg("solve").arg(sandbox.path("p.dat-s")).args(["--solver", "csdp"]);
        let output = command.current_dir(sandbox.path(folder)).env("PATH", path).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains(" 3.0000000000"), "{path}: {output:?}");
    }
}

/// The test runs itself again, since only a new process can safely be given another `PATH`.
#[test]
#[cfg(target_os = "linux")]
fn a_cancelled_job_kills_the_other_solver() {
    use bellspec::{Error, Progress, jobs};

    struct OnceStarted;
    impl Progress for OnceStarted {
        fn is_cancelled(&self) -> bool {
            std::fs::read_to_string("pid").is_ok_and(|pid| pid.ends_with('\n'))
        }
    }
    if std::env::var_os("STAND_IN_FOLDER").is_some() {
        let mut request = jobs::SolveRequest::new("p.dat-s");
        request.solver = Backend::Csdp;
        return assert!(matches!(jobs::solve(&request, &OnceStarted), Err(Error::Cancelled)));
    }
    let sandbox = Sandbox::new();
    stand_in(&sandbox, "echo $$ >\"$STAND_IN_FOLDER/pid\"; exec sleep 100");
    let mut again = Command::new(std::env::current_exe().unwrap());
    again.arg("a_cancelled_job_kills_the_other_solver").current_dir(sandbox.path(""));
    again
        .env("STAND_IN_FOLDER", sandbox.path(""))
        .env("PATH", format!("bin:{}", std::env::var("PATH").unwrap()));
    let output = again.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    assert!(!std::path::Path::new("/proc").join(sandbox.read("pid").trim()).exists());
}

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("shifted.bell", "inequality: 5 + 3*(A1*B1 + A1*B2 + A2*B1 - A2*B2) + A1; given: B1 = 0.25;");
    sandbox.write("param.sdpa", bellspec::sdp::sdpa::PARAMETERS);
    sandbox
}

fn round_trip(backend: Backend, arguments: &[&str]) {
    if !backend.is_available() {
        assert!(std::env::var_os("CI").is_none(), "{backend} must be installed where CI is set");
        // Written directly, since the harness hides what a passing test prints.
        let _ = writeln!(std::io::stderr(), "skipped: exports solved by {backend}, which is not installed");
        return;
    }
    let sandbox = sandbox();
    for (program, command, key) in PROGRAMS {
        let answer =
            |flags: &str| sandbox.json(&format!("{command} {program} {flags}"))[key].as_f64().unwrap();
        sandbox.text(&format!("export {program} -o p.dat-s"));
        Command::new(backend.to_string()).args(arguments).current_dir(sandbox.path("")).output().unwrap();
        let (own, imported) = (answer(""), answer("--solution p.out --certificate proof.json"));
        assert!(
            (own - imported).abs() < 2e-6 && (own - answer(&format!("--solver {backend}"))).abs() < 2e-6,
            "{program}"
        );
        assert_eq!(sandbox.json("verify proof.json")[key], imported);
        if program.starts_with("w3-b1") {
            for other in [
                "w3-b3 --value 6.9 --extraction swap",
                "w3-b1 --value 1.39 --extraction swap",
                "chsh --value 2.5 --effort 0",
            ] {
                assert!(
                    sandbox.refusal(&format!("certify {other} --solution p.out")).contains("another problem"),
                    "{other}"
                );
            }
        }
    }
}
