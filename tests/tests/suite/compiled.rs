//! The programs of a `bell!` spec come from the macro's tables, and are those that run time would build.

use std::sync::{Mutex, OnceLock};

use bellspec::tables::{Block, Entry, Listed, MomentMatrix, Program, Purpose, Tables};
use bellspec::{
    Export, ExtractionChoice, FidelityOptions, Measurement, NpaLevel, NpaOptions, NpaProgram, Progress,
    Reduction, SelfTest, Spec, State, StaticSpec, Surd, bell, catalog, parse_constraint, quantum_upper_bound,
};

bell! {
    CONSTRAINED {
        maximise: A1*B1 + A1*B2 + A2*B1 - A2*B2;
        given: A1 = 1/2, B2 >= 0;
    }

    /// Its parties are alike only after their settings are renamed.
    RENAMED {
        inequality: A2*B1*C1 - A2*B2*C2 + A1*B1*C2 + A1*B2*C1 <= 2;
        state: ghz(3);
        measurements: A: [-Y, X], B: [X, Y], C: [X, Y];
    }

    NO_MEASUREMENTS {
        inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2 <= 2;
        state: ghz(2);
    }

    THREE_OUTCOMES {
        outcomes: A: [2, 3], B: 2;
        minimise: A1*B1 + P(A2=0)*B1 - P(A2=1)*B2 + A1*B2;
    }
}

fn all() -> impl Iterator<Item = (&'static str, &'static StaticSpec)> {
    let own = [("constrained", &CONSTRAINED), ("renamed", &RENAMED), ("three outcomes", &THREE_OUTCOMES)];
    catalog::entries().chain(own)
}

/// The same spec with no tables.
fn parsed(spec: &Spec) -> Spec {
    let parsed = Spec::parse(&spec.to_source()).unwrap();
    assert_eq!(&parsed, spec);
    parsed
}

/// The file for another solver, which has every entry of the program and the sizes before the reduction.
fn text(export: Export) -> String {
    let mut bytes = Vec::new();
    export.write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn npa(spec: &Spec, level: &NpaLevel) -> (Reduction, String) {
    let program = NpaProgram::new(spec, level, &NpaOptions::default()).unwrap();
    (program.reduction().clone(), text(program.export()))
}

fn lowest_npa(spec: &Spec) -> (Reduction, String) {
    npa(spec, &NpaLevel::lowest(spec))
}

fn swap_test(spec: &Spec) -> SelfTest<'static> {
    SelfTest::new(spec, &FidelityOptions::default().extraction(ExtractionChoice::Swap)).unwrap()
}

fn swap(spec: &Spec) -> (Reduction, String) {
    let test = swap_test(spec);
    let value = Surd::from_f64(0.9 * test.ideal().value()).unwrap();
    (test.reductions().next().unwrap().1.clone(), text(test.export(&value).unwrap()))
}

/// Options under which a quantum bound is content with the first level that it solves.
fn first_level_only(spec: &Spec) -> NpaOptions<'static> {
    NpaOptions::default().attained(spec.sense().sign() * 1e9)
}

#[test]
fn every_compiled_program_equals_the_one_built_at_run_time() {
    let mut compared = 0;
    for (name, spec) in all() {
        let plain = parsed(spec);
        for program in spec.tables().programs {
            let build = |spec: &Spec| match program.purpose {
                Purpose::Npa(level) => npa(spec, &level.to_string().parse().unwrap()),
                Purpose::Swap => swap(spec),
            };
            let ((from_tables, file), (built, expected)) = (build(spec), build(&plain));
            // The tables cannot hold relabellings that move a last outcome.
            let is_tabulated = !from_tables.generators().concat().contains("(outcomes");
            assert!(
                from_tables.is_compiled() == is_tabulated && !built.is_compiled(),
                "{name}, {:?}",
                program.purpose
            );
            assert_eq!(from_tables.generators(), built.generators(), "{name}, {:?}", program.purpose);
            assert_eq!(from_tables.group_order(), built.group_order(), "{name}, {:?}", program.purpose);
            assert!(file == expected, "{name}, {:?}", program.purpose);
            compared += 1;
        }
    }
    assert!(compared > catalog::entries().count());
}

#[test]
fn the_papers_specs_have_all_their_default_programs_compiled() {
    for name in ["chsh", "mermin3", "w3-b1", "w3-b2", "w3-b3", "mabk4", "cluster4-toth"] {
        let spec = catalog::get(name).unwrap();
        assert!(lowest_npa(spec).0.is_compiled() && swap(spec).0.is_compiled(), "{name}");
        assert!(
            quantum_upper_bound(spec, &first_level_only(spec)).unwrap().reduction().is_compiled(),
            "{name}"
        );
    }
}

#[test]
fn bounds_moments_and_certificates_are_those_of_run_time() {
    let own = [&CONSTRAINED, &RENAMED, &THREE_OUTCOMES];
    for spec in own.into_iter().chain([&catalog::CHSH, &catalog::W3_B2, &catalog::SLIWA5]) {
        let [compiled, built] =
            [spec, &parsed(spec)].map(|spec| quantum_upper_bound(spec, &first_level_only(spec)).unwrap());
        assert!(compiled.reduction().is_compiled());
        assert_eq!(compiled.moments().all(), built.moments().all());
        assert_eq!(compiled.certificate(), built.certificate());
        compiled.certificate().unwrap().verify().unwrap();
    }
    let [compiled, built] = [&RENAMED, &parsed(&RENAMED)]
        .map(|spec| swap_test(spec).bound(&Surd::fraction(39, 10).unwrap()).unwrap());
    assert_eq!(compiled.certificate(), built.certificate());
    compiled.certificate().unwrap().verify().unwrap();
}

/// CHSH, with a change to each of its programs.
fn altered_chsh(change: impl Fn(MomentMatrix) -> MomentMatrix) -> Spec {
    let altered = |program: &Program| match program.matrix {
        Listed(matrix) => Program { matrix: Listed(change(matrix)), ..*program },
        _ => panic!("the tables of CHSH are readable"),
    };
    let programs = Vec::from_iter(catalog::CHSH.tables().programs.iter().map(altered)).leak();
    let tables = Box::leak(Box::new(Tables { programs, ..*catalog::CHSH.tables() }));
    StaticSpec::new(tables, Box::leak(Box::new(OnceLock::new()))).to_spec()
}

#[test]
fn the_solver_gets_the_entries_of_the_tables_and_the_checker_does_not() {
    // Doubling every moment but the identity halves the bound, which is then false.
    let doubled = |&Entry(row, column, sum): &Entry| {
        let sum = sum.iter().map(|&(factor, name)| (if name == "1" { factor } else { 2 * factor }, name));
        Entry(row, column, Vec::from_iter(sum).leak())
    };
    let block =
        |block: &Block| Block { entries: Vec::from_iter(block.entries.iter().map(doubled)).leak(), ..*block };
    let spec = altered_chsh(|matrix| MomentMatrix {
        blocks: Vec::from_iter(matrix.blocks.iter().map(block)).leak(),
        ..matrix
    });

    let bound = quantum_upper_bound(&spec, &first_level_only(&spec)).unwrap();
    assert!((bound.numerical() - 2f64.sqrt()).abs() < 1e-6);
    assert!(bound.certificate().unwrap().verify().is_err());
    assert!(lowest_npa(&spec).1 != lowest_npa(&catalog::CHSH).1);
    assert!(swap(&spec).1 != swap(&catalog::CHSH).1);
}

#[test]
fn the_symmetry_comes_from_the_tables_and_no_block_is_built() {
    let spec = altered_chsh(|mut matrix| {
        matrix.symmetry.relabelling_order *= 7.0;
        matrix
    });
    assert_eq!(lowest_npa(&spec).0.group_order(), 7.0 * lowest_npa(&catalog::CHSH).0.group_order());
    assert_eq!(swap(&spec).0.group_order(), 7.0 * swap(&catalog::CHSH).0.group_order());

    let stages = |spec: &Spec| {
        let stages = Stages::default();
        NpaProgram::new(spec, &NpaLevel::lowest(spec), &NpaOptions::default().progress(&stages)).unwrap();
        stages.0.into_inner().unwrap()
    };
    assert_eq!((stages(&catalog::CHSH), stages(&parsed(&catalog::CHSH))), (0, 1));
}

/// Counts the stages of work.
#[derive(Default)]
struct Stages(Mutex<usize>);

impl Progress for Stages {
    fn stage(&self, _: &str, _: Option<u64>) {
        *self.0.lock().unwrap() += 1;
    }
}

#[test]
fn an_edit_drops_the_tables_that_no_longer_fit() {
    let chsh = || catalog::CHSH.to_spec();
    let compiled = |spec: Spec| {
        let programs = [lowest_npa(&spec), swap(&spec)];
        let plain = parsed(&spec);
        assert!(programs[0].1 == lowest_npa(&plain).1 && programs[1].1 == swap(&plain).1);
        programs.map(|(reduction, _)| reduction.is_compiled())
    };
    let tilted = [["Z", "X"], ["angle(pi/5)", "angle(-pi/3)"]];
    let tilted = tilted.map(|list| list.map(|text| Measurement::parse(text).unwrap()).to_vec()).to_vec();
    let biased = parse_constraint("A1 >= -1/2", catalog::CHSH.scenario()).unwrap();

    assert_eq!(compiled(chsh().with_state(State::parse("2*|00> + |11>").unwrap()).unwrap()), [true, false]);
    assert_eq!(compiled(chsh().with_measurements(tilted).unwrap()), [true, false]);
    assert_eq!(compiled(chsh().with_constraints(vec![biased]).unwrap()), [false, false]);
    assert_eq!(
        compiled(chsh().with_declared_bound(3.into()).unwrap().with_description("loose")),
        [true, true]
    );
    assert_eq!(compiled(chsh().with_constraints(Vec::new()).unwrap()), [true, true]);
    assert_eq!(compiled(chsh()), [true, true]);
    assert!(!lowest_npa(&CONSTRAINED.to_spec().with_constraints(Vec::new()).unwrap()).0.is_compiled());
}

#[test]
fn the_oriented_excess_keeps_the_npa_programs() {
    for spec in [&CONSTRAINED, &THREE_OUTCOMES, &catalog::CLUSTER4_GUHNE] {
        let [(reduction, file), (_, expected)] =
            [spec, &parsed(spec)].map(|spec| lowest_npa(&spec.oriented_excess().unwrap()));
        assert!(reduction.is_compiled() && file == expected);
    }
}

#[test]
fn what_is_not_compiled_is_built_on_first_use() {
    assert!(lowest_npa(&NO_MEASUREMENTS).0.is_compiled() && !swap(&NO_MEASUREMENTS).0.is_compiled());
    assert!(!npa(&catalog::CHSH, &NpaLevel::words(3).unwrap()).0.is_compiled());
    let unreduced = NpaOptions::default().symmetry(false);
    let program = NpaProgram::new(&catalog::CHSH, &NpaLevel::lowest(&catalog::CHSH), &unreduced).unwrap();
    assert_eq!((program.reduction().is_compiled(), program.reduction().blocks()), (false, [5].as_slice()));
}
