//! Explicit strategies of any dimension, against which a line with Kraus channels is tested. The channels are read
//! from the certificate as docs/certificate.md describes it, and nothing here uses a moment matrix.

use bellspec::{Certificate, Ideal, Party, Spec, Statement};
use nalgebra::{Complex, DMatrix, DVector};
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

type Matrix = DMatrix<Complex<f64>>;

/// One party's projectors, by setting and outcome.
type Device = Vec<Vec<Matrix>>;

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn sum(order: usize, terms: impl Iterator<Item = Matrix>) -> Matrix {
    terms.fold(Matrix::zeros(order, order), |sum, term| sum + term)
}

fn letters(device: &Device) -> Vec<Matrix> {
    let of_setting = |own: &Vec<Matrix>| match own.as_slice() {
        [plus, minus] => vec![plus - minus],
        _ => own[..own.len() - 1].to_vec(),
    };
    device.iter().flat_map(of_setting).collect()
}

/// What the channel and then the frame's adjoint pull |a′⟩⟨a| back to, at a′·d + a.
fn pull_backs(channel: &Value, frame: &Value, device: &Device) -> Vec<Matrix> {
    let (letters, order, levels) = (letters(device), device[0][0].nrows(), list(&frame["rows"]).len());
    let entry = |row: usize, column: usize| {
        let own = &frame["rows"][row][column];
        Complex::new(number(&own[0]), number(&own[1])) * number(&frame["exponent"]).exp2()
    };
    let term = |term: &Value| {
        let word = list(&term[1]).iter().map(|letter| &letters[number(letter) as usize - 1]);
        word.fold(Matrix::identity(order, order), |left, right| left * right).scale(number(&term[0]))
    };
    let mut images = vec![Matrix::zeros(order, order); levels * levels];
    for set in list(&channel["sets"]) {
        let operators: Vec<_> =
            list(&set["operators"]).iter().map(|own| sum(order, list(own).iter().map(term))).collect();
        for kraus in list(&set["coefficients"]) {
            let level =
                |own: &Value| sum(order, list(own).iter().zip(&operators).map(|(c, o)| o.scale(number(c))));
            let before: Vec<_> =
                list(kraus).iter().map(|own| level(own).scale(number(&channel["exponent"]).exp2())).collect();
            let after: Vec<_> = (0..levels)
                .map(|a| sum(order, (0..levels).map(|b| &before[b] * entry(b, a).conj())))
                .collect();
            (0..levels * levels).for_each(|k| images[k] += after[k / levels].adjoint() * &after[k % levels]);
        }
    }
    let trace = sum(order, images.iter().step_by(levels + 1).cloned()).symmetric_eigenvalues();
    assert!(trace.max() <= 1.0 + 1e-12 && trace.min() > 1.0 - 1e-6, "the extraction does not keep the trace");
    images
}

/// The pull-back of the target's projector.
fn fidelity(projector: &Matrix, images: &[Vec<Matrix>]) -> Matrix {
    let Some((own, rest)) = images.split_first() else { return projector.clone() };
    let levels = own.len().isqrt();
    let size = projector.nrows() / levels;
    let part = |(k, image): (usize, &Matrix)| {
        image.kronecker(&fidelity(
            &projector.view((k / levels * size, k % levels * size), (size, size)).into(),
            rest,
        ))
    };
    own.iter().enumerate().map(part).reduce(|sum, term| sum + term).unwrap()
}

fn bell_operator(spec: &Spec, devices: &[Device]) -> Matrix {
    let letters: Vec<_> = devices.iter().map(letters).collect();
    let term = |(term, value): (bellspec::Term, &bellspec::Surd)| {
        let factor = |(party, letter): (usize, &Option<_>)| {
            let place = spec.scenario().letters(Party(party)).position(|own| Some(own) == *letter);
            let order = letters[party][0].nrows();
            place.map_or(Matrix::identity(order, order), |place| letters[party][place].clone())
        };
        term.iter()
            .enumerate()
            .map(factor)
            .reduce(|left, right| left.kronecker(&right))
            .unwrap()
            .scale(value.to_f64())
    };
    spec.expression().expanded_terms().unwrap().into_iter().map(term).reduce(|sum, term| sum + term).unwrap()
}

/// A setting turned by a random unitary, about `size` from the identity.
fn turned(setting: &[Matrix], size: f64, random: &mut ChaCha8Rng) -> Vec<Matrix> {
    let order = setting[0].nrows();
    let mut part = || random.random_range(-size..size);
    let unitary = (Matrix::identity(order, order)
        + Matrix::from_fn(order, order, |_, _| Complex::new(part(), part())))
    .qr()
    .q();
    // The factorisation may negate columns, which is no small change.
    let signs = Matrix::from_diagonal(&unitary.diagonal().map(|entry| entry.conj() / entry.norm()));
    let unitary = unitary * signs;
    setting.iter().map(|projector| &unitary * projector * unitary.adjoint()).collect()
}

/// The ideal device, beside its conjugate if there is room, and fixed outcomes on the levels that are left.
fn enlarged(ideal: &Device, order: usize, random: &mut ChaCha8Rng) -> Device {
    let own = ideal[0][0].nrows();
    let copies = (order / own).min(random.random_range(1..=2));
    let of_setting = |setting: &Vec<Matrix>| {
        let answers: Vec<_> = (0..order).map(|_| random.random_range(0..setting.len())).collect();
        let projector = |(outcome, ideal): (usize, &Matrix)| {
            Matrix::from_fn(order, order, |i, j| match (i / own, j / own) {
                (0, 0) if copies > 0 => ideal[(i, j)],
                (1, 1) if copies > 1 => ideal[(i - own, j - own)].conj(),
                _ => f64::from(i == j && answers[i] == outcome).into(),
            })
        };
        setting.iter().enumerate().map(projector).collect()
    };
    ideal.iter().map(of_setting).collect()
}

/// By how much explicit strategies with these dimensions stay above a certificate's line, at the least. Each starts
/// near the ideal one, and then descends.
pub fn margin(
    certificate: &Certificate,
    ideal: &Ideal,
    dimensions: &[&[usize]],
    random: &mut ChaCha8Rng,
) -> f64 {
    let theorem = certificate.verify().unwrap();
    let Statement::Fidelity { slope, intercept, .. } = theorem.statement() else { panic!("not a fidelity") };
    let file: Value = serde_json::from_str(&certificate.to_json()).unwrap();
    let extraction = &file["claim"]["fidelity"]["extraction"];
    let target = DVector::from_vec(theorem.spec().state().unwrap().to_f64().unwrap());
    let images = |party: usize, device: &Device| {
        pull_backs(&extraction["kraus"][party], &extraction["frames"][party], device)
    };
    let height = |devices: &[Device], images: &[Vec<Matrix>]| {
        let bell = bell_operator(theorem.spec(), devices).scale(slope.to_f64());
        (fidelity(&(&target * target.adjoint()), images) - bell).symmetric_eigenvalues().min()
            - intercept.to_f64()
    };
    let mut least = f64::INFINITY;
    for (orders, spread) in dimensions.iter().zip([0.01, 1.0, 0.2].into_iter().cycle()) {
        let mut devices: Vec<_> = ideal
            .projectors()
            .iter()
            .zip(*orders)
            .map(|(own, &order)| enlarged(own, order, random))
            .collect();
        devices.iter_mut().flatten().for_each(|setting| *setting = turned(setting, spread, random));
        let mut pulled: Vec<_> =
            devices.iter().enumerate().map(|(party, device)| images(party, device)).collect();
        let mut here = height(&devices, &pulled);
        for step in 0..40 {
            let (party, mut trial, mut theirs) = (step % devices.len(), devices.clone(), pulled.clone());
            let setting = random.random_range(0..trial[party].len());
            trial[party][setting] = turned(&trial[party][setting], 0.3 * spread, random);
            theirs[party] = images(party, &trial[party]);
            let there = height(&trial, &theirs);
            if there < here {
                (here, devices, pulled) = (there, trial, theirs);
            }
        }
        least = least.min(here);
    }
    least
}
