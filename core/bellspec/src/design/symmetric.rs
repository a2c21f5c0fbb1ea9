//! The paper's design: a symmetric inequality for a symmetric real state, with the same measurements
//! M₁ = cos φ·Z + sin φ·X and M₂ = sin φ·Z − cos φ·X at every party.

use bellspec_exact::{Expression, Measurement, State, Surd};
use num_rational::BigRational;
use num_traits::Zero;

use super::conditions::Family;
use super::exact::{self, Numerical};
use super::program::{RatioProgram, Solution};
use super::result::{Design, not_a_spec, written_spec};
use super::scan::Scan;
use super::target::Target;
use super::{DesignOptions, LEAST_VIOLATION, checks, ties};
use crate::Result;
use crate::bound::nearest_decimal;
use crate::strategy::collective::{Collective, orbit_index};

/// The decimals of a coefficient that is not exact. Large designs get more, since they have 3^N terms.
const DECIMALS: u32 = 15;
/// Exact elimination is tried up to this many free coefficients, which is ten qubits with no constraint.
const MAX_EXACT_VARIABLES: usize = 65;

/// Unless the options fix φ, it is the angle with the highest Q/L at which no other state does as well as the target.
pub(super) fn design(state: &State, target: &Target, options: &DesignOptions) -> Result<Design> {
    let family = Family::new(state.qubits(), options)?;
    let program = RatioProgram::new(&family, &target.amplitudes, options.progress);
    let collective = Collective::new(state.qubits());
    let resolved =
        |angle: f64, solution: &Solution| ties::favouring_target(&program, &collective, angle, solution);
    let (mut scan, mut passed_over) = (Vec::new(), None);
    let (angle_over_pi, solution) = match &options.angle_over_pi {
        Some(angle) => {
            let solution = program.solve(within_one_turn(angle))?;
            (angle.clone(), resolved(within_one_turn(angle), &solution).unwrap_or(solution))
        }
        None => {
            let grid = Scan::new(&program, &target.amplitudes, options)?;
            let choice = grid.choose(&program, options.progress, &resolved)?;
            (scan, passed_over) = (grid.points(), choice.passed_over);
            (choice.angle_over_pi, choice.solution)
        }
    };
    let exact = exact_optimum(&family, target, &collective, &angle_over_pi, &solution, options);
    options.progress.proceed()?;
    let exact_ratio = exact.as_ref().and_then(|values| values.last().cloned());
    let decimals = DECIMALS.max(11 + state.qubits() as u32 / 2);
    let values = exact
        .unwrap_or_else(|| solution.values.iter().map(|&value| nearest_decimal(value, decimals)).collect());
    let flat = family.coefficients(&values);
    let row = |bodies: usize| flat[orbit_index(bodies, 0)..=orbit_index(0, bodies)].to_vec();
    let mut design = Design {
        measurements: measurements(&angle_over_pi, state.qubits()),
        is_symmetric: true,
        terms: None,
        angle_over_pi,
        ratio: exact_ratio.as_ref().map_or(solution.ratio().max(0.0), Surd::to_f64),
        exact_ratio,
        coefficients: (1..=state.qubits()).map(row).collect(),
        spec: None,
        checks: Vec::new(),
        scan,
        passed_over,
    };
    if design.ratio > 1.0 + LEAST_VIOLATION {
        let expression = Expression::from_symmetric_notation(&design.coefficients).map_err(not_a_spec)?;
        let spec = written_spec(expression, state, &design.measurements)?;
        design.checks = checks::of_symmetric(
            &spec,
            &collective,
            within_one_turn(&design.angle_over_pi),
            design.ratio,
            options,
        )?;
        design.spec = Some(spec);
    }
    Ok(design)
}

fn exact_optimum(
    family: &Family,
    target: &Target,
    collective: &Collective,
    angle_over_pi: &Surd,
    numerical: &Solution,
    options: &DesignOptions,
) -> Option<Vec<Surd>> {
    let (cos, sin) = angle_over_pi
        .cos_pi()
        .zip(angle_over_pi.sin_pi())
        .filter(|_| family.variables.len() <= MAX_EXACT_VARIABLES)?;
    options.progress.stage("proving the optimum exactly", None);
    let passes = |values: &[f64]| {
        checks::passes_quick_checks(
            collective,
            &family.coefficients(values),
            within_one_turn(angle_over_pi),
            numerical.ratio(),
        )
    };
    // Where there is a choice, rounding it must not undo a passed check.
    let must_pass = !numerical.is_unique() && passes(&numerical.values);
    let suits = |values: &[Surd]| !must_pass || passes(&values.iter().map(Surd::to_f64).collect::<Vec<_>>());
    exact::optimum(
        family.strategies(),
        &family.conditions(&target.exact_amplitudes, cos, sin),
        Numerical { values: &numerical.values, binding: &numerical.binding },
        &suits,
        options.progress,
    )
}

/// φ/π modulo 2, reduced before it loses digits as a float.
pub(super) fn within_one_turn(angle_over_pi: &Surd) -> f64 {
    (angle_over_pi - &Surd::from(angle_over_pi.floor() / 2u8 * 2u8)).to_f64()
}

/// The angles φ and φ − π/2, at every party.
pub(super) fn measurements(angle_over_pi: &Surd, qubits: usize) -> Vec<Vec<Measurement>> {
    let quarter_turn = Surd::from(BigRational::new(1.into(), 2.into()));
    vec![[Surd::zero(), quarter_turn].map(|turn| Measurement::angle(angle_over_pi - &turn)).to_vec(); qubits]
}
