//! A pure state of qubits with exact amplitudes, which need not be normalised.
//!
//! A state of a named family is kept by name, so that `dicke(50, 25)` costs nothing until it is written out.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use num_bigint::BigInt;
use num_complex::Complex64;
use num_rational::BigRational;
use num_traits::Zero;

use crate::expression::arrangement_count;
use crate::language::counted;
use crate::surd::sum_over_denominator;
use crate::{Party, Scenario, SpecError, Surd};

/// An exact complex number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Amplitude {
    /// The real part.
    pub re: Surd,
    /// The imaginary part.
    pub im: Surd,
}

impl Amplitude {
    /// Whether both parts are 0.
    pub fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }
}

impl From<i64> for Amplitude {
    fn from(re: i64) -> Self {
        Self { re: re.into(), im: Surd::zero() }
    }
}

/// A target state: one qubit for each party, with party A leftmost.
///
/// [`State::parse`] is the shortest way to make one. It need not be normalised.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub(crate) qubits: usize,
    pub(crate) form: Form,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// The amplitudes that are not 0.
    Kets(BTreeMap<Vec<bool>, Amplitude>),
    Ghz,
    /// The number of excitations.
    Dicke(usize),
    /// The edges, each with its smaller end first.
    Graph(BTreeSet<(usize, usize)>),
}

impl State {
    /// The most qubits for which all 2ⁿ amplitudes are written out.
    pub const MAX_DENSE_QUBITS: usize = 20;
    pub(crate) const FAMILIES: [&str; 5] = ["ghz", "w", "dicke", "cluster", "graph"];

    /// The state with these 2ⁿ amplitudes, party A being the most significant bit of the index.
    ///
    /// # Errors
    /// If their number is no power of 2, or if all are 0.
    pub fn new(amplitudes: Vec<Amplitude>) -> Result<Self, SpecError> {
        let count = amplitudes.len();
        if count < 2 || !count.is_power_of_two() {
            return Err(SpecError::new(format!("a state of n qubits has 2^n amplitudes, not {count}")));
        }
        let bits = |index: usize| (0..count.ilog2()).rev().map(|place| index >> place & 1 == 1).collect();
        Self::from_kets(
            amplitudes.into_iter().enumerate().map(|(index, value)| (bits(index), value)).collect(),
        )
    }

    /// The sum of the given kets, each a bit for every party.
    ///
    /// # Errors
    /// If the kets differ in length or have more than 100 qubits, or if all amplitudes are 0.
    pub fn from_kets(mut kets: BTreeMap<Vec<bool>, Amplitude>) -> Result<Self, SpecError> {
        let qubits = kets.keys().next().map_or(0, Vec::len);
        if let Some(other) = kets.keys().find(|bits| bits.len() != qubits) {
            return Err(SpecError::new(format!(
                "all kets need the same number of qubits, but one has {qubits} and {} has {}",
                ket_text(other),
                other.len()
            )));
        }
        kets.retain(|_, amplitude| !amplitude.is_zero());
        if kets.is_empty() {
            return Err(SpecError::new("the state is zero: its amplitudes all vanish or cancel"));
        }
        Self::of(qubits, Form::Kets(kets))
    }

    /// |0…0⟩ + |1…1⟩.
    ///
    /// # Errors
    /// Unless there are from 1 to 100 qubits.
    pub fn ghz(qubits: usize) -> Result<Self, SpecError> {
        Self::of(qubits, Form::Ghz)
    }

    /// The sum of all kets with so many ones. With a single one it is the W state.
    ///
    /// # Errors
    /// Unless there are from 1 to 100 qubits, and no more excitations than qubits.
    pub fn dicke(qubits: usize, excitations: usize) -> Result<Self, SpecError> {
        if excitations > qubits {
            return Err(SpecError::new(format!(
                "{} cannot hold {excitations} excitations",
                counted(qubits, "qubit")
            )));
        }
        Self::of(qubits, Form::Dicke(excitations))
    }

    /// The graph state of a line.
    ///
    /// # Errors
    /// Unless there are from 1 to 100 qubits.
    pub fn cluster(qubits: usize) -> Result<Self, SpecError> {
        Self::graph(qubits, (1..qubits).map(|party| (Party(party - 1), Party(party))))
    }

    /// |+…+⟩ with a controlled Z on each edge.
    ///
    /// # Errors
    /// If an edge is repeated, is a loop or leaves the graph, or unless there are from 1 to 100 qubits.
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
        if (1..=Scenario::MAX_PARTIES).contains(&qubits) {
            Ok(Self { qubits, form })
        } else {
            Err(Self::too_many_qubits())
        }
    }

    pub(crate) fn too_many_qubits() -> SpecError {
        SpecError::new(format!("a state has from 1 to the limit of {} qubits", Scenario::MAX_PARTIES))
    }

    /// The number of qubits.
    pub fn qubits(&self) -> usize {
        self.qubits
    }

    /// The amplitudes that are not 0, by increasing index, party A being the most significant bit.
    ///
    /// # Errors
    /// Past [`MAX_DENSE_QUBITS`](Self::MAX_DENSE_QUBITS).
    pub fn amplitudes(&self) -> Result<Vec<(usize, Amplitude)>, SpecError> {
        let qubits = self.qubits;
        if qubits > Self::MAX_DENSE_QUBITS {
            return Err(SpecError::new(format!(
                "a state of {qubits} qubits is too large to write out: the limit is {}",
                Self::MAX_DENSE_QUBITS
            )));
        }
        let indices = 0..1usize << qubits;
        Ok(match &self.form {
            Form::Kets(kets) => {
                let index = |bits: &[bool]| bits.iter().fold(0, |index, &bit| 2 * index + usize::from(bit));
                kets.iter().map(|(bits, amplitude)| (index(bits), amplitude.clone())).collect()
            }
            Form::Ghz => vec![(0, 1.into()), (indices.end - 1, 1.into())],
            &Form::Dicke(ones) => indices
                .filter(|index| index.count_ones() as usize == ones)
                .map(|index| (index, 1.into()))
                .collect(),
            Form::Graph(edges) => {
                let bit = |index: usize, party: usize| (index >> (qubits - 1 - party) & 1) as i64;
                let phase =
                    |index| edges.iter().map(|&(a, b)| bit(index, a) * bit(index, b)).sum::<i64>() % 2;
                indices.map(|index| (index, (1 - 2 * phase(index)).into())).collect()
            }
        })
    }

    /// All 2ⁿ amplitudes, party A being the most significant bit of the index.
    ///
    /// # Errors
    /// Past [`MAX_DENSE_QUBITS`](Self::MAX_DENSE_QUBITS).
    pub fn dense(&self) -> Result<Vec<Amplitude>, SpecError> {
        let amplitudes = self.amplitudes()?;
        let mut dense = vec![Amplitude::default(); 1 << self.qubits];
        amplitudes.into_iter().for_each(|(index, amplitude)| dense[index] = amplitude);
        Ok(dense)
    }

    /// All 2ⁿ amplitudes as floats, normalised.
    ///
    /// # Errors
    /// Past [`MAX_DENSE_QUBITS`](Self::MAX_DENSE_QUBITS), or if the amplitudes are too near 0 for floats.
    pub fn to_f64(&self) -> Result<Vec<Complex64>, SpecError> {
        let amplitudes = self.amplitudes()?;
        // Exact amplitudes can lie outside the range of floats.
        let exponent =
            amplitudes.iter().filter_map(|(_, value)| value.re.exponent().max(value.im.exponent())).max();
        let scale = BigRational::from_integer(BigInt::from(2)).pow(-exponent.unwrap_or(0) as i32);
        let mut dense = vec![Complex64::zero(); 1 << self.qubits];
        for (index, Amplitude { re, im }) in amplitudes {
            dense[index] = Complex64::new(re.scaled(&scale).to_f64(), im.scaled(&scale).to_f64());
        }
        let squared_norm: f64 = dense.iter().map(Complex64::norm_sqr).sum();
        if !squared_norm.is_normal() {
            return Err(SpecError::new("the amplitudes of the state cancel too nearly to be normalised"));
        }
        Ok(dense.into_iter().map(|amplitude| amplitude / squared_norm.sqrt()).collect())
    }

    /// If no exchange of parties changes the state: the amplitude of one ket with 0, 1, ..., n ones.
    pub fn dicke_amplitudes(&self) -> Option<Vec<Amplitude>> {
        let n = self.qubits;
        let by_weight =
            |amplitude: &dyn Fn(usize) -> i64| Some((0..=n).map(|k| amplitude(k).into()).collect());
        match &self.form {
            Form::Ghz => by_weight(&|k| (k == 0 || k == n).into()),
            &Form::Dicke(ones) => by_weight(&|k| (k == ones).into()),
            Form::Graph(edges) if edges.is_empty() => by_weight(&|_| 1),
            Form::Graph(edges) if edges.len() == n * (n - 1) / 2 => {
                by_weight(&|k| if k % 4 < 2 { 1 } else { -1 })
            }
            Form::Graph(_) => None,
            Form::Kets(kets) => {
                let first = |k: usize| (0..n).map(|place| place + k >= n).collect::<Vec<_>>();
                let amplitudes: Vec<_> =
                    (0..=n).map(|k| kets.get(&first(k)).cloned().unwrap_or_default()).collect();
                let alike = kets
                    .iter()
                    .all(|(bits, value)| *value == amplitudes[bits.iter().filter(|&&bit| bit).count()]);
                let expected =
                    (0..=n).filter(|&k| !amplitudes[k].is_zero()).map(|k| arrangement_count(&first(k)));
                (alike && expected.sum::<BigInt>() == kets.len().into()).then_some(amplitudes)
            }
        }
    }
}

fn ket_text(bits: &[bool]) -> String {
    format!("|{}>", bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect::<String>())
}

/// Prints the state in the spec language, such as `w(3)` or `(|00> + |11>)/sqrt(2)`.
impl fmt::Display for State {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let n = self.qubits;
        match &self.form {
            Form::Ghz => write!(out, "ghz({n})"),
            Form::Dicke(1) => write!(out, "w({n})"),
            Form::Dicke(ones) => write!(out, "dicke({n}, {ones})"),
            Form::Graph(edges) if edges.iter().copied().eq((1..n).map(|b| (b - 1, b))) => {
                write!(out, "cluster({n})")
            }
            Form::Graph(edges) => {
                let mut parts: Vec<_> =
                    edges.iter().map(|&(a, b)| format!("{}-{}", Party(a), Party(b))).collect();
                if edges.iter().all(|&(_, b)| b != n - 1) {
                    parts.push(Party(n - 1).to_string());
                }
                write!(out, "graph({})", parts.join(", "))
            }
            Form::Kets(kets) => {
                let terms = kets.iter().flat_map(|(bits, amplitude)| {
                    [(&amplitude.re, ket_text(bits)), (&amplitude.im, format!("i*{}", ket_text(bits)))]
                });
                out.write_str(&sum_over_denominator(&terms.collect::<Vec<_>>()))
            }
        }
    }
}
