//! Bounds by patches against explicit strategies on a qubit for each party, to which Jordan's lemma reduces all others.
//!
//! The channels are read from the certificate and applied to the target's dense projector. No stabiliser is expanded.

use std::f64::consts::{FRAC_PI_2, PI};

use bellspec::{DesignOptions, Party, SelfTest, Spec, State, Surd, design};
use nalgebra::{Complex, DMatrix, Matrix2};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::patches::{at_share, baccari, by_patches, disguised, neighbours};

type Local = Matrix2<Complex<f64>>;

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// Each party's two observables, with these angles between them.
fn observables(angles: &[f64]) -> Vec<[Matrix2<f64>; 2]> {
    let along = |angle: f64| Matrix2::new(angle.cos(), angle.sin(), angle.sin(), -angle.cos());
    angles.iter().map(|&angle| [along(0.0), along(angle)]).collect()
}

/// What a party's extraction pulls the graph's |i⟩⟨j| back to, at 2i + j.
fn pull_backs(claim: &Value, party: usize, observables: &[Matrix2<f64>; 2]) -> [Local; 4] {
    let place = |patch: &Value| list(&patch["parties"]).iter().position(|own| *own == party);
    let (patch, place) =
        list(&claim["patches"]).iter().find_map(|patch| Some((patch, place(patch)?))).unwrap();
    let qubit = &claim["kinds"][patch["kind"].as_u64().unwrap() as usize]["qubits"][place];
    let mut letters = *observables;
    for (image, observable) in list(&claim["alignment"][party]).iter().zip(observables) {
        let image = image.as_f64().unwrap();
        letters[image.abs() as usize - 1] = observable * image.signum();
    }
    let [first, second] = ["z", "x"].map(|name| pulled_back(&qubit["channel"], name, &letters));
    // The third axis of a right-handed frame is i·σx·σz.
    let third = pulled_back(&qubit["channel"], "xz", &letters) * Complex::I;
    let [x, y, z] = match qubit["axes"].as_str().unwrap() {
        "zx" => [second, third, first],
        "zy" => [-third, second, first],
        _ => [first, second, third],
    };
    let one = Local::identity();
    let images = [one + z, x + y * Complex::I, x - y * Complex::I, one - z].map(|own| own.scale(0.5));
    let choi = DMatrix::from_fn(4, 4, |i, j| images[2 * (i / 2) + j / 2][(i % 2, j % 2)]);
    assert!(choi.symmetric_eigenvalues().min() > -1e-12, "the extraction is not completely positive");
    images
}

fn pulled_back(channel: &Value, name: &str, letters: &[Matrix2<f64>; 2]) -> Local {
    let word = |word: &Value| {
        list(word).iter().map(|own| letters[own.as_u64().unwrap() as usize - 1]).product::<Matrix2<f64>>()
    };
    let sum: Matrix2<f64> =
        list(&channel[name]).iter().map(|term| word(&term[1]) * term[0].as_f64().unwrap()).sum();
    (sum / channel["denominator"].as_f64().unwrap()).map(Complex::from)
}

/// An operator on the extracted qubits, as one on the devices.
fn on_devices(operator: &DMatrix<f64>, images: &[[Local; 4]]) -> DMatrix<f64> {
    let mut matrix = operator.map(Complex::from);
    for (party, images) in images.iter().enumerate() {
        let bit = matrix.nrows() >> (party + 1);
        let lows = || (0..operator.nrows()).filter(|index| index & bit == 0);
        for (row, column) in lows().flat_map(|row| lows().map(move |column| (row, column))) {
            let places = [(row, column), (row, column | bit), (row | bit, column), (row | bit, column | bit)];
            let image: Local = places.iter().zip(images).map(|(&place, image)| image * matrix[place]).sum();
            places.iter().enumerate().for_each(|(k, &place)| matrix[place] = image[(k / 2, k % 2)]);
        }
    }
    assert!(matrix.iter().all(|entry| entry.im.abs() < 1e-9));
    matrix.map(|entry| entry.re)
}

fn bell_operator(spec: &Spec, observables: &[[Matrix2<f64>; 2]]) -> DMatrix<f64> {
    let terms = spec.expression().expanded_terms().unwrap().into_iter().map(|(term, value)| {
        let factors = term.iter().zip(observables).map(|(letter, own)| {
            let factor = letter.map_or(Matrix2::identity(), |letter| own[usize::from(letter.setting.0)]);
            DMatrix::from_column_slice(2, 2, factor.as_slice())
        });
        factors.fold(DMatrix::from_element(1, 1, value.to_f64()), |left, right| left.kronecker(&right))
    });
    terms.reduce(|sum, term| sum + term).unwrap()
}

/// The projector on the states that the generators of some vertices fix: the target with any Z errors at the others.
fn projector(state: &State, vertices: &[usize]) -> DMatrix<f64> {
    let (target, qubits) = (state.to_f64().unwrap(), state.qubits());
    let free = !vertices.iter().map(|vertex| 1usize << (qubits - 1 - vertex)).sum::<usize>();
    let entry = |row: usize, column: usize| {
        f64::from((row ^ column) & free == 0) * target[row].re * target[column].re
    };
    DMatrix::from_fn(target.len(), target.len(), entry) * 2f64.powi((qubits - vertices.len()) as i32)
}

/// By how much strategies that a descent finds stay above the line. Each patch's bound is tested on the way.
fn margin(spec: &Spec, steps: usize, random: &mut ChaCha8Rng) -> f64 {
    let (bound, state) = (at_share(spec, "99.9%"), spec.state().unwrap());
    let certificate = bound.certificate().unwrap();
    certificate.verify().unwrap();
    let file: Value = serde_json::from_str(&certificate.to_json()).unwrap();
    let (qubits, (slope, intercept)) = (state.qubits(), bound.line());
    let images = |angles: &[f64]| -> Vec<_> {
        observables(angles)
            .iter()
            .enumerate()
            .map(|(party, own)| pull_backs(&file["claim"]["patches"], party, own))
            .collect()
    };
    let target = projector(state, &(0..qubits).collect::<Vec<_>>());
    let height = |angles: &[f64]| {
        (on_devices(&target, &images(angles)) - bell_operator(spec, &observables(angles)) * slope)
            .symmetric_eigenvalues()
            .min()
    };
    let angle = |own: &Vec<bellspec::Measurement>| {
        own[0].bloch().iter().zip(own[1].bloch()).map(|(a, b)| a * b).sum::<f64>().acos()
    };
    let ideal: Vec<_> =
        spec.measurements().map_or(vec![FRAC_PI_2; qubits], |all| all.iter().map(angle).collect());
    let mut lowest = height(&ideal);
    for spread in [0.1, 1.5] {
        let mut angles: Vec<_> =
            ideal.iter().map(|own| own + spread * random.random_range(-1.0..1.0)).collect();
        let mut best = height(&angles);
        for _ in 0..steps {
            let (mut trial, party) = (angles.clone(), random.random_range(0..qubits));
            trial[party] = [0.0, PI, ideal[party], trial[party] + 0.2 * random.random_range(-1.0..1.0)]
                [random.random_range(0..4)];
            let there = height(&trial);
            if there < best {
                (best, angles) = (there, trial);
            }
        }
        lowest = lowest.min(best);
    }

    let angles: Vec<_> = ideal.iter().map(|own| own + random.random_range(-0.1..0.1)).collect();
    let eigen = (bell_operator(spec, &observables(&angles)) * spec.sense().sign()).symmetric_eigen();
    let (top, value) = eigen.eigenvalues.argmax();
    let (vector, value) =
        (eigen.eigenvectors.column(top), Surd::from_f64(spec.sense().sign() * value).unwrap());
    for patch in SelfTest::new(spec, &by_patches()).unwrap().bound(&value).unwrap().patches() {
        let vertices: Vec<_> = patch.parties.iter().map(|name| Party::from_name(name).unwrap().0).collect();
        let passes = vector.dot(&(on_devices(&projector(state, &vertices), &images(&angles)) * vector));
        assert!(patch.bound <= passes + 1e-9, "{patch:?} against {passes} in\n{}", spec.to_source());
    }
    lowest - intercept
}

/// A random tree with a few more edges.
fn random_graph(qubits: usize, random: &mut ChaCha8Rng) -> State {
    let mut edges: Vec<_> =
        (1..qubits).map(|vertex| (random.random_range(vertex.saturating_sub(2)..vertex), vertex)).collect();
    for _ in 0..random.random_range(0..3) {
        let high = random.random_range(1..qubits);
        let edge = (random.random_range(0..high), high);
        edges.extend((!edges.contains(&edge)).then_some(edge));
    }
    let mut names: Vec<_> = (0..qubits).map(Party).collect();
    names.shuffle(random);
    State::graph(qubits, edges.into_iter().map(|(low, high)| (names[low], names[high]))).unwrap()
}

#[test]
fn patch_bounds_never_pass_explicit_strategies() {
    let mut random = ChaCha8Rng::seed_from_u64(17);
    for (qubits, steps) in [(3, 60), (4, 60), (4, 60), (5, 40), (5, 40), (6, 20), (6, 20), (7, 6), (8, 2)] {
        let state = random_graph(qubits, &mut random);
        let (around, mut turned) = (neighbours(&state), Vec::<usize>::new());
        let cell = |centre: usize| around[centre].iter().copied().chain([centre]);
        for centre in (0..qubits).take(if random.random_bool(0.5) { 1 } else { qubits }) {
            let is_apart =
                turned.iter().all(|&other| cell(other).all(|one| cell(centre).all(|own| own != one)));
            turned.extend(is_apart.then_some(centre));
        }
        let weights: Vec<_> = (0..qubits).map(|_| random.random_range(2..5)).collect();
        let own = |vertex: usize| {
            weights[vertex] * if turned.contains(&vertex) { around[vertex].len() as i64 } else { 1 }
        };
        let typed = baccari(&state, &turned, own);
        let designed =
            (qubits > 5).then(|| design(&state, &DesignOptions::default()).unwrap().spec().unwrap().clone());
        for spec in [Some(typed), designed].into_iter().flatten() {
            let spec = disguised(&spec, true, &mut random);
            // The ideal strategy lies on the line, so the margin is also no more than 0.
            let margin = margin(&spec, steps, &mut random);
            assert!((-1e-9..1e-4).contains(&margin), "{margin} for\n{}", spec.to_source());
        }
    }
}

/// The last three vertices of the line have guarded patches, and the other graph has Mermin's terms for three neighbours.
#[test]
fn guarded_patches_and_larger_cells_never_pass_them_either() {
    let mut random = ChaCha8Rng::seed_from_u64(18);
    let mermin = "inequality: A1*B1*C1*D1 + A2*(B2*C1*D1 + B1*C2*D1 + B1*C1*D2*E1) - A1*(B2*C2*D1 + B2*C1*D2*E1 + B1*C2*D2*E1)
        - A2*B2*C2*D2*E1 + D1*E2*F1 + E1*F2; state: graph(B-A-C, A-D-E-F); measurements: A: [X, Y], E: [Z, X], F: [Z, X], rest: [Z, Y];";
    for (spec, steps) in
        [(baccari(&State::cluster(7).unwrap(), &[0], |_| 1), 12), (Spec::parse(mermin).unwrap(), 20)]
    {
        let margin = margin(&disguised(&spec, true, &mut random), steps, &mut random);
        assert!((-1e-9..1e-4).contains(&margin), "{margin} for\n{}", spec.to_source());
    }
}
