bellspec_macros::bell! {
    SPEC {
        maximise: sqrt(2)*A1*B1;
    }
}

const _: () = assert!(SPEC.const_local_bound().is_below(2, 1));

fn main() {}
