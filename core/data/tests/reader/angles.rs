use super::*;

/// A row for each count, from its number, the polarisers' angles and the count.
pub fn list(header: &str, row: impl Fn(usize, f64, f64, u64) -> String) -> String {
    let line = |(number, cell @ [x, y, a, b]): (usize, [usize; 4])| {
        row(number, (45 * x + 90 * a) as f64, 22.5 + (45 * y + 90 * b) as f64, count(cell)) + "\n"
    };
    format!("{header}\n{}", cells().enumerate().map(line).collect::<String>())
}

fn grid(corner: &str, separator: &str, unit: &str) -> String {
    let row = |place: usize| {
        let counts = (0..4).map(|column| count([place % 2, column % 2, place / 2, column / 2]).to_string());
        format!("{}{unit}{separator}{}\n", 45 * place, counts.collect::<Vec<_>>().join(separator))
    };
    let header = ["22.5", "67.5", "112.5", "157.5"].map(|angle| format!("{angle}{unit}")).join(separator);
    format!("{corner}{header}\n{}", (0..4).map(row).collect::<String>())
}

#[test]
fn an_angle_and_its_right_angle_are_one_setting() {
    for file in [
        list("left,right,pairs", |_, a, b, n| format!("{a},{b},{n}")),
        list("", |_, a, b, n| format!("{a} {b} {n}")),
        list("α\tβ\tA\tB\tAB", |i, a, b, n| format!("{a}°\t{b}°\t{}\t{}\t{n}", 9000 + i, 8000 + i)),
        list("Versuch 3\nWinkel A;Winkel B;Zeit (s);Koinzidenzen", |_, a, b, n| {
            format!("{a};{b};10;{n}").replace('.', ",")
        }),
        list("Bob,Alice,Accidental coincidences,Coincidences,Net coincidences", |_, a, b, n| {
            format!("{b},{a},2.5,{n},{}.5", n - 3)
        }),
        list("HWP 1,HWP 2,CC", |_, a, b, n| format!("{},{},{n}", a / 2.0, b / 2.0)),
        list("a (rad),b (rad),N", |_, a, b, n| format!("{:.3},{:.3},{n}", a.to_radians(), b.to_radians())),
        list("a,b,time,N", |i, a, b, n| {
            format!("{},{b},10:{}:00,{n}", if a > 100.0 { a + 180.0 } else { a }, 10 + i)
        }),
        list("a,b,N", |i, a, b, n| if i % 2 == 0 { format!("{a},{b},{n}") } else { format!(",{b},{n}") })
            + "S,2.6\n",
        list("", |_, a, b, n| format!("{{\"alpha\": {a}, \"beta\": {b}, \"coincidences\": {n}}}")),
        grid(",", ",", ""),
        grid("Counts in 10 s\nA\\B;", ";", "°") + "Total;1;2;3;4",
        grid("   ", "  ", ""),
    ] {
        assert!(assert_read(file, &plain()).has_coincidences);
    }
}

#[test]
fn the_notes_say_which_angle_is_plus_one_and_names_choose_another() {
    let file = grid(",", ",", "");
    let experiment = assert_read(&file, &plain());
    assert_eq!(experiment.setting_names, [names("0,45"), names("22.5,67.5")]);
    assert!(experiment.notes.concat().contains("A is +1 at 0, 45"));

    let named = [names("90,45"), names("67.5,22.5")];
    let other = read(&file, &Options { setting_names: Some(&named), ..plain() }).unwrap();
    assert_eq!(other.readings[0].histograms()[&vec![Setting(0); 2]][&vec![0, 0]], count([0, 1, 1, 0]));
    let transposed = read(grid("Bob\\Alice,", ",", ""), &plain()).unwrap();
    assert_eq!(transposed.setting_names, [names("22.5,67.5"), names("0,45")]);
}

#[test]
fn counts_that_are_no_sample_of_one_distribution_are_refused() {
    let whole = list("a,b,N", |_, a, b, n| format!("{a},{b},{n}"));
    for (file, words) in [
        (
            list("a,b,t (s),N", |i, a, b, n| format!("{a},{b},{},{n}", if i == 5 { 20 } else { 10 })),
            "counting time",
        ),
        (
            list("a,b,N,remark", |i, a, b, n| {
                format!("{a},{b},{n},{}", ["60 s", "", "2 min"].get(i).unwrap_or(&""))
            }),
            "counting time",
        ),
        (list("a,b,coincidences/s", |_, a, b, n| format!("{a},{b},{n}")), "no trials"),
        (list("a,b,N", |_, a, b, n| format!("{a},{b},{n}.5")), "not a whole number"),
        (list("a,b,N", |_, a, b, n| format!("{},{},{n}", a / 2.0, b / 2.0)), "write HWP"),
        (whole.replace("135,157.5,93\n", ""), "no count at the angles 135, 157.5"),
        (whole.replacen("0,22.5", "O,22.5", 1), "line 2 looks like a row"),
        (grid(",", ",", "").repeat(2), "more rows of angles"),
    ] {
        assert_refused(file, &plain(), words);
    }
    // An angle that is measured twice must not weigh twice.
    let twice = read(whole + "180,22.5,400\n", &plain()).unwrap();
    assert!(twice.readings == [expected(1)] && twice.warnings[0].contains("line 18"));
}

#[test]
fn the_advice_of_a_refusal_works() {
    let unclear = list("p,q,u,v", |i, a, b, n| format!("{a},{b},{},{n}", 5000 + i));
    assert_refused(&unclear, &plain(), "option `columns=x,y,-,count`");
    assert_read(&unclear, &Options { columns: Some(&names("x,y,-,count")), ..plain() });

    let scan = list("a,b,count", |_, a, b, n| format!("{a},{b},{n}")) + "0,10,5\n0,20,6\n";
    assert_refused(&scan, &plain(), "option `skip_other_settings`");
    let named = [names("0,45"), names("22.5,67.5")];
    assert_read(&scan, &Options { setting_names: Some(&named), skip_other_settings: true, ..plain() });
}
