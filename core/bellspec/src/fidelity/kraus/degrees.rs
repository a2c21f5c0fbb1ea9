//! Chooses the degree of each party's pull-backs: the lowest at which a channel is exact on the ideal measurements.

use bellspec_sdp::{BlockShape, Cost};

use super::channel::Channel;
use super::cone::Cone;
use super::covariance::Covariance;
use super::witness::{Role, Term, Witness};
use crate::Result;
use crate::irreducible::{MAX_SECTOR_ROWS, Space, Word};
use crate::program::SolveOptions;

/// The swap circuit has this degree, and no lower one can tell two observables from classical ones.
pub(super) const LOWEST: usize = 3;

/// A channel this near to the identity on the ideal measurements is exact, but for the solver's error.
pub(super) const EXACT: f64 = 1e-6;

/// The most products of words that a relaxation may have to sort into orbits.
pub(super) const MOST_PRODUCTS: f64 = 4e6;

/// A witness with its symmetry, and a degree for each party.
#[derive(Clone, Debug)]
pub(super) struct Degrees {
    pub covariance: Covariance,
    pub witness: Witness,
    pub of_party: Vec<usize>,
}

/// Channels to start from.
pub(super) struct Start {
    pub degrees: Degrees,
    pub channels: Vec<Channel>,
    /// The lowest fidelity of any of them with the identity, on the ideal measurements.
    pub exactness: f64,
}

impl Degrees {
    pub fn lowest(covariance: Covariance, witness: Witness) -> Self {
        Self { of_party: vec![LOWEST; witness.read.len()], covariance, witness }
    }

    /// The same with the lowest degree raised by one, among some parties.
    pub fn raised(&self, parties: &[usize]) -> Self {
        let mut next = self.clone();
        let lowest = parties.iter().map(|&party| self.of_party[party]).min();
        parties
            .iter()
            .filter(|&&party| Some(self.of_party[party]) == lowest)
            .for_each(|&party| next.of_party[party] += 1);
        next
    }

    /// The degree of a party's rows in the sectors of a term. One that is absent still takes part in the inequality.
    pub fn in_term(&self, term: &Term, party: usize) -> usize {
        match term.roles[party] {
            Role::Held => self.of_party[party],
            Role::Measures(_) => 0,
            Role::Absent => 2,
        }
    }

    /// The channels of each orbit of parties.
    pub fn cones(&self, settings: &SolveOptions) -> Result<Vec<Cone>> {
        let cone = |orbit: Vec<usize>| {
            let party = orbit[0];
            let spaces =
                Space::of_degree(party, &self.covariance.symmetries.unitaries[party], self.of_party[party]);
            Cone::new(&self.covariance, &spaces, self.witness.read[party], orbit, settings)
        };
        self.covariance.symmetries.group.party_orbits().into_iter().map(cone).collect()
    }

    /// About the number of moments, by counting words.
    pub fn moments(&self) -> f64 {
        self.counts().0 / (2 * self.covariance.symmetries.actions.len()) as f64
    }

    /// The products of words, the rows of the largest sector, and the entries of all sectors.
    fn counts(&self) -> (f64, f64, f64) {
        let (mut products, mut rows, mut entries) = (0.0, 0.0, 0.0);
        for term in &self.witness.terms {
            let mut own = (1.0, 1.0, 1.0);
            for (party, letters) in self.covariance.symmetries.unitaries.iter().enumerate() {
                let degree = self.in_term(term, party);
                let count = |length| letters.word_count(length);
                // At an odd degree, each word that is one letter longer lies in the spaces of its first setting.
                let (spaces, words) = match degree % 2 {
                    0 => (1.0, count(degree / 2)),
                    _ => {
                        (letters.outcomes().count() as f64, (count(degree / 2 + 1) - 1.0) / (count(1) - 1.0))
                    }
                };
                own = (own.0 * letters.word_count(degree), own.1 * words, own.2 * spaces * words * words);
            }
            (products, rows, entries) = (products + own.0, own.1.max(rows), entries + own.2 / 2.0);
        }
        (products, rows, entries)
    }

    /// A rough time for one solve, before anything is built. It is infinite past the limits.
    pub fn seconds(&self) -> f64 {
        let ((products, rows, entries), moments) = (self.counts(), self.moments());
        let longest = self.of_party.iter().copied().max().unwrap_or(0);
        if products > MOST_PRODUCTS || rows > MAX_SECTOR_ROWS as f64 || longest >= Word::MAX_LENGTH {
            return f64::INFINITY;
        }
        let entries = entries / self.covariance.symmetries.actions.len() as f64;
        let order = (2.0 * entries).sqrt().min(rows / 4.0).max(1.0);
        let blocks = vec![
            BlockShape::Dense(order as usize);
            (2.0 * entries / (order * order)).ceil().min(1e5) as usize
        ];
        Cost::estimate(moments as usize, &blocks, 4 * entries as usize).seconds
    }

    /// Raises the degrees until every channel is exact, or a solve would take longer than `limit`.
    pub fn start(mut self, limit: f64, settings: &SolveOptions) -> Result<Start> {
        let mut found: Option<Start> = None;
        let mut idle = 0;
        loop {
            let mut channels = Channel::none(&self.covariance.ideal.dimensions());
            let (mut inexact, mut exactness) = (Vec::new(), 1.0);
            for cone in self.cones(settings)? {
                let (fidelity, channel) = cone.nearest_to_identity(&self.covariance, settings)?;
                channel.spread(&self.covariance, &mut channels);
                inexact.extend(cone.parties.iter().filter(|_| fidelity < 1.0 - EXACT));
                exactness = fidelity.min(exactness);
            }
            let (next, own) = (self.raised(&inexact), Start { degrees: self, channels, exactness });
            // Measurements that do not generate all matrices have no exact channel of any degree.
            let gains = found.as_ref().is_none_or(|found| own.exactness > found.exactness + EXACT / 10.0);
            idle = if gains { 0 } else { idle + 1 };
            let best = found.filter(|_| !gains).unwrap_or(own);
            if inexact.is_empty() || idle > 2 || next.seconds() > limit {
                return Ok(best);
            }
            (self, found) = (next, Some(best));
        }
    }
}

impl Start {
    pub fn is_exact(&self) -> bool {
        self.exactness >= 1.0 - EXACT
    }
}
