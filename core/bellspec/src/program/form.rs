//! Linear functions of the moments, in floats.

use bellspec_exact::certificate::Linear;

use crate::Surd;

/// A linear function of the moments, dense. It may go on past them, into variables of its own.
pub(crate) type Form = Vec<f64>;

/// An exact expression as a form with coefficients up to 1: B = constant + scale·form.
pub(crate) struct Normalised {
    pub form: Form,
    pub constant: f64,
    pub scale: f64,
}

impl Normalised {
    /// `None` if the expression holds a moment past the first `length`.
    pub fn new(expression: &Linear<Surd>, length: usize) -> Option<Self> {
        let mut form = vec![0.0; length];
        for (&moment, value) in expression {
            *form.get_mut(moment as usize)? = value.to_f64();
        }
        let constant = std::mem::take(&mut form[0]);
        Some(Self::of_form(form, constant))
    }

    /// `constant` + `form`. In unitary letters, the form has a constant even though the expression's is kept apart.
    pub fn of_form(mut form: Form, constant: f64) -> Self {
        let largest = form.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let scale = if largest > 0.0 { largest } else { 1.0 };
        form.iter_mut().for_each(|value| *value /= scale);
        Self { form, constant, scale }
    }

    /// The same expression, with the form and the scale both negated if `sign` is −1.
    pub fn oriented(self, sign: f64) -> Self {
        Self { form: self.form.iter().map(|value| sign * value).collect(), scale: sign * self.scale, ..self }
    }

    /// The form of (B − constant − excess)/scale. The constant is kept apart, since it may be so large that a
    /// float of the sum would lose the rest.
    pub fn at_least(&self, excess: f64) -> Form {
        [&[self.form[0] - excess / self.scale], &self.form[1..]].concat()
    }
}
