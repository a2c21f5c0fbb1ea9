use super::*;

const PRIMED: [&str; 4] = ["AB", "AB_prime", "A_primeB", "A_primeB_prime"];

#[test]
fn maps_of_counts_are_found_in_text_and_in_cells() {
    for file in [
        sets(|set, map| format!("{}: {map}", PAULIS[set])),
        sets(|set, map| format!("{map} {}", PAULIS[set])),
        sets(|set, map| format!("10:00:0{set},5 [INFO] basis {} counts = Counter({map})", PAULIS[set]))
            + "done in 3 s",
        sets(|set, map| format!("x = {}, y = {}: {map}", set / 2, set % 2)),
        sets(|set, map| format!("counts_{} = defaultdict(<class 'int'>, {map})", PAULIS[set])),
        sets(|set, map| format!("Setting ({}, {})\nCounts: {map}\nE = 0.6", set / 2, set % 2)),
        format!(",basis,histogram\n{}", sets(|set, map| format!("{set},{},\"{map}\"", PAULIS[set]))),
        format!("x,y,result\n{}", sets(|set, map| format!("{},{},{map}", set / 2, set % 2))),
        format!("{{{}}}", sets(|set, map| format!("'{}': {map},", ["AB", "Ab", "aB", "ab"][set]))),
        sets(|set, map| format!("{}: {map}", PAULIS[set]))
            .replace("'00'", "0")
            .replace("'01'", "1")
            .replace("'10'", "2")
            .replace("'11'", "3"),
    ] {
        assert_read(file, &plain());
    }
}

#[test]
fn counts_that_are_cut_off_are_refused() {
    let text = sets(|set, map| format!("Results for {} basis (1000 shots): {map}", PAULIS[set]));
    assert_read(&text, &plain());
    assert_refused(text.replace("{'00': 425", ""), &plain(), "outside the braces");
}

#[test]
fn tables_are_found_among_notes() {
    let rows = sets(|set, _| format!("| {} | {} |", PRIMED[set], row(set, " | ")));
    let table = format!("| Setting | 00 | 01 | **10** | 11 |\n|:-|--:|--:|--:|--:|\n{rows}");
    let one = |set: usize| {
        COUNTS[set].iter().enumerate().map(|(bits, n)| format!("| {bits:02b} | {n} |\n")).collect::<String>()
    };
    for file in [
        format!("# Monday\nIt worked.\n\n{table}\nSo S = 2.6.\n\n| who | what |\n|---|---|\n| me | lens |\n"),
        format!("{table}|---|---|---|---|---|\n"),
        sets(|set, _| format!("## Basis {}\n| outcome | count |\n|---|---|\n{}", PAULIS[set], one(set))),
        format!(
            "Pasted:\n```\n,00,01,10,11\n{}```\nThat is all.",
            sets(|set, _| format!("{},{}", PAULIS[set], row(set, ",")))
        ),
    ] {
        assert_read(file, &plain());
    }
    assert_refused(table.replace("| A_primeB |", "oops\n| A_primeB |"), &plain(), "line 6");
}

#[test]
fn settings_may_be_bits_of_the_string() {
    let entries = |entry: fn(String, u64) -> String| -> String {
        cells().map(|cell @ [x, y, a, b]| entry(format!("{x}{y}{a}{b}"), count(cell))).collect()
    };
    let map = format!("{{{}}}", entries(|bits, n| format!("'{bits}': {n},")));
    for file in [map.clone(), format!("bitstring,count\n{}", entries(|bits, n| format!("{bits},{n}\n")))] {
        assert_refused(&file, &plain(), "option `setting_bits`");
        assert_read(&file, &Options { setting_bits: Some(&[3, 2]), ..plain() });
        assert_read(&file, &Options { setting_bits: Some(&[3, 2]), bits: Some(&[1, 0]), ..plain() });
    }
    assert_refused(
        &map,
        &Options { setting_bits: Some(&[3, 1]), bits: Some(&[1, 0]), ..plain() },
        "different numbers",
    );
}

#[test]
fn a_bare_array_needs_its_axes() {
    let by_party = |xa: usize| (0..4).map(|yb| count([xa / 2, yb / 2, xa % 2, yb % 2])).collect::<Vec<_>>();
    let nested: Vec<Vec<Vec<&[u64]>>> =
        COUNTS.chunks(2).map(|x| x.iter().map(|y| y.chunks(2).collect()).collect()).collect();
    for (file, axes) in [
        (format!("{COUNTS:?}"), "xy,ab"),
        (sets(|set, _| row(set, " ")), "xy,ab"),
        (format!("{:?}", COUNTS.concat()), "xyab"),
        (format!("{{\"counts\": {nested:?}, \"lab\": \"2\"}}"), "x,y,a,b"),
        (format!("array({:?}, dtype=int64)", (0..4).map(by_party).collect::<Vec<_>>()), "xa,yb"),
    ] {
        assert_refused(&file, &plain(), "option `axes=");
        assert_read(&file, &Options { axes: Some(axes), ..plain() });
    }
    assert_refused("[[1, 2, 3, 4], [1, 2, 3]]", &Options { axes: Some("xy,ab"), ..plain() }, "axis");
    assert_refused(
        format!("{COUNTS:?}").replace(", 93", ""),
        &Options { axes: Some("xy,ab"), ..plain() },
        "differ in length",
    );

    let unnamed = sets(|set, _| format!("{},{},{}", set / 2, set % 2, row(set, ",")));
    assert_refused(&unnamed, &plain(), "`x,y,N++,N+-,N-+,N--`");
    assert_read(&unnamed, &Options { columns: Some(&names("x,y,N++,N+-,N-+,N--")), ..plain() });
}

#[test]
fn a_file_of_something_else_is_named() {
    for (file, words) in [
        (&b"\x80\x04\x95 pickled"[..], "pickle"),
        (b"\x93NUMPY\x01\0", ".npy"),
        (b"\x89HDF\r\n", "HDF5"),
        (b"MATLAB 5.0 MAT-file", ".mat"),
        (b"\xD0\xCF\x11\xE0", ".xls"),
        (b"%PDF-1.7", "PDF"),
        (b"\x89PNG\r\n", "image"),
        (b"{\"cells\": [], \"nbformat\": 4}", "notebook"),
        (b"channel,timestamp\n1,1000200\n2,1000204\n", "time tags"),
        (b"inequality: A1*B1 <= 1;", "a spec"),
        (b"A1*B1 = 0.7\nA1*B2 = 0.7", "option `correlators`"),
        (b"{\"A1*B1\": 0.7}", "option `correlators`"),
        (b"x,y,a,b,p\n0,0,0,0,0.4\n0,0,0,1,0.1", "probabilities"),
        (b"{'XX': {'00': 0.5, '11': 0.5}}", "probabilities"),
    ] {
        assert_refused(file, &plain(), words);
    }
}
