//! Channels of any dimension, from any measurements.

mod channel;
mod cone;
mod covariance;
mod frames;
mod matrices;
mod program;
mod pull_back;
mod stage;
mod witness;

use std::sync::Arc;

use self::channel::Channel;
use self::cone::Cone;
use self::covariance::Covariance;
pub(super) use self::frames::RealIdeal;
use self::program::KrausProgram;
use self::pull_back::PullBack;
use self::stage::Stage;
use self::witness::Witness;
use super::FidelityOptions;
use super::bounding::Bounding;
use crate::irreducible::{Group, Labels, Space, Symmetries};
use crate::program::SolveOptions;
use crate::{Error, Ideal, Reduction, Result, Setting, Spec};

pub(super) struct Kraus {
    stage: Arc<Stage>,
    cones: Vec<(Vec<usize>, Cone)>,
    start: Vec<Channel>,
}

fn knob(name: &str, party: usize, default: usize) -> usize {
    std::env::var(name).ok().map_or(default, |text| { let list: Vec<usize> = text.split(',').map(|own| own.parse().unwrap()).collect(); list[party.min(list.len() - 1)] })
}

impl Kraus {
    pub fn new(spec: &Spec, ideal: &Ideal, used: &[Vec<Setting>], options: &FidelityOptions, _optional: bool) -> Result<Self> {
        let clock = std::time::Instant::now();
        let settings = &options.settings;
        let labels = Arc::new(Labels::new(spec.scenario(), used.to_vec()));
        let all = Symmetries::new(&Group::of(&spec.expressions(), labels.clone())?)?;
        let mut covariance = Covariance::best(RealIdeal::candidates(ideal, used), &all).ok_or_else(|| Error::Unsupported("complex".into()))?;
        let mut witness = Witness::whole(&covariance.ideal);
        if knob("PAIRS", 0, 0) == 1 {
            witness = Witness::of_pairs(&covariance.ideal, spec.expression(), &labels)?.unwrap();
            covariance = covariance.subgroup(|action| witness.is_kept_by(&labels, action));
        }
        eprintln!("group {} kept {} read {:?} {:?}", all.actions.len(), covariance.symmetries.actions.len(), witness.read, clock.elapsed());
        let letters = &covariance.symmetries.unitaries;
        let spaces: Vec<_> = (0..letters.len()).map(|party| Space::of_degree(party, &letters[party], knob("KD", party, 5))).collect();
        let mut start: Vec<_> = spaces.iter().zip(ideal.dimensions()).map(|(own, &d)| Channel::zeros(d, own)).collect();
        let mut cones = Vec::new();
        for orbit in covariance.symmetries.group.party_orbits() {
            let cone = Cone::new(&covariance, &spaces[orbit[0]], witness.read[orbit[0]], settings)?;
            let (fidelity, channel) = cone.nearest_to_identity(&covariance, settings)?;
            eprintln!("orbit {orbit:?} exact {fidelity} {:?}", clock.elapsed());
            channel.spread(&covariance, &mut start);
            cones.push((orbit, cone));
        }
        if knob("ONLY", 0, 0) == 1 { std::process::exit(0) }
        let rows = (0..letters.len()).map(|party| Space::of_degree(party, &letters[party], knob("RD", party, knob("KD", party, 5)))).collect();
        let stage = Arc::new(Stage::new(spec, &covariance, &witness, rows, settings)?);
        eprintln!("{} {:?} est {} proof {} {:?}", stage.reduction, stage.reduction.blocks(), stage.whole.seconds(), stage.proof.rows.triangle_size(), clock.elapsed());
        Ok(Self { stage, cones, start })
    }

    pub fn reduction(&self) -> &Reduction {
        &self.stage.reduction
    }

    pub fn program(&self, excess: f64, settings: &SolveOptions) -> Result<Arc<dyn Bounding>> {
        let clock = std::time::Instant::now();
        let (stage, mut channels) = (&self.stage, self.start.clone());
        for step in 0..knob("STEPS", 0, 0) {
            let (orbit, cone) = &self.cones[step % self.cones.len()];
            let held = |term: &witness::Term| orbit.iter().filter(|&&party| term.outcomes[party].is_none()).count();
            let together = stage.witness.terms.iter().map(held).max().unwrap_or(1).max(1) as f64;
            let factor = orbit.len() as f64 / together;
            let pull_back = PullBack::new(&stage.whole, &stage.witness, &channels);
            let mut rest = pull_back.form(|_| true);
            rest[0] += stage.witness.constant;
            rest.iter_mut().zip(pull_back.form(|term| term.outcomes[cone.party].is_none())).for_each(|(rest, own)| *rest -= factor * own);
            let blocks = cone.blocks(&pull_back.gradient(cone.party, cone.words(), factor), rest.len());
            let program = stage.program(cone.objective(rest), &blocks, excess)?;
            let built = clock.elapsed();
            let solution = program.solve("for better channels", settings)?;
            eprintln!("step {step} {} {} it {} est {:.2} built {built:?} {:?}", program.minimum(&solution), solution.status, solution.iterations, program.cost().seconds, clock.elapsed());
            let mut next = channels.clone();
            cone.channel(&solution.dual).spread(&stage.covariance, &mut next);
            let share = if knob("FULL", 0, 0) == 1 && step + 1 < knob("STEPS", 0, 0) { 1.0 } else { 1.0 / together };
            orbit.iter().for_each(|&party| channels[party] = channels[party].mixed(share, &next[party]));
        }
        Ok(Arc::new(KrausProgram::new(stage, channels)?))
    }
}
