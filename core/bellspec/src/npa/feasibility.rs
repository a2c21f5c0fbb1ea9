//! Whether any quantum strategy meets a spec's side constraints.
//!
//! Minimise s over positive moment matrices with Cₖ + s ≥ 0, and an equality taken both ways. Unlike the
//! program of a bound, this one always has an interior. If s is positive, its dual gives multipliers λₖ and
//! squares with Σ λₖCₖ + squares = −s, which no strategy with every λₖCₖ ≥ 0 allows.

use bellspec_exact::certificate::{BellValue, Certificate, Claim, Factor, Number, Relaxation};
use bellspec_exact::moments::Block;
use num_bigint::BigInt;

use super::ladder::{self, Rung};
use super::program::too_low;
use super::{NpaLevel, NpaOptions};
use crate::bound::decimal;
use crate::program::{Given, Normalised, Program, SolveOptions};
use crate::reduction::{Layout, cost, npa_layout};
use crate::{Error, Relation, Result, Sense, Spec, Surd};

/// The levels at which side constraints are tested, the cheapest first.
pub(crate) struct Feasibility<'a> {
    spec: &'a Spec,
    settings: SolveOptions<'a>,
    rungs: std::vec::IntoIter<Rung>,
    is_first: bool,
}

/// What one level says of the constraints.
pub(crate) struct Tested {
    pub level: NpaLevel,
    /// By how much the constraints must be missed, each in units of its largest coefficient. It is numerical.
    pub miss: f64,
    pub multipliers: Vec<Surd>,
    factors: Vec<Factor>,
    layout: Layout,
    relaxation: Relaxation,
}

/// A proof that no quantum strategy meets a spec's side constraints. It is a limit on the spec's expression
/// that lies past every value that the expression can take.
#[derive(Clone, Debug)]
pub(crate) struct Refutation {
    pub level: NpaLevel,
    pub certificate: Certificate,
}

/// The proof that the side constraints are not quantum, if the levels of the options give one.
pub(crate) fn refute(spec: &Spec, options: &NpaOptions) -> Result<Option<Refutation>> {
    let mut levels = Feasibility::new(spec, options)?;
    while let Some(tested) = levels.next_level()? {
        if let Some(refutation) = tested.refutation(spec)? {
            return Ok(Some(refutation));
        }
    }
    Ok(None)
}

/// The proof for side constraints whose sum with these multipliers is a negative constant. It needs no squares.
pub(crate) fn linear_refutation(spec: &Spec, multipliers: Vec<Surd>) -> Result<Certificate> {
    let level = NpaLevel::words(1)?;
    let layout = npa_layout(spec, &level.rows(spec)?, false)?;
    let relaxation = SolveOptions::default().relaxation(spec, &layout, &BellValue)?;
    let zero = |block: &Block| Factor {
        exponent: 0,
        rows: (1..=block.order).map(|length| vec![0; length]).collect(),
    };
    let factors = relaxation.blocks().iter().map(zero).collect();
    let refutation =
        Tested { level, miss: 0.0, multipliers, factors, layout, relaxation }.refutation(spec)?;
    Ok(refutation
        .ok_or_else(|| Error::Failed("the contradiction did not pass the checker".into()))?
        .certificate)
}

impl<'a> Feasibility<'a> {
    pub fn new(spec: &'a Spec, options: &NpaOptions<'a>) -> Result<Self> {
        let rungs = match &options.level {
            Some(level) => {
                let rows = level.rows(spec)?;
                let layout = npa_layout(spec, &rows, options.settings.symmetry)?;
                vec![Rung { entries: layout.rows.triangle_size(), level: level.clone(), rows, layout }]
            }
            None => {
                let mut rungs = ladder::rungs(spec, options.settings.symmetry)?;
                rungs.sort_by(|a, b| seconds(spec, a).total_cmp(&seconds(spec, b)));
                rungs
            }
        };
        Ok(Self { spec, settings: options.settings, rungs: rungs.into_iter(), is_first: true })
    }

    /// A rough time for the next level.
    pub fn next_seconds(&self) -> f64 {
        self.rungs.as_slice().first().map_or(0.0, |rung| seconds(self.spec, rung))
    }

    /// Solves the next level that is affordable. The first is solved whatever time it takes.
    pub fn next_level(&mut self) -> Result<Option<Tested>> {
        let (spec, is_first) = (self.spec, std::mem::take(&mut self.is_first));
        for Rung { entries, level, rows, layout } in self.rungs.by_ref() {
            if !is_first && entries > ladder::MOST_ENTRIES {
                continue;
            }
            let built = cost::check_memory(&layout, spec.scenario(), &rows).and_then(|()| {
                let relaxation = self.settings.relaxation(spec, &layout, &BellValue)?;
                let built = program(spec, &relaxation, &self.settings)?;
                Ok((built.ok_or_else(|| too_low(spec, &level, &layout, &relaxation))?, relaxation))
            });
            let ((program, scales), relaxation) = match built {
                Ok(built) if is_first || built.0.0.cost().seconds <= ladder::BUDGET => built,
                Err(error) if is_first || matches!(error, Error::Cancelled) => return Err(error),
                _ => continue,
            };
            let solution =
                program.solve(&format!("whether level {level} allows the data"), &self.settings)?;
            let mut sides = program.inequality_multipliers(&solution).into_iter();
            let multiplier = |(given, scale): (&crate::Constraint, f64)| {
                let above = sides.next().unwrap_or(0.0);
                let below = if given.relation == Relation::Zero { sides.next().unwrap_or(0.0) } else { 0.0 };
                decimal((above - below) / scale)
            };
            let multipliers = spec.constraints().iter().zip(scales).map(multiplier).collect();
            let (miss, factors) = (program.minimum(&solution), program.factors(&solution, 1.0));
            return Ok(Some(Tested { level, miss, multipliers, factors, layout, relaxation }));
        }
        Ok(None)
    }
}

fn seconds(spec: &Spec, rung: &Rung) -> f64 {
    cost::seconds(&rung.layout, spec.scenario(), &rung.rows)
}

/// The program with each constraint's scale, unless the relaxation lacks one of their moments.
fn program(
    spec: &Spec,
    relaxation: &Relaxation,
    settings: &SolveOptions,
) -> Result<Option<(Program, Vec<f64>)>> {
    let slack = relaxation.matrix_moments();
    let (mut rows, mut scales) = (Vec::new(), Vec::new());
    for (linear, given) in relaxation.constraints().iter().zip(spec.constraints()) {
        let Some(normalised) = Normalised::new(linear, slack) else { return Ok(None) };
        let form = normalised.at_least(-normalised.constant);
        let sides: &[f64] = if given.relation == Relation::Zero { &[1.0, -1.0] } else { &[1.0] };
        rows.extend(sides.iter().map(|side| form.iter().map(|value| side * value).chain([1.0]).collect()));
        scales.push(normalised.scale);
    }
    let mut objective = vec![0.0; slack + 1];
    objective[slack] = 1.0;
    rows.push([&[1.0], &objective[1..]].concat());
    let Some(none) = Given::new(&spec.clone().with_constraints(Vec::new())?, relaxation, settings.progress)?
    else {
        return Ok(None);
    };
    Ok(Some((Program::new(relaxation.blocks(), objective, rows, &none)?, scales)))
}

impl Tested {
    /// The proof, if the dual gives one in exact arithmetic.
    fn refutation(self, spec: &Spec) -> Result<Option<Refutation>> {
        let Self { level, multipliers, mut factors, layout, relaxation, .. } = self;
        let floor = relaxation.intercept(&Surd::default(), &multipliers, &factors)?;
        if floor.sign().is_le() {
            return Ok(None);
        }
        // Scaled by 4^doublings, the contradiction outweighs all that the expression can add up to.
        let past = Surd::from(spec.expression().reach().floor() + 1);
        let doublings = (2.0 * past.to_f64() / floor.to_f64()).log(4.0).ceil().max(0.0) as i32 + 1;
        factors.iter_mut().for_each(|factor| factor.exponent += doublings);
        let scale = Surd::from(BigInt::from(4).pow(doublings as u32));
        let multipliers = multipliers.iter().map(|multiplier| Number(multiplier * &scale)).collect();
        let limit = spec.expression().constant() + if spec.sense() == Sense::Maximise { -past } else { past };
        let claim = Claim::QuantumBound { limit: Number(limit), multipliers };
        let certificate = Certificate::new(spec, claim, layout.symmetry, layout.rows, factors);
        Ok(certificate.verify().is_ok().then_some(Refutation { level, certificate }))
    }
}
