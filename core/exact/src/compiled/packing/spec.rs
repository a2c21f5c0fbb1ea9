//! How the parts of a spec are packed.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Pack, PackAs};
use crate::measurement::{self, Basis, Vector};
use crate::state::Form;
use crate::{
    Amplitude, Constraint, Expression, Letter, Measurement, Relation, Scenario, Setting, State, Surd, Term,
};

impl PackAs for BigInt {
    type Parts = Vec<u8>;

    fn to_parts(&self) -> Vec<u8> {
        self.to_signed_bytes_le()
    }

    fn from_parts(digits: Vec<u8>) -> Option<Self> {
        Some(Self::from_signed_bytes_le(&digits))
    }
}

impl PackAs for Surd {
    type Parts = Vec<(BigInt, (BigInt, BigInt))>;

    fn to_parts(&self) -> Self::Parts {
        self.terms().map(|(n, q)| (n.clone().into(), (q.numer().clone(), q.denom().clone()))).collect()
    }

    fn from_parts(terms: Self::Parts) -> Option<Self> {
        Some(Self::from_terms(
            terms.into_iter().map(|(n, (p, q))| (n.into_parts().1, BigRational::new_raw(p, q))),
        ))
    }
}

impl PackAs for Letter {
    type Parts = (u16, u8);

    fn to_parts(&self) -> (u16, u8) {
        (self.setting.0, self.outcome)
    }

    fn from_parts((setting, outcome): (u16, u8)) -> Option<Self> {
        Some(Self { setting: Setting(setting), outcome })
    }
}

impl PackAs for Expression {
    type Parts = ((Vec<Vec<usize>>, bool), Vec<(Term, Surd)>);

    fn to_parts(&self) -> Self::Parts {
        let terms = self.stored_terms().map(|(term, value)| (term.clone(), value.clone()));
        ((self.scenario().shape(), self.is_symmetric()), terms.collect())
    }

    fn from_parts(((shape, symmetric), terms): Self::Parts) -> Option<Self> {
        let scenario = Scenario::new(&shape).ok()?;
        if symmetric { Self::symmetric(scenario, terms) } else { Self::new(scenario, terms) }.ok()
    }
}

impl PackAs for Constraint {
    type Parts = (Expression, bool);

    fn to_parts(&self) -> Self::Parts {
        (self.expression.clone(), self.relation == Relation::Zero)
    }

    fn from_parts((expression, is_zero): Self::Parts) -> Option<Self> {
        Some(Self { expression, relation: if is_zero { Relation::Zero } else { Relation::NonNegative } })
    }
}

impl PackAs for Amplitude {
    type Parts = (Surd, Surd);

    fn to_parts(&self) -> Self::Parts {
        (self.re.clone(), self.im.clone())
    }

    fn from_parts((re, im): Self::Parts) -> Option<Self> {
        Some(Self { re, im })
    }
}

impl PackAs for Vector {
    type Parts = Vec<(u8, Amplitude)>;

    fn to_parts(&self) -> Self::Parts {
        self.clone().into_iter().collect()
    }

    fn from_parts(entries: Self::Parts) -> Option<Self> {
        Some(entries.into_iter().collect())
    }
}

impl Pack for Measurement {
    fn write(&self, out: &mut Vec<u8>) {
        use measurement::Form::{Angle, Basis, Fourier, Paulis};
        match self.0.clone() {
            Angle(over_pi) => (0u8, over_pi).write(out),
            Paulis(components) => (1u8, components.to_vec()).write(out),
            Basis(basis) => (2u8, basis.0).write(out),
            Fourier { dimension, shift, conjugate } => (3u8, (dimension, (shift, conjugate))).write(out),
        }
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Some(Self(match u8::read(bytes)? {
            0 => measurement::Form::Angle(Surd::read(bytes)?),
            1 => measurement::Form::Paulis(Vec::read(bytes)?.try_into().ok()?),
            2 => measurement::Form::Basis(Basis(Vec::read(bytes)?)),
            _ => {
                let (dimension, (shift, conjugate)) = Pack::read(bytes)?;
                measurement::Form::Fourier { dimension, shift, conjugate }
            }
        }))
    }
}

impl Pack for State {
    fn write(&self, out: &mut Vec<u8>) {
        self.dimensions.write(out);
        match &self.form {
            Form::Ghz => 0u8.write(out),
            &Form::Dicke(excitations) => (1u8, excitations).write(out),
            Form::Graph(edges) => (2u8, Vec::from_iter(edges.iter().copied())).write(out),
            Form::Antisymmetric => 3u8.write(out),
            Form::DickeSum(coefficients) => (5u8, coefficients.clone()).write(out),
            Form::Kets(kets) => (4u8, Vec::from_iter(kets.clone())).write(out),
        }
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let dimensions = Vec::read(bytes)?;
        let form = match u8::read(bytes)? {
            0 => Form::Ghz,
            1 => Form::Dicke(usize::read(bytes)?),
            2 => Form::Graph(Vec::read(bytes)?.into_iter().collect()),
            3 => Form::Antisymmetric,
            5 => Form::DickeSum(Vec::read(bytes)?),
            _ => Form::Kets(Vec::read(bytes)?.into_iter().collect()),
        };
        Some(Self { dimensions, form })
    }
}
