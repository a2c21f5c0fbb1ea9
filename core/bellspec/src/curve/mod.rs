//! The fidelity bound as a function of the Bell value.
//!
//! The bound at one value is a line F ≥ aB + b that holds at all of them. A curve is the upper envelope
//! of the lines from a number of values, so it holds between its points too.

mod envelope;
mod measured;
mod options;
mod span;
mod table;
mod trace;

use self::envelope::Envelope;
use self::measured::Measured;
pub use self::options::CurveOptions;
use self::span::Span;
pub use self::table::curves_to_csv;
use self::trace::Trace;
use crate::bound::{float_toward, rounded_up};
use crate::huge::float_text;
use crate::progress::WithoutStages;
use crate::{Bound, Constraint, Error, ExtractionChoice, MeasurementBound, Result, SelfTest, Spec, Surd};

/// A plot follows the curve and the ceiling in this many steps.
const OUTLINE_STEPS: usize = 240;
/// The decimals with which a ceiling or a threshold is printed.
pub(crate) const DECIMALS: usize = 7;

/// A lower bound on the fidelity for every Bell value in a range.
///
/// Use it for a table or a [plot](crate::FidelityPlot). For one value, [`SelfTest::bound`] is quicker, may prove a
/// little more, and gives a certificate.
#[derive(Clone, Debug)]
pub struct Curve {
    spec: Spec,
    extraction: ExtractionChoice,
    span: Span,
    envelope: Envelope,
    points: Vec<CurvePoint>,
    measured: Measured,
    ceiling: Vec<(Surd, f64)>,
    why_no_ceiling: Option<String>,
    trivial: Threshold,
    entanglement: Threshold,
    higher_ranks: Vec<Threshold>,
    warnings: Vec<String>,
}

/// The curve at one Bell value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The Bell value.
    pub value: Surd,
    /// The bound. It is not clamped, and may be below the trivial fidelity.
    pub fidelity: Bound,
    /// The extraction whose line is the highest here.
    pub extraction: String,
    /// The fidelity of an explicit strategy with this value, which limits what any method can prove. It is
    /// numerical, and is 1 if the curve [has none](Curve::why_no_ceiling).
    pub ceiling: f64,
    /// The bounds on each party's measurements, if they were [asked for](CurveOptions::measurements).
    pub measurements: Vec<MeasurementBound>,
}

/// A fidelity of note, and where the curve rises above it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Threshold {
    /// The fidelity, which is numerical.
    pub fidelity: f64,
    /// A Bell value from which on the bound is above that fidelity, even once that is rounded up to seven
    /// decimals. It is `None` if not even the target's own value gets there.
    pub crossing: Option<Surd>,
}

impl Curve {
    /// Computes the curve, by default from the local bound to the target's value. The relaxations are
    /// built once for all points.
    ///
    /// # Errors
    /// As [`SelfTest::new`] and [`SelfTest::bound`]. Also [`Error::Invalid`] if the target does not violate the
    /// inequality, if the range runs the wrong way, or for too few or too many points.
    pub fn new(spec: &Spec, options: &CurveOptions) -> Result<Self> {
        Self::compute(spec, options).map_err(Error::into_invalid)
    }

    /// [`new`](Self::new), with errors that keep the option at fault.
    pub(crate) fn compute(spec: &Spec, options: &CurveOptions) -> Result<Self> {
        options.check()?;
        let (asked, progress) = (options.fidelity, options.fidelity.settings.progress);
        let quiet = WithoutStages(progress);
        // An optimised extraction takes seconds for each value, so the points get the fixed ones.
        let (optimises, quick) = match asked.extraction {
            ExtractionChoice::Best | ExtractionChoice::Optimised => {
                (true, asked.extraction(ExtractionChoice::Best).effort(0.0))
            }
            ExtractionChoice::Kraus => (true, asked.effort(0.0)),
            _ => (false, asked),
        };
        progress.stage("building the relaxation", None);
        let quick = SelfTest::new(spec, &quick.progress(&quiet))?;
        let (ideal, mut span) = (quick.ideal(), Span::new(spec, quick.ideal(), options)?);
        if quick.has_patches() && !ideal.is_written_out() && options.from.is_none() {
            span.narrow_to(&quick.bound(&span.ideal)?, &options.through);
        }
        let values = span.evenly(options.points);
        let mut trace = Trace::new(&quick, &span, &[&options.through[..], &values].concat(), progress)?;

        trace.stage("the crossings", None);
        let thresholds = [ideal.trivial_fidelity(), ideal.entanglement_threshold()];
        trace.refine_crossing(&quick, thresholds[0])?;
        if thresholds[1] > thresholds[0] + 1e-12 {
            trace.refine_crossing(&quick, thresholds[1])?;
        }
        let higher_ranks: Vec<_> = ideal.schmidt_thresholds()[1..]
            .iter()
            .copied()
            .filter(|&fidelity| fidelity < 1.0 - 1e-9)
            .collect();
        for &fidelity in &higher_ranks {
            trace.refine_crossing(&quick, fidelity)?;
        }
        trace.include(&options.known)?;
        let searches = options.searches + options.through.len();
        if optimises
            && searches > 0
            && (asked.effort > 0.0 || asked.extraction == ExtractionChoice::Optimised)
        {
            trace.stage("optimising the extraction", Some(searches as u64));
            let thorough = SelfTest::new(spec, &asked.progress(&quiet))?;
            for value in &options.through {
                trace.solve(&thorough, value)?;
            }
            trace.search(&thorough, options.searches)?;
        }

        let measured =
            if options.measurements { Measured::new(spec, &values, &asked)? } else { Measured::default() };
        let Trace { envelope, warnings, .. } = trace;
        let ceiling_at = |value: &Surd| quick.try_ceiling(value).unwrap_or(1.0);
        let point = |value: Surd| {
            let (line, ceiling) = (envelope.highest(span.excess(&value)), ceiling_at(&value));
            let (fidelity, measurements) = (line.at(&value), measured.at(&value));
            CurvePoint { fidelity, extraction: line.extraction.clone(), ceiling, measurements, value }
        };
        let points = values.into_iter().map(point).collect();
        let outline = span.evenly(OUTLINE_STEPS + 1);
        let ceiling = outline.iter().map(|value| (value.clone(), ceiling_at(value))).collect();
        let why_no_ceiling = quick.try_ceiling(&span.to).err();
        let [trivial, entanglement] = thresholds.map(|fidelity| Threshold::on(&envelope, &span, fidelity));
        let higher_ranks =
            higher_ranks.iter().map(|&fidelity| Threshold::on(&envelope, &span, fidelity)).collect();
        progress.proceed()?;
        let (spec, extraction) = (spec.clone(), asked.extraction);
        Ok(Self {
            spec,
            extraction,
            span,
            envelope,
            points,
            measured,
            ceiling,
            why_no_ceiling,
            trivial,
            entanglement,
            higher_ranks,
            warnings,
        })
    }

    /// The extraction that was asked for.
    pub fn extraction(&self) -> ExtractionChoice {
        self.extraction
    }

    /// The evenly spaced points, from the weakest violation to the strongest.
    pub fn points(&self) -> &[CurvePoint] {
        &self.points
    }

    /// The bound at any Bell value. Between the points it may be a little below what a solve would give.
    pub fn at(&self, value: &Surd) -> Bound {
        self.envelope.highest(self.span.excess(value)).at(value)
    }

    /// The bounds on each party's measurements at any Bell value. There are none unless they were asked for.
    pub fn measurements_at(&self, value: &Surd) -> Vec<MeasurementBound> {
        self.measured.at(value)
    }

    /// The fidelity of the best product state, below which the bound says nothing.
    pub fn trivial(&self) -> &Threshold {
        &self.trivial
    }

    /// The fidelity above which the state has genuine multipartite entanglement.
    pub fn entanglement(&self) -> &Threshold {
        &self.entanglement
    }

    /// Each Schmidt rank from 3 up that the target has across every cut, with the fidelity above which a state has
    /// it too. [`Ideal::schmidt_thresholds`](crate::Ideal::schmidt_thresholds) says what that means.
    pub fn schmidt_ranks(&self) -> impl Iterator<Item = (usize, &Threshold)> {
        (3..).zip(&self.higher_ranks)
    }

    /// What the user should know about the result.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The side constraints of the spec. The curve holds only for strategies that meet them.
    pub fn conditions(&self) -> &[Constraint] {
        self.spec.constraints()
    }

    /// Whether every line of the curve is proven. If not, the curve is an estimate.
    pub fn is_proven(&self) -> bool {
        self.envelope.is_proven()
    }

    /// Why there is no ceiling, if there is none. Each point then has the ceiling 1.
    pub fn why_no_ceiling(&self) -> Option<&str> {
        self.why_no_ceiling.as_deref()
    }

    pub(crate) fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The local bound under the side constraints, if there is one.
    pub(crate) fn local_bound(&self) -> Option<&Surd> {
        self.span.local.as_ref()
    }

    /// The Bell values at which the curve starts and ends by default.
    pub(crate) fn frame(&self) -> (&Surd, &Surd) {
        (&self.span.weakest, &self.span.ideal)
    }

    /// A Bell value as a decimal at which the bound is no lower.
    pub(crate) fn value_text(&self, value: &Surd) -> String {
        let decimal = self.span.decimal(value);
        short_float(&decimal).map_or_else(|| format!("{decimal:#}"), float_text)
    }

    /// The same as a float.
    pub(crate) fn value_float(&self, value: &Surd) -> f64 {
        short_float(&self.span.decimal(value))
            .unwrap_or_else(|| float_toward(value, self.span.toward_violation))
    }

    /// The pairs (Bell value, fidelity) that a plot joins.
    pub(crate) fn outline(&self) -> Vec<(Surd, f64)> {
        let height = |excess| self.envelope.highest(excess).height(excess);
        self.ceiling.iter().map(|(value, _)| (value.clone(), height(self.span.excess(value)))).collect()
    }

    /// The same for the lowest of the parties' measurement fidelities.
    pub(crate) fn measurement_outline(&self) -> Vec<(Surd, f64)> {
        let lowest =
            |value: &Surd| self.measured.at(value).iter().map(|own| own.fidelity().to_f64()).reduce(f64::min);
        self.ceiling
            .iter()
            .step_by(4)
            .filter_map(|(value, _)| Some((value.clone(), lowest(value)?)))
            .collect()
    }

    /// The ceiling from where it leaves the trivial fidelity, which has a line of its own.
    pub(crate) fn ceiling_outline(&self) -> Vec<(Surd, f64)> {
        let flat = self.ceiling.iter().rposition(|point| point.1 <= self.trivial.fidelity + 1e-9);
        self.ceiling[flat.unwrap_or(0)..].to_vec()
    }
}

impl Threshold {
    fn on(envelope: &Envelope, span: &Span, fidelity: f64) -> Self {
        let excess = envelope.crossing(rounded_up(fidelity, DECIMALS), span.reach);
        let crossing = excess.and_then(|excess| match span.crossing_at(excess)? {
            value if span.up_to_target(&value) => Some(value),
            _ => (span.sign * (excess - span.excess(&span.ideal)) <= 0.0).then(|| span.ideal.clone()),
        });
        Self { fidelity, crossing }
    }
}

/// The float that prints as this number, if there is one.
fn short_float(number: &Surd) -> Option<f64> {
    Some(number.to_f64()).filter(|&float| Surd::from_f64_decimal(float).as_ref() == Some(number))
}
