use bellspec_data::coefficients::{Layout, Marginals, Table};
use bellspec_data::correlators::Means;
use bellspec_exact::Notation;

use super::*;

fn zip(files: &[(String, String)]) -> Vec<u8> {
    let (mut archive, mut directory) = (Vec::new(), Vec::new());
    for (name, text) in files {
        let packed = miniz_oxide::deflate::compress_to_vec(text.as_bytes(), 1);
        let step = |sum: u32, byte: u8| {
            (0..8).fold(sum ^ u32::from(byte), |sum, _| (sum >> 1) ^ ((sum & 1) * 0xEDB8_8320))
        };
        let sizes = [!text.bytes().fold(!0, step), packed.len() as u32, text.len() as u32, name.len() as u32];
        let common = [&[20, 0, 0, 0, 8, 0, 0, 0, 0, 0][..], &sizes.map(u32::to_le_bytes).concat()].concat();
        let offset = (archive.len() as u32).to_le_bytes();
        directory.extend([b"PK\x01\x02\x14\0", &common[..], &[0; 10], &offset, name.as_bytes()].concat());
        archive.extend([b"PK\x03\x04", &common[..], name.as_bytes(), &packed].concat());
    }
    let (entries, place) =
        ((files.len() as u16).to_le_bytes(), [directory.len() as u32, archive.len() as u32]);
    [
        &archive[..],
        &directory,
        b"PK\x05\x06\0\0\0\0",
        &entries,
        &entries,
        &place.map(u32::to_le_bytes).concat(),
        &[0; 2],
    ]
    .concat()
}

/// A workbook from sheets in CSV, each placed at B3. A number that ends with `d` is shown as a date.
pub fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let (mut files, mut strings, mut list, mut paths) =
        (Vec::new(), Vec::new(), String::new(), String::new());
    for (id, (name, table)) in sheets.iter().enumerate() {
        let mut xml = String::new();
        for (row, line) in (3..).zip(table.lines()) {
            xml += &format!("<row r=\"{row}\">");
            for (column, cell) in ('B'..).zip(line.split(',')).filter(|(_, cell)| !cell.is_empty()) {
                xml += &match cell.trim_end_matches('d').parse::<f64>() {
                    Ok(number) => format!(
                        "<c r=\"{column}{row}\" s=\"{}\"><v>{number:.17}</v></c>",
                        u8::from(cell.ends_with('d'))
                    ),
                    Err(_) => {
                        strings.push(format!("<si><t>{}</t></si>", cell.replace('<', "&lt;")));
                        format!("<c r=\"{column}{row}\" t=\"s\"><v>{}</v></c>", strings.len() - 1)
                    }
                };
            }
            xml += "</row>";
        }
        files.push((format!("xl/sheet{id}.xml"), format!("<worksheet>{xml}</worksheet>")));
        list += &format!("<sheet name=\"{name}\" r:id=\"r{id}\"/>");
        paths += &format!("<Relationship Id=\"r{id}\" Target=\"sheet{id}.xml\"/>");
    }
    files.extend([
        ("xl/workbook.xml".into(), format!("<workbook>{list}</workbook>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{paths}</Relationships>")),
        ("xl/sharedStrings.xml".into(), format!("<sst>{}</sst>", strings.concat())),
        (
            "xl/styles.xml".into(),
            "<s><cellXfs><xf numFmtId=\"0\"/><xf numFmtId=\"16\"/></cellXfs></s>".into(),
        ),
    ]);
    zip(&files)
}

fn ods(rows: &str) -> Vec<u8> {
    zip(&[(
        "content.xml".into(),
        format!("<o:document><t:table t:name=\"one\">{rows}</t:table></o:document>"),
    )])
}

fn wide() -> String {
    format!("x,y,N++,N+-,N-+,N--\n{}", sets(|set, _| format!("{},{},{}", set / 2, set % 2, row(set, ","))))
}

#[test]
fn a_workbook_is_read_by_its_contents() {
    let polarisers = angles::list("Monday\nα,β,Coincidences", |_, a, b, n| format!("{a},{b},{n}"));
    for table in [wide(), polarisers] {
        let experiment = assert_read(xlsx(&[("notes", "lens,50"), ("data", &table)]), &plain());
        assert!(experiment.notes.concat().contains("`notes` is not read"));
    }
    let cell = |text: &str| match text.parse::<u64>() {
        Ok(number) => format!("<t:table-cell o:value=\"{number}\"><x:p>rounded</x:p></t:table-cell>"),
        Err(_) => format!(
            "<t:table-cell><o:annotation><x:p>hm</x:p></o:annotation><x:p>{text}</x:p></t:table-cell>"
        ),
    };
    let line = |line: &str| {
        format!(
            "<t:table-row>{}<t:table-cell t:number-columns-repeated=\"999\"/></t:table-row>",
            line.split(',').map(cell).collect::<String>()
        )
    };
    let rows: String = wide().lines().map(line).collect();
    let rows =
        rows.replace(&cell("1").repeat(2), "<t:table-cell t:number-columns-repeated=\"2\" o:value=\"1\"/>");
    assert_read(ods(&(rows + "<t:table-row t:number-rows-repeated=\"1048000\"/>")), &plain());
    assert_refused(
        xlsx(&[("one", &wide().replace("411", "411.125"))]),
        &plain(),
        "line 4: the count `411.1250` is not a whole",
    );
}

#[test]
fn a_sheet_is_a_run() {
    let file = xlsx(&[("Mon", &wide()), ("Tue", &wide())]);
    assert!(read(&file, &plain()).unwrap().warnings[0].contains("option `by=sheet`"));
    assert_read(&file, &Options { r#where: &[("sheet".into(), "Tue".into())], ..plain() });
    assert_eq!(
        runs::groups(&file, &Options { by: Some("sheet"), ..plain() }),
        [("Mon".into(), 1), ("Tue".into(), 1)]
    );
}

#[test]
fn correlators_and_coefficients_may_stand_in_a_workbook() {
    let (_, means) = Means::read_any(&xlsx(&[("notes", "none"), ("E", "<AB>,<Ab>\n0.68,-0.1")])[..]).unwrap();
    assert_eq!(means.into_map().values().map(|mean| mean.to_string()).collect::<Vec<_>>(), ["0.68", "-0.1"]);

    let mut layout = Layout::new(Notation::Correlator, "A,B", Marginals::None).unwrap();
    layout.outcomes = vec![2];
    let chsh: Spec = "inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2;".parse().unwrap();
    let file = xlsx(&[("old", "1,45293d\n1,1"), ("new", ",B1,B2\nA1,1,1\nA2,1,-1")]);
    let table = |key| Table::read(&file[..], key);
    assert_eq!(layout.expression(&table(Some("new")).unwrap()).unwrap(), chsh.oriented().without_constant());
    assert!(table(None).unwrap_err().cause().contains("option `key="));
    assert!(table(Some("old")).unwrap_err().cause().contains("`2024-01-02` looks like a date"));
}

#[test]
fn other_damaged_and_swollen_archives_are_refused() {
    assert_refused(zip(&[("counts.npy".into(), String::new())]), &plain(), ".npz");
    assert_refused(zip(&[("run.csv".into(), wide())]), &plain(), "unpack it");
    let sound = xlsx(&[("one", &wide())]);
    let entry = sound.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    for (place, words) in [(entry + 16, "damaged"), (entry + 27, "limit of 128 MiB")] {
        let mut file = sound.clone();
        file[place] ^= 0x40;
        assert_refused(file, &plain(), words);
    }
    let swollen =
        "<t:table-row><t:table-cell t:number-columns-repeated=\"999999999999\" o:value=\"1\"/></t:table-row>";
    assert_refused(ods(swollen), &plain(), "limit");
}
