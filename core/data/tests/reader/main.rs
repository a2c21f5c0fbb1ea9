//! Every way to keep one experiment gives the same counts, and what cannot be read gets a step that works.

mod angles;
mod correlators;
mod libraries;
mod recorded;
mod runs;
mod texts;
mod wide;
mod workbooks;

use bellspec_data::Result;
use bellspec_data::counts::{Counts, Experiment, Options, Order, Transcript};
use bellspec_exact::{Scenario, Setting, Spec};

/// The counts of the outcomes 00, 01, 10 and 11 at the settings 00, 01, 10 and 11. No two are equal.
const COUNTS: [[u64; 4]; 4] =
    [[411, 72, 83, 394], [425, 66, 97, 408], [389, 101, 75, 436], [88, 417, 402, 93]];
const PAULIS: [&str; 4] = ["XX", "XZ", "ZX", "ZZ"];

/// The experiment, run so many times.
fn expected(times: u64) -> Counts {
    let mut counts = Counts::new(&Scenario::uniform(2, 2, 2).unwrap());
    for [x, y, a, b] in cells() {
        counts
            .add(&[Setting(x as u16), Setting(y as u16)], &[a as u8, b as u8], times * count([x, y, a, b]))
            .unwrap();
    }
    counts
}

/// Every x, y, a, b.
fn cells() -> impl Iterator<Item = [usize; 4]> {
    (0..16).map(|cell| [cell / 8, cell / 4 % 2, cell / 2 % 2, cell % 2])
}

fn count([x, y, a, b]: [usize; 4]) -> u64 {
    COUNTS[2 * x + y][2 * a + b]
}

/// A text with a line for each pair of settings, from its number and its counts as Python prints them.
fn sets(line: impl Fn(usize, String) -> String) -> String {
    let map =
        |[n00, n01, n10, n11]: [u64; 4]| format!("{{'00': {n00}, '01': {n01}, '10': {n10}, '11': {n11}}}");
    (0..4).map(|set| line(set, map(COUNTS[set])) + "\n").collect()
}

fn row(set: usize, separator: &str) -> String {
    COUNTS[set].map(|count| count.to_string()).join(separator)
}

fn names(list: &str) -> Vec<String> {
    list.split(',').map(str::to_owned).collect()
}

fn plain() -> Options<'static> {
    Options { bit_order: Some(Order::LeftToRight), ..Options::default() }
}

fn read(file: impl AsRef<[u8]>, options: &Options) -> Result<Experiment> {
    Transcript::read_any(file.as_ref(), options)?.as_recorded(options)
}

/// The file gives the experiment with no spec and with one, and has no warning but that for bit strings.
#[track_caller]
fn assert_read(file: impl AsRef<[u8]>, options: &Options) -> Experiment {
    let text = String::from_utf8_lossy(file.as_ref());
    let experiment = read(&file, options).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(experiment.readings, [expected(1)], "{text}");
    assert!(
        experiment.warnings.iter().all(|warning| warning.contains("one chip")),
        "{:?}",
        experiment.warnings
    );

    let spec: Spec = "inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2; measurements: [X, Z];".parse().unwrap();
    let transcript = Transcript::read(file.as_ref(), 2, options).unwrap();
    let settled =
        transcript.readings(&spec, options).and_then(|readings| readings.settle(Counts::clone, Counts::eq));
    assert_eq!(settled.unwrap_or_else(|error| panic!("{error}\n{text}")).readings[0], expected(1), "{text}");
    experiment
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, options: &Options, words: &str) {
    let message = read(&file, options).map(|experiment| experiment.notes).expect_err(words).to_string();
    assert!(message.contains(words), "{message}");
}
