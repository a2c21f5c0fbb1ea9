//! The compact form of a spec's ideal experiment, with what the spec leaves out worked out.

use bellspec_exact::{GhzForm, Measurement, ObservablePair};
use nalgebra::{Rotation3, Vector3};
use num_complex::Complex64;

use super::{Axes, Compact, Graph, Structure, Symmetric};
use crate::fidelity::patches;
use crate::{Result, Spec, State};

/// Observables that are closer than this to being equal or opposite span no plane.
const PARALLEL: f64 = 1e-9;

impl Structure {
    /// The compact form with the measurements in the spec's own frames, if the spec has one.
    pub fn of(spec: &Spec) -> Result<Option<(Self, Axes)>> {
        let axes = |lists: &[Vec<Measurement>]| -> Option<Axes> {
            lists.iter().map(|own| own.iter().map(|one| one.axis().map(Into::into)).collect()).collect()
        };
        let stated = match spec.measurements().map(axes) {
            Some(None) => return Ok(None),
            stated => stated.flatten(),
        };
        if !spec.scenario().is_binary() || spec.state().is_some_and(|state| !state.is_qubits()) {
            return Ok(None);
        }
        let worked_out = || {
            patches::ideal_axes(spec)
                .map(|all| all.into_iter().map(|own| own.into_iter().map(Into::into).collect()).collect())
        };
        let stated = stated.or_else(worked_out);
        if let (Some(target), Some(stated)) = (spec.state(), &stated) {
            let found = compact(target).map(|(state, flips)| Self { state, axes: flipped(stated, &flips) });
            return Ok(found.map(|found| (found, stated.clone())));
        }
        let Some(form) = GhzForm::of(spec.expression()) else { return Ok(None) };
        match stated {
            Some(stated) => Ok(Self::best_ghz_state(spec, &form, &stated)?.map(|found| (found, stated))),
            None => Self::best_measurements(spec, &form),
        }
    }

    /// X and Y at every party of a GHZ state, with party A turned to match the phases.
    fn best_measurements(spec: &Spec, form: &GhzForm) -> Result<Option<(Self, Axes)>> {
        let target = spec.state().cloned().map_or_else(|| State::ghz(form.pairs().len()), Ok)?;
        let Some((state, flips)) = target.complementary_kets().and_then(|_| compact(&target)) else {
            return Ok(None);
        };
        let of_party = |(party, pair): (_, &ObservablePair)| {
            let mut own = vec![Vector3::z(); spec.scenario().settings(party).len()];
            let [first, second] = pair.settings.map(|setting| usize::from(setting.0));
            (own[first], own[second]) =
                (Vector3::x(), if pair.negated { -Vector3::y() } else { Vector3::y() });
            own
        };
        let axes = spec.scenario().parties().zip(form.pairs()).map(of_party).collect();
        let found = Self { state, axes }.with_best_phase(spec)?;
        let axes = flipped(&found.axes, &flips);
        Ok(Some((found, axes)))
    }

    /// The GHZ state along the normals of the planes in which the parties measure.
    fn best_ghz_state(spec: &Spec, form: &GhzForm, stated: &Axes) -> Result<Option<Self>> {
        let in_plane = |(own, pair): (&Vec<Vector3<f64>>, _)| {
            let frame = plane_of(own, pair)?;
            Some(own.iter().map(|axis| Vector3::from(frame.map(|unit| unit.dot(axis)))).collect())
        };
        let axes: Option<Axes> = stated.iter().zip(form.pairs()).map(in_plane).collect();
        let found = axes.zip(compact(&State::ghz(stated.len())?));
        found.map(|(axes, (state, _))| Self { state, axes }.with_best_phase(spec)).transpose()
    }

    /// Turns party A about Z. The value of a [`GhzForm`] is a sinusoid in that angle.
    fn with_best_phase(self, spec: &Spec) -> Result<Self> {
        let turned = |angle: f64| {
            let (mut turned, rotation) =
                (self.clone(), Rotation3::from_axis_angle(&Vector3::z_axis(), angle));
            // The cosine of a right angle is not quite 0 in floats.
            let clean = |component: f64| if component.abs() < 1e-14 { 0.0 } else { component };
            turned.axes[0].iter_mut().for_each(|axis| *axis = (rotation * *axis).map(clean));
            turned
        };
        let value =
            |angle| turned(angle).excess_of(spec.expression()).map(|excess| spec.sense().sign() * excess);
        Ok(turned(value(std::f64::consts::FRAC_PI_2)?.atan2(value(0.0)?)))
    }
}

/// A right-handed frame in which a party's A and A′ lie in the XY plane, with A along X and A′ toward Y.
pub(crate) fn plane_of(axes: &[Vector3<f64>], pair: &ObservablePair) -> Option<[Vector3<f64>; 3]> {
    let [first, second] = pair.settings.map(|setting| axes[usize::from(setting.0)]);
    let normal = first.cross(&if pair.negated { -second } else { second }).try_normalize(PARALLEL)?;
    Some([first, normal.cross(&first), normal])
}

/// A state's compact form, and a 1 for each party at which that form has exchanged |0⟩ and |1⟩.
fn compact(state: &State) -> Option<(Compact, Vec<u8>)> {
    let qubits = state.qubits();
    if let Some(edges) = state.edges() {
        return Some((Compact::Graph(Graph::new(qubits, &edges)), vec![0; qubits]));
    }
    let (amplitudes, flips) = match state.complementary_kets() {
        Some((ket, [first, last])) => {
            ([vec![first], vec![Default::default(); qubits - 1], vec![last]].concat(), ket)
        }
        None => (state.dicke_amplitudes()?, vec![0; qubits]),
    };
    let floats: Vec<_> =
        amplitudes.iter().map(|own| Complex64::new(own.re.to_f64(), own.im.to_f64())).collect();
    Some((Compact::Symmetric(Symmetric::from_kets(&floats)?), flips))
}

/// The axes after σx at the marked parties.
fn flipped(axes: &Axes, flips: &[u8]) -> Axes {
    let of_party = |(own, &flip): (&Vec<Vector3<f64>>, &u8)| {
        own.iter()
            .map(|axis| if flip == 1 { Vector3::new(axis.x, -axis.y, -axis.z) } else { *axis })
            .collect()
    };
    axes.iter().zip(flips).map(of_party).collect()
}
