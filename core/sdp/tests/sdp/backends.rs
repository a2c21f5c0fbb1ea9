//! Cross-checks with the other solvers.

use std::io::Write;

use bellspec_sdp::{Backend, Error, Solver};

use crate::problems::*;

/// Whether a solver can be tested here.
fn is_there(backend: Backend) -> bool {
    if !backend.is_available() {
        assert!(std::env::var_os("CI").is_none(), "{backend} must be installed where CI is set");
        // Written directly, since the harness hides what a passing test prints.
        let _ =
            writeln!(std::io::stderr(), "SKIPPED: the cross-check with {backend}, which is not installed");
    }
    backend.is_available()
}

fn cross_check(backend: Backend) {
    if !is_there(backend) {
        return;
    }
    for seed in 0..4 {
        let (problem, optimum) = small(seed);
        let solution = backend.solve(&problem, &|_| {}).unwrap();
        assert_optimum(&solution, optimum, 1e-6);
        assert_optimum(&solve(&problem), solution.primal_objective, 1e-6);
        assert!(dual_residual(&problem, &solution) < 1e-7 && solution.iterations > 0);
    }
    crate::rays::names_what_is_infeasible(backend);
    crate::rays::names_nothing_else(backend);
    assert_optimum(
        &backend.solve(&parse("1|1|2|1|0 1 1 2 -3e5|1 1 1 1 1|1 1 2 2 1"), &|_| {}).unwrap(),
        3e5,
        1e-6,
    );
    assert!(matches!(backend.solve_until(&small(0).0, &|_| {}, &|| true), Err(Error::Cancelled)));
}

#[test]
fn csdp_agrees() {
    cross_check(Backend::Csdp);
}

#[test]
fn sdpa_agrees() {
    cross_check(Backend::Sdpa);
}

#[test]
fn clarabel_agrees_or_names_its_feature() {
    if cfg!(feature = "clarabel") {
        return cross_check(Backend::Clarabel);
    }
    let error = Backend::Clarabel.solve(&infeasible(), &|_| {}).unwrap_err();
    assert!(error.to_string().contains("--features clarabel"), "{error}");
}

#[test]
fn names_go_there_and_back() {
    for backend in Backend::ALL {
        assert_eq!(backend.to_string().parse::<Backend>().unwrap(), backend);
    }
    assert!(matches!("mosek".parse::<Backend>(), Err(Error::UnknownSolver(_))));
}
