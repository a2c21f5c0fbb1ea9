//! Polynomials in one variable with integer coefficients, and proofs that they are not negative on [0, 1].

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

/// How finely the interval may be cut, and into how many pieces.
const MAX_BISECTIONS: usize = 40;
const MAX_PIECES: usize = 20_000;

/// The coefficients, constant first.
pub(super) type Poly = Vec<BigInt>;

pub(super) fn add_product(mut sum: Poly, left: &[BigInt], right: &[BigInt]) -> Poly {
    sum.resize(sum.len().max(left.len() + right.len()), BigInt::zero());
    for (i, p) in left.iter().enumerate() {
        right.iter().enumerate().for_each(|(j, q)| sum[i + j] += p * q);
    }
    while sum.pop_if(|leading| leading.is_zero()).is_some() {}
    sum
}

/// Whether Bernstein coefficients show that at each point of [0, 1], one of the polynomials is at least 0. The
/// interval is halved as needed.
pub(super) fn one_is_never_negative(choices: Vec<Poly>) -> bool {
    let mut pieces = vec![(choices, MAX_BISECTIONS)];
    for _ in 0..MAX_PIECES {
        let Some((mut choices, bisections)) = pieces.pop() else { return true };
        // These are the coefficients of (1 + s)^n · p(1/(1 + s)), in which s runs over [0, ∞].
        let bernstein: Vec<_> =
            choices.iter().map(|p| shifted_by_one(p.iter().rev().cloned().collect())).collect();
        if bernstein.iter().any(|own| !own.iter().any(Signed::is_negative)) {
            continue;
        }
        let fails_at = |end: fn(&Poly) -> &BigInt| bernstein.iter().all(|own| end(own).is_negative());
        if bisections == 0 || fails_at(|own| &own[0]) || fails_at(|own| &own[own.len() - 1]) {
            return false;
        }
        let mut useful = bernstein.iter().map(|own| !own.iter().all(Signed::is_negative));
        choices.retain(|_| useful.next() == Some(true));
        let left_half = |p: &Poly| p.iter().enumerate().map(|(k, own)| own << (p.len() - 1 - k)).collect();
        let left: Vec<Poly> = choices.iter().map(left_half).collect();
        pieces.push((left.iter().cloned().map(shifted_by_one).collect(), bisections - 1));
        pieces.push((left, bisections - 1));
    }
    false
}

/// p(t + 1).
fn shifted_by_one(mut p: Poly) -> Poly {
    for settled in 0..p.len() {
        for k in (settled + 1..p.len()).rev() {
            let carried = p[k].clone();
            p[k - 1] += carried;
        }
    }
    p
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(choices: &[&[i64]]) -> bool {
        one_is_never_negative(choices.iter().map(|own| own.iter().map(|&c| c.into()).collect()).collect())
    }

    #[test]
    fn a_dip_between_the_ends_is_found() {
        // (1000t − 333)² ∓ 1.
        assert!(!holds(&[&[333 * 333 - 1, -666_000, 1_000_000]]));
        assert!(holds(&[&[333 * 333 + 1, -666_000, 1_000_000]]));
    }

    #[test]
    fn a_gap_between_two_polynomials_is_found() {
        assert!(holds(&[&[334, -1000], &[-333, 1000]]));
        assert!(!holds(&[&[333, -1000], &[-334, 1000]]) && !holds(&[]));
    }
}
