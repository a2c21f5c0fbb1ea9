//! Explicit strategies of any dimension, against which a line with Kraus channels is tested. The channels are read
//! from the certificate as docs/certificate.md describes it, and nothing here uses a moment matrix.

use bellspec::{Certificate, Expression, Ideal, Party, Statement};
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

fn matrix(value: &Value) -> Matrix {
    let (rows, scale) = (list(&value["rows"]), number(&value["exponent"]).exp2());
    Matrix::from_fn(rows.len(), rows.len(), |i, j| {
        Complex::new(number(&rows[i][j][0]), number(&rows[i][j][1])) * scale
    })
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
    let frame = matrix(frame);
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
                .map(|a| sum(order, (0..levels).map(|b| &before[b] * frame[(b, a)].conj())))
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

fn operator(expression: &Expression, devices: &[Device]) -> Matrix {
    let letters: Vec<_> = devices.iter().map(letters).collect();
    let term = |(term, value): (bellspec::Term, &bellspec::Surd)| {
        let factor = |(party, letter): (usize, &Option<_>)| {
            let place = expression.scenario().letters(Party(party)).position(|own| Some(own) == *letter);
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
    expression.expanded_terms().unwrap().into_iter().map(term).reduce(|sum, term| sum + term).unwrap()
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

/// The least height that is found among strategies with these dimensions. Each starts near the ideal one, and then
/// descends.
fn lowest(
    height: &dyn Fn(&[Device]) -> f64,
    ideal: &Ideal,
    dimensions: &[&[usize]],
    steps: usize,
    random: &mut ChaCha8Rng,
) -> f64 {
    let mut least = f64::INFINITY;
    for (orders, spread) in dimensions.iter().zip([0.01, 1.0, 0.2].into_iter().cycle()) {
        let mut devices: Vec<_> = ideal
            .projectors()
            .iter()
            .zip(*orders)
            .map(|(own, &order)| enlarged(own, order, random))
            .collect();
        devices.iter_mut().flatten().for_each(|setting| *setting = turned(setting, spread, random));
        let mut here = height(&devices);
        for step in 0..steps {
            let (party, mut trial) = (step % devices.len(), devices.clone());
            let setting = random.random_range(0..trial[party].len());
            trial[party][setting] = turned(&trial[party][setting], 0.3 * spread, random);
            let there = height(&trial);
            if there < here {
                (here, devices) = (there, trial);
            }
        }
        least = least.min(here);
    }
    least
}

/// By how much explicit strategies stay above a certificate's line for the state, at the least.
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
    let height = |devices: &[Device]| {
        let images =
            |(party, device)| pull_backs(&extraction["kraus"][party], &extraction["frames"][party], device);
        let fidelity = fidelity(
            &(&target * target.adjoint()),
            &devices.iter().enumerate().map(images).collect::<Vec<_>>(),
        );
        let bell = operator(theorem.spec().expression(), devices).scale(slope.to_f64());
        (fidelity - bell).symmetric_eigenvalues().min() - intercept.to_f64()
    };
    lowest(&height, ideal, dimensions, 24, random)
}

/// Σ |[P, Q]|² over the projectors, averaged over the pairs of settings.
fn incompatibility(device: &Device) -> Matrix {
    let pairs = (0..device.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    let projectors = pairs
        .clone()
        .flat_map(|(x, y)| device[x].iter().flat_map(move |p| device[y].iter().map(move |q| p * q - q * p)));
    sum(device[0][0].nrows(), projectors.map(|commutator| commutator.adjoint() * commutator))
        .unscale(pairs.count() as f64)
}

/// The measurement fidelity of two observables after the channel that keeps each of their Jordan blocks.
fn jordan_fidelity(device: &Device, ideal_angle: f64) -> Matrix {
    let [z, x] = &letters(device)[..] else { panic!("not two observables") };
    let mut eigen = (z * x + x * z).unscale(2.0).symmetric_eigen();
    eigen
        .eigenvalues
        .apply(|cosine| *cosine = (1.0 + ((cosine.clamp(-1.0, 1.0).acos() - ideal_angle) / 2.0).cos()) / 2.0);
    eigen.recompose()
}

/// The same for a Kraus channel, averaged over the ideal measurements and their conjugates in the channel's basis.
fn kraus_fidelity(proof: &Value, device: &Device, ideal: &Device) -> Matrix {
    let (levels, order) = (ideal[0][0].nrows(), device[0][0].nrows());
    let one: Vec<Vec<_>> =
        (0..levels).map(|a| (0..levels).map(|b| [u8::from(a == b), 0]).collect()).collect();
    let images = pull_backs(&proof["channel"], &serde_json::json!({"exponent": 0, "rows": one}), device);
    let frame = matrix(&proof["frame"]);
    let term = |(own, ideal): (&Matrix, &Matrix)| {
        let turned = &frame * ideal * frame.adjoint();
        own * sum(
            order,
            images.iter().enumerate().map(|(k, image)| image.scale(turned[(k / levels, k % levels)].re)),
        )
    };
    sum(order, device.iter().flatten().zip(ideal.iter().flatten()).map(term))
        .hermitian_part()
        .unscale(device.len() as f64)
}

/// By how much explicit strategies stay above a certificate's lines for the measurements, at the least.
pub fn measurement_margin(
    certificate: &Certificate,
    ideal: &Ideal,
    dimensions: &[&[usize]],
    random: &mut ChaCha8Rng,
) -> f64 {
    let theorem = certificate.verify().unwrap();
    let file: Value = serde_json::from_str(&certificate.to_json()).unwrap();
    let party = random.random_range(0..theorem.measurements().len());
    let (statement, entry) = (&theorem.measurements()[party], &file["measurements"]["parties"][party]);
    let proof = &file["measurements"]["proofs"][number(&entry["proof"]) as usize];
    let exact = |text: &Value| bellspec::parse_number(text.as_str().unwrap()).unwrap().to_f64();
    let height = |devices: &[Device]| {
        let (own, kraus) = (&devices[party], &proof["fidelity"]["kraus"]);
        let fidelity = match &proof["fidelity"]["jordan"] {
            Value::Null => kraus_fidelity(&kraus["extraction"], own, &ideal.projectors()[party]),
            jordan => jordan_fidelity(own, 4.0 * exact(&jordan["tangent"]).atan()),
        };
        let lines = [
            (fidelity, &statement.fidelity, &kraus["part"]),
            (incompatibility(own), &statement.incompatibility, &proof["incompatibility"]),
        ];
        let above = lines.map(|(local, line, part)| {
            let factor = |(other, device): (usize, &Device)| {
                if other == party {
                    local.clone()
                } else {
                    sum(device[0][0].nrows(), device[0].iter().cloned())
                }
            };
            let mut total =
                devices.iter().enumerate().map(factor).reduce(|left, right| left.kronecker(&right)).unwrap();
            let multipliers = part["multipliers"].as_array().into_iter().flatten().map(exact);
            for (weight, expression) in
                [line.slope.to_f64()].into_iter().chain(multipliers).zip(theorem.spec().expressions())
            {
                total -= operator(expression, devices).scale(weight);
            }
            total.symmetric_eigenvalues().min() - line.intercept.to_f64()
        });
        above[0].min(above[1])
    };
    lowest(&height, ideal, dimensions, 24, random)
}
