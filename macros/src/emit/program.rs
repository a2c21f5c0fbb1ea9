//! A program's symmetry, rows and index map as a value of `tables::Program`.

use bellspec_exact::Scenario;
use bellspec_exact::compiled::{ReducedMatrix, names};
use bellspec_exact::moments::{Block, Entry, Monomial, Operator, Row, Tableau, Word};
use bellspec_exact::reduction::Layout;
use bellspec_exact::tables::{Level, Purpose};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::literals::{Integers, list, pair, table};

/// A matrix with more moments, or with more terms in its entries, is past reading and is packed.
const MOST_LISTED_MOMENTS: usize = 24;
const MOST_LISTED_TERMS: usize = 1000;

pub fn program(scenario: &Scenario, purpose: Purpose, matrix: &ReducedMatrix) -> TokenStream {
    let npa = |kind: TokenStream, number: usize| {
        let number = number.tokens();
        quote!(Npa(Level::#kind(#number)))
    };
    let purpose = match purpose {
        Purpose::Npa(Level::Words(length)) => npa(quote!(Words), length),
        Purpose::Npa(Level::Local(length)) => npa(quote!(Local), length),
        Purpose::Npa(Level::Path(count)) => npa(quote!(Path), count),
        Purpose::Swap => quote!(Swap),
    };
    let terms: usize = matrix.index_map.blocks.iter().map(|block| block.entries.len()).sum();
    let is_readable = matrix.index_map.moments.len() <= MOST_LISTED_MOMENTS && terms <= MOST_LISTED_TERMS;
    let matrix = table(matrix, is_readable, || moment_matrix(scenario, matrix));
    quote!(Program { purpose: #purpose, matrix: #matrix })
}

fn moment_matrix(scenario: &Scenario, ReducedMatrix { layout, index_map }: &ReducedMatrix) -> TokenStream {
    let first_parties = || layout.symmetry.classes.iter().map(|class| class[0]);
    let name = |monomial: &Monomial| names::monomial(scenario, &layout.symmetry, &index_map.words, monomial);
    let words_of =
        |(party, words): (usize, &Vec<Word>)| list(words.iter().map(|w| names::word(scenario, party, w)));
    let operators_of = |(party, operators): (usize, &Vec<Operator>)| {
        list(
            operators
                .iter()
                .map(|sum| list(sum.iter().map(|(c, w)| pair(c.tokens(), names::word(scenario, party, w))))),
        )
    };
    let moment_names: Vec<_> = index_map.moments.iter().map(name).collect();

    let symmetry = symmetry(scenario, layout);
    let words = list(first_parties().zip(&index_map.words).map(words_of));
    let operators = list(first_parties().zip(&layout.rows.operators).map(operators_of));
    let (moments, zeros) = (list(&moment_names), list(index_map.zeros.iter().map(name)));
    let blocks = layout.rows.blocks.iter().zip(&index_map.blocks);
    let blocks = list(blocks.map(|(rows, entries)| block(rows, entries, &moment_names)));
    quote! {
        MomentMatrix {
            symmetry: #symmetry,
            words: #words,
            operators: #operators,
            moments: #moments,
            zeros: #zeros,
            blocks: #blocks,
        }
    }
}

fn symmetry(scenario: &Scenario, Layout { symmetry, relabelling_order, .. }: &Layout) -> TokenStream {
    let flip = |flip: &Vec<(usize, u16)>| {
        list(flip.iter().map(|&(party, letter)| names::word(scenario, party, &[letter])))
    };
    let (alignment, classes) = (symmetry.alignment.tokens(), symmetry.classes.tokens());
    let (flips, relabellings) = (list(symmetry.flips.iter().map(flip)), symmetry.relabellings.tokens());
    let relabelling_order = Literal::f64_unsuffixed(*relabelling_order);
    quote! {
        Symmetry {
            alignment: #alignment,
            classes: #classes,
            flips: #flips,
            relabellings: #relabellings,
            relabelling_order: #relabelling_order,
        }
    }
}

fn block(rows: &[Row], block: &Block, moment_names: &[String]) -> TokenStream {
    let tableau = |lines: &Tableau| {
        let lines = lines.tokens();
        quote!(Tableau(#lines))
    };
    let row = |row: &Row| {
        list(row.iter().map(|(sign, product)| pair(sign.tokens(), list(product.iter().map(tableau)))))
    };
    let entry = |terms: &[Entry]| {
        let (row, column) = (terms[0].row.tokens(), terms[0].column.tokens());
        let sum = list(
            terms.iter().map(|term| pair(term.coefficient.tokens(), &moment_names[term.moment as usize])),
        );
        quote!(Entry(#row, #column, #sum))
    };
    let rows = list(rows.iter().map(row));
    let entries = list(block.entries.chunk_by(|a, b| (a.row, a.column) == (b.row, b.column)).map(entry));
    quote!(Block { rows: #rows, entries: #entries })
}
