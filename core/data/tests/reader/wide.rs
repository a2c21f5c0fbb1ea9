//! An experiment of 130 parties, whose strings fit no machine word, in each way that one may be kept.

use bellspec_data::counts::{Counts, Options, Order, Transcript};
use bellspec_exact::{Scenario, Setting, Spec};

const PARTIES: usize = 130;

/// Settings and outcomes as bits, party A first.
type Trial = (Vec<u8>, Vec<u8>);

/// Three lists of settings with four shots each. The first shot of each starts with many zeros.
fn trials() -> Vec<Trial> {
    let bits = |seed: usize| {
        (0..PARTIES).map(move |party| ((party * party * 7 + seed * party * 3 + seed) / 5 % 2) as u8)
    };
    let shot = |shot: usize| {
        (0..)
            .zip(bits(shot))
            .map(|(party, bit)| bit * u8::from(!shot.is_multiple_of(4) || party > 40))
            .collect()
    };
    let list = |list: usize| {
        if list < 2 { bits(99).map(|bit| bit ^ list as u8).collect() } else { bits(98).collect() }
    };
    (0..12).map(|number| (list(number / 4), shot(number))).collect()
}

fn word(bits: &[u8], names: [&str; 2], separator: &str) -> String {
    bits.iter().map(|&bit| names[usize::from(bit)]).collect::<Vec<_>>().join(separator)
}

/// The digits of a number with these bits.
fn in_base(base: u32, bits: &[u8]) -> String {
    num_bigint::BigUint::from_radix_be(bits, 2).unwrap().to_str_radix(base)
}

fn table(header: &str, row: impl Fn(&Trial) -> String) -> String {
    trials().iter().fold(format!("{header}\n"), |text, trial| text + &row(trial) + "\n")
}

/// The sets of counts, each made from its label and its shots.
fn sets(set: impl Fn(String, Vec<Vec<u8>>) -> String) -> String {
    let shots = |own: &[Trial]| own.iter().map(|(_, outcomes)| outcomes.clone()).collect();
    let sets: Vec<_> =
        trials().chunks(4).map(|own| set(word(&own[0].0, ["X", "Y"], ""), shots(own))).collect();
    sets.join(",\n")
}

fn maps(key: impl Fn(&[u8]) -> String) -> String {
    let entries =
        |shots: Vec<Vec<u8>>| shots.iter().map(|shot| format!("\"{}\": 1", key(shot))).collect::<Vec<_>>();
    format!("{{{}}}", sets(|label, shots| format!("\"{label}\": {{{}}}", entries(shots).join(", "))))
}

#[test]
fn every_form_gives_the_same_counts() {
    let mut expected = Counts::new(&Scenario::uniform(PARTIES, 2, 2).unwrap());
    for (settings, outcomes) in trials() {
        expected
            .add(&settings.iter().map(|&bit| Setting(bit.into())).collect::<Vec<_>>(), &outcomes, 1)
            .unwrap();
    }
    let names =
        |initial: &str| (1..=PARTIES).map(|party| format!("{initial}{party}")).collect::<Vec<_>>().join(",");
    let bits = |outcomes: &[u8]| word(outcomes, ["0", "1"], "");
    let samples = |label, shots: Vec<Vec<u8>>| {
        let samples: Vec<_> = shots.iter().map(|shot| format!("0x{}", in_base(16, shot))).collect();
        format!(
            r#"{{"data": {{"c": {{"samples": {samples:?}, "num_bits": {PARTIES}}}}}, "setting": "{label}"}}"#
        )
    };
    let cirq = |label, shots: Vec<Vec<u8>>| {
        let packed = format!("{:0>PARTIES$}", in_base(16, &shots.concat()));
        let record =
            format!(r#"{{"packed_digits": "{packed}", "binary": true, "shape": [4, 1, {PARTIES}]}}"#);
        format!(r#""{label}": {{"cirq_type": "ResultDict", "records": {{"m": {record}}}}}"#)
    };
    let files = [
        table("settings,outcomes,count", |(x, a)| {
            format!("{},{},1", word(x, ["1", "2"], ""), word(a, ["+", "-"], ""))
        }),
        table("basis;bitstring;operator", |(x, a)| format!("{};{};Ann", word(x, ["X", "Y"], ""), bits(a))),
        table("setting,outcome,count", |(x, a)| format!("{},0x{},1", bits(x), in_base(16, a))),
        table(&format!("{},{}", names("x"), names("a")), |(x, a)| {
            format!("{},{}", word(x, ["0", "1"], ","), word(a, ["+1", "-1"], ","))
        }),
        maps(bits),
        maps(|shot| format!("0x{}", in_base(16, shot))),
        maps(|shot| in_base(10, shot)),
        format!(r#"{{"results": [{}]}}"#, sets(samples)),
        format!("{{{}}}", sets(cirq)),
    ];
    let source = format!(
        "parties: {PARTIES}; settings: 2; inequality: symmetric(A1) + symmetric(A2); measurements: [X, Y];"
    );
    let spec: Spec = source.parse().unwrap();
    let options = Options { bit_order: Some(Order::LeftToRight), ..Options::default() };
    for (number, file) in files.iter().enumerate() {
        let with_spec = Transcript::read(file.as_bytes(), PARTIES, &options)
            .and_then(|transcript| transcript.readings(&spec, &options)?.settle(Counts::clone, Counts::eq));
        for experiment in [with_spec, super::read(file, &options)] {
            let experiment = experiment.unwrap_or_else(|error| panic!("file {number}: {error}"));
            assert!(experiment.readings[0] == expected, "file {number}");
            assert!(
                experiment.warnings.iter().all(|warning| warning.contains("one chip")),
                "{:?}",
                experiment.warnings
            );
            assert!(experiment.notes.iter().all(|note| note.len() < 400), "{:?}", experiment.notes);
        }
    }
}

#[test]
fn a_string_that_lost_bits_is_refused_at_its_line() {
    let file = table("settings,outcomes", |(x, a)| {
        format!("{},{}", word(x, ["1", "2"], ""), word(a, ["0", "1"], ""))
    });
    super::assert_refused(&file[..file.len() - 2], &super::plain(), "line 13");
    super::assert_refused(&file[..file.len() - 2], &super::plain(), "wrong length, 129");
    super::assert_refused(file + &"1".repeat(PARTIES) + ",1.01E+129", &super::plain(), "as text");
}
