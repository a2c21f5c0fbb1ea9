//! From a state to an inequality: the symmetric, two-setting inequality with the highest ratio Q/L of
//! quantum to local value among those that can be maximal on a given symmetric state.
//!
//! The method is that of Pál, Vértesi and Navascués, "Device-independent tomography of multipartite
//! quantum states", section II.

mod checks;
mod conditions;
mod exact;
mod options;
mod program;
mod scan;
mod target;
mod ties;
mod visibility;

use bellspec_exact::{Expression, Measurement, Sense, Spec, State, Surd};
use num_rational::BigRational;
use num_traits::Zero;

pub use self::checks::{Check, Verdict};
use self::conditions::Family;
pub use self::options::DesignOptions;
use self::program::{RatioProgram, Solution};
use self::scan::Scan;
use self::target::Target;
pub use self::visibility::{RobustDesign, design_for_visibility};
use crate::bound::nearest_decimal;
use crate::strategy::collective::{Collective, orbit_index};
use crate::{Error, Result};

/// A ratio Q/L that exceeds 1 by less than this is no violation.
const LEAST_VIOLATION: f64 = 1e-7;
/// The decimals of a coefficient that is not exact. Large designs get more, since they have 3^N terms.
const DECIMALS: u32 = 15;

/// The answer of [`design`].
#[derive(Clone, Debug)]
pub struct Design {
    angle_over_pi: Surd,
    ratio: f64,
    exact_ratio: Option<Surd>,
    coefficients: Vec<Vec<Surd>>,
    spec: Option<Spec>,
    checks: Vec<Check>,
    scan: Vec<(f64, f64)>,
    passed_over: Option<(f64, f64)>,
}

/// Designs an inequality for a state that has real amplitudes and that no exchange of qubits changes.
///
/// Every party measures M₁ = cos φ·Z + sin φ·X and M₂ = sin φ·Z − cos φ·X. Unless the options fix φ,
/// it is the angle with the highest Q/L at which no other state does as well as the target.
///
/// Use it to get a self-test for a state that the catalogue lacks. Under known noise,
/// [`design_for_visibility`] can certify more. Finding no violation is no error: [`Design::spec`] is then `None`.
///
/// # Errors
/// [`Error::Unsupported`] for a state of another kind, [`Error::TooLarge`] past [`Design::MAX_QUBITS`],
/// [`Error::Invalid`] for one qubit or for options that leave no term, [`Error::Failed`] if the linear program
/// is not solved, and [`Error::Cancelled`].
pub fn design(state: &State, options: &DesignOptions) -> Result<Design> {
    let target = Target::new(state)?;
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
    let exact = exact_optimum(&family, &target, &collective, &angle_over_pi, &solution, options);
    options.progress.proceed()?;
    let exact_ratio = exact.as_ref().and_then(|values| values.last().cloned());
    let decimals = DECIMALS.max(11 + state.qubits() as u32 / 2);
    let values = exact
        .unwrap_or_else(|| solution.values.iter().map(|&value| nearest_decimal(value, decimals)).collect());
    let flat = family.coefficients(&values);
    let row = |bodies: usize| flat[orbit_index(bodies, 0)..=orbit_index(0, bodies)].to_vec();
    let mut design = Design {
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
        let spec = design.write_spec(state)?;
        design.checks =
            checks::all(&spec, &collective, within_one_turn(&design.angle_over_pi), design.ratio, options)?;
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
        .filter(|_| family.variables.len() <= exact::MAX_VARIABLES)?;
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
        family,
        &family.conditions(&target.exact_amplitudes, cos, sin),
        numerical,
        &suits,
        options.progress,
    )
}

/// φ/π modulo 2, reduced before it loses digits as a float.
fn within_one_turn(angle_over_pi: &Surd) -> f64 {
    (angle_over_pi - &Surd::from(angle_over_pi.floor() / 2u8 * 2u8)).to_f64()
}

/// The angles φ and φ − π/2, at every party.
fn measurements(angle_over_pi: &Surd, qubits: usize) -> Vec<Vec<Measurement>> {
    let quarter_turn = Surd::from(BigRational::new(1.into(), 2.into()));
    vec![[Surd::zero(), quarter_turn].map(|turn| Measurement::angle(angle_over_pi - &turn)).to_vec(); qubits]
}

impl Design {
    /// The most qubits of a state to design for.
    pub const MAX_QUBITS: usize = 20;

    /// The angle φ of the first measurement, over π.
    pub fn angle_over_pi(&self) -> &Surd {
        &self.angle_over_pi
    }

    /// The target's value over the local bound. It is numerical unless there is an
    /// [`exact_ratio`](Self::exact_ratio).
    pub fn ratio(&self) -> f64 {
        self.ratio
    }

    /// The ratio exactly, if the coefficients are exact and proven optimal at this angle.
    pub fn exact_ratio(&self) -> Option<&Surd> {
        self.exact_ratio.as_ref()
    }

    /// The rows of the `symmetric [...]` notation, for the local bound 1.
    pub fn coefficients(&self) -> &[Vec<Surd>] {
        &self.coefficients
    }

    /// The inequality with its exact local bound, the state and the measurements. It is `None` if no
    /// inequality of the kind asked for is violated.
    pub fn spec(&self) -> Option<&Spec> {
        self.spec.as_ref()
    }

    /// The text of a `.bell` file for [`spec`](Self::spec), with the ratio and the checks as comments.
    pub fn to_source(&self) -> Option<String> {
        let kind = if self.exact_ratio.is_some() { "" } else { " (numerical)" };
        let mut text =
            format!("// Designed by bellspec for the state below: Q/L = {:.8}{kind}.\n", self.ratio);
        for check in &self.checks {
            text += &format!("// {check}\n");
        }
        Some(text + &self.spec.as_ref()?.to_source())
    }

    /// The tests of whether the target really gives the quantum maximum.
    pub fn checks(&self) -> &[Check] {
        &self.checks
    }

    /// Whether a check showed that the target is not the one state that gives the quantum maximum.
    pub fn fails_a_check(&self) -> bool {
        self.checks.iter().any(|check| check.verdict == Verdict::Failed)
    }

    /// The pairs (φ/π, Q/L) of the scan. There are none if the angle was given.
    pub fn scan(&self) -> &[(f64, f64)] {
        &self.scan
    }

    /// The highest (φ/π, Q/L), if it was passed over because another state does as well there.
    pub fn passed_over(&self) -> Option<(f64, f64)> {
        self.passed_over
    }

    fn write_spec(&self, state: &State) -> Result<Spec> {
        let failed =
            |error: &dyn std::fmt::Display| Error::Failed(format!("the design is not a valid spec: {error}"));
        let expression =
            Expression::from_symmetric_notation(&self.coefficients).map_err(|error| failed(&error))?;
        let spec = Spec::new(expression, Sense::Maximise)?;
        let bound = spec.local_bound().map_err(|error| failed(&error))?.value().clone();
        let measurements = measurements(&self.angle_over_pi, state.qubits());
        Ok(spec.with_state(state.clone())?.with_measurements(measurements)?.with_declared_bound(bound)?)
    }
}
