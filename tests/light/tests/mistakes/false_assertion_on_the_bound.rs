use bellspec_macros::bell;

bell! {
    CHSH {
        inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2 <= 2;
    }
}

const _: () = assert!(CHSH.const_local_bound().is_below(2, 1));

fn main() {}
