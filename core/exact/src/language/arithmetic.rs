//! The grammar of formulas, evaluated as it is read.
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = power {["*" | "/"] power}
//! power   = {"+" | "-"} atom ["^" power]
//! atom    = number | "(" sum ")" | "⟨" sum "⟩" | function | what the context adds
//! ```

use num_traits::{One, Signed, ToPrimitive};

use super::error::{SpecError, quoted};
use super::formula::{Formula, Symbol};
use super::functions::FUNCTIONS;
use super::lexer::{KET_RULE, Token};
use super::limits::MAX_POWER;
use super::operator::Operator;
use super::parser::{Parsed, Parser};
use crate::{Amplitude, Party, Scenario, State, Surd, text};

/// What a formula describes, which decides the symbols that it may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    Number,
    Angle,
    /// An angle inside a number that must come out exact.
    ExactAngle,
    Inequality,
    State,
    Measurement,
}

impl Context {
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let own: &[&str] = match self {
            Self::Number => &[],
            Self::Angle | Self::ExactAngle => {
                &["pi", "i", "acos", "asin", "atan", "arccos", "arcsin", "arctan"]
            }
            Self::Inequality => &["P", "p", "symmetric"],
            Self::State => &["exp", "i", "omega"],
            Self::Measurement => &["X", "Y", "Z"],
        };
        FUNCTIONS.iter().chain(own).copied()
    }

    fn example(self) -> &'static str {
        match self {
            Self::Number => "a number, such as 2.5, 7/6 or 2*sqrt(2)",
            Self::Angle | Self::ExactAngle => "an angle, such as pi/4 or 0.3",
            Self::Inequality => "a number, an observable such as A1, or a probability such as P(A1=0)",
            Self::State => {
                "a sum of kets such as |00> + |11>, or one of ghz(n), w(n), dicke(n, k), cluster(n), graph(A-B)"
            }
            Self::Measurement => {
                "a measurement, such as Z, (X - Y)/sqrt(2), angle(pi/4), fourier(3) or basis(|0>, |1>, |2>)"
            }
        }
    }
}

impl Parser<'_> {
    pub fn real_number(&mut self) -> Parsed<Surd> {
        Ok(self.sum(Context::Number)?.coefficient(Symbol::One, false))
    }

    pub fn sum(&mut self, context: Context) -> Parsed<Formula> {
        let mut sum = self.product(context)?;
        while self.at('+') || self.at('-') {
            let (term, span) = self.spanned(|parser| parser.product(context))?;
            sum.add(term, &mut self.meter).map_err(|error| error.or_at(Some(span)))?;
        }
        Ok(sum)
    }

    fn product(&mut self, context: Context) -> Parsed<Formula> {
        let mut product = self.power(context)?;
        let mut after_division = false;
        loop {
            let divide = self.eat('/')?;
            let written = divide || self.eat('*')?;
            if !written && !self.at_juxtaposed_factor()? {
                return Ok(product);
            }
            (product, _) = self.spanned(|parser| {
                let factor = parser.power(context)?;
                if after_division && !written && factor.is_scalar() {
                    return Err(SpecError::new(
                        "it is unclear whether this factor is part of the divisor: write a/(b*c) or a/b*c",
                    ));
                }
                let factor = if divide { factor.reciprocal(&mut parser.meter)? } else { factor };
                product.times(&factor, &mut parser.meter)
            })?;
            after_division = divide;
        }
    }

    fn at_juxtaposed_factor(&self) -> Parsed<bool> {
        Ok(match self.token {
            Token::Number(_) => {
                return Err(self.error("something is missing before this number: `+`, `-`, `*` or a comma"));
            }
            Token::Observable(..) | Token::Ket(_) | Token::Mark('(' | '[' | '{' | '⟨') => true,
            Token::Name(_) => !self.at_label(),
            Token::Mark('<') => matches!(self.lookahead(), Token::Observable(..)),
            _ => false,
        })
    }

    fn power(&mut self, context: Context) -> Parsed<Formula> {
        let mut negative = false;
        while self.at('+') || self.at('-') {
            negative ^= self.advance()? == Token::Mark('-');
        }
        let (mut value, _) = self.spanned(|parser| parser.atom(context))?;
        if self.eat('^')? {
            (value, _) = self.spanned(|parser| parser.raise(value))?;
        }
        Ok(if negative { value.negated() } else { value })
    }

    fn raise(&mut self, base: Formula) -> Parsed<Formula> {
        let exponent = self.nested(|parser| parser.power(Context::Number))?.coefficient(Symbol::One, false);
        let whole = exponent.to_rational().filter(|exponent| exponent.is_integer());
        let count =
            whole.as_ref().and_then(|whole| whole.abs().to_usize()).filter(|&count| count <= MAX_POWER);
        let (Some(whole), Some(count)) = (whole, count) else {
            return Err(SpecError::new(format!(
                "a power must be a whole number within the limit of ±{MAX_POWER}"
            )));
        };
        let base = if whole.is_negative() { base.reciprocal(&mut self.meter)? } else { base };
        (0..count).try_fold(Formula::number(Surd::one()), |power, _| power.times(&base, &mut self.meter))
    }

    pub fn atom(&mut self, context: Context) -> Parsed<Formula> {
        let formula = match (&self.token, context) {
            (Token::Number(number), _) => {
                let (number, span) = (number.clone(), self.span.clone());
                self.advance()?;
                self.meter.read(&number).map_err(|error| error.or_at(Some(span)))?;
                return Ok(Formula::number(number));
            }
            (Token::Mark('(' | '[' | '{'), _) | (Token::Mark('⟨' | '<'), Context::Inequality) => {
                return self.bracketed(context);
            }
            (&Token::Observable(party, setting), Context::Inequality) => {
                let factor = (party, Operator::Observable(setting));
                self.mentions.entry(factor).or_insert(self.span.clone());
                Formula::symbol(Symbol::Product(vec![factor]))
            }
            (Token::Ket(label), Context::State) => {
                self.ket(&label.clone()).map_err(|error| self.error(error))?
            }
            (Token::Name(_), Context::State) if self.at_summable_family() => return self.named_summand(),
            (Token::Name(name), _) => match context.names().find(|known| known == name) {
                Some(known) => return self.named(known, context),
                None => return Err(self.unknown_name(name, context)),
            },
            _ => return Err(self.expected(context.example())),
        };
        self.advance()?;
        Ok(formula)
    }

    pub fn bracketed(&mut self, context: Context) -> Parsed<Formula> {
        let opening = self.span.clone();
        let closing = match self.token {
            Token::Mark('(') => ')',
            Token::Mark('[') => ']',
            Token::Mark('{') => '}',
            Token::Mark('⟨') => '⟩',
            Token::Mark('<') => '>',
            _ => return Err(self.expected("`(`")),
        };
        let mut inside = self.nested(|parser| parser.advance().and_then(|_| parser.sum(context)))?;
        if matches!(self.token, Token::End | Token::Mark(';' | '≤' | '≥')) {
            return Err(SpecError::at(opening, format!("this bracket has no closing `{closing}`")));
        }
        self.expect(closing, &format!("`{closing}`"))?;
        inside.averaged |= matches!(closing, '⟩' | '>');
        Ok(inside)
    }

    fn named(&mut self, name: &str, context: Context) -> Parsed<Formula> {
        self.advance()?;
        Ok(match name {
            "i" => Formula::term(Symbol::One, true, Surd::one()),
            "omega" => self.root_of_unity()?,
            "pi" => Formula::symbol(Symbol::Pi),
            "X" => Formula::symbol(Symbol::Pauli(0)),
            "Y" => Formula::symbol(Symbol::Pauli(1)),
            "Z" => Formula::symbol(Symbol::Pauli(2)),
            "P" | "p" => self.probability()?,
            "symmetric" => self.symmetric_sum()?,
            "sqrt" => self.square_root(context)?,
            "acos" | "asin" | "atan" | "arccos" | "arcsin" | "arctan" => {
                self.inverse_function(name, context)?
            }
            _ => self.circular_function(name, context)?,
        })
    }

    fn unknown_name(&self, name: &str, context: Context) -> SpecError {
        if self.at_label() {
            return self.expected(context.example());
        }
        let (shown, capitals) = (quoted(name), name.to_uppercase());
        let party = capitals.trim_end_matches(|character: char| character.is_ascii_digit());
        let one_letter = context == Context::Inequality && party.len() == 1 && name != "i";
        let families = match context {
            Context::State => State::FAMILIES.as_slice(),
            Context::Measurement => &["basis", "fourier", "conj"],
            _ => &[],
        };
        self.error(match text::closest(name, context.names().chain(families.iter().copied())) {
            _ if one_letter && party == capitals => format!("{shown} needs a setting, as in {party}1"),
            _ if one_letter => format!("parties are capital letters: write {}", quoted(&capitals)),
            _ if name == "i" => "this number must be real: i can stand only in a state or a basis".into(),
            _ if Context::Angle.names().any(|known| known == name) => {
                format!("{name} can stand only in an angle: other numbers are rationals and square roots")
            }
            Some(known) if known == name => {
                let whole = if context == Context::State { "state" } else { "measurement" };
                format!("{shown} names a whole {whole}, and cannot be part of a sum")
            }
            Some(known) => format!("unknown name {shown}: did you mean `{known}`?"),
            None => format!("unknown name {shown}: expected {}", context.example()),
        })
    }

    fn ket(&mut self, mut label: &str) -> Parsed<Formula> {
        let (mut ket, mut run) = (Formula::number(Surd::one()), Vec::new());
        while let Some((first, rest)) = label.split_at_checked(1) {
            label = rest;
            if matches!(first, "+" | "-") {
                let amplitude = |level| {
                    Formula::term(
                        Symbol::Ket([run.as_slice(), &[level]].concat()),
                        false,
                        crate::surd::half_root(2),
                    )
                };
                let mut sum = if first == "-" { amplitude(1).negated() } else { amplitude(1) };
                sum.add(amplitude(0), &mut self.meter)?;
                ket = ket.times(&sum, &mut self.meter)?;
                run.clear();
                continue;
            }
            let digits;
            (digits, label) = rest.split_once(')').filter(|_| first == "(").unwrap_or((first, rest));
            if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
                return Err(SpecError::new(KET_RULE));
            }
            let level = digits.parse().ok().filter(|&level: &u8| usize::from(level) < State::MAX_DIMENSION);
            run.push(level.ok_or_else(State::dimension_out_of_range)?);
            if run.len() > Scenario::MAX_PARTIES {
                return Err(State::too_many_qubits());
            }
        }
        ket.times(&Formula::symbol(Symbol::Ket(run)), &mut self.meter)
    }

    /// The part after `omega`: `(d)`, for exp(2πi/d).
    fn root_of_unity(&mut self) -> Parsed<Formula> {
        self.expect('(', "`(`, as in omega(3) for exp(2*pi*i/3)")?;
        let order = self.count("the order of a root of unity", 1, MAX_POWER)?;
        self.expect(')', "`)`")?;
        self.meter.spend(40)?;
        let Amplitude { re, im } = Amplitude::phase(&Surd::fraction(2, order as i64).unwrap_or_default());
        let mut root = Formula::number(re);
        root.add(Formula::term(Symbol::One, true, im), &mut self.meter)?;
        Ok(root)
    }

    /// The part after `P`: `(A1=0, B2=1)`.
    fn probability(&mut self) -> Parsed<Formula> {
        self.expect('(', "`(`, as in P(A1=0, B2=1)")?;
        let events = self.list(|parser| parser.spanned(Self::event))?;
        self.expect(')', "`,` or `)`")?;
        let mut joint = Formula::number(Surd::one());
        for (event, span) in events {
            self.mentions.entry(event).or_insert(span.clone());
            let factor = Formula::symbol(Symbol::Product(vec![event]));
            joint = joint.times(&factor, &mut self.meter).map_err(|error| error.or_at(Some(span)))?;
        }
        Ok(Formula { averaged: true, ..joint })
    }

    fn event(&mut self) -> Parsed<(Party, Operator)> {
        let Token::Observable(party, setting) = self.token else {
            return Err(self.expected("a setting and its outcome, as in P(A1=0, B2=1)"));
        };
        self.advance()?;
        self.expect('=', "`=` and an outcome, as in P(A1=0)")?;
        if self.at('+') || self.at('-') {
            return Err(self.error("outcomes count from 0: write 0 for +1, and 1 for -1"));
        }
        let outcome = self.count("an outcome", 0, Scenario::MAX_OUTCOMES - 1)?;
        Ok((party, Operator::Projector(setting, outcome as u8)))
    }
}
