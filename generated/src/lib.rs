//! The named specs of bellspec. Each is a `.bell` file under `specs/`, which `bell!` checks and tabulates
//! when this crate is built.

// The macro's output speaks of `bellspec`, which depends on this crate and re-exports the same types.
extern crate bellspec_exact as bellspec;

mod families;

use bellspec_exact::{Spec, StaticSpec};
pub use families::{
    FAMILIES, Family, FamilyError, cglmp, chained, mabk, mermin, satwap, svetlichny, tilted_chsh,
};

macro_rules! catalogue {
    ($($name:ident = $path:literal,)*) => {
        bellspec_macros::bell! { $(pub $name = $path;)* }

        static FILES: &[(&str, &StaticSpec)] = &[$(($path, &$name)),*];
    };
}

catalogue! {
    CHSH = "specs/chsh.bell",
    MERMIN3 = "specs/mermin3.bell",
    MERMIN4 = "specs/mermin4.bell",
    MERMIN5 = "specs/mermin5.bell",
    MERMIN6 = "specs/mermin6.bell",
    MERMIN7 = "specs/mermin7.bell",
    MERMIN8 = "specs/mermin8.bell",
    W3_B1 = "specs/w3-b1.bell",
    W3_B2 = "specs/w3-b2.bell",
    W3_B3 = "specs/w3-b3.bell",
    MABK4 = "specs/mabk4.bell",
    CLUSTER4_TOTH = "specs/cluster4-toth.bell",
    CLUSTER4_GUHNE = "specs/cluster4-guhne.bell",
    W4 = "specs/w4.bell",
    W5 = "specs/w5.bell",
    W6 = "specs/w6.bell",
    W7 = "specs/w7.bell",
    W8 = "specs/w8.bell",
    DICKE4_2 = "specs/dicke4-2.bell",
    I3322 = "specs/i3322.bell",
    CGLMP3 = "specs/cglmp3.bell",
    ELEGANT = "specs/elegant.bell",
    GHZ3_QUTRIT = "specs/ghz3-qutrit.bell",
    ANTISYMMETRIC3 = "specs/antisymmetric3.bell",
    MAGIC_SQUARE = "specs/magic-square.bell",
    SLIWA1 = "specs/sliwa1.bell",
    SLIWA2 = "specs/sliwa2.bell",
    SLIWA3 = "specs/sliwa3.bell",
    SLIWA4 = "specs/sliwa4.bell",
    SLIWA5 = "specs/sliwa5.bell",
    SLIWA6 = "specs/sliwa6.bell",
    SLIWA7 = "specs/sliwa7.bell",
    SLIWA8 = "specs/sliwa8.bell",
    SLIWA9 = "specs/sliwa9.bell",
    SLIWA10 = "specs/sliwa10.bell",
    SLIWA11 = "specs/sliwa11.bell",
    SLIWA12 = "specs/sliwa12.bell",
    SLIWA13 = "specs/sliwa13.bell",
    SLIWA14 = "specs/sliwa14.bell",
    SLIWA15 = "specs/sliwa15.bell",
    SLIWA16 = "specs/sliwa16.bell",
    SLIWA17 = "specs/sliwa17.bell",
    SLIWA18 = "specs/sliwa18.bell",
    SLIWA19 = "specs/sliwa19.bell",
    SLIWA20 = "specs/sliwa20.bell",
    SLIWA21 = "specs/sliwa21.bell",
    SLIWA22 = "specs/sliwa22.bell",
    SLIWA23 = "specs/sliwa23.bell",
    SLIWA24 = "specs/sliwa24.bell",
    SLIWA25 = "specs/sliwa25.bell",
    SLIWA26 = "specs/sliwa26.bell",
    SLIWA27 = "specs/sliwa27.bell",
    SLIWA28 = "specs/sliwa28.bell",
    SLIWA29 = "specs/sliwa29.bell",
    SLIWA30 = "specs/sliwa30.bell",
    SLIWA31 = "specs/sliwa31.bell",
    SLIWA32 = "specs/sliwa32.bell",
    SLIWA33 = "specs/sliwa33.bell",
    SLIWA34 = "specs/sliwa34.bell",
    SLIWA35 = "specs/sliwa35.bell",
    SLIWA36 = "specs/sliwa36.bell",
    SLIWA37 = "specs/sliwa37.bell",
    SLIWA38 = "specs/sliwa38.bell",
    SLIWA39 = "specs/sliwa39.bell",
    SLIWA40 = "specs/sliwa40.bell",
    SLIWA41 = "specs/sliwa41.bell",
    SLIWA42 = "specs/sliwa42.bell",
    SLIWA43 = "specs/sliwa43.bell",
    SLIWA44 = "specs/sliwa44.bell",
    SLIWA45 = "specs/sliwa45.bell",
    SLIWA46 = "specs/sliwa46.bell",
}

/// Every named spec, with its name.
pub fn entries() -> impl Iterator<Item = (&'static str, &'static StaticSpec)> + Clone {
    FILES.iter().map(|&(path, spec)| (path.trim_start_matches("specs/").trim_end_matches(".bell"), spec))
}

/// The spec of a name, in any case.
pub fn get(name: &str) -> Option<&'static Spec> {
    entries().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, spec)| &**spec)
}
