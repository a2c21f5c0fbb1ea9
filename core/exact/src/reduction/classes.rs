//! Which parties may be exchanged, and how to rename their letters so that the exchange is a plain one.

use crate::moments::{Algebra, Alphabet, LetterMap, Monomial, ProofError, Symmetry};

use super::invariants::Invariants;
use super::labels::{Label, LabelledTerms};
use super::row_set::RowSet;
use crate::Party;

/// An exchange of only two parties is better left among the relabellings, which may then treat them
/// differently.
const SMALLEST_CLASS: usize = 3;

/// Up to this many observables, all 2^m·m! renamings are tried.
const MOST_RENAMED: usize = 3;

/// The alignment and the classes of parties, with no other generator yet. `may_exchange` says whether the
/// second party, with its letters renamed, may join the first one's class.
pub(super) fn find(
    invariants: Invariants,
    may_exchange: &dyn Fn(Party, Party, &LetterMap) -> bool,
) -> Result<Symmetry, ProofError> {
    let scenario = invariants.scenario();
    let trivial = Symmetry::trivial(scenario);
    let mut all = invariants.expressions.iter().chain(invariants.supports);
    let plainly_symmetric = all.all(|expression| expression.is_symmetric())
        && match invariants.rows {
            RowSet::Level { extra, .. } => extra.is_empty(),
            RowSet::Product(local) => local.iter().all(|rows| *rows == local[0]),
        };
    // This saves writing out an expression of many parties.
    let mut test = if plainly_symmetric { None } else { Some(ExchangeTest::new(invariants, &trivial)?) };
    let mut symmetry = Symmetry { classes: Vec::new(), ..trivial.clone() };
    for party in scenario.parties() {
        let renamings = renamings(&Alphabet::new(scenario, party));
        let joined = symmetry.classes.iter().enumerate().find_map(|(index, class)| {
            let first = Party(class[0]);
            let mut exchangeable = |renaming: &&LetterMap| {
                scenario.alike(first, party)
                    && test.as_mut().map_or(renaming.is_identity(), |test| test.fixes(first, party, renaming))
                    && may_exchange(first, party, renaming)
            };
            renamings.iter().find(&mut exchangeable).map(|renaming| (index, renaming.clone()))
        });
        match joined {
            Some((class, renaming)) => {
                symmetry.classes[class].push(party.0);
                symmetry.alignment[party.0] = renaming;
            }
            None => symmetry.classes.push(vec![party.0]),
        }
    }
    let (mut classes, small): (Vec<_>, Vec<_>) =
        symmetry.classes.drain(..).partition(|class| class.len() >= SMALLEST_CLASS);
    for party in small.concat() {
        symmetry.alignment[party] = trivial.alignment[party].clone();
        classes.push(vec![party]);
    }
    classes.sort();
    Ok(Symmetry { classes, ..symmetry })
}

/// The renamings worth trying, the identity first.
fn renamings(alphabet: &Alphabet) -> Vec<LetterMap> {
    if alphabet.numbers().len() > MOST_RENAMED
        || !alphabet.numbers().all(|letter| alphabet.is_observable(letter))
    {
        return vec![LetterMap::identity(alphabet)];
    }
    let mut maps = vec![Vec::<i32>::new()];
    for _ in alphabet.numbers() {
        let images = alphabet.numbers().map(i32::from).flat_map(|letter| [letter, -letter]);
        let longer = |map: &Vec<i32>| -> Vec<_> {
            let unused = images.clone().filter(|image| map.iter().all(|used| used.abs() != image.abs()));
            unused.map(|image| [map.as_slice(), &[image]].concat()).collect()
        };
        maps = maps.iter().flat_map(longer).collect();
    }
    maps.into_iter().map(LetterMap).collect()
}

/// Tests exchanges on the terms written out party by party.
struct ExchangeTest {
    algebra: Algebra,
    labels: LabelledTerms,
    /// For each party, the terms that it takes part in.
    terms: Vec<Vec<(usize, Monomial, Label)>>,
}

impl ExchangeTest {
    fn new(invariants: Invariants, trivial: &Symmetry) -> Result<Self, ProofError> {
        let mut algebra = Algebra::new(invariants.scenario(), trivial)?;
        let labels = LabelledTerms::new(invariants, trivial, &mut algebra)?;
        let terms_of = |party: usize| {
            let own = labels.terms().filter(|(_, monomial, _)| monomial[party] != 0);
            own.map(|(set, monomial, label)| (set, monomial.clone(), label)).collect()
        };
        let terms = (0..algebra.party_count()).map(terms_of).collect();
        Ok(Self { algebra, labels, terms })
    }

    /// Whether all is fixed when `second` goes to `first` by `renaming`, and `first` to `second` by its inverse.
    fn fixes(&mut self, first: Party, second: Party, renaming: &LetterMap) -> bool {
        let inverse = renaming.inverse();
        self.terms[first.0].iter().chain(&self.terms[second.0]).all(|(set, monomial, label)| {
            let (mut image, mut odd) = (monomial.clone(), false);
            for (from, to, map) in [(second.0, first.0, renaming), (first.0, second.0, &inverse)] {
                let (word, negated) = map.word(self.algebra.classes[from].lexicon.word(monomial[from]));
                image[to] = self.algebra.classes[to].lexicon.intern(&word);
                odd ^= negated;
            }
            self.labels.0[*set].get(&image)
                == Some(&Label { negative: label.negative.map(|sign| sign ^ odd), ..*label })
        })
    }
}
