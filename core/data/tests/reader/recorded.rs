use bellspec_data::counts::OTHER_SETTING;

use super::*;

fn table(row: impl Fn([usize; 4]) -> String) -> String {
    format!(
        "x,y,a,b,count\n{}",
        cells().map(|cell| format!("{},{}\n", row(cell), count(cell))).collect::<String>()
    )
}

#[test]
fn labels_stand_in_their_natural_order() {
    let file =
        table(|[x, y, a, b]| format!("{},{},{},{}", [9, 10][x], ["Y", "Z"][y], ["H", "V"][a], [1, -1][b]));
    let experiment = read(file, &plain()).unwrap();
    assert_eq!(
        (experiment.readings, experiment.setting_names),
        (vec![expected(1)], vec![names("9,10"), names("Y,Z")])
    );

    let own_pairs = table(|[x, y, a, b]| format!("{x},{y},{},{b}", [["H", "V"], ["L", "R"]][x][a]));
    assert_eq!(read(own_pairs, &plain()).unwrap().readings, [expected(1)]);
}

#[test]
fn a_third_label_is_a_third_outcome_and_an_empty_cell_is_none() {
    let file = table(|[x, y, a, b]| format!("{x},{y},{},{}", [1, -1][a], [1, -1][b]));
    let experiment = read(format!("{file}0,0,0,1,5"), &plain()).unwrap();
    assert_eq!(experiment.readings[0].scenario().shape(), [[3, 3], [2, 2]]);
    assert_refused(format!("{file}0,0,,1,5"), &plain(), "line 18");
    let two = [names("1,-1")];
    assert_refused(
        format!("{file}0,0,0,1,5"),
        &Options { outcome_names: Some(&two), ..plain() },
        "no outcome `0`",
    );
}

#[test]
fn the_parties_come_from_the_file_and_the_order_of_bits_stays_open() {
    let experiment =
        read("{'XXY': {'001': 5}, 'YIX': {'000': 2}, 'YYY': {'111': 1}}", &Options::default()).unwrap();
    assert_eq!(experiment.setting_names, [names("X,Y"), names("X,Y"), names("X,Y")]);
    assert!(experiment.open_question.unwrap().contains("option `bit_order"));
    let [qiskit, other] = &experiment.readings[..] else { panic!("two readings are expected") };
    let first = vec![Setting(0), Setting(0), Setting(1)];
    assert_eq!(
        (qiskit.histograms()[&first][&vec![1, 0, 0]], other.histograms()[&first][&vec![0, 0, 1]]),
        (5, 5)
    );
    assert!(qiskit.histograms().contains_key(&vec![Setting(1), OTHER_SETTING, Setting(0)]));
}

#[test]
fn damaged_files_never_panic() {
    let files = [
        angles::list("run,a,b,t,N", |_, a, b, n| format!("1,{a},{b},10,{n}")).into_bytes(),
        b"a\\b,0,45,90,135\n0,1,2,3,4\n45,1,2,3,4\n90,1,2,3,4\n135,1,2,3,4".to_vec(),
        sets(|set, map| format!("run=1 {}: {map}", PAULIS[set])).into_bytes(),
        format!("run;basis;counts\n{}", sets(|set, map| format!("1;{};{map}", PAULIS[set]))).into_bytes(),
        format!(
            "# A\n\n|run|label|00|01|10|11|\n|--|--|\n{}",
            sets(|set, _| format!("|1|{}|{}|", PAULIS[set], row(set, "|")))
        )
        .into_bytes(),
        format!("{COUNTS:?}").into_bytes(),
        b"outcome,XX,ZZ\n00,5,6\n11,7,8".to_vec(),
        "E(a,b),err,E(a,b'),σ\n0.6 ± 0.1,,0.5(1)\n".into(),
        libraries::cirq().into_bytes(),
        libraries::qiskit(&[4]).into_bytes(),
        workbooks::xlsx(&[("one", "x,y,a,b,n\n0,0,0,0,5")]),
    ];
    let pieces = [
        "\"", "'", ",", ";", "\n", " ", "|", "{", "}", "[", "]", "(", ")", ":", "-", "=", "°", "±", "0",
        "90", "1e30", "x", "",
    ];
    let mut state = 1u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit
    };
    let rounds = std::env::var("BELLSPEC_FUZZ_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap());
    let (labels, mut accepted) = (names("11,12,21,22"), 0);
    for _ in 0..rounds {
        let mut file = files[below(files.len())].clone();
        for _ in 0..=below(2) {
            let start = below(file.len() + 1);
            let end = file.len().min(start + [0, 1, 1, 3, 40][below(5)]);
            file.splice(start..end, pieces[below(pieces.len())].bytes());
        }
        let options = match below(8) {
            0 => Options { by: Some("run"), ..plain() },
            1 => Options { axes: Some("xy,ab"), ..plain() },
            2 => Options { setting_bits: Some(&[0, 1]), ..plain() },
            3 | 4 => Options { settings: Some(&labels), ..plain() },
            _ => plain(),
        };
        accepted += usize::from(read(&file, &options).is_ok());
        accepted += usize::from(bellspec_data::correlators::Means::read_any(&file[..]).is_ok());
    }
    assert!(accepted > rounds / 50);
}
