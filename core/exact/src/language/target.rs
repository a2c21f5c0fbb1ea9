//! The grammar of states and measurements.

use std::collections::BTreeMap;

use num_traits::One;

use super::SpecError;
use super::arithmetic::Context;
use super::formula::Symbol;
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use crate::measurement::{Basis, Form, Vector};
use crate::{Amplitude, Measurement, Party, Scenario, State, Surd};

impl Parser<'_> {
    pub fn state(&mut self) -> Parsed<State> {
        let family = match &self.token {
            Token::Name(name) => State::FAMILIES.into_iter().find(|family| family.eq_ignore_ascii_case(name)),
            _ => None,
        };
        Ok(self
            .spanned(|parser| {
                family
                    .map(|family| parser.family(family))
                    .unwrap_or_else(|| State::from_digits(parser.kets()?))
            })?
            .0)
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

    fn kets(&mut self) -> Parsed<BTreeMap<Vec<u8>, Amplitude>> {
        let mut kets = BTreeMap::<_, Amplitude>::new();
        for (monomial, value) in self.sum(Context::State)?.terms {
            let Symbol::Ket(bits) = monomial.symbol else {
                return Err(SpecError::new("every term of a state needs a ket, as in |00> + i*|11>"));
            };
            let amplitude = kets.entry(bits).or_default();
            *(if monomial.imaginary { &mut amplitude.im } else { &mut amplitude.re }) = value;
        }
        Ok(kets)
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
        Ok(self.spanned(|parser| parser.kets()?.into_iter().map(level).collect())?.0)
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
