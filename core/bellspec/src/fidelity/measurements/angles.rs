//! Proves lines that bound the angle between a party's two observables, wherever they limit its fidelity.
//!
//! The measurement fidelity is concave in cos θ, and for orthogonal ideal observables in sin²θ too. So lines in
//! those functions lose nothing, if there are enough of them. They are added one by one, each at the angle that
//! holds the bound down the most.

use std::f64::consts::FRAC_PI_2;
use std::sync::{Mutex, PoisonError};

use bellspec_exact::Budget;
use bellspec_exact::certificate::{
    AngleFunction, AngleLine, FidelityProof, JordanProof, Number, Part, PartyOperator, PartyProof,
};
use bellspec_exact::moments::{Symmetry, Word};
use bellspec_exact::reduction::{Invariants, Layout, PAPER_WORDS, RowSet, path_words};

use super::envelope::{Cut, Envelope};
use super::{LineProgram, Proofs};
use crate::bound::{decimal, shortened};
use crate::fidelity::ExtractionChoice;
use crate::fidelity::arrangement::Arrangement;
use crate::fidelity::bounding::Dual;
use crate::fidelity::program::objective_form;
use crate::program::{Given, Normalised, Program, SolveOptions};
use crate::reduction::cost;
use crate::{Error, Expression, Ideal, Party, Result, Rounding, Setting, Spec, Surd};

/// Lines are added until one more would gain less fidelity than this.
const SETTLED: f64 = 5e-5;

/// The fewest and the most lines that are added for one Bell value, whatever the effort is.
const LINES: (f64, f64) = (6.0, 64.0);

/// The rows are the paper's if this many solves fit into the effort.
const SOLVES: f64 = 20.0;

/// What is taken off the intercept in turn, until the checker accepts it.
const MARGINS: [f64; 5] = [1e-8, 1e-7, 1e-6, 1e-5, 1e-3];

const FIRST_TWO: [Setting; 2] = [Setting(0), Setting(1)];

pub(super) struct Angles {
    arrangement: Arrangement,
    /// The number of each party's test.
    test_of: Vec<usize>,
    tests: Vec<Test>,
}

/// The test of party A. Other parties are tested by exchanging them with A.
struct Test {
    spec: Spec,
    ideal_angle: f64,
    layout: Layout,
    bell: Normalised,
    /// The program of sin²θ comes first.
    programs: Vec<(AngleFunction, LineProgram)>,
    most_lines: usize,
    /// The lines found so far, for any Bell value.
    lines: Mutex<Vec<AngleLine>>,
}

impl Angles {
    pub fn new(
        spec: &Spec,
        ideal: &Ideal,
        used: &[Vec<Setting>],
        effort: f64,
        settings: &SolveOptions,
    ) -> Result<Self> {
        let arrangement = Arrangement::new(spec, ideal, used, ExtractionChoice::Mixed)?;
        let (mut kinds, mut test_of) = (Vec::<(Expression, f64)>::new(), Vec::new());
        for (party, axes) in arrangement.ideal.measurements().iter().enumerate() {
            let (own, angle) = (
                exchanged(arrangement.spec.expression(), party)?,
                axes[0].dot(&axes[1]).clamp(-1.0, 1.0).acos(),
            );
            let known =
                kinds.iter().position(|(other, theirs)| *other == own && (theirs - angle).abs() < 1e-12);
            test_of.push(known.unwrap_or(kinds.len()));
            kinds.extend(known.is_none().then_some((own, angle)));
        }
        let seconds = effort.max(1.0) / kinds.len() as f64;
        let test =
            |(expression, angle)| Test::new(Spec::new(expression, spec.sense())?, angle, seconds, settings);
        Ok(Self { tests: kinds.into_iter().map(test).collect::<Result<_>>()?, test_of, arrangement })
    }

    /// The proofs at an excess. No line is sought beyond the excess `highest`.
    pub fn prove(&self, excess: f64, highest: f64, settings: &SolveOptions) -> Result<Proofs> {
        let proofs =
            self.tests.iter().map(|test| test.prove(excess, highest, settings)).collect::<Result<_>>()?;
        let entry = |(party, &test): (usize, &usize)| {
            Ok((
                self.arrangement.padded_symmetry(&with_exchange(&self.tests[test].layout.symmetry, party))?,
                test,
            ))
        };
        Ok((
            self.arrangement.padded()?,
            self.test_of.iter().enumerate().map(entry).collect::<Result<_>>()?,
            proofs,
        ))
    }
}

impl Test {
    fn new(spec: Spec, ideal_angle: f64, seconds: f64, settings: &SolveOptions) -> Result<Self> {
        let is_orthogonal = (ideal_angle - FRAC_PI_2).abs() < 1e-6;
        let operator = |function| PartyOperator::of_angle(spec.scenario(), Party(0), FIRST_TWO, function);
        let kept = operator(if is_orthogonal { AngleFunction::SineSquared } else { AngleFunction::Cosine });
        let (layout, solve) = layout(&spec, &kept, seconds / SOLVES)?;
        let functions = [AngleFunction::SineSquared, AngleFunction::Cosine, AngleFunction::MinusCosine];
        let outside = || Error::Failed("the rows do not hold the incompatibility and the inequality".into());
        let program = |&function: &AngleFunction| {
            let relaxation = settings.relaxation(&spec, &layout, &operator(function))?;
            Ok((function, LineProgram { form: objective_form(&relaxation).ok_or_else(outside)?, relaxation }))
        };
        let programs: Vec<_> =
            functions[..if is_orthogonal { 1 } else { 3 }].iter().map(program).collect::<Result<_>>()?;
        let relaxation = &programs[0].1.relaxation;
        let bell = Normalised::new(relaxation.bell(), relaxation.matrix_moments()).ok_or_else(outside)?;
        let most_lines = (seconds / solve).clamp(LINES.0, LINES.1) as usize;
        Ok(Self {
            bell: bell.oriented(spec.sense().sign()),
            spec,
            ideal_angle,
            layout,
            programs,
            most_lines,
            lines: Mutex::default(),
        })
    }

    /// The best line for a function of the angle at an oriented excess.
    fn line(&self, function: AngleFunction, oriented: f64, settings: &SolveOptions) -> Result<AngleLine> {
        let (_, own) = self.programs.iter().find(|(own, _)| *own == function).unwrap_or(&self.programs[0]);
        let bell = vec![self.bell.at_least(self.spec.sense().sign() * oriented)];
        let program = Program::new(own.relaxation.blocks(), own.form.clone(), bell, &Given::default())?;
        let solution = program.solve("for the angle between two observables", settings)?;
        let dual = Dual { factors: program.factors(&solution, 1.0), multipliers: Vec::new() };
        Ok(AngleLine { function, part: own.part(&self.bell, &program, &solution, dual)? })
    }

    /// The function that bounds an angle from the side on which it lies.
    fn function_at(&self, angle: f64) -> AngleFunction {
        match self.programs.len() {
            1 => AngleFunction::SineSquared,
            _ if angle < self.ideal_angle => AngleFunction::MinusCosine,
            _ => AngleFunction::Cosine,
        }
    }

    fn cut(&self, AngleLine { function, part }: &AngleLine) -> Option<Cut> {
        let Part { slope: Number(slope), intercept: Number(intercept), .. } = part;
        let intercept = (slope * &self.spec.expression().constant() + intercept.clone()).to_f64();
        let slope = self.spec.sense().sign() * slope.to_f64();
        (slope > 0.0).then_some(Cut { function: *function, slope, intercept })
    }

    fn envelope(&self, lines: &[AngleLine]) -> Envelope {
        Envelope {
            ideal_angle: self.ideal_angle,
            cuts: lines.iter().filter_map(|line| self.cut(line)).collect(),
        }
    }

    fn prove(&self, excess: f64, highest: f64, settings: &SolveOptions) -> Result<PartyProof> {
        let sign = self.spec.sense().sign();
        let (value, highest, size) =
            (sign * excess, (sign * highest).max(sign * excess), self.bell.scale.abs());
        let incompatibility = self.line(AngleFunction::SineSquared, value, settings)?;
        let mut lines = self.lines.lock().unwrap_or_else(PoisonError::into_inner);
        if lines.is_empty() {
            for &(function, _) in &self.programs[usize::from(self.programs.len() > 1)..] {
                lines.push(self.line(function, highest, settings)?);
            }
        }
        lines.push(incompatibility.clone());
        let mut settled: Vec<f64> = Vec::new();
        for _ in 0..self.most_lines {
            lines.retain(|line| self.cut(line).is_some());
            let envelope = self.envelope(&lines);
            let slope = envelope.best_slope(value, size);
            let valleys = envelope.valleys(slope);
            // A flat line is held down by angles that the lines so far cannot tell from the value.
            let slope = if slope > 0.0 { slope } else { 1.0 / size };
            let lowest = valleys.iter().take_while(|(_, height)| *height < valleys[0].1 + SETTLED);
            let Some(&(angle, _)) =
                lowest.into_iter().find(|(angle, _)| settled.iter().all(|old| (old - angle).abs() > 1e-3))
            else {
                break;
            };
            let limit = envelope.limit(angle);
            let line = self.line(self.function_at(angle), limit.min(highest), settings)?;
            if self.cut(&line).is_none_or(|cut| slope * (limit - cut.limit(angle)) < SETTLED / 2.0) {
                settled.push(angle);
            }
            lines.push(line);
        }
        lines.retain(|line| self.cut(line).is_some());
        let fidelity = FidelityProof::Jordan(self.conclude(&mut lines, value, size)?);
        Ok(PartyProof { rows: self.layout.rows.clone(), incompatibility: incompatibility.part, fidelity })
    }

    /// The best bound at an oriented excess that some lines give. Those that it does not need are dropped.
    fn conclude(&self, lines: &mut Vec<AngleLine>, value: f64, size: f64) -> Result<JordanProof> {
        let oriented = self.envelope(lines).best_slope(value, size);
        let mut needed = self.envelope(lines).needed(oriented).into_iter();
        let mut kept: Vec<_> = lines.iter().filter(|_| needed.next() == Some(true)).cloned().collect();
        kept.truncate(JordanProof::MAX_LINES);
        if !kept.is_empty() {
            lines.clone_from(&kept);
        }
        let (slope, height) =
            (decimal(self.spec.sense().sign() * oriented), self.envelope(&kept).valleys(oriented)[0].1);
        let tangent = Number(decimal((self.ideal_angle / 4.0).tan()).min(Surd::from(1)));
        let mut proof =
            JordanProof { tangent, slope: Number(slope), intercept: Number(Surd::default()), lines: kept };
        for margin in MARGINS {
            let intercept = decimal(height - margin) - &proof.slope.0 * &self.spec.expression().constant();
            proof.intercept = Number(shortened(&intercept, Rounding::Down));
            if proof.check_angles().is_ok() {
                return Ok(proof);
            }
        }
        Err(Error::Failed(
            "no line for the measurement fidelity could be shown to hold at every angle".into(),
        ))
    }
}

/// The layout with the most rows whose solve takes at most `limit` seconds, or else the quickest, and its time.
fn layout(spec: &Spec, kept: &PartyOperator, limit: f64) -> Result<(Layout, f64)> {
    let mut quickest: Option<(Layout, f64)> = None;
    let words = |count| path_words(count, 2).collect::<Vec<Word>>();
    for (own, others) in [(PAPER_WORDS, PAPER_WORDS), (PAPER_WORDS, 4), (PAPER_WORDS, 3)] {
        let rows = RowSet::Product(
            spec.scenario().parties().map(|party| words(if party.0 == 0 { own } else { others })).collect(),
        );
        let invariants = Invariants { expressions: &spec.expressions(), supports: &[], rows: &rows };
        let layout = match Layout::for_party(invariants, kept, Budget::RunTime) {
            Ok(layout) => layout,
            Err(error) if others == 3 && quickest.is_none() => return Err(error.into()),
            Err(_) => continue,
        };
        let seconds = cost::seconds(&layout, spec.scenario(), &rows);
        if seconds <= limit {
            return Ok((layout, seconds));
        }
        quickest = quickest.filter(|(_, least)| *least <= seconds).or(Some((layout, seconds)));
    }
    quickest.ok_or_else(|| Error::Failed("no rows are left".into()))
}

/// An expression with a party and A exchanged.
fn exchanged(expression: &Expression, party: usize) -> Result<Expression> {
    if expression.is_symmetric() || party == 0 {
        return Ok(expression.clone());
    }
    let term = |(mut term, value): (crate::Term, &Surd)| {
        term.swap(0, party);
        (term, value.clone())
    };
    Ok(Expression::new(expression.scenario().clone(), expression.expanded_terms()?.into_iter().map(term))?)
}

/// A symmetry with a party and A exchanged.
fn with_exchange(symmetry: &Symmetry, party: usize) -> Symmetry {
    let mut symmetry = symmetry.clone();
    symmetry.alignment.swap(0, party);
    let flipped = symmetry.flips.iter_mut().flatten().map(|(own, _)| own);
    for own in symmetry.classes.iter_mut().flatten().chain(flipped).filter(|own| [0, party].contains(own)) {
        *own = party - *own;
    }
    symmetry.classes.iter_mut().for_each(|class| class.sort_unstable());
    symmetry
}
