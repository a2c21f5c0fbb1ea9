use super::*;

fn filter(column: &str, value: &str) -> [(String, String); 1] {
    [(column.into(), value.into())]
}

/// The groups of a file, each with how many times it holds the experiment.
pub fn groups(file: impl AsRef<[u8]>, options: &Options) -> Vec<(String, u64)> {
    let groups = Transcript::read_any(file.as_ref(), options).unwrap().groups().unwrap();
    let times = |(name, group): (String, Transcript)| {
        let counts = group.as_recorded(options).unwrap().readings.remove(0);
        let times = counts.trials() / expected(1).trials();
        assert_eq!(counts, expected(times));
        (name, times)
    };
    groups.into_iter().map(times).collect()
}

#[test]
fn a_column_that_tells_runs_apart_is_named_and_can_pick_or_group_them() {
    let runs = |run: &dyn Fn(&str) -> String| ["0.5", "0.25", "0.50"].map(run).concat();
    let trials = |theta: &str, cell @ [x, y, a, b]: [usize; 4]| {
        format!("{x},{y},{a},{b},{theta}\n").repeat(count(cell) as usize)
    };
    let merged = |theta: &str| {
        sets(|set, _| {
            format!("{},{},{},{}", if set == 0 { theta } else { "" }, set / 2, set % 2, row(set, ","))
        })
    };
    for file in [
        format!("theta,x,y,N00,N01,N10,N11\n{}", runs(&merged)),
        format!("x,y,a,b,theta\n{}", runs(&|theta| cells().map(|cell| trials(theta, cell)).collect())),
        runs(&|theta| {
            sets(|set, map| format!("{{'theta': {theta}, 'basis': '{}', 'counts': {map}}}", PAULIS[set]))
        }),
        runs(&|theta| {
            cells()
                .map(|cell @ [x, y, a, b]| {
                    format!("{{'x':{x},'y':{y},'a':{a},'b':{b},'n':{},'theta':{theta}}}\n", count(cell))
                })
                .collect()
        }),
        runs(&|theta| sets(|set, map| format!("theta={theta} {}: {map}", PAULIS[set]))),
        format!(
            "theta,a,b,N{}",
            runs(&|theta| angles::list("", |_, a, b, n| format!("{theta},{a},{b},{n}")))
        ),
    ] {
        let pooled = read(&file, &plain()).unwrap();
        assert_eq!(pooled.readings, [expected(3)]);
        assert!(
            pooled.warnings[0].contains("option `by=theta`")
                && pooled.warnings[0].contains("option `where=theta=0.5`")
        );
        let picked = assert_read(&file, &Options { r#where: &filter("theta", ".250"), ..plain() });
        assert!(picked.notes.concat().contains("`theta` is `.250`"));
        assert_eq!(
            groups(&file, &Options { by: Some("theta"), ..plain() }),
            [("0.5".into(), 2), ("0.25".into(), 1)]
        );
        assert_refused(
            &file,
            &Options { r#where: &filter("theta", "1"), ..plain() },
            "its values are `0.5`, `0.25`",
        );
        assert_refused(&file, &Options { by: Some("phi"), ..plain() }, "`theta`");
    }
}

#[test]
fn times_row_numbers_and_remarks_are_no_runs() {
    let trials = cells().flat_map(|cell| vec![cell; count(cell) as usize]).enumerate();
    let line = |(i, [x, y, a, b]): (usize, [usize; 4])| {
        format!("{i},{},{x},{y},{a},{b},{}\n", i % 7, ["ok", "dark"][i % 2])
    };
    let log = format!("id,time,x,y,a,b,remark\n{}", trials.map(line).collect::<String>());
    assert_read(&log, &plain());
    assert!(Transcript::read_any(log.as_bytes(), &plain()).unwrap().groups().is_none());
}

#[test]
fn an_outer_level_of_keys_is_a_column() {
    let run = sets(|set, map| format!("'{}': {map},", PAULIS[set]));
    let file = format!("{{'ideal': {{{run}}}, 'device': {{{run}}}}}");
    assert_refused(&file, &plain(), "option `where=key=ideal`");
    assert_read(&file, &Options { r#where: &filter("key", "device"), ..plain() });
    assert_eq!(
        groups(&file, &Options { by: Some("key"), ..plain() }),
        [("ideal".into(), 1), ("device".into(), 1)]
    );
}

#[test]
fn labels_repeat_unless_the_runs_take_turns() {
    let labels = names("11,12,21,22");
    let options = Options { settings: Some(&labels), ..plain() };
    let repeated = format!("when;histogram\n{}", sets(|set, map| format!("10:00:0{set};{map}")).repeat(2));
    assert_eq!(read(&repeated, &options).unwrap().readings, [expected(2)]);
    assert_refused(format!("{repeated}11:00:00;{{'00': 1}}"), &options, "4 labels for 9 sets");

    let in_turns = format!("chip;histogram\n{}", sets(|_, map| format!("p;{map}\nq;{map}")));
    assert_refused(&in_turns, &options, "option `by=chip`");
    assert_eq!(
        groups(&in_turns, &Options { by: Some("chip"), ..options }),
        [("p".into(), 1), ("q".into(), 1)]
    );
}
