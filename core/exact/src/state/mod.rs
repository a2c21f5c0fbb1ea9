//! A pure state of qubits or qudits with exact amplitudes, which need not be normalised.
//!
//! A state of a named family is kept by name, so that `dicke(50, 25)` costs nothing until it is written out.

mod amplitude;
mod lattice;
mod superposition;
mod text;

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_complex::Complex64;

use crate::expression::arrangement_count;
use crate::language::counted;
use crate::{Party, Scenario, SpecError};
pub use amplitude::Amplitude;
pub(crate) use amplitude::normalised;
pub(crate) use text::ket_sum;
use text::{ket_text, label};

/// A target state: one qubit or qudit for each party, with party A leftmost.
///
/// [`State::parse`] is the shortest way to make one. It need not be normalised.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub(crate) dimensions: Vec<usize>,
    pub(crate) form: Form,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// The amplitudes that are not 0.
    Kets(BTreeMap<Vec<u8>, Amplitude>),
    Ghz,
    Antisymmetric,
    /// The number of excitations.
    Dicke(usize),
    /// The coefficient of each normalised Dicke state.
    DickeSum(Vec<Amplitude>),
    /// The edges, each with its smaller end first.
    Graph(BTreeSet<(usize, usize)>),
}

impl State {
    /// The most qubits for which all 2ⁿ amplitudes are written out. Qudits may have as many amplitudes.
    pub const MAX_DENSE_QUBITS: usize = 20;
    /// The largest dimension of one party.
    pub const MAX_DIMENSION: usize = 64;
    pub(crate) const FAMILIES: [&str; 9] =
        ["ghz", "w", "dicke", "cluster", "ring", "grid", "heavy_hex", "graph", "antisymmetric"];

    /// The state with these 2ⁿ amplitudes, party A being the most significant bit of the index.
    ///
    /// # Errors
    /// If their number is no power of 2, or if all are 0.
    pub fn new(amplitudes: Vec<Amplitude>) -> Result<Self, SpecError> {
        let count = amplitudes.len();
        if count < 2 || !count.is_power_of_two() {
            return Err(SpecError::new(format!("a state of n qubits has 2^n amplitudes, not {count}")));
        }
        Self::of_qudits(&vec![2; count.ilog2() as usize], amplitudes)
    }

    /// The state of parties with these dimensions, party A being the most significant digit of the index.
    ///
    /// # Errors
    /// If a dimension is not from 2 to 64, if their product is not the number of amplitudes, or if all are 0.
    pub fn of_qudits(dimensions: &[usize], amplitudes: Vec<Amplitude>) -> Result<Self, SpecError> {
        let shape = Self::shaped(dimensions.to_vec(), Form::Ghz)?;
        if shape.size() != Some(amplitudes.len()) {
            return Err(SpecError::new(format!(
                "{} amplitudes are not those of a state with the dimensions {dimensions:?}",
                amplitudes.len()
            )));
        }
        let kets =
            amplitudes.into_iter().enumerate().map(|(index, value)| (digits(dimensions, index), value));
        Self::from_digits(kets.collect())
    }

    /// The sum of the given kets, each a bit for every party.
    ///
    /// # Errors
    /// If the kets differ in length or have more than 1,000 qubits, or if all amplitudes are 0.
    pub fn from_kets(kets: BTreeMap<Vec<bool>, Amplitude>) -> Result<Self, SpecError> {
        Self::from_digits(
            kets.into_iter().map(|(bits, value)| (bits.into_iter().map(u8::from).collect(), value)).collect(),
        )
    }

    /// Each party gets the dimension that its digits need, even those in kets of amplitude 0.
    pub(crate) fn from_digits(mut kets: BTreeMap<Vec<u8>, Amplitude>) -> Result<Self, SpecError> {
        let qubits = kets.keys().next().map_or(0, Vec::len);
        if let Some(other) = kets.keys().find(|bits| bits.len() != qubits) {
            return Err(SpecError::new(format!(
                "all kets need the same number of qubits, but one has {qubits} and {} has {}",
                ket_text(other),
                other.len()
            )));
        }
        let dimensions = needed_dimensions(&kets);
        kets.retain(|_, amplitude| !amplitude.is_zero());
        if kets.is_empty() {
            return Err(Self::zero_state());
        }
        Self::shaped(dimensions, Form::Kets(kets))
    }

    /// |0…0⟩ + |1…1⟩.
    ///
    /// # Errors
    /// Unless there are from 1 to 1,000 qubits.
    pub fn ghz(qubits: usize) -> Result<Self, SpecError> {
        Self::of(qubits, Form::Ghz)
    }

    /// Σₖ |k…k⟩ for qudits of one dimension.
    ///
    /// # Errors
    /// Unless there are from 1 to 1,000 parties, with a dimension from 2 to 64.
    pub fn ghz_of_qudits(parties: usize, dimension: usize) -> Result<Self, SpecError> {
        Self::ghz(parties)?;
        Self::shaped(vec![dimension; parties], Form::Ghz)
    }

    /// The state of n parties of dimension n that changes sign when any two are exchanged.
    ///
    /// # Errors
    /// Unless n is from 2 to 64.
    pub fn antisymmetric(parties: usize) -> Result<Self, SpecError> {
        Ok(Self { form: Form::Antisymmetric, ..Self::ghz_of_qudits(parties, parties)? })
    }

    /// The sum of all kets with so many ones. With a single one it is the W state.
    ///
    /// # Errors
    /// Unless there are from 1 to 1,000 qubits, and no more excitations than qubits.
    pub fn dicke(qubits: usize, excitations: usize) -> Result<Self, SpecError> {
        if excitations > qubits {
            return Err(SpecError::new(format!(
                "{} cannot hold {excitations} excitations",
                counted(qubits, "qubit")
            )));
        }
        Self::of(qubits, Form::Dicke(excitations))
    }

    /// |+…+⟩ with a controlled Z on each edge.
    ///
    /// # Errors
    /// If an edge is repeated, is a loop or leaves the graph, or unless there are from 1 to 1,000 qubits.
    pub fn graph(qubits: usize, edges: impl IntoIterator<Item = (Party, Party)>) -> Result<Self, SpecError> {
        Self::of(qubits, Form::Ghz)?;
        let mut set = BTreeSet::new();
        for (first, second) in edges {
            let (low, high) = (first.0.min(second.0), first.0.max(second.0));
            let fault = match () {
                () if high >= qubits => "leaves the graph",
                () if low == high => "joins a party to itself",
                () if !set.insert((low, high)) => "is listed twice",
                () => continue,
            };
            return Err(SpecError::new(format!("the edge {first}-{second} {fault}")));
        }
        Self::of(qubits, Form::Graph(set))
    }

    fn of(qubits: usize, form: Form) -> Result<Self, SpecError> {
        Self::shaped(vec![2; qubits.min(Scenario::MAX_PARTIES + 1)], form)
    }

    fn shaped(dimensions: Vec<usize>, form: Form) -> Result<Self, SpecError> {
        if !(1..=Scenario::MAX_PARTIES).contains(&dimensions.len()) {
            return Err(Self::too_many_qubits());
        }
        if dimensions.iter().any(|dimension| !(2..=Self::MAX_DIMENSION).contains(dimension)) {
            return Err(Self::dimension_out_of_range());
        }
        Ok(Self { dimensions, form })
    }

    /// The same state in spaces that are at least as large.
    pub(crate) fn embedded(&self, dimensions: Vec<usize>) -> Result<Self, SpecError> {
        let kets = match &self.form {
            _ if dimensions == self.dimensions => return Ok(self.clone()),
            Form::Kets(kets) => kets.clone(),
            _ => self.kets()?,
        };
        Self::shaped(dimensions, Form::Kets(kets))
    }

    fn zero_state() -> SpecError {
        SpecError::new("the state is zero: its amplitudes all vanish or cancel")
    }

    pub(crate) fn dimension_out_of_range() -> SpecError {
        SpecError::new(format!("a party's dimension is from 2 to the limit of {}", Self::MAX_DIMENSION))
    }

    pub(crate) fn too_many_qubits() -> SpecError {
        SpecError::new(format!("a state has from 1 to the limit of {} qubits", Scenario::MAX_PARTIES))
    }

    /// The number of parties, each of which holds a qubit or a qudit.
    pub fn qubits(&self) -> usize {
        self.dimensions.len()
    }

    /// The dimension of each party.
    pub fn dimensions(&self) -> Vec<usize> {
        self.dimensions.clone()
    }

    /// Whether every party holds a qubit.
    pub fn is_qubits(&self) -> bool {
        self.dimensions.iter().all(|&dimension| dimension == 2)
    }

    /// The edges, each with its smaller end first, if the state was given as a graph state.
    pub fn edges(&self) -> Option<Vec<(Party, Party)>> {
        let Form::Graph(edges) = &self.form else { return None };
        Some(edges.iter().map(|&(low, high)| (Party(low), Party(high))).collect())
    }

    /// If the state is a sum of two kets of qubits that differ at every party: the ket in which party A has 0, and
    /// the amplitudes of that ket and of the other.
    #[doc(hidden)]
    pub fn complementary_kets(&self) -> Option<(Vec<u8>, [Amplitude; 2])> {
        match &self.form {
            _ if !self.is_qubits() => None,
            Form::Ghz => Some((vec![0; self.qubits()], [1.into(), 1.into()])),
            Form::Kets(kets) if kets.len() == 2 => {
                let ((first, a), (last, b)) = (kets.first_key_value()?, kets.last_key_value()?);
                first.iter().zip(last).all(|(x, y)| x != y).then(|| (first.clone(), [a.clone(), b.clone()]))
            }
            _ => None,
        }
    }

    /// What stands between `|` and `>` in the ket of an index, for parties of these dimensions.
    #[doc(hidden)]
    pub fn ket_label(dimensions: &[usize], index: usize) -> String {
        label(&digits(dimensions, index))
    }

    fn size(&self) -> Option<usize> {
        self.dimensions.iter().try_fold(1usize, |size, &dimension| size.checked_mul(dimension))
    }

    /// The amplitudes that are not 0, by increasing index, party A being the most significant digit.
    ///
    /// # Errors
    /// Past [`MAX_DENSE_QUBITS`](Self::MAX_DENSE_QUBITS).
    pub fn amplitudes(&self) -> Result<Vec<(usize, Amplitude)>, SpecError> {
        let (qubits, limit) = (self.qubits(), Self::MAX_DENSE_QUBITS);
        let Some(size) = self.size().filter(|&size| size <= 1 << limit) else {
            return Err(SpecError::new(match self.is_qubits() {
                true => format!("a state of {qubits} qubits is too large to write out: the limit is {limit}"),
                false => format!(
                    "this state of {qubits} qudits is too large to write out: the limit is 2^{limit} amplitudes"
                ),
            }));
        };
        let indices = 0..size;
        Ok(match &self.form {
            Form::Kets(kets) => {
                let index = |ket: &[u8]| {
                    ket.iter()
                        .zip(&self.dimensions)
                        .fold(0, |index, (&digit, base)| base * index + usize::from(digit))
                };
                kets.iter().map(|(ket, amplitude)| (index(ket), amplitude.clone())).collect()
            }
            Form::Ghz => indices
                .step_by((size - 1) / (self.dimensions[0] - 1))
                .map(|index| (index, 1.into()))
                .collect(),
            Form::Antisymmetric => {
                let signed = |index| {
                    let ket = digits(&self.dimensions, index);
                    let pairs = (0..qubits).flat_map(|b| (0..b).map(move |a| (a, b)));
                    let sign: i64 = pairs.map(|(a, b)| ket[b].cmp(&ket[a]) as i64).product();
                    (sign != 0).then(|| (index, sign.into()))
                };
                indices.filter_map(signed).collect()
            }
            &Form::Dicke(ones) => indices
                .filter(|index| index.count_ones() as usize == ones)
                .map(|index| (index, 1.into()))
                .collect(),
            Form::DickeSum(coefficients) => {
                let by_weight = superposition::by_weight(coefficients).unwrap_or_default();
                let amplitude =
                    |index: usize| by_weight.get(index.count_ones() as usize).filter(|own| !own.is_zero());
                indices.filter_map(|index| Some((index, amplitude(index)?.clone()))).collect()
            }
            Form::Graph(edges) => {
                let bit = |index: usize, party: usize| (index >> (qubits - 1 - party) & 1) as i64;
                let phase =
                    |index| edges.iter().map(|&(a, b)| bit(index, a) * bit(index, b)).sum::<i64>() % 2;
                indices.map(|index| (index, (1 - 2 * phase(index)).into())).collect()
            }
        })
    }

    /// All amplitudes, party A being the most significant digit of the index.
    ///
    /// # Errors
    /// Past [`MAX_DENSE_QUBITS`](Self::MAX_DENSE_QUBITS).
    pub fn dense(&self) -> Result<Vec<Amplitude>, SpecError> {
        let amplitudes = self.amplitudes()?;
        let mut dense = vec![Amplitude::default(); self.dimensions.iter().product()];
        amplitudes.into_iter().for_each(|(index, amplitude)| dense[index] = amplitude);
        Ok(dense)
    }

    /// All amplitudes as floats, normalised.
    ///
    /// # Errors
    /// Past [`MAX_DENSE_QUBITS`](Self::MAX_DENSE_QUBITS), or if the amplitudes are too near 0 for floats.
    pub fn to_f64(&self) -> Result<Vec<Complex64>, SpecError> {
        normalised(&self.amplitudes()?, self.dimensions.iter().product())
            .ok_or_else(|| SpecError::new("the amplitudes of the state cancel too nearly to be normalised"))
    }

    /// For qubits that no exchange of parties changes: the amplitude of one ket with 0, 1, ..., n ones.
    pub fn dicke_amplitudes(&self) -> Option<Vec<Amplitude>> {
        let n = self.qubits();
        let by_weight =
            |amplitude: &dyn Fn(usize) -> i64| Some((0..=n).map(|k| amplitude(k).into()).collect());
        match &self.form {
            _ if !self.is_qubits() => None,
            Form::Ghz => by_weight(&|k| (k == 0 || k == n).into()),
            &Form::Dicke(ones) => by_weight(&|k| (k == ones).into()),
            Form::DickeSum(coefficients) => superposition::by_weight(coefficients),
            Form::Graph(edges) if edges.is_empty() => by_weight(&|_| 1),
            Form::Graph(edges) if edges.len() == n * (n - 1) / 2 => {
                by_weight(&|k| if k % 4 < 2 { 1 } else { -1 })
            }
            Form::Graph(_) | Form::Antisymmetric => None,
            Form::Kets(kets) => {
                let first = |k: usize| (0..n).map(|place| u8::from(place + k >= n)).collect::<Vec<_>>();
                let amplitudes: Vec<_> =
                    (0..=n).map(|k| kets.get(&first(k)).cloned().unwrap_or_default()).collect();
                let alike = kets
                    .iter()
                    .all(|(bits, value)| *value == amplitudes[bits.iter().filter(|&&bit| bit == 1).count()]);
                let expected =
                    (0..=n).filter(|&k| !amplitudes[k].is_zero()).map(|k| arrangement_count(&first(k)));
                (alike && expected.sum::<BigInt>() == kets.len().into()).then_some(amplitudes)
            }
        }
    }
}

fn digits(dimensions: &[usize], mut index: usize) -> Vec<u8> {
    let mut digits = vec![0; dimensions.len()];
    for (digit, dimension) in digits.iter_mut().zip(dimensions).rev() {
        (*digit, index) = ((index % dimension) as u8, index / dimension);
    }
    digits
}

fn needed_dimensions(kets: &BTreeMap<Vec<u8>, Amplitude>) -> Vec<usize> {
    let needed = |party| kets.keys().map(|ket: &Vec<u8>| usize::from(ket[party]) + 1).fold(2, usize::max);
    (0..kets.keys().next().map_or(0, Vec::len)).map(needed).collect()
}
