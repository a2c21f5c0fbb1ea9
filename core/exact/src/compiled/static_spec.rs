//! The static that `bell!` declares.

use std::fmt;
use std::ops::Deref;
use std::sync::OnceLock;

use crate::tables::{Constant, Tables};
use crate::{ConstFraction, Spec};

/// A spec that `bell!` has checked and tabulated. It dereferences to a [`Spec`].
pub struct StaticSpec {
    tables: &'static Tables,
    /// The cell is a static of its own, because a constant may not read a static that can change.
    spec: &'static OnceLock<Spec>,
}

impl StaticSpec {
    #[doc(hidden)]
    pub const fn new(tables: &'static Tables, spec: &'static OnceLock<Spec>) -> Self {
        Self { tables, spec }
    }

    #[doc(hidden)]
    pub const fn tables(&self) -> &'static Tables {
        self.tables
    }

    /// The spec as a value of its own, which shares the tables.
    pub fn to_spec(&self) -> Spec {
        Spec::clone(self)
    }

    /// The exact local bound, under the side constraints if there are any. Use it in a constant, as in
    /// `const _: () = assert!(CHSH.const_local_bound().equals(2, 1));`. At run time,
    /// [`Spec::best_local_model`] gives the same number, and gives it for irrational bounds too.
    ///
    /// # Panics
    /// If the bound is irrational, does not fit 128 bits or is too long a search for compile time, or if no
    /// local model meets the constraints. In a constant, the panic is a compile error that gives the reason.
    pub const fn const_local_bound(&self) -> ConstFraction {
        match self.tables.constant {
            Constant::Exactly(numerator, denominator) => ConstFraction::new(numerator, denominator),
            Constant::Irrational => {
                panic!(
                    "this local bound is irrational, so it is no constant: use `best_local_model()` at run time"
                )
            }
            Constant::TooManyDigits => {
                panic!(
                    "this local bound does not fit a fraction of 128 bits: use `best_local_model()` at run time"
                )
            }
            Constant::NotSearched => {
                panic!(
                    "this local bound takes too long for compile time: use `best_local_model()` at run time"
                )
            }
            Constant::NoLocalModel => {
                panic!("no local model meets this spec's side constraints, so it has no local bound")
            }
        }
    }

    /// Like [`const_local_bound`](Self::const_local_bound), with `None` in the place of a panic.
    pub const fn try_const_local_bound(&self) -> Option<ConstFraction> {
        match self.tables.constant {
            Constant::Exactly(..) => Some(self.const_local_bound()),
            _ => None,
        }
    }
}

impl Deref for StaticSpec {
    type Target = Spec;

    fn deref(&self) -> &Spec {
        self.spec
            .get_or_init(|| self.tables.to_spec().expect("the tables come from the same version's macro"))
    }
}

impl fmt::Debug for StaticSpec {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Spec::fmt(self, out)
    }
}
