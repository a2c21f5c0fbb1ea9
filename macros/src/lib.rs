//! The `bell!` macro: a code generator over `bellspec-exact`, which does the mathematics. Use it through the
//! `bellspec` crate.
//!
//! It has four stages. `declaration` parses the Rust around a spec, `validate` reads the spec and checks its
//! bound, `Tabulated` works out the tables, and `emit` writes them as Rust.

mod declaration;
mod emit;
#[cfg(test)]
mod snapshots;
mod source;
mod validate;

use bellspec_exact::compiled::Tabulated;
use proc_macro2::TokenStream;

/// Declares Bell inequalities as statics, checked and tabulated at compile time.
///
/// Each declaration is `pub NAME { ... }` around the body of a spec, `pub NAME { "..." }` with the body
/// as a string (for symbols that Rust cannot read, such as `≤` and `⟩`), or `pub NAME = "file.bell";` with
/// a path from the package's root. It becomes `pub static NAME: StaticSpec`, which dereferences to `Spec`.
///
/// A false `<= L` is a compile error, which gives the true bound and a strategy that reaches it. A bound
/// that holds but is not attained is a warning, which `#[allow(deprecated)]` on the declaration silences.
///
/// The static holds the exact coefficients, the local bound, the strategy table, and the blocks of the default
/// NPA program and of the swap program. A table that would slow the build is left to its first use. A rational
/// local bound is a constant: `const _: () = assert!(NAME.const_local_bound().equals(2, 1));`.
#[proc_macro]
pub fn bell(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input.into()).into()
}

fn expand(input: TokenStream) -> TokenStream {
    let item = |declaration: &_| match validate::validate(declaration) {
        Ok(validated) => emit::spec(declaration, &validated, &Tabulated::new(&validated.spec)),
        Err(mistake) => emit::mistake(declaration, &mistake),
    };
    match declaration::parse(input) {
        Ok(declarations) => declarations.iter().map(item).collect(),
        Err(error) => error.into_compile_error(),
    }
}
