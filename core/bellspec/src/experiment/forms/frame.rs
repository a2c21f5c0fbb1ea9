//! A target turned into the frame of a file whose settings are called X, Y and Z.
//!
//! Local unitaries change no fidelity bound. But a spec whose measurements are the file's own reads that
//! file again by its letters, and its target is the state that the laboratory meant to make.

use num_complex::Complex64;

use crate::{Amplitude, Ideal, Measurement, Spec, State, Surd};

type Axis = [f64; 3];
type Matrix = [[Complex64; 2]; 2];

/// The spec with the measurements that `names` gives each party. `None` if they are not two orthogonal
/// Paulis, or if no local unitary takes the spec's own to them.
pub(super) fn in_frame_of(spec: &Spec, names: &[Vec<String>]) -> Option<Spec> {
    let pauli = |name: &String| ["X", "Y", "Z"].into_iter().find(|letter| letter.eq_ignore_ascii_case(name));
    let of_party =
        |names: &Vec<String>| names.iter().map(|name| Measurement::parse(pauli(name)?).ok()).collect();
    let measurements: Vec<Vec<Measurement>> = names.iter().map(of_party).collect::<Option<_>>()?;
    if spec.measurements() == Some(&measurements) {
        return None;
    }
    let ideal = Ideal::of(spec).ok().filter(Ideal::is_qubits)?;
    let mut state = ideal.state().as_slice().to_vec();
    for (party, (own, wanted)) in ideal.measurements().iter().zip(&measurements).enumerate() {
        let ([first, second], [x, y]) = (own.as_slice(), wanted.as_slice()) else { return None };
        let unitary = unitary([(*first).into(), (*second).into()], [x.bloch(), y.bloch()])?;
        let bit = state.len() >> (party + 1);
        for low in (0..state.len()).filter(|index| index & bit == 0) {
            let pair = [state[low], state[low | bit]];
            [state[low], state[low | bit]] = unitary.map(|row| row[0] * pair[0] + row[1] * pair[1]);
        }
    }
    let largest = state.iter().map(|amplitude| amplitude.norm()).fold(0.0, f64::max);
    let unit = *state.iter().find(|amplitude| amplitude.norm() > largest * (1.0 - 1e-9))?;
    let amplitude = |ratio: Complex64| Amplitude { re: tidy(ratio.re), im: tidy(ratio.im) };
    let state = State::new(state.iter().map(|entry| amplitude(entry / unit)).collect()).ok()?;
    spec.clone().with_measurements(measurements).and_then(|spec| spec.with_state(state)).ok()
}

/// A multiple of the unitary that takes one pair of orthogonal axes to another: Σ τₖ·M·σₖ over the two
/// bases of Paulis intertwines them for any M, and is not 0 for some Pauli M.
fn unitary(from: [Axis; 2], to: [Axis; 2]) -> Option<Matrix> {
    let basis = |[a, b]: [Axis; 2]| {
        let (first, second) = (observable(a), observable(b));
        let orthogonal = (0..3).map(|k| a[k] * b[k]).sum::<f64>().abs() < 1e-12;
        orthogonal.then(|| [product(first, first), first, second, product(first, second)])
    };
    let (own, wanted) = (basis(from)?, basis(to)?);
    let adjoint = |m: Matrix| [0, 1].map(|i| [0, 1].map(|j| m[j][i].conj()));
    let sum = |middle: Matrix| {
        let terms = [0, 1, 2, 3].map(|k| product(product(wanted[k], middle), adjoint(own[k])));
        [0, 1].map(|i| [0, 1].map(|j| terms.iter().map(|term| term[i][j]).sum::<Complex64>()))
    };
    let size = |m: &Matrix| m.iter().flatten().map(Complex64::norm_sqr).sum::<f64>();
    own.into_iter().map(sum).max_by(|a, b| size(a).total_cmp(&size(b)))
}

fn observable([x, y, z]: Axis) -> Matrix {
    [[z.into(), Complex64::new(x, -y)], [Complex64::new(x, y), (-z).into()]]
}

fn product(a: Matrix, b: Matrix) -> Matrix {
    [0, 1].map(|i| [0, 1].map(|j| a[i][0] * b[0][j] + a[i][1] * b[1][j]))
}

/// A part of an amplitude as (a + b√2)/2 for small integers, if it is that but for rounding, and else with
/// thirteen decimals. The proof is about the target as it is then written.
fn tidy(part: f64) -> Surd {
    let mut pairs = (-2..=2).flat_map(|a| (-2..=2).map(move |b| (a, b)));
    let near = pairs.find(|&(a, b)| ((f64::from(a) + f64::from(b) * 2f64.sqrt()) / 2.0 - part).abs() < 1e-13);
    let exact = near.and_then(|(a, b)| crate::parse_number(&format!("({a} + ({b})*sqrt(2))/2")).ok());
    exact.unwrap_or_else(|| crate::bound::nearest_decimal(part, 13))
}
