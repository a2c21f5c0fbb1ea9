//! The line in the Bell value that a solved program proves for an operator.

use bellspec_exact::certificate::{Number, Part, Relaxation};
use bellspec_sdp::Solution;

use super::super::bounding::Dual;
use crate::bound::{decimal, shortened};
use crate::program::{Form, Normalised, Program};
use crate::{Result, Rounding, Surd};

/// An operator as the checker has it, and as a form for the solver.
pub(in crate::fidelity) struct LineProgram {
    pub relaxation: Relaxation,
    pub form: Form,
}

impl LineProgram {
    /// The proof in the solution of a program whose first inequality is that on the Bell value.
    pub fn part(
        &self,
        bell: &Normalised,
        program: &Program,
        solution: &Solution,
        dual: Dual,
    ) -> Result<Part> {
        let slope = decimal(program.inequality_multipliers(solution)[0] / bell.scale);
        let Dual { factors, multipliers } = dual;
        let intercept =
            shortened(&self.relaxation.intercept(&slope, &multipliers, &factors)?, Rounding::Down);
        let rests_on_them = multipliers.iter().any(|multiplier| *multiplier != Surd::default());
        let multipliers = rests_on_them.then(|| multipliers.into_iter().map(Number).collect());
        Ok(Part { slope: Number(slope), intercept: Number(intercept), multipliers, factors })
    }
}
