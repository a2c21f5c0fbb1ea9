//! Curves, against single bounds, and their plots.

use bellspec::{Curve, CurveOptions, Error, ExtractionChoice, FidelityOptions, FidelityPlot, SelfTest, Spec};
use bellspec::{catalog, parse_number};

fn swap() -> FidelityOptions<'static> {
    FidelityOptions::default().extraction(ExtractionChoice::Swap)
}

#[test]
fn the_points_are_single_bounds_and_the_crossings_are_sharp_and_safe() {
    let curve = Curve::new(&catalog::W3_B1, &CurveOptions::from(swap()).points(4)).unwrap();
    let self_test = SelfTest::new(&catalog::W3_B1, &swap()).unwrap();
    for point in curve.points() {
        let (single, fidelity) =
            (self_test.bound(&point.value).unwrap().fidelity().to_f64(), point.fidelity.to_f64());
        assert!(point.fidelity.is_proven() && (fidelity - single).abs() < 1e-6 && fidelity <= point.ceiling);
    }
    for (threshold, level) in [(curve.trivial(), 4.0 / 9.0), (curve.entanglement(), 2.0 / 3.0)] {
        let crossing = threshold.crossing.as_ref().unwrap();
        assert!(
            (threshold.fidelity - level).abs() < 1e-7 && curve.at(crossing).to_f64() > threshold.fidelity
        );
        let before = crossing - &parse_number("0.000002").unwrap();
        assert!(self_test.bound(&before).unwrap().fidelity().to_f64() < level);
    }
}

#[test]
fn a_minimised_inequality_gives_the_mirror_image() {
    let mirrored = Spec::parse("inequality: -A1*B1 - A1*B2 - A2*B1 + A2*B2 >= -2;").unwrap();
    let [up, down] = [&*catalog::CHSH, &mirrored]
        .map(|spec| Curve::new(spec, &CurveOptions::from(swap()).points(5)).unwrap());
    for (up, down) in up.points().iter().zip(down.points()) {
        assert!((&up.value + &down.value).to_f64().abs() < 1e-10);
        assert!((up.fidelity.to_f64() - down.fidelity.to_f64()).abs() < 1e-5);
    }
    let [up, down] = [up, down].map(|curve| curve.trivial().crossing.as_ref().unwrap().to_f64());
    assert!((up + down).abs() < 1e-6);
}

#[test]
fn a_target_that_violates_nothing_has_no_curve() {
    let spec = Spec::parse("inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2; state: ghz(2); measurements: [Z, X];")
        .unwrap();
    assert!(matches!(Curve::new(&spec, &swap().into()), Err(Error::Invalid(_))));
}

#[test]
fn a_label_cannot_break_the_markup() {
    let curve = Curve::new(&catalog::CHSH, &CurveOptions::from(swap()).points(3)).unwrap();
    let plot = FidelityPlot::default().curve("<b>&\u{7}", &curve).experiment("</svg>", 2.6, Some(2.5), 0.6);
    let svg = plot.to_svg().unwrap();
    assert!(
        svg.starts_with("<svg") && svg.contains("&lt;b&gt;&amp;\n") && svg.matches("</svg>").count() == 1
    );
}

#[test]
fn a_known_bound_joins_the_curve_of_its_own_spec_only() {
    let (value, mixed) = (parse_number("2.57").unwrap(), swap().extraction(ExtractionChoice::Mixed));
    let known = SelfTest::new(&catalog::CHSH, &mixed).unwrap().bound(&value).unwrap();
    let options = CurveOptions::from(swap()).points(2).including(&known);
    assert_eq!(Curve::new(&catalog::CHSH, &options).unwrap().at(&value), known.fidelity());
    assert!(matches!(Curve::new(&catalog::MERMIN3, &options), Err(Error::Invalid(_))));
}

#[test]
fn an_optimised_curve_lies_between_the_fixed_ones_and_the_ceiling() {
    let options = CurveOptions::from(FidelityOptions::default().effort(1.0)).points(5).searches(1);
    let [best, fixed] =
        [options.clone(), options.searches(0)].map(|options| Curve::new(&catalog::CHSH, &options).unwrap());
    for (best, fixed) in best.points().iter().zip(fixed.points()) {
        assert!(fixed.fidelity.to_f64() <= best.fidelity.to_f64() && best.fidelity.to_f64() <= best.ceiling);
    }
    assert!(best.points()[2].fidelity.to_f64() > fixed.points()[2].fidelity.to_f64() + 0.02);
}

const CHSH: &str = "A1*B1 + A1*B2 + A2*B1 - A2*B2";
const TARGET: &str = "state: ghz(2); measurements: A: [Z, X], B: [angle(pi/4), angle(-pi/4)];";

#[test]
fn a_huge_constant_only_shifts_the_curve() {
    let options = CurveOptions::from(swap()).points(3);
    let [plain, shifted] = ["0", "1e17"].map(|constant| {
        Curve::new(&Spec::parse(&format!("maximise: {CHSH} + {constant}; {TARGET}")).unwrap(), &options)
            .unwrap()
    });
    let shift = parse_number("1e17").unwrap();
    for (plain, shifted) in plain.points().iter().zip(shifted.points()) {
        assert!((&(&shifted.value - &shift) - &plain.value).to_f64().abs() < 1e-8);
        assert!((plain.fidelity.to_f64() - shifted.fidelity.to_f64()).abs() < 1e-5);
        assert!((plain.ceiling - shifted.ceiling).abs() < 1e-8);
    }
    let [first, second] = [&plain, &shifted].map(|curve| curve.trivial().crossing.clone().unwrap());
    assert!((second - shift - first).to_f64().abs() < 1e-5);
    assert!(
        bellspec::curves_to_csv([("shifted", &shifted)]).unwrap().contains("\n100000000000000002.41421356")
    );
    assert!(
        FidelityPlot::default().curve("shifted", &shifted).to_svg().unwrap().contains("less its constant")
    );
}

#[test]
fn a_curve_keeps_to_the_side_constraints_and_says_so() {
    let curve = |text: String| {
        Curve::new(&Spec::parse(&text).unwrap(), &CurveOptions::from(swap()).points(3)).unwrap()
    };
    let half = curve(format!("maximise: A1*B1 + A1*B2; given: A2*B1 - A2*B2 >= 1.41; {TARGET}"));
    assert_eq!(half.points()[0].value, parse_number("0.59").unwrap());
    assert!(half.points()[2].fidelity.to_f64() > 0.99 && half.why_no_ceiling().is_none());
    assert!(half.points().iter().all(|point| point.fidelity.to_f64() <= point.ceiling));
    assert!(FidelityPlot::default().curve("half", &half).to_svg().unwrap().contains("given the constraints"));
    assert!(
        bellspec::curves_to_csv([("half", &half)]).unwrap().ends_with(",half,A2*B1 - A2*B2 - 1.41 >= 0\n")
    );

    let nonlocal = curve(format!("maximise: A1*B1 + A1*B2; given: {CHSH} >= 2.8; {TARGET}"));
    assert!(nonlocal.why_no_ceiling().is_some() && nonlocal.points()[0].fidelity.to_f64() > 0.9);
    assert_eq!(nonlocal.trivial().crossing, Some((-2).into()));
    let svg = FidelityPlot::default().curve("nonlocal", &nonlocal).ceiling(true).to_svg().unwrap();
    assert!(!svg.contains("ceiling"));
}

#[test]
fn a_label_is_never_a_formula_and_a_number_stays_one() {
    let spec = Spec::parse(&format!("minimise: -({CHSH}); {TARGET}")).unwrap();
    let curve = Curve::new(&spec, &CurveOptions::from(swap()).points(2)).unwrap();
    let first_row =
        |label| bellspec::curves_to_csv([(label, &curve)]).unwrap().split('\n').nth(1).unwrap().to_owned();
    for label in ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\tx", "\rx", " =1", "-inf"] {
        let row = first_row(label);
        assert!(row.starts_with("-2,") && row.contains(&format!("'{label}")), "{row}");
    }
    assert!(first_row("-0.5").ends_with(",-0.5") && first_row("a=b").ends_with(",a=b"));
}

/// Cancels the work at its first step of the named stage.
struct CancelAt(&'static str, std::sync::atomic::AtomicBool);

impl bellspec::Progress for CancelAt {
    fn stage(&self, name: &str, _: Option<u64>) {
        self.1.fetch_or(name == self.0, std::sync::atomic::Ordering::Relaxed);
    }

    fn is_cancelled(&self) -> bool {
        self.1.load(std::sync::atomic::Ordering::Relaxed)
    }
}

#[test]
fn a_curve_is_cancelled_in_any_stage() {
    for stage in ["the curve", "the crossings", "optimising the extraction"] {
        let progress = CancelAt(stage, false.into());
        let options = CurveOptions::default().points(2).progress(&progress);
        assert!(matches!(Curve::new(&catalog::CHSH, &options), Err(Error::Cancelled)), "{stage}");
    }
}

#[test]
fn the_job_names_the_option_at_fault() {
    use bellspec::jobs::{CurveRequest, curve};
    let at_fault = |change: fn(&mut CurveRequest)| {
        let mut request = CurveRequest::new("chsh");
        change(&mut request);
        let Err(Error::BadOption { name, .. }) = curve(&request, &bellspec::Silent) else { panic!() };
        name
    };
    assert_eq!(at_fault(|request| request.points = 1), "points");
    assert_eq!(at_fault(|request| request.extraction.clear()), "extraction");
    assert_eq!(at_fault(|request| request.mark_label = Some("ours".into())), "mark_label");
    assert!(matches!(Curve::new(&catalog::CHSH, &CurveOptions::default().points(1)), Err(Error::Invalid(_))));
}
