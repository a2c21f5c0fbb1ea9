//! Expansions, pretty-printed and compared with those in `snapshots/` and in the manual. `SNAPSHOTS=overwrite`
//! renews them.

use std::path::{Path, PathBuf};
use std::{env, fs};

fn pretty_expansion(input: &str) -> String {
    let expansion = crate::expand(input.parse().unwrap());
    prettyplease::unparse(&syn::parse2(expansion).unwrap())
}

fn in_package(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn compare(path: &Path, actual: &str) {
    if env::var_os("SNAPSHOTS").is_some_and(|mode| mode == "overwrite") {
        fs::write(path, actual).unwrap();
    }
    let expected = fs::read_to_string(path).unwrap();
    let same = expected.lines().zip(actual.lines()).take_while(|(old, new)| old == new).count();
    let (old, new) = (expected.lines().nth(same), actual.lines().nth(same));
    assert_eq!(old, new, "{}:{} differs; SNAPSHOTS=overwrite renews it", path.display(), same + 1);
}

#[test]
fn each_input_expands_to_its_snapshot() {
    let files = fs::read_dir(in_package("snapshots")).unwrap().map(|entry| entry.unwrap().path());
    let inputs: Vec<_> = files.filter(|path| path.extension().is_some_and(|end| end == "in")).collect();
    assert!(!inputs.is_empty());
    for input in inputs {
        compare(&input.with_extension("rs"), &pretty_expansion(&fs::read_to_string(&input).unwrap()));
    }
}

#[test]
fn the_manual_shows_a_real_expansion() {
    let path = in_package("../docs/rust.md");
    let manual = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    // The section has two listings: a call of the macro, and what it becomes.
    let (before, section) = manual.split_once("## An expansion").unwrap();
    let mut parts: Vec<_> = section.splitn(5, "```").map(String::from).collect();
    let call = parts[1].split_once("bell! {").unwrap().1.rsplit_once('}').unwrap().0;
    parts[3] = format!("rust\n{}", pretty_expansion(call));
    compare(&path, &format!("{before}## An expansion{}", parts.join("```")));
}
