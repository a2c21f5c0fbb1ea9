//! A declaration as a static. A mistake becomes the static's value, so that its uses add no more errors.

mod docs;
mod literals;
mod program;
mod spec;

use bellspec_exact::compiled::Tabulated;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use crate::declaration::Declaration;
use crate::source::Remark;
use crate::validate::Validated;

/// The static of a valid spec.
pub fn spec(declaration: &Declaration, validated: &Validated, tabulated: &Tabulated) -> TokenStream {
    let watched = validated.path.iter().map(|path| path.to_string_lossy());
    let warnings = validated.warnings.iter().map(warning);
    let tables = spec::tables(tabulated);
    let check = tabulated.is_checkable().then(|| {
        quote! { const _: () = ::core::assert!(TABLES.local_bound_matches_strategies()); }
    });
    let value = quote! {{
        use ::bellspec::tables::*;
        #(const _: &[u8] = ::core::include_bytes!(#watched);)*
        #(#warnings)*
        static TABLES: Tables = #tables;
        #check
        static SPEC: OnceLock<::bellspec::Spec> = OnceLock::new();
        ::bellspec::StaticSpec::new(&TABLES, &SPEC)
    }};
    item(declaration, &docs::lines(&validated.comment, tabulated), value)
}

/// The static of a declaration with a mistake. The compiler underlines the call from its first token to its last.
pub fn mistake(declaration: &Declaration, Remark { message, spans: (first, last) }: &Remark) -> TokenStream {
    let argument = quote_spanned!(*last=> (#message));
    item(declaration, &[String::new()], quote_spanned!(*first=> ::core::compile_error! #argument))
}

fn item(declaration: &Declaration, docs: &[String], value: TokenStream) -> TokenStream {
    let Declaration { attributes, visibility, name, .. } = declaration;
    quote! {
        #(#attributes)*
        #(#[doc = #docs])*
        #visibility static #name: ::bellspec::StaticSpec = #value;
    }
}

/// A macro has no stable way to warn, except by using something deprecated.
fn warning(Remark { message, spans: (first, _) }: &Remark) -> TokenStream {
    let used = quote_spanned!(*first=> Remark);
    quote! {{
        #[deprecated(note = #message)]
        struct Remark;
        let _ = #used;
    }}
}
