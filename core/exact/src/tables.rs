//! The plain data in which `bell!` writes a spec. Its expansion imports everything in this module.
//!
//! A product of letters is given by its name, such as `"A1*B2"` or `"P(A1=0)*B1"`, and `"1"` is the identity.

pub use std::option::Option::{None, Some};
pub use std::sync::OnceLock;

pub use self::Constant::*;
pub use self::Expression::*;
pub use self::Number::*;
pub use self::Purpose::*;
pub use self::Table::*;
pub use crate::reduction::Level;
pub use crate::{Relation, Sense};

/// A list that lasts as long as the program.
pub type List<T> = &'static [T];

/// The name of a product of letters.
pub type Name = &'static str;

/// All that the macro knows of a spec.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Tables {
    /// The spec's comment.
    pub description: &'static str,
    /// The number of outcomes of each setting of each party.
    pub outcomes: Table<List<List<usize>>>,
    /// The left side of the inequality.
    pub inequality: Table<Expression>,
    /// The same in the spec language, if it was written with probabilities.
    pub as_written: Option<&'static str>,
    /// Whether it is maximised or minimised.
    pub sense: Sense,
    /// The bound that the spec states.
    pub declared_bound: Option<Number>,
    /// The side constraints.
    pub constraints: Table<List<(Expression, Relation)>>,
    /// The target, in the spec language.
    pub state: Option<Table<&'static str>>,
    /// The ideal measurements of each party, in the spec language.
    pub measurements: Option<Table<List<List<&'static str>>>>,
    /// The local bound of the inequality alone, unless it is left to first use.
    pub local_bound: Option<LocalBound>,
    /// The local bound under the side constraints, for use in constants.
    pub constant: Constant,
    /// The deterministic strategies, unless they are left to first use.
    pub strategies: Option<Strategies>,
    /// The programs that are not left to first use.
    pub programs: List<Program>,
}

/// A table, written out if it is small. A large one is a byte string, since the compiler's time follows the
/// number of tokens.
#[derive(Clone, Copy)]
pub enum Table<T> {
    /// For people to read.
    Listed(T),
    /// As [`pack`](crate::compiled::pack) writes it.
    Packed(List<u8>),
}

/// An exact number.
#[derive(Clone, Copy)]
pub enum Number {
    /// A whole number.
    Integer(i128),
    /// A numerator and a denominator.
    Fraction(i128, i128),
    /// A sum of rationals, each times a square root.
    Sum(List<(Number, Sqrt)>),
    /// A number of more digits, packed.
    Large(List<u8>),
}

/// The square root of a square-free number.
#[derive(Clone, Copy)]
pub struct Sqrt(pub u128);

/// A Bell expression, as its terms with their coefficients.
#[derive(Clone, Copy)]
pub enum Expression {
    /// Each term stands for itself.
    Terms(List<(Name, Number)>),
    /// Each term stands for the sum of its distinct arrangements among the parties.
    SymmetricTerms(List<(Name, Number)>),
}

/// A local bound with its proof of attainment.
#[derive(Clone, Copy)]
pub struct LocalBound {
    /// The bound.
    pub value: Number,
    /// A strategy that reaches it: the outcome of each setting of each party.
    pub strategy: Table<List<List<u8>>>,
}

/// A local bound as a constant, or the reason why there is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constant {
    /// A numerator and a denominator.
    Exactly(i128, i128),
    /// The bound holds a square root.
    Irrational,
    /// Its numerator or denominator needs more than 128 bits.
    TooManyDigits,
    /// No local model meets the side constraints.
    NoLocalModel,
    /// The search is too long for compile time.
    NotSearched,
}

/// A [`StrategyTable`](crate::StrategyTable). It is symmetric if the inequality is.
#[derive(Clone, Copy)]
pub struct Strategies {
    /// The term of each column. The inequality's terms come in the same order.
    pub columns: List<Name>,
    /// For each strategy, the value of each column's term.
    pub rows: Table<List<List<i64>>>,
}

/// The part of a semidefinite program that depends on neither a Bell value nor a solver.
#[derive(Clone, Copy)]
pub struct Program {
    /// Which program it is.
    pub purpose: Purpose,
    /// Its moment matrix.
    pub matrix: Table<MomentMatrix>,
}

/// What a program bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The quantum value, at a level of the NPA hierarchy.
    Npa(Level),
    /// The fidelity after the swap circuit, on the paper's rows.
    Swap,
}

/// A moment matrix in blocks. Its names are those that the letters have after the symmetry's alignment.
#[derive(Clone, Copy)]
pub struct MomentMatrix {
    /// The symmetry that splits it.
    pub symmetry: Symmetry,
    /// For each class of parties, the words that occur, as its first party has them.
    pub words: List<List<Name>>,
    /// For each class, the sums of words that its tableaux hold.
    pub operators: List<List<List<(i64, Name)>>>,
    /// The moments that the symmetry leaves distinct. All but the first are the program's variables.
    pub moments: List<Name>,
    /// The moments that the blocks would hold, if the symmetry did not make them 0.
    pub zeros: List<Name>,
    /// The blocks.
    pub blocks: List<Block>,
}

/// A [`moments::Symmetry`](crate::moments::Symmetry), which explains the fields.
#[derive(Clone, Copy)]
pub struct Symmetry {
    /// For each party, ± the new number of each letter.
    pub alignment: List<List<i32>>,
    /// The sets of parties that may be permuted.
    pub classes: List<List<usize>>,
    /// The sets of observables that may be negated together.
    pub flips: List<List<Name>>,
    /// Further generators: for each class, the class that it goes to and the images of its letters.
    pub relabellings: List<List<(usize, List<i32>)>>,
    /// The order of their group, up to flips.
    pub relabelling_order: f64,
}

/// One block of a moment matrix.
#[derive(Clone, Copy)]
pub struct Block {
    /// Each row is an integer combination of products of tableaux.
    pub rows: List<List<(i64, List<Tableau>)>>,
    /// The entries of the lower triangle that are not 0.
    pub entries: List<Entry>,
}

/// Lines of boxes. Each box is a party, and holds the index of one of its class's operators.
#[derive(Clone, Copy)]
pub struct Tableau(pub List<List<u32>>);

/// A row, a column, and the integer combination of moments that stands there.
#[derive(Clone, Copy)]
pub struct Entry(pub u32, pub u32, pub List<(i64, Name)>);
