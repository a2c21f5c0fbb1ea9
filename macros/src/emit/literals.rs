//! Numbers, lists and tables as Rust expressions.

use bellspec_exact::compiled::{Pack, pack};
use bellspec_exact::moments::LetterMap;
use bellspec_exact::{ConstFraction, Surd};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

/// Integers, and lists and pairs of them, whose types the tables' fields decide.
pub trait Integers {
    fn tokens(&self) -> TokenStream;
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Integers for $integer {
            fn tokens(&self) -> TokenStream {
                Literal::i128_unsuffixed(*self as i128).into_token_stream()
            }
        }
    )*};
}
integers!(u8, i32, u32, i64, usize, i128);

impl<T: Integers> Integers for [T] {
    fn tokens(&self) -> TokenStream {
        list(self.iter().map(T::tokens))
    }
}

impl<T: Integers> Integers for Vec<T> {
    fn tokens(&self) -> TokenStream {
        self.as_slice().tokens()
    }
}

impl<A: Integers, B: Integers> Integers for (A, B) {
    fn tokens(&self) -> TokenStream {
        pair(self.0.tokens(), self.1.tokens())
    }
}

impl Integers for LetterMap {
    fn tokens(&self) -> TokenStream {
        self.0.tokens()
    }
}

pub fn list<T: ToTokens>(items: impl IntoIterator<Item = T>) -> TokenStream {
    let items = items.into_iter();
    quote!(&[#(#items),*])
}

pub fn pair(first: impl ToTokens, second: impl ToTokens) -> TokenStream {
    quote!((#first, #second))
}

pub fn option(value: Option<TokenStream>) -> TokenStream {
    value.map_or_else(|| quote!(None), |value| quote!(Some(#value)))
}

/// The table of a value: as `listed` writes it if it is to be read, and else packed.
pub fn table(value: &impl Pack, is_readable: bool, listed: impl FnOnce() -> TokenStream) -> TokenStream {
    if is_readable {
        let listed = listed();
        quote!(Listed(#listed))
    } else {
        let bytes = Literal::byte_string(&pack(value));
        quote!(Packed(#bytes))
    }
}

pub fn number(value: &Surd) -> TokenStream {
    let root = |(radicand, factor)| {
        let radicand = Literal::u128_unsuffixed(u128::try_from(radicand).ok()?);
        Some(pair(fraction(ConstFraction::of(factor)?), quote!(Sqrt(#radicand))))
    };
    let readable = match value.to_rational() {
        Some(rational) => ConstFraction::of(&rational).map(fraction),
        None => {
            value.terms().map(root).collect::<Option<Vec<_>>>().map(list).map(|terms| quote!(Sum(#terms)))
        }
    };
    readable.unwrap_or_else(|| {
        let bytes = Literal::byte_string(&pack(value));
        quote!(Large(#bytes))
    })
}

fn fraction(value: ConstFraction) -> TokenStream {
    let (numerator, denominator) = (value.numerator().tokens(), value.denominator().tokens());
    if value.denominator() == 1 {
        quote!(Integer(#numerator))
    } else {
        quote!(Fraction(#numerator, #denominator))
    }
}
