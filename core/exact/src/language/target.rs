//! The grammar of states and measurements.

use std::collections::BTreeMap;

use num_traits::One;

use super::SpecError;
use super::arithmetic::Context;
use super::formula::{Formula, Symbol};
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use crate::measurement::{Basis, Form, Vector};
use crate::surd::half_root;
use crate::{Amplitude, Measurement, Party, Scenario, State, Surd, state};

/// The most qubits of a named state that is written out, so that kets can be added to it.
const MAX_QUBITS_BESIDE_KETS: usize = 12;

impl Parser<'_> {
    pub fn state(&mut self) -> Parsed<State> {
        let opens_sum =
            self.at_summable_family() && matches!(self.after_brackets(), Token::Mark('+' | '-' | '*' | '/'));
        let family = self.at_family().filter(|_| !opens_sum);
        let state = |parser: &mut Self| match family {
            Some(family) => parser.family(family),
            None => parser.superposition(),
        };
        Ok(self.spanned(state)?.0)
    }

    fn at_family(&self) -> Option<&'static str> {
        let Token::Name(name) = &self.token else { return None };
        State::FAMILIES.into_iter().find(|family| family.eq_ignore_ascii_case(name))
    }

    pub fn at_summable_family(&self) -> bool {
        matches!(self.at_family(), Some("ghz" | "w" | "dicke"))
    }

    /// `ghz(n)`, `w(n)` or `dicke(n, k)` inside a sum, where it has length 1.
    pub fn named_summand(&mut self) -> Parsed<Formula> {
        let state = self.family(self.at_family().unwrap_or_default())?;
        let qubits = state.qubits();
        State::check_superposed(qubits)?;
        let (weights, share) = match state.form {
            state::Form::Dicke(ones) => (vec![ones], Surd::one()),
            _ if state.is_qubits() => (vec![0, qubits], half_root(2)),
            _ => return Err(SpecError::new("a named state in a sum must be one of qubits")),
        };
        let mut sum = Formula::default();
        for ones in weights {
            sum.add(Formula::term(Symbol::Dicke(qubits, ones), false, share.clone()), &mut self.meter)?;
        }
        Ok(sum)
    }

    /// A sum of kets and of Dicke states.
    fn superposition(&mut self) -> Parsed<State> {
        let mut sum = self.sum(Context::State)?;
        let mut coefficients = Vec::new();
        for (monomial, value) in
            sum.terms.extract_if(.., |monomial, _| matches!(monomial.symbol, Symbol::Dicke(..)))
        {
            let Symbol::Dicke(qubits, ones) = monomial.symbol else { continue };
            if ![0, qubits + 1].contains(&coefficients.len()) {
                return Err(SpecError::new("all states in a sum need the same number of qubits"));
            }
            coefficients.resize(qubits + 1, Amplitude::default());
            *(if monomial.imaginary { &mut coefficients[ones].im } else { &mut coefficients[ones].re }) =
                value;
        }
        let mut kets = kets(sum)?;
        match coefficients.len().checked_sub(1) {
            Some(_) if kets.is_empty() => return State::dicke_sum(coefficients),
            Some(qubits) if qubits > MAX_QUBITS_BESIDE_KETS => {
                return Err(SpecError::new(format!(
                    "named states and kets add up only within the limit of {MAX_QUBITS_BESIDE_KETS} qubits: write \
                     |0...0> as dicke({qubits}, 0), and |1...1> as dicke({qubits}, {qubits})"
                )));
            }
            _ if coefficients.iter().all(Amplitude::is_zero) => {}
            _ => {
                for (ket, Amplitude { re, im }) in State::dicke_sum(coefficients)?.kets()? {
                    let amplitude = kets.entry(ket).or_default();
                    self.meter.add(&mut amplitude.re, &re)?;
                    self.meter.add(&mut amplitude.im, &im)?;
                }
            }
        }
        State::from_digits(kets)
    }

    fn family(&mut self, family: &str) -> Parsed<State> {
        self.advance()?;
        self.expect('(', "`(`, as in ghz(3), dicke(4, 2) or graph(A-B, B-C)")?;
        let state = if family == "graph" {
            let paths = self.list(Self::path)?;
            let qubits = paths.iter().flatten().map(|party| party.0 + 1).max().unwrap_or(0);
            State::graph(qubits, paths.iter().flat_map(|path| path.windows(2).map(|edge| (edge[0], edge[1]))))
        } else if family == "antisymmetric" {
            State::antisymmetric(self.count("the number of parties", 2, State::MAX_DIMENSION)?)
        } else if family == "grid" {
            let (rows, columns) = self.rows_of("columns", "grid(7, 7)")?;
            State::grid(rows, columns)
        } else if family == "heavy_hex" {
            let (rows, hexagons) = self.rows_of("hexagons in a row", "heavy_hex(6, 3)")?;
            State::heavy_hex(rows, hexagons)
        } else {
            let qubits = self.count("the number of qubits", 1, Scenario::MAX_PARTIES)?;
            match family {
                "ghz" if self.eat(',')? => State::ghz_of_qudits(qubits, self.dimension()?),
                "ghz" => State::ghz(qubits),
                "w" => State::dicke(qubits, 1),
                "cluster" => State::cluster(qubits),
                "ring" => State::ring(qubits),
                _ => {
                    self.expect(',', "`,` and the number of excitations, as in dicke(4, 2)")?;
                    State::dicke(qubits, self.count("the number of excitations", 0, qubits)?)
                }
            }
        };
        self.expect(')', "`)`")?;
        state
    }

    /// The number of rows of a lattice, and then that of its `items`.
    fn rows_of(&mut self, items: &str, example: &str) -> Parsed<(usize, usize)> {
        let rows = self.count("the number of rows", 1, Scenario::MAX_PARTIES)?;
        self.expect(',', &format!("`,` and the number of {items}, as in {example}"))?;
        Ok((rows, self.count(&format!("the number of {items}"), 1, Scenario::MAX_PARTIES)?))
    }

    /// `A-B`, `A-B-C`, or a party on its own.
    fn path(&mut self) -> Parsed<Vec<Party>> {
        let mut path = vec![self.party()?];
        while self.eat('-')? {
            path.push(self.party()?);
        }
        Ok(path)
    }

    fn dimension(&mut self) -> Parsed<usize> {
        self.count("the dimension", 2, State::MAX_DIMENSION)
    }

    /// Moves past a name and its opening bracket, if that name comes next.
    fn eat_call(&mut self, name: &str) -> Parsed<bool> {
        let found = self.eat_name(name)?;
        if found {
            self.expect('(', &format!("`(` after `{name}`"))?;
        }
        Ok(found)
    }

    pub fn measurement(&mut self) -> Parsed<Measurement> {
        let start = self.span.start;
        let measurement = if self.eat_call("basis")? {
            let outcomes = self.list(Self::outcome)?;
            // Orthogonality takes a product for each pair of vectors and each level.
            self.meter.spend(
                (outcomes.iter().flatten().flatten().count().min(State::MAX_DIMENSION) as u64).pow(2),
            )?;
            Basis::new(outcomes).map(|basis| Measurement(Form::Basis(basis)))
        } else if self.eat_call("fourier")? {
            let dimension = self.dimension()?;
            Measurement::fourier(
                dimension,
                if self.eat(',')? { self.real_number()? } else { Surd::default() },
            )
        } else if self.eat_call("conj")? {
            Ok(self.nested(Self::measurement)?.conjugated())
        } else {
            return self.observable();
        };
        self.expect(')', "`)`")?;
        measurement.map_err(|error| error.or_at(Some(self.since(start))))
    }

    /// One outcome of a basis: a vector, `span(...)` of several, `none` or `rest`.
    fn outcome(&mut self) -> Parsed<Option<Vec<Vector>>> {
        if self.eat_name("rest")? {
            return Ok(None);
        }
        if self.eat_name("none")? {
            return Ok(Some(Vec::new()));
        }
        if !self.eat_call("span")? {
            return Ok(Some(vec![self.vector()?]));
        }
        let vectors = self.list(Self::vector)?;
        self.expect(')', "`,` or `)`")?;
        Ok(Some(vectors))
    }

    fn vector(&mut self) -> Parsed<Vector> {
        let level = |(ket, amplitude): (Vec<u8>, Amplitude)| match ket.as_slice() {
            &[level] => Ok((level, amplitude)),
            _ => Err(SpecError::new(
                "a basis belongs to one party, so each ket holds one level, as in |2> or |(10)>",
            )),
        };
        Ok(self.spanned(|parser| kets(parser.sum(Context::State)?)?.into_iter().map(level).collect())?.0)
    }

    fn observable(&mut self) -> Parsed<Measurement> {
        let angle = Token::Name("angle".into());
        let negative = self.at('-') && self.lookahead() == angle && self.eat('-')?;
        if self.token == angle {
            self.advance()?;
            self.expect('(', "`(`, as in angle(pi/4)")?;
            let over_pi = self.angle()?;
            self.expect(')', "`)`")?;
            return Ok(Measurement::angle(if negative { over_pi + Surd::one() } else { over_pi }));
        }
        let combination = |parser: &mut Self| {
            let sum = parser.sum(Context::Measurement)?;
            if sum.terms.keys().any(|monomial| !matches!(monomial.symbol, Symbol::Pauli(_))) {
                return Err(SpecError::new(
                    "every term of a measurement needs X, Y or Z; an angle is angle(pi/4)",
                ));
            }
            Measurement::from_paulis([0, 1, 2].map(|axis| sum.coefficient(Symbol::Pauli(axis), false)))
        };
        Ok(self.spanned(combination)?.0)
    }
}

fn kets(sum: Formula) -> Parsed<BTreeMap<Vec<u8>, Amplitude>> {
    let mut kets = BTreeMap::<_, Amplitude>::new();
    for (monomial, value) in sum.terms {
        let Symbol::Ket(bits) = monomial.symbol else {
            return Err(SpecError::new("every term of a state needs a ket, as in |00> + i*|11>"));
        };
        let amplitude = kets.entry(bits).or_default();
        *(if monomial.imaginary { &mut amplitude.im } else { &mut amplitude.re }) = value;
    }
    Ok(kets)
}
