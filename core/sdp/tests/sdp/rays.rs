//! A problem is called infeasible with a ray, and never without.

use bellspec_sdp::BlockShape::{Dense, Diagonal};
use bellspec_sdp::{Backend, Entry, Problem, Solution, Solver, Status, sdpa};
use rand::Rng;

use crate::files::{SDPA_SOLUTION, SPARSE};
use crate::problems::*;

/// A random problem with Y = I as a ray: each Fᵢ has no trace, and F₀ has a positive one. Its c is Fᵢ•Y for another
/// positive Y, so the dual is feasible.
fn without_x(seed: u64) -> Problem {
    let (mut random, order, mut entries) = (seeded(seed), 12, Vec::new());
    let mut objective = [0.0; 7];
    for (matrix, cost) in objective.iter_mut().enumerate() {
        for (row, column) in (0..order).flat_map(|row| (row..order).map(move |column| (row, column))) {
            let value = random.random_range(-1.0..1.0);
            entries.push(entry(matrix, 0, row, column, value));
            if row == column {
                entries.push(entry(matrix, 0, 0, 0, f64::from(matrix == 0) - value));
                *cost += value * row as f64;
            }
        }
    }
    Problem::new(vec![Dense(order)], objective[1..].to_vec(), entries).unwrap()
}

/// A random problem whose first Fᵢ is the identity, at a negative cost.
fn without_y(seed: u64) -> Problem {
    let problem = planted(seed, 6, &[Dense(7), Diagonal(3)], 0.7).0;
    let costs = [&[-0.1], &problem.objective()[1..]].concat();
    Problem::new(problem.blocks().to_vec(), costs, problem.entries().copied().collect()).unwrap()
}

/// Checks the ray with none of the solver's code: it solves the problem that has no c, or no F₀.
#[track_caller]
fn assert_ray(problem: &Problem, solution: &Solution, status: Status) {
    assert_eq!(solution.status, status);
    let entries: Vec<Entry> = problem.entries().copied().collect();
    if status == Status::PrimalInfeasible {
        let free = Problem::new(problem.blocks().to_vec(), vec![0.0; problem.variables()], entries).unwrap();
        assert!(dual_residual(&free, solution) < 1e-9 * solution.dual_objective);
        return;
    }
    let gain = -dot(problem.objective(), &solution.x);
    for (block, shape) in problem.blocks().iter().enumerate() {
        let mut sum = vec![vec![0.0; shape.order()]; shape.order()];
        for entry in entries.iter().filter(|entry| entry.matrix > 0 && entry.block as usize == block) {
            sum[entry.row as usize][entry.column as usize] +=
                entry.value * solution.x[entry.matrix as usize - 1];
        }
        // Gaussian elimination in the upper triangle meets only positive pivots.
        for first in 0..sum.len() {
            let (above, pivot) = (sum[first].clone(), sum[first][first] + 1e-9 * gain);
            assert!(gain > 0.0 && pivot > 0.0);
            for (row, entries) in sum.iter_mut().enumerate().skip(first + 1) {
                entries
                    .iter_mut()
                    .zip(&above)
                    .for_each(|(entry, other)| *entry -= above[row] * other / pivot);
            }
        }
    }
}

pub fn names_what_is_infeasible(backend: Backend) {
    // The last of each has a block that takes no part in the ray.
    let no_x = [
        infeasible(),
        without_x(1),
        without_x(2),
        parse("2|1|-3|1 1|0 1 1 1 2|1 1 1 1 1|0 1 2 2 -1|1 1 2 2 -1|2 1 3 3 1"),
    ];
    let no_y = [
        unbounded(),
        without_y(1),
        without_y(2),
        parse("2|2|2 -1|1 -1|0 1 1 1 -1|0 1 2 2 -1|1 1 1 2 1|2 2 1 1 1"),
    ];
    for (problems, status) in [(no_x, Status::PrimalInfeasible), (no_y, Status::DualInfeasible)] {
        for problem in problems {
            assert_ray(&problem, &backend.solve(&problem, &|_| {}).unwrap(), status);
        }
    }
}

/// Each of these has an optimum, which is large enough to pass for infinity.
pub fn names_nothing_else(backend: Backend) {
    for size in [1e3, 1e6, 1e9, 1e13] {
        let small = 1.0 / size;
        let cases = [
            (format!("1|1|2|1|0 1 1 2 -{size}|1 1 1 1 1|1 1 2 2 1"), size),
            (format!("1|1|2|1|0 1 1 2 -1|0 1 2 2 -{small}|1 1 1 1 1"), size),
            (format!("1|1|2|0|0 1 1 2 -1|0 1 2 2 -{small}|1 1 1 1 1"), 0.0),
            (format!("1|1|-2|-1|0 1 1 1 -1|1 1 1 1 -{small}|1 1 2 2 1"), -size),
            (format!("2|1|2|-2 {small}|0 1 1 1 -1|1 1 1 2 1|2 1 2 2 1"), -size),
        ];
        for (text, optimum) in cases {
            // To give no solution is to claim nothing.
            let Ok(solution) = backend.solve(&parse(&text), &|_| {}) else { continue };
            assert!(
                matches!(solution.status, Status::Optimal | Status::Inaccurate),
                "{text}: {}",
                solution.status
            );
            if solution.status == Status::Optimal && size <= 1e3 {
                assert_optimum(&solution, optimum, 1e-5);
            }
        }
    }
}

#[test]
fn the_built_in_solver_gives_a_ray_with_each_verdict() {
    names_what_is_infeasible(Backend::Builtin);
    for seed in 3..40 {
        assert_ray(&without_x(seed), &solve(&without_x(seed)), Status::PrimalInfeasible);
        assert_ray(&without_y(seed), &solve(&without_y(seed)), Status::DualInfeasible);
    }
}

#[test]
fn the_built_in_solver_does_not_take_a_large_optimum_for_a_ray() {
    names_nothing_else(Backend::Builtin);
}

#[test]
fn a_solution_file_is_judged_by_its_numbers_and_not_by_its_phase() {
    // x ≥ 2 and x ≤ 1, for which Y = I is a ray.
    let contradictory = parse("1|1|-2|1|0 1 1 1 2|0 1 2 2 -1|1 1 1 1 1|1 1 2 2 -1");
    for phase in ["pINF_dFEAS", "pFEAS_dINF", "pdINF", "pUNBD", "dUNBD", "noINFO", "pdOPT"] {
        let poor = SDPA_SOLUTION.replace("pdOPT", phase).replace("2.500", "9.000");
        assert_eq!(sdpa::read_solution(&parse(SPARSE), &poor).unwrap().status, Status::Inaccurate, "{phase}");
        let ray = format!("phase.value = {phase}\nxVec =\n{{0}}\nyMat =\n{{\n{{1e6,1e6}}\n}}\n");
        assert_ray(
            &contradictory,
            &sdpa::read_solution(&contradictory, &ray).unwrap(),
            Status::PrimalInfeasible,
        );
    }
    let from_csdp =
        |y: &str| sdpa::read_solution(&contradictory, &format!("0\n2 1 1 1 1\n2 1 2 2 {y}\n")).unwrap();
    assert_eq!(
        (from_csdp("1").status, from_csdp("0.999").status),
        (Status::PrimalInfeasible, Status::Inaccurate)
    );
}
