//! Improves the channels for one Bell value, one orbit of parties at a time and one degree after another.
//!
//! With the other channels held fixed the fidelity is linear in one of them, so the best channel and the best proof
//! for it are one semidefinite program. Parties of one orbit share their channel, so where a term holds several of
//! them the program is a linearisation, and only a part of its step is taken.

use std::sync::{Arc, OnceLock};

use super::channel::Channel;
use super::cone::Cone;
use super::degrees::{Degrees, Start};
use super::pull_back::PullBack;
use super::stage::Stage;
use super::witness::Term;
use crate::program::SolveOptions;
use crate::{Error, Result, Spec};

/// A step costs about this many solves of the program without it, and this many seconds more.
const STEP_SOLVES: f64 = 3.0;
const STEP_SECONDS: f64 = 0.02;

/// The time to write out and check one number of a proof.
const PROOF_SECONDS: f64 = 5e-6;

/// A degree is begun only if each orbit can get so many steps.
const LEAST_ROUNDS: f64 = 2.0;

/// A degree is left once a round gains less than this share of what is missing to 1, and the last degree at the
/// second share.
const SETTLED: (f64, f64) = (1e-2, 1e-3);

/// The part of a linearised step that is taken, until a step loses.
const BOLD_SHARE: f64 = 0.8;

pub(super) struct Search {
    spec: Spec,
    channels: Vec<Channel>,
    /// Each degree that the effort may reach, built when it is first needed.
    rungs: Vec<(Degrees, OnceLock<Option<Rung>>)>,
    effort: f64,
}

struct Rung {
    stage: Arc<Stage>,
    cones: Vec<Cone>,
}

impl Search {
    /// The search from some channels, unless the effort is too small for it.
    pub fn new(spec: &Spec, start: Start, effort: f64) -> Option<Self> {
        let orbits = start.degrees.covariance.symmetries.group.party_orbits().len();
        let parties: Vec<_> = (0..start.channels.len()).collect();
        let ladder = std::iter::successors(Some(start.degrees), |degrees| Some(degrees.raised(&parties)));
        let rungs = ladder.take_while(|degrees| least_seconds(degrees.seconds(), orbits) <= effort);
        let rungs: Vec<_> = rungs.map(|degrees| (degrees, OnceLock::new())).collect();
        (!rungs.is_empty()).then(|| Self { spec: spec.clone(), channels: start.channels, rungs, effort })
    }

    /// The most that one solve may take if there is to be a search.
    pub fn solve_seconds(effort: f64, orbits: usize) -> f64 {
        effort / least_seconds(1.0, orbits)
    }

    fn rung(&self, number: usize, settings: &SolveOptions) -> Result<Option<&Rung>> {
        let Some((degrees, built)) = self.rungs.get(number) else { return Ok(None) };
        if built.get().is_none() {
            let rung = Stage::new(&self.spec, degrees, settings)
                .and_then(|stage| Ok(Rung { stage: Arc::new(stage), cones: degrees.cones(settings)? }));
            let rung = match rung {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                rung => rung.ok(),
            };
            built.get_or_init(|| rung);
        }
        Ok(built.get().and_then(Option::as_ref))
    }

    /// The best channels found for a Bell value, and a relaxation that holds them.
    pub fn run(&self, excess: f64, settings: &SolveOptions) -> Result<(Arc<Stage>, Vec<Channel>)> {
        let too_large = || {
            Error::TooLarge(format!("optimising the extraction needs an effort above {} here", self.effort))
        };
        let mut rung = self
            .rung(0, settings)?
            .filter(|rung| rung.least_seconds() <= 3.0 * self.effort)
            .ok_or_else(too_large)?;
        let (mut channels, mut left, mut number) = (self.channels.clone(), self.effort, 0);
        let (mut last, mut share, mut rounds) = (f64::NEG_INFINITY, BOLD_SHARE, 0);
        loop {
            let mut value = last;
            for cone in &rung.cones {
                value = step(&rung.stage, cone, &mut channels, share, excess, settings)?.unwrap_or(value);
            }
            (left, rounds) = (left - rung.round_seconds(), rounds + 1);
            let gain = (value - std::mem::replace(&mut last, value)) / (1.0 - value).max(1e-5);
            share = if gain < 0.0 { share / 2.0 } else { share };
            // The first round at a degree only shows what the second makes of it.
            let is_settled = |least: f64| gain.is_nan() || (rounds > 1 && gain.abs() < least);
            let hopes = self
                .rungs
                .get(number + 1)
                .is_some_and(|(next, _)| least_seconds(next.seconds(), rung.cones.len()) <= left);
            let next = if hopes && is_settled(SETTLED.0) { self.rung(number + 1, settings)? } else { None };
            match next.filter(|next| next.least_seconds() <= left) {
                Some(next) => (rung, number, share, rounds) = (next, number + 1, BOLD_SHARE, 0),
                None if is_settled(SETTLED.1) || left < rung.round_seconds() + rung.final_seconds() => {
                    return Ok((rung.stage.clone(), channels));
                }
                None => {}
            }
        }
    }
}

/// The time for the fewest rounds and the last solve, if a solve takes this long.
fn least_seconds(solve: f64, orbits: usize) -> f64 {
    LEAST_ROUNDS * orbits as f64 * (STEP_SOLVES * solve + STEP_SECONDS) + solve
}

impl Rung {
    fn round_seconds(&self) -> f64 {
        self.cones.len() as f64 * (STEP_SOLVES * self.stage.whole.seconds() + STEP_SECONDS)
    }

    fn final_seconds(&self) -> f64 {
        self.stage.whole.seconds() + PROOF_SECONDS * self.stage.proof.rows.triangle_size() as f64
    }

    fn least_seconds(&self) -> f64 {
        LEAST_ROUNDS * self.round_seconds() + self.final_seconds()
    }
}

/// Moves one orbit's channel toward the best reply to all channels, and returns the bound that the reply promises.
/// Nothing moves if the solver finds none.
fn step(
    stage: &Stage,
    cone: &Cone,
    channels: &mut [Channel],
    share: f64,
    excess: f64,
    settings: &SolveOptions,
) -> Result<Option<f64>> {
    let (Degrees { covariance, witness, .. }, party) = (&stage.degrees, cone.parties[0]);
    let held = |term: &Term| cone.parties.iter().filter(|&&party| term.holds(party)).count();
    let together = witness.terms.iter().map(held).fold(1, usize::max) as f64;
    let factor = cone.parties.len() as f64 / together;
    let pull_back = PullBack::new(&stage.whole, witness, channels);
    let (mut rest, own) = (pull_back.form(|_| true), pull_back.form(|term| term.holds(party)));
    rest[0] += witness.constant;
    rest.iter_mut().zip(own).for_each(|(rest, own)| *rest -= factor * own);
    let blocks = cone.blocks(&pull_back.gradient(party, cone.words(), factor), rest.len());
    let program = stage.program(cone.objective(rest), &blocks, excess)?;
    let solution = program.solve("for better channels", settings)?;
    if !solution.is_usable() {
        return Ok(None);
    }
    let mut replies = Channel::none(&covariance.ideal.dimensions());
    cone.channel(&solution.dual).spread(covariance, &mut replies);
    for &party in &cone.parties {
        channels[party].mix_in(share.max(together.recip()), &replies[party]);
    }
    Ok(Some(program.minimum(&solution)))
}
