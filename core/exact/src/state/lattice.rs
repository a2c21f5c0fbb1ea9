//! The graphs that have a name: lines, rings, grids and heavy hexagons.

use std::collections::BTreeSet;
use std::fmt;

use super::{Form, State};
use crate::{Scenario, SpecError};

type Edges = BTreeSet<(usize, usize)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lattice {
    Line(usize),
    Ring(usize),
    /// The rows and the columns.
    Grid(usize, usize),
    /// The rows of hexagons, and the hexagons in each.
    HeavyHex(usize, usize),
}

impl State {
    /// The graph state of a line.
    ///
    /// # Errors
    /// Unless there are from 1 to 1,000 qubits.
    pub fn cluster(qubits: usize) -> Result<Self, SpecError> {
        Lattice::Line(qubits).state()
    }

    /// The graph state of a line whose ends are joined.
    ///
    /// # Errors
    /// Unless there are from 3 to 1,000 qubits.
    pub fn ring(qubits: usize) -> Result<Self, SpecError> {
        if qubits < 3 {
            return Err(SpecError::new("a ring needs at least 3 qubits"));
        }
        Lattice::Ring(qubits).state()
    }

    /// The graph state of a square lattice, whose parties are numbered row by row.
    ///
    /// # Errors
    /// Unless there are from 1 to 1,000 qubits.
    pub fn grid(rows: usize, columns: usize) -> Result<Self, SpecError> {
        Lattice::Grid(rows, columns).state()
    }

    /// The graph state of `rows` rows of hexagons with a qubit on every corner and every side.
    ///
    /// It has `rows + 1` lines of `4·hexagons + 3` qubits, of which the first and the last lack one end. Between
    /// two lines stand `hexagons + 1` bridges, at the places 0, 4, 8, ... and 2, 6, 10, ... by turns. The parties
    /// are numbered from the top, each line before its bridges. `heavy_hex(6, 3)` has 127 qubits.
    ///
    /// # Errors
    /// If there is no hexagon, or if there are more than 1,000 qubits.
    pub fn heavy_hex(rows: usize, hexagons: usize) -> Result<Self, SpecError> {
        if rows == 0 || hexagons == 0 {
            return Err(SpecError::new("a heavy-hexagon graph needs at least one row of one hexagon"));
        }
        Lattice::HeavyHex(rows, hexagons).state()
    }

    /// The name of the state's graph, if it has one with the parties in this order.
    pub(super) fn lattice(&self) -> Option<Lattice> {
        let (n, Form::Graph(edges)) = (self.qubits(), &self.form) else { return None };
        let grids = (2..=n / 2).map(|rows| Lattice::Grid(rows, n / rows));
        // The inverse of `Lattice::qubits`.
        let hexagons = (1..=n / 8).map(|rows| (rows, n.saturating_sub(4 * rows + 1) / (5 * rows + 4)));
        let hexagons =
            hexagons.filter(|&(_, each)| each > 0).map(|(rows, each)| Lattice::HeavyHex(rows, each));
        let mut all = [Lattice::Line(n)]
            .into_iter()
            .chain((n > 2).then_some(Lattice::Ring(n)))
            .chain(grids)
            .chain(hexagons);
        all.find(|lattice| lattice.qubits() == n && lattice.edges() == *edges)
    }

    /// Whether the state prints with a name that checkers of version-1 certificates do not know.
    pub(crate) fn has_newer_name(&self) -> bool {
        self.lattice().is_some_and(|lattice| !matches!(lattice, Lattice::Line(_)))
    }
}

impl Lattice {
    fn state(self) -> Result<State, SpecError> {
        let too_many =
            |qubits| SpecError::new(format!("{self} has {qubits} qubits, and {}", State::too_many_qubits()));
        match self.qubits() {
            qubits @ 1..=Scenario::MAX_PARTIES => State::of(qubits, Form::Graph(self.edges())),
            usize::MAX => Err(State::too_many_qubits()),
            qubits => Err(too_many(qubits)),
        }
    }

    fn qubits(self) -> usize {
        match self {
            Self::Line(qubits) | Self::Ring(qubits) => qubits,
            Self::Grid(rows, columns) => rows.saturating_mul(columns),
            Self::HeavyHex(rows, each) if rows.max(each) > Scenario::MAX_PARTIES => usize::MAX,
            Self::HeavyHex(rows, each) => (rows + 1) * (4 * each + 3) - 2 + rows * (each + 1),
        }
    }

    fn edges(self) -> Edges {
        match self {
            Self::Line(qubits) => path(0, qubits).collect(),
            Self::Ring(qubits) => path(0, qubits).chain([(0, qubits - 1)]).collect(),
            Self::Grid(rows, columns) => {
                let down = (columns..rows * columns).map(|below| (below - columns, below));
                (0..rows).flat_map(|row| path(row * columns, columns)).chain(down).collect()
            }
            Self::HeavyHex(rows, each) => heavy_hexagons(rows, each),
        }
    }
}

fn path(first: usize, qubits: usize) -> impl Iterator<Item = (usize, usize)> {
    (first + 1..first + qubits).map(|next| (next - 1, next))
}

fn heavy_hexagons(rows: usize, each: usize) -> Edges {
    let (mut edges, mut first) = (Edges::new(), 0);
    let length = |line: usize| 4 * each + 3 - usize::from(line == 0 || line == rows);
    for line in 0..rows {
        edges.extend(path(first, length(line)));
        let (bridges, shift) = (first + length(line), 2 * (line % 2));
        let below = bridges + each + 1;
        // The last line lacks the end that is further from a bridge.
        let missing = usize::from(line + 1 == rows && shift > 0);
        for (bridge, place) in (bridges..below).zip((shift..).step_by(4)) {
            edges.extend([(first + place, bridge), (bridge, below + place - missing)]);
        }
        first = below;
    }
    edges.extend(path(first, length(rows)));
    edges
}

impl fmt::Display for Lattice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(qubits) => write!(out, "cluster({qubits})"),
            Self::Ring(qubits) => write!(out, "ring({qubits})"),
            Self::Grid(rows, columns) => write!(out, "grid({rows}, {columns})"),
            Self::HeavyHex(rows, each) => write!(out, "heavy_hex({rows}, {each})"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Party;

    #[test]
    fn a_lattice_prints_by_name_however_it_was_given() {
        for (edges, name) in [
            ("graph(A-B-C-D-A)", "ring(4)"),
            ("graph(A-B-C, D-E-F, A-D, B-E, C-F)", "grid(2, 3)"),
            ("graph(A-B-C-D-E-F, I-J-K-L-M-N, A-G-I, E-H-M)", "heavy_hex(1, 1)"),
            ("grid(1, 5)", "cluster(5)"),
        ] {
            assert_eq!(State::parse(edges).unwrap().to_string(), name);
        }
        for name in ["ring(1000)", "grid(40, 25)", "heavy_hex(6, 3)", "heavy_hex(7, 2)", "heavy_hex(110, 1)"]
        {
            let state = State::parse(name).unwrap();
            assert_eq!(state.to_string(), name);
            let edges = format!("{state:#}");
            assert!(edges.starts_with("graph(") && State::parse(&edges) == Ok(state));
        }
        for text in
            ["ring(2)", "ring(1001)", "grid(32, 32)", "grid(3)", "heavy_hex(0, 1)", "heavy_hex(20, 20)"]
        {
            assert!(State::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn heavy_hexagons_have_their_faces_and_their_degrees() {
        for (rows, each, qubits) in [(4, 2, 65), (6, 3, 127), (12, 6, 433), (3, 1, 32)] {
            let state = State::heavy_hex(rows, each).unwrap();
            let edges = state.edges().unwrap();
            // Euler's formula for a connected plane graph.
            assert_eq!((state.qubits(), edges.len()), (qubits, qubits - 1 + rows * each));
            let degree = |party: Party| edges.iter().filter(|(a, b)| *a == party || *b == party).count();
            assert!(edges.iter().all(|&(a, b)| degree(a).max(degree(b)) <= 3 && degree(a) + degree(b) <= 5));
        }
        let edges = State::heavy_hex(6, 3).unwrap().edges().unwrap();
        for (a, b) in [(0, 14), (14, 18), (12, 17), (17, 30), (20, 33), (96, 109), (109, 114), (112, 126)] {
            assert!(edges.contains(&(Party(a), Party(b))), "{a}-{b}");
        }
    }
}
