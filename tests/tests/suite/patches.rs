//! Graph states by patches: designs, typed inequalities, certificates, and each patch's own bound.

use std::collections::BTreeSet;
use std::f64::consts::SQRT_2;

use bellspec::jobs::{self, BellValue, CertifyRequest, DesignRequest, Designed, SimulateRequest};
use bellspec::{
    Certificate, DesignOptions, Expression, ExtractionChoice, FidelityBound, FidelityOptions, Letter,
    Measurement, Party, Scenario, SelfTest, Sense, Setting, Silent, Spec, State, Surd, design,
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

/// Never regenerate this file: every later release must still accept it.
const STORED: &str = include_str!("../../certificates/version-2-patches.json");

type Forgery<'a> = &'a dyn Fn(&mut Value);

pub fn by_patches() -> FidelityOptions<'static> {
    FidelityOptions::default().extraction(ExtractionChoice::Patches)
}

pub fn at_share(spec: &Spec, share: &str) -> FidelityBound {
    let value = share.parse::<BellValue>().unwrap().in_spec(spec).unwrap();
    SelfTest::new(spec, &by_patches()).unwrap().bound(&value).unwrap()
}

/// The fidelity that the checker confirms.
fn verified(spec: &Spec, share: &str) -> f64 {
    let text = at_share(spec, share).certificate().unwrap().to_json();
    Certificate::from_json(&text).unwrap().verify().unwrap().bound().0.to_f64()
}

fn designed(state: &str) -> Spec {
    let source =
        design(&State::parse(state).unwrap(), &DesignOptions::default()).unwrap().to_source().unwrap();
    let spec = Spec::parse(&source).unwrap();
    assert_eq!(Some(spec.local_bound().unwrap().value()), spec.declared_bound(), "{state}");
    spec
}

pub fn neighbours(state: &State) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); state.qubits()];
    for (Party(first), Party(second)) in state.edges().unwrap() {
        neighbours[first].push(second);
        neighbours[second].push(first);
    }
    neighbours
}

/// Baccari's inequality with a weight for each generator, and the measurements that give its maximum. As in the
/// paper, X is a party's first setting, and a turned party has A1 + A2 for X and A1 − A2 for Z.
pub fn baccari(state: &State, turned: &[usize], weight: impl Fn(usize) -> i64) -> Spec {
    let (around, mut terms) = (neighbours(state), Vec::new());
    for vertex in 0..around.len() {
        let mut own = vec![(vec![None; around.len()], weight(vertex))];
        for &party in around[vertex].iter().chain([&vertex]) {
            let letters: &[(u16, i64)] = match (turned.contains(&party), party == vertex) {
                (true, true) => &[(0, 1), (1, 1)],
                (true, false) => &[(0, 1), (1, -1)],
                (false, true) => &[(0, 1)],
                (false, false) => &[(1, 1)],
            };
            let pairs = own.iter().flat_map(|term| letters.iter().map(move |letter| (term.clone(), letter)));
            let longer = |((mut term, value), &(setting, sign)): ((bellspec::Term, i64), _)| {
                term[party] = Some(Letter::observable(Setting(setting)));
                (term, value * sign)
            };
            own = pairs.map(longer).collect();
        }
        terms.extend(own.into_iter().map(|(term, value)| (term, Surd::from(value))));
    }
    let measurements = |party: usize| {
        let angle =
            (around[party].iter().map(|&own| weight(own)).sum::<i64>() as f64).atan2(weight(party) as f64);
        let axes = if turned.contains(&party) {
            [1.0, -1.0].map(|sign| [angle.cos(), 0.0, sign * angle.sin()])
        } else {
            [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]
        };
        axes.map(|axis| Measurement::from_bloch(axis).unwrap()).to_vec()
    };
    let spec = Spec::new(
        Expression::new(Scenario::uniform(around.len(), 2, 2).unwrap(), terms).unwrap(),
        Sense::Maximise,
    );
    spec.unwrap()
        .with_state(state.clone())
        .unwrap()
        .with_measurements((0..around.len()).map(measurements).collect())
        .unwrap()
}

/// The same test with its settings and outcomes renamed at random, and perhaps as a `>=` inequality.
pub fn disguised(spec: &Spec, keeps_measurements: bool, random: &mut ChaCha8Rng) -> Spec {
    let changes: Vec<[bool; 3]> = spec.scenario().parties().map(|_| random.random()).collect();
    let (sense, scale) = if random.random() { (Sense::Minimise, -3) } else { (Sense::Maximise, 2) };
    let terms = spec.expression().expanded_terms().unwrap().into_iter().map(|(mut term, value)| {
        let mut factor = scale;
        for (letter, change) in
            term.iter_mut().zip(&changes).filter_map(|(own, change)| Some((own.as_mut()?, change)))
        {
            factor *= if change[usize::from(letter.setting.0)] { -1 } else { 1 };
            letter.setting.0 ^= u16::from(change[2]);
        }
        (term, value * &Surd::from(factor))
    });
    let renamed = Spec::new(Expression::new(spec.scenario().clone(), terms).unwrap(), sense).unwrap();
    let renamed = renamed.with_state(spec.state().unwrap().clone()).unwrap();
    let of_party = |(own, change): (&Vec<Measurement>, &[bool; 3])| {
        let order = if change[2] { [1, 0] } else { [0, 1] };
        order.map(|k| if change[k] { own[k].negated() } else { own[k].clone() }).to_vec()
    };
    let measurements = spec.measurements().unwrap().iter().zip(&changes).map(of_party).collect();
    if keeps_measurements { renamed.with_measurements(measurements).unwrap() } else { renamed }
}

/// The paper's own weights.
fn as_published(state: &str, turned: &[usize]) -> Spec {
    let state = State::parse(state).unwrap();
    let around = neighbours(&state);
    baccari(&state, turned, |vertex| if turned.contains(&vertex) { around[vertex].len() as i64 } else { 1 })
}

#[test]
fn designs_reach_their_fidelities() {
    for (state, share, least) in [
        ("cluster(99)", "99.7%", 0.79),
        ("grid(7, 7)", "99.999%", 0.999),
        ("heavy_hex(6, 3)", "99.999%", 0.998),
    ] {
        assert!(verified(&designed(state), share) > least, "{state}");
    }
}

#[test]
fn any_graph_without_a_lone_vertex_gets_a_design() {
    let complete: Vec<_> = (0..22)
        .flat_map(|high| (0..high).map(move |low| format!("{}-{}", Party(low), Party(high))))
        .collect();
    let graphs = [
        "ring(13)",
        "graph(A-B, C-D, D-E, E-C, F-G, G-H, H-I, I-J, J-K)",
        &format!("graph({})", complete.join(", ")),
    ];
    for state in graphs {
        assert!(verified(&designed(state), "100%") > 0.9999, "{state}");
    }
    let lone = State::graph(7, (1..6).map(|vertex| (Party(0), Party(vertex)))).unwrap();
    assert!(
        design(&lone, &DesignOptions::default()).unwrap_err().to_string().contains("party G has no edge")
    );
}

/// A Z error beside a turned vertex that has lost its Z has the fidelity 0 and the local value, so this is the best.
#[test]
fn the_published_line_has_its_closed_form_under_any_names() {
    let spec = as_published("cluster(30)", &(1..30).step_by(3).collect::<Vec<_>>());
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for keeps_measurements in [true, false, false] {
        let fidelity = verified(&disguised(&spec, keeps_measurements, &mut random), "99.7%");
        assert!((fidelity - (1.0 - 10.0 * (2.0 + SQRT_2) * 0.003)).abs() < 1e-4, "{fidelity}");
    }
}

#[test]
fn one_turned_vertex_certifies_a_whole_graph() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let unweighted = baccari(&State::parse("grid(3, 4)").unwrap(), &[0], |_| 1);
    for spec in [as_published("ring(40)", &[0]), as_published("cluster(25)", &[0]), unweighted] {
        assert!(verified(&disguised(&spec, false, &mut random), "99.9999%") > 0.999, "{}", spec.to_source());
    }
}

#[test]
fn the_published_inequality_for_a_ghz_state_splits_too() {
    let others: Vec<_> = (1..12).map(Party).collect();
    let all: String = others.iter().map(|party| format!("*{party}1")).collect();
    let pairs: String = others.iter().map(|party| format!(" + (A1 - A2)*{party}2")).collect();
    let spec =
        Spec::parse(&format!("inequality: 5 + 11*(A1 + A2){all}{pairs} <= 27; state: ghz(12);")).unwrap();
    let bound = SelfTest::new(&spec, &FidelityOptions::default())
        .unwrap()
        .bound(&bellspec::parse_number("5 + 0.999*22*sqrt(2)").unwrap());
    assert!(bound.unwrap().certificate().unwrap().verify().unwrap().bound().0.to_f64() > 0.98);
}

#[test]
fn an_inequality_that_does_not_split_says_why() {
    let line = State::cluster(12).unwrap();
    let refusal = |spec: Spec| SelfTest::new(&spec, &FidelityOptions::default()).err().unwrap().to_string();
    assert!(refusal(baccari(&line, &[], |_| 1)).contains("anticommute"));
    assert!(refusal(baccari(&line, &[1, 3], |_| 1)).contains("B and D"));
    assert!(
        refusal(baccari(&line, &[1], |_| 1).with_state(State::parse("ring(12)").unwrap()).unwrap())
            .contains("party A")
    );
}

#[test]
fn best_takes_the_higher_of_the_two_methods() {
    let spec = as_published("cluster(5)", &[1]);
    let value = "99%".parse::<BellValue>().unwrap().in_spec(&spec).unwrap();
    let with =
        |options: FidelityOptions| SelfTest::new(&spec, &options.effort(0.0)).unwrap().bound(&value).unwrap();
    let (best, whole) = (
        with(FidelityOptions::default()),
        with(FidelityOptions::default().extraction(ExtractionChoice::Swap)),
    );
    assert!(
        best.fidelity().to_f64() >= with(by_patches()).fidelity().to_f64().max(whole.fidelity().to_f64())
    );
    assert_eq!(best.patches().len(), 3);
}

#[test]
fn a_bad_qubit_shows_in_its_patch_where_the_whole_bound_is_trivial() {
    let folder = tempfile::tempdir().unwrap();
    let [spec, counts, report] =
        ["line.bell", "counts.csv", "report.html"].map(|name| folder.path().join(name));
    std::fs::write(&spec, designed("cluster(30)").to_source()).unwrap();
    let mut simulation = SimulateRequest::new(spec.as_path());
    (simulation.depolarising, simulation.output) = (Some("0.001,14=0.6".into()), Some(counts.clone()));
    jobs::simulate(&simulation, &Silent).unwrap();
    let mut request = CertifyRequest::new(spec.as_path());
    (request.data, request.report) = (Some(counts.into()), Some(report.clone()));
    let answer = jobs::certify(&request, &Silent).unwrap();
    assert_eq!((answer.trivial, answer.patches.len()), (Some(true), 10));
    for patch in &answer.patches {
        // White noise of weight p at a qubit fails its patch with the probability 3p/4.
        let (least, truth) = if patch.parties == ["M", "N", "O"] { (0.0, 1.0 - 0.45) } else { (0.95, 1.0) };
        assert!((least..truth).contains(&patch.bound), "{patch:?}");
    }
    assert!(answer.to_string().contains("13, 14, 15"));
    assert!(std::fs::read_to_string(report).unwrap().contains("at M, N, O."));
}

#[test]
fn forged_patches_are_refused() {
    let genuine: Value = serde_json::from_str(STORED).unwrap();
    let refusal = |forge: Forgery| {
        let mut file = genuine.clone();
        forge(&mut file["claim"]["patches"]);
        Certificate::from_json(&file.to_string())
            .and_then(|own| own.verify())
            .err()
            .map(|error| error.to_string())
            .unwrap_or_default()
    };
    assert_eq!(refusal(&|_| ()), "");
    let claim = &genuine["claim"]["patches"];
    let patches = claim["patches"].as_array().unwrap();
    let kind_of = |patch: &Value| patch["kind"].as_u64().unwrap() as usize;
    // The line is A to F, and A is turned. The cell comes first, then the patch of C, and D guards that of F.
    let last = patches.iter().position(|patch| patch["parties"] == json!([3, 4, 5])).unwrap();
    let (cell, beside, guarded) = (kind_of(&patches[0]), kind_of(&patches[1]), kind_of(&patches[last]));
    let forgeries: [(&str, Forgery); 19] = [
        ("disagree on the channel of party C", &|own| {
            own["kinds"][guarded]["qubits"][0] = own["kinds"][cell]["qubits"][1].clone()
        }),
        ("disagree on the channel of party A", &|own| {
            own["kinds"][beside]["qubits"][0]["axes"] = json!("zy")
        }),
        ("leave out the stabiliser of party F", &|own| {
            drop(own["patches"].as_array_mut().unwrap().remove(last))
        }),
        ("leave out the stabiliser of party F", &|own| own["patches"][last]["weight"] = json!("0.999")),
        ("leave out the stabiliser of party B", &|own| own["kinds"][cell]["generators"] = json!([[0, 1]])),
        ("stabiliser of party F is not the target's", &|own| {
            own["patches"][last]["outside"][2][1] = json!([2])
        }),
        ("not outside it", &|own| own["patches"][last]["outside"][2][1] = json!([4, 4])),
        ("does not pull Z back", &|own| own["patches"][last]["outside"][0][0] = json!([0])),
        ("does not follow the signs", &|own| own["patches"][0]["outside"][0][0] = json!([4, 4])),
        ("negative weight", &|own| own["patches"][last]["weight"] = json!("-1")),
        ("party D guards a patch, but no earlier", &|own| {
            own["patches"].as_array_mut().unwrap().swap(0, last)
        }),
        ("party C guards a patch, but no earlier", &|own| {
            own["kinds"][beside]["anticommutators"] = json!([])
        }),
        ("a guard is a party of its patch, but not", &|own| own["kinds"][guarded]["guard"] = json!(2)),
        ("does not prove a patch's line", &|own| {
            drop(own["kinds"][guarded].as_object_mut().unwrap().remove("guard"))
        }),
        ("do not add up", &|own| own["slope"] = json!("9.7")),
        ("do not add up", &|own| own["alignment"][3][0] = json!(-own["alignment"][3][0].as_i64().unwrap())),
        ("does not prove a patch's line", &|own| own["kinds"][cell]["part"]["intercept"] = json!("-1.655")),
        ("not completely positive", &|own| {
            own["kinds"][cell]["qubits"][1]["channel"]["x"] = json!([[4, [2]]])
        }),
        ("a GHZ state and a hub", &|own| own["hub"] = json!(0)),
    ];
    for (reason, forge) in forgeries {
        let refusal = refusal(forge);
        assert!(refusal.contains(reason), "expected `{reason}`, and got `{refusal}`");
    }
}

#[test]
fn edges_are_read_as_people_write_them() {
    let folder = tempfile::tempdir().unwrap();
    let edges_in = |text: &str| {
        let path = folder.path().join("edges.txt");
        std::fs::write(&path, text).unwrap();
        let answer =
            jobs::design(&DesignRequest::new(path.display()), &Silent).map_err(|error| error.to_string())?;
        let Designed::ForRatio(found) = &*answer else { panic!("not a design for the ratio") };
        Ok::<_, String>(
            found
                .design()
                .spec()
                .unwrap()
                .state()
                .unwrap()
                .edges()
                .unwrap()
                .into_iter()
                .collect::<BTreeSet<_>>(),
        )
    };
    let line: BTreeSet<_> = State::cluster(6).unwrap().edges().unwrap().into_iter().collect();
    for text in [
        "0 1\n1 2\n2 3\n3 4\n4 5\n",
        "My chip\nsource;target\n1;2\n3;2\n3;4\n4;5\n5;6 # weak\n",
        "A-B, B-C, C-D\nD-E\nE-F",
        "[[0, 1], [1, 0], [1, 2], [2, 1], [2, 3], [3, 2], [3, 4], [4, 3], [4, 5], [5, 4]]",
        "{\"n_qubits\": 6, \"coupling_map\": [[10, 11], [11, 12], [12, 14], [14, 15], [15, 20]]}",
        ",control,target,error\n0,0,1,0.01\n1,1,2,0.02\n2,2,3,0.01\n3,3,4,0.01\n4,4,5,0.03\n",
    ] {
        assert_eq!(edges_in(text).as_ref(), Ok(&line), "{text}");
    }
    for (text, reason) in [
        ("0 1\n2 2\n", "line 2"),
        ("0 1 2\n", "not a pair"),
        ("from,to\nNaN,1\n1,2\n", "line 2"),
        ("0 1\nB C\n", "names"),
        ("0 1\n1 -2\n", "no vertex"),
        ("\n", "no edge"),
    ] {
        assert!(edges_in(text).unwrap_err().contains(reason), "{text}");
    }
}
