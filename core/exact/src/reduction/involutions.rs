//! Splits blocks by the relabellings, where these permute the rows up to sign.
//!
//! If g² = 1 on a block, the rows r + g·r and r − g·r have zero entries between them. If g takes one
//! block onto another, the two are the same matrix, and one is enough.

use crate::moments::{Operator, Relabelling, Rows, Symmetry, Tableau};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many elements of the group are tried.
const MOST_ELEMENTS: usize = 200;

/// Each split doubles the work of writing the entries out, and small blocks gain little.
const MOST_SPLITS: usize = 3;
const SMALLEST_SPLIT: usize = 12;

/// For each row, the row that it goes to and the sign.
type Action = Vec<(usize, i64)>;

/// Rows as signed sums of the original ones, no two of which share a term.
type Block = Vec<Vec<(usize, i64)>>;

pub(super) fn split(rows: &mut Rows, symmetry: &Symmetry) {
    // A relabelling takes a larger tableau to a sum of several.
    if symmetry.classes.iter().any(|class| class.len() > 1) {
        return;
    }
    let products: Vec<_> = rows.blocks.iter().flatten().map(|row| row[0].1.clone()).collect();
    let generators = symmetry.relabellings.iter().filter_map(|g| action(g, &rows.operators, &products));
    let elements = closure(generators.collect());
    let mut numbers = 0..;
    let mut blocks: Vec<Block> = Vec::new();
    for block in &rows.blocks {
        add_if_new(
            &mut blocks,
            numbers.by_ref().take(block.len()).map(|row| vec![(row, 1)]).collect(),
            &elements,
        );
    }
    for _ in 0..MOST_SPLITS {
        for block in std::mem::take(&mut blocks) {
            let mut parts = Vec::new();
            halves(block, &elements).into_iter().for_each(|half| add_if_new(&mut parts, half, &elements));
            blocks.extend(parts);
        }
    }
    let written =
        |sum: &Vec<(usize, i64)>| sum.iter().map(|&(row, sign)| (sign, products[row].clone())).collect();
    rows.blocks = blocks.iter().map(|block| block.iter().map(written).collect()).collect();
}

/// How a relabelling permutes products of one-box tableaux, if it does.
fn action(
    relabelling: &Relabelling,
    operators: &[Vec<Operator>],
    products: &[Vec<Tableau>],
) -> Option<Action> {
    let mut local = Vec::new();
    for ((to, letters), own) in relabelling.iter().zip(operators) {
        let image = |operator: &Operator| {
            let signed = |sign: i64| -> Operator {
                let terms = operator.iter().map(|(coefficient, word)| (coefficient, letters.word(word)));
                terms.map(|(c, (word, negated))| (if negated { -sign * c } else { sign * c }, word)).collect()
            };
            let find =
                |sign| Some((operators[*to].iter().position(|other| *other == signed(sign))? as u32, sign));
            find(1).or_else(|| find(-1))
        };
        local.push(own.iter().map(image).collect::<Option<Vec<_>>>()?);
    }
    let held = |product: &[Tableau]| -> Vec<u32> { product.iter().map(|tableau| tableau[0][0]).collect() };
    let index: FxHashMap<_, _> =
        products.iter().enumerate().map(|(row, product)| (held(product), row)).collect();
    let image = |product: &Vec<Tableau>| {
        let (mut image, mut sign) = (held(product), 1);
        for ((tableau, local), (to, _)) in product.iter().zip(&local).zip(relabelling) {
            let (operator, factor) = local[tableau[0][0] as usize];
            (image[*to], sign) = (operator, sign * factor);
        }
        Some((*index.get(&image)?, sign))
    };
    products.iter().map(image).collect()
}

/// Products of the generators, one for each permutation of the rows.
fn closure(generators: Vec<Action>) -> Vec<Action> {
    let (mut elements, mut next) = (generators.clone(), 0);
    let unsigned = |action: &Action| -> Vec<usize> { action.iter().map(|(row, _)| *row).collect() };
    let mut seen: FxHashSet<_> = elements.iter().map(unsigned).collect();
    while next < elements.len() && elements.len() < MOST_ELEMENTS {
        for generator in &generators {
            let product = elements[next]
                .iter()
                .map(|&(row, sign)| (generator[row].0, sign * generator[row].1))
                .collect();
            if seen.insert(unsigned(&product)) {
                elements.push(product);
            }
        }
        next += 1;
    }
    elements
}

/// Where each original row stands in a block, and with what sign.
fn owners(block: &Block) -> FxHashMap<usize, (usize, i64)> {
    let terms = block
        .iter()
        .enumerate()
        .flat_map(|(index, sum)| sum.iter().map(move |&(row, sign)| (row, (index, sign))));
    terms.collect()
}

/// How an element takes the rows of one block to those of another of the same size, if it does.
fn restricted(
    element: &Action,
    from: &Block,
    to: &Block,
    owners: &FxHashMap<usize, (usize, i64)>,
) -> Option<Action> {
    let image = |sum: &Vec<(usize, i64)>| {
        let mut images = sum.iter().map(|&(row, sign)| {
            owners.get(&element[row].0).map(|&(index, theirs)| (index, sign * element[row].1 * theirs))
        });
        let first = images.next()??;
        (images.all(|image| image == Some(first)) && to[first.0].len() == sum.len()).then_some(first)
    };
    from.iter().map(image).collect()
}

fn add_if_new(blocks: &mut Vec<Block>, block: Block, elements: &[Action]) {
    let owners = owners(&block);
    let mut rivals = blocks.iter().filter(|other| other.len() == block.len());
    if !rivals
        .any(|other| elements.iter().any(|element| restricted(element, other, &block, &owners).is_some()))
    {
        blocks.push(block);
    }
}

/// The two eigenspaces of the involution that splits a block most evenly, or else the block itself.
fn halves(block: Block, elements: &[Action]) -> Vec<Block> {
    let owners = owners(&block);
    let imbalance = |action: &Action| {
        action
            .iter()
            .enumerate()
            .filter(|(row, image)| image.0 == *row)
            .map(|(_, image)| image.1)
            .sum::<i64>()
            .unsigned_abs()
    };
    let involutions = elements.iter().filter_map(|element| restricted(element, &block, &block, &owners));
    let best = involutions
        .filter(|action| action.iter().enumerate().all(|(row, &(image, sign))| action[image] == (row, sign)))
        .min_by_key(imbalance)
        .filter(|action| block.len() >= SMALLEST_SPLIT && imbalance(action) < block.len() as u64);
    let Some(action) = best else { return vec![block] };
    let eigenspace = |eigenvalue: i64| -> Block {
        let row = |(row, &(image, sign)): (usize, &(usize, i64))| {
            let partner = block[image].iter().map(|&(term, own)| (term, own * sign * eigenvalue));
            let sum = block[row].iter().copied().chain(partner.filter(|_| image != row)).collect();
            (image > row || (image == row && sign == eigenvalue)).then_some(sum)
        };
        action.iter().enumerate().filter_map(row).collect()
    };
    vec![eigenspace(1), eigenspace(-1)]
}
