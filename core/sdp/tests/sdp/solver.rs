//! The built-in solver on problems with known answers.

use std::f64::consts::PI;
use std::sync::Mutex;

use bellspec_sdp::BlockShape::{Dense, Diagonal};
use bellspec_sdp::{Cost, Entry, Error, InteriorPoint, Iteration, Problem, Solution, Solver, Status};
use rand::Rng;

use crate::problems::*;

/// Lovász's ϑ of a cycle: the least t for which t·I − J, with anything on the edges, is positive.
fn theta_of_cycle(order: usize) -> Problem {
    let mut entries = Vec::new();
    for row in 0..order {
        entries.extend([entry(1, 0, row, row, 1.0), entry(2 + row, 0, row, (row + 1) % order, 1.0)]);
        entries.extend((row..order).map(|column| entry(0, 0, row, column, 1.0)));
    }
    let objective = (0..=order).map(|variable| f64::from(variable == 0)).collect();
    Problem::new(vec![Dense(order)], objective, entries).unwrap()
}

#[test]
fn theta_of_odd_cycles_has_its_closed_form() {
    for order in [5, 7, 33, 131] {
        let cosine = (PI / order as f64).cos();
        assert_optimum(&solve(&theta_of_cycle(order)), order as f64 * cosine / (1.0 + cosine), 2e-8);
    }
}

#[test]
fn a_linear_program_is_solved_with_its_multipliers() {
    // Minimise x₁ + x₂ with x₁ + 2x₂ ≥ 4, 3x₁ + x₂ ≥ 7 and x₁ ≥ 0.
    let solution =
        solve(&parse("2|1|-3|1 1|0 1 1 1 4|0 1 2 2 7|1 1 1 1 1|2 1 1 1 2|1 1 2 2 3|2 1 2 2 1|1 1 3 3 1"));
    assert_optimum(&solution, 3.0, 2e-8);
    let found = [solution.x[0], solution.x[1], solution.dual[0].get(0, 0), solution.dual[0].get(1, 1)];
    assert!(
        found.iter().zip([2.0, 1.0, 0.4, 0.2]).all(|(found, exact)| (found - exact).abs() < 1e-6),
        "{found:?}"
    );
}

#[test]
fn planted_optima_are_found_whatever_the_shape() {
    for seed in 0..300 {
        let mut random = seeded(seed);
        let shape = |_| [Dense, Dense, Diagonal][random.random_range(0..3)](random.random_range(1..20));
        let blocks: Vec<_> = (0..1 + seed % 5).map(shape).collect();
        // With more variables than entries the Fᵢ are dependent, and at a low density some are zero.
        let (variables, density) =
            (random.random_range(1..40), [0.01, 0.1, 0.5, 1.0][random.random_range(0..4)]);
        let (problem, optimum) = planted(seed, variables, &blocks, density);
        let solution = solve(&problem);
        assert_optimum(&solution, optimum, 1e-6);
        assert!(dual_residual(&problem, &solution) < 1e-8, "seed {seed}");
    }
}

#[test]
fn the_scale_of_the_data_does_not_matter() {
    let sizes = [1e-6, 1.0, 1e6];
    for (seed, index) in (0..).zip(0..81) {
        let (problem, optimum) = small(seed);
        let [objective, constant, variable, block] = [1, 3, 9, 27].map(|digit| sizes[index / digit % 3]);
        let of_matrix = |matrix: u32| *[constant, 1.0, variable].get(matrix as usize).unwrap_or(&1.0);
        let scaled = |entry: &Entry| {
            let of_block = if entry.block == 0 { f64::sqrt(block) } else { 1.0 };
            Entry { value: entry.value * of_matrix(entry.matrix) * of_block, ..*entry }
        };
        let costs =
            (1..).zip(problem.objective()).map(|(matrix, c)| objective * of_matrix(matrix) * c).collect();
        let problem = Problem::new(problem.blocks().to_vec(), costs, problem.entries().map(scaled).collect());
        assert_optimum(&solve(&problem.unwrap()), optimum * objective * constant, 1e-6);
    }
}

#[test]
fn infeasible_and_unbounded_problems_are_named() {
    let solution = solve(&infeasible());
    assert_eq!(solution.status, Status::PrimalInfeasible);
    assert!(solution.dual_objective > 1e3);
    let solution = solve(&unbounded());
    assert_eq!(solution.status, Status::DualInfeasible);
    assert!(solution.x[1] + 1.0 >= solution.x[0].abs() && solution.primal_objective < -1e3);
}

#[test]
fn an_objective_beyond_the_optimum_is_infeasible() {
    for (seed, margin) in (0..60).zip([1.0, 1e-2, 1e-4].into_iter().cycle()) {
        let (problem, optimum) = small(seed);
        let last = problem.blocks().len();
        let mut entries: Vec<_> = problem.entries().copied().collect();
        entries.push(entry(0, last, 0, 0, margin - optimum));
        entries.extend((1..).zip(problem.objective()).map(|(matrix, c)| entry(matrix, last, 0, 0, -c)));
        let blocks = [problem.blocks(), &[Diagonal(1)]].concat();
        let problem = Problem::new(blocks, problem.objective().to_vec(), entries).unwrap();
        assert_eq!(solve(&problem).status, Status::PrimalInfeasible, "seed {seed}");
    }
}

#[test]
fn idle_and_dependent_variables_are_harmless_unless_they_carry_a_cost() {
    // x₁ + x₂ ≥ 1, and x₃ occurs nowhere.
    let with_costs =
        |costs: &str| solve(&parse(&format!("3|1|2|{costs}|0 1 1 1 1|0 1 2 2 -1|1 1 1 1 1|2 1 1 1 1")));
    assert_optimum(&with_costs("2 2 0"), 2.0, 2e-8);
    assert_eq!(with_costs("2 1 0").status, Status::DualInfeasible);
    assert_eq!(with_costs("2 2 1").status, Status::DualInfeasible);
}

#[test]
fn without_variables_or_objective_feasibility_is_decided() {
    assert_optimum(&solve(&parse("0|1|2|0 1 1 1 -1|0 1 2 2 -1")), 0.0, 2e-8);
    assert_eq!(solve(&parse("0|1|2|0 1 1 1 -1|0 1 2 2 1")).status, Status::PrimalInfeasible);
    assert_optimum(&solve(&parse("1|1|2|0|0 1 1 2 5|1 1 1 1 1|1 1 2 2 1")), 0.0, 2e-8);
}

#[test]
fn a_duality_gap_is_not_called_optimal() {
    // Minimise x₁ with [[0, x₁, 0], [x₁, x₂, 0], [0, 0, 1 + x₁]] ⪰ 0: the primal value is 0, the dual −1.
    let solution = solve(&parse("2|1|3|1 0|0 1 3 3 -1|1 1 1 2 1|1 1 3 3 1|2 1 2 2 1"));
    let errors = [solution.gap, solution.primal_infeasibility, solution.dual_infeasibility];
    assert_eq!(solution.status == Status::Optimal, errors.iter().all(|&error| error <= 1e-8), "{errors:?}");
    assert!((-1.001..=0.001).contains(&solution.dual_objective));
}

#[test]
fn too_few_iterations_are_reported_and_each_is_announced() {
    let seen = Mutex::new(Vec::new());
    let solver = InteriorPoint::default().with_max_iterations(3);
    let solution = solver.solve(&small(1).0, &|step| seen.lock().unwrap().push(step.index)).unwrap();
    assert_eq!((solution.status, solution.iterations), (Status::Inaccurate, 3));
    assert_eq!(*seen.lock().unwrap(), [0, 1, 2, 3]);
}

#[test]
fn a_cancelled_solve_takes_no_further_step() {
    let seen = Mutex::new(Vec::new());
    let (note, enough) =
        (|step: &Iteration| seen.lock().unwrap().push(step.index), || seen.lock().unwrap().len() > 2);
    let outcome = InteriorPoint::default().solve_until(&small(1).0, &note, &enough);
    assert!(matches!(outcome, Err(Error::Cancelled)));
    assert_eq!(*seen.lock().unwrap(), [0, 1, 2]);
}

#[test]
fn a_solver_that_knows_nothing_of_cancelling_is_asked_around() {
    struct Plain;
    impl Solver for Plain {
        fn name(&self) -> &str {
            "plain"
        }

        fn solve(&self, problem: &Problem, _: &(dyn Fn(&Iteration) + Sync)) -> Result<Solution, Error> {
            Ok(solve(problem))
        }
    }
    let (problem, optimum) = small(1);
    assert_optimum(&Plain.solve_until(&problem, &|_| {}, &|| false).unwrap(), optimum, 1e-7);
    assert!(matches!(Plain.solve_until(&problem, &|_| {}, &|| true), Err(Error::Cancelled)));
}

#[test]
fn the_tolerance_is_obeyed() {
    let (problem, optimum) = small(2);
    let with = |tolerance| InteriorPoint::default().with_tolerance(tolerance).solve(&problem, &|_| {});
    assert_optimum(&with(1e-11).unwrap(), optimum, 1e-10);
    assert!(with(1e-3).unwrap().iterations < with(1e-11).unwrap().iterations);
    assert!(with(f64::NAN).is_err());
}

#[test]
fn the_threads_do_not_change_a_bit() {
    let (problem, optimum) = planted(3, 420, &[Dense(30), Dense(24), Dense(6), Diagonal(9)], 0.05);
    let with = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| solve(&problem))
    };
    let (one, three) = (with(1), with(3));
    assert_optimum(&one, optimum, 1e-6);
    assert!(one.x == three.x && one.dual == three.dual);
}

#[test]
fn data_that_make_no_problem_are_refused() {
    let with = |shape, cost, entries: &[Entry]| Problem::new(vec![shape], vec![cost], entries.to_vec());
    assert!(with(Dense(2), 1.0, &[entry(1, 0, 1, 0, 1.0)]).is_ok());
    assert!(with(Dense(0), 1.0, &[]).is_err() && with(Dense(2), f64::NAN, &[]).is_err());
    for bad in
        [entry(2, 0, 0, 0, 1.0), entry(1, 1, 0, 0, 1.0), entry(1, 0, 2, 0, 1.0), entry(1, 0, 0, 0, f64::NAN)]
    {
        assert!(with(Dense(2), 1.0, &[bad]).is_err(), "{bad:?}");
    }
    assert!(with(Diagonal(2), 1.0, &[entry(1, 0, 1, 0, 1.0)]).is_err());
    assert!(with(Dense(2), 1.0, &[entry(1, 0, 0, 0, f64::MAX); 2]).is_err());
}

#[test]
fn what_cannot_fit_is_refused() {
    for (variables, order) in [(1, 5_000_000), (3_000_000, 2)] {
        let problem = Problem::new(vec![Dense(order)], vec![1.0; variables], Vec::new()).unwrap();
        let error = InteriorPoint::default().solve(&problem, &|_| {}).unwrap_err();
        assert!(matches!(error, Error::TooLarge { .. }), "{error}");
    }
    assert!(Cost::estimate(usize::MAX, &[Dense(usize::MAX)], usize::MAX).check().is_err());
}
