use base64::Engine;

use super::*;

/// The shots of one pair of settings, as x, y, a, b, and then as many more with the outcomes 00 as make 1100.
fn shots(set: usize) -> Vec<[usize; 4]> {
    let mut shots: Vec<_> =
        cells().skip(4 * set).take(4).flat_map(|cell| vec![cell; count(cell) as usize]).collect();
    shots.resize(1100, [set / 2, set % 2, 0, 0]);
    shots
}

/// The counts of all those shots.
fn filled() -> Counts {
    let mut counts = Counts::new(expected(1).scenario());
    for [x, y, a, b] in (0..4).flat_map(shots) {
        counts.add(&[Setting(x as u16), Setting(y as u16)], &[a as u8, b as u8], 1).unwrap();
    }
    counts
}

fn bit_array(shape: &str, bits: usize, order: &str, bytes: &[u8]) -> String {
    let header = format!("{{'descr': '|u1', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    let npy =
        [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), bytes].concat();
    let packed =
        base64::engine::general_purpose::STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(&npy, 1));
    wrapped(
        "BitArray",
        &format!(r#"{{"array": {}, "num_bits": {bits}}}"#, wrapped("ndarray", &format!("\"{packed}\""))),
    )
}

fn wrapped(kind: &str, value: &str) -> String {
    format!(r#"{{"__type__": "{kind}", "__value__": {value}}}"#)
}

/// A result from the fields of each circuit.
fn result(circuits: impl Iterator<Item = String>) -> String {
    let circuit = |fields| {
        let data = wrapped("DataBin", &format!(r#"{{"fields": {{{fields}}}}}"#));
        wrapped(
            "SamplerPubResult",
            &format!(r#"{{"data": {data}, "metadata": {{"circuit_metadata": {{}}}}}}"#),
        )
    };
    wrapped(
        "PrimitiveResult",
        &format!(r#"{{"pub_results": [{}]}}"#, circuits.map(circuit).collect::<Vec<_>>().join(",")),
    )
}

/// Circuits that each sweep so many pairs of settings. Party A has bit 0 and party B bit 8, in the byte before it.
pub fn qiskit(sweeps: &[usize]) -> String {
    let mut sets = 0..4;
    result(sweeps.iter().map(|&length| {
        let bytes: Vec<u8> =
            sets.by_ref().take(length).flat_map(shots).flat_map(|[_, _, a, b]| [b as u8, a as u8]).collect();
        format!("\"meas\": {}", bit_array(&format!("{length}, 1100, 2"), 9, "False", &bytes))
    }))
}

fn cirq_record(shots: &[[usize; 4]], qubits: &[usize]) -> String {
    let bits: Vec<usize> = shots.iter().flat_map(|shot| qubits.iter().map(|&qubit| shot[qubit])).collect();
    let byte = |bits: &[usize]| {
        format!("{:02x}", bits.iter().enumerate().map(|(place, bit)| bit << (7 - place)).sum::<usize>())
    };
    let digits: String = bits.chunks(8).map(byte).collect();
    format!(
        r#"{{"packed_digits": "{digits}", "binary": true, "shape": [{}, 1, {}]}}"#,
        shots.len(),
        qubits.len()
    )
}

/// One result, with a key for each setting and each outcome.
pub fn cirq() -> String {
    let shots: Vec<_> = (0..4).flat_map(shots).collect();
    let records = [("b", 3), ("x", 0), ("a", 2), ("y", 1)]
        .map(|(key, qubit)| format!("\"{key}\": {}", cirq_record(&shots, &[qubit])));
    format!(r#"{{"cirq_type": "ResultDict", "records": {{{}}}}}"#, records.join(","))
}

#[test]
fn qiskit_keeps_bit_zero_on_the_right_and_the_first_register_too() {
    let labels = names("11,12,21,22");
    let options = Options { settings: Some(&labels), bit_order: Some(Order::RightToLeft), ..plain() };
    let column =
        |set: usize, place: usize| shots(set).iter().map(|shot| shot[place] as u8).collect::<Vec<_>>();
    let registers = |[first, second]: [&'static str; 2]| {
        let register = |set, place| bit_array("1100, 1", 1, "False", &column(set, place));
        result(
            (0..4)
                .map(|set| format!("\"{first}\": {}, \"{second}\": {}", register(set, 2), register(set, 3))),
        )
    };
    let by_columns = |set| {
        format!("\"c\": {}", bit_array("1100, 2", 9, "True", &[column(set, 3), column(set, 2)].concat()))
    };
    for file in [
        qiskit(&[1; 4]),
        qiskit(&[4]),
        result((0..4).map(by_columns)),
        registers(["c0", "c1"]),
        registers(["alice", "bob"]),
    ] {
        assert_refused(&file, &plain(), "option `settings`");
        let experiment = read(&file, &options).unwrap();
        assert!(experiment.readings == [filled()] && experiment.warnings[0].contains("one chip"));
    }
}

#[test]
fn older_results_have_hexadecimal_counts() {
    let result = |set: usize, map: String| {
        let counts = map
            .replace("'00'", "'0x0'")
            .replace("'01'", "'0x1'")
            .replace("'10'", "'0x2'")
            .replace("'11'", "'0x3'");
        format!(
            "{{'meas_level': <MeasLevel.CLASSIFIED: 2>, 'data': {{'counts': {counts}}}, 'header': {{'name': 'chsh_{}'}}}},",
            PAULIS[set]
        )
    };
    let file = format!("{{'backend_name': 'aer', 'results': [{}]}}", sets(result));
    assert_read(&file, &plain());
    assert_refused(
        file.replace("chsh_X", "circuit-1").replace(['X', 'Z'], "2"),
        &plain(),
        "option `settings`",
    );
}

#[test]
fn estimates_and_damaged_or_swollen_arrays_are_refused() {
    assert_refused(result(["\"evs\": 0.7".into()].into_iter()), &plain(), "Estimator");
    assert_refused(
        r#"{"quasi_dists": [{"0": 0.5}], "metadata": [{"shots": 8}]}"#,
        &plain(),
        "quasi-distributions",
    );
    assert_refused(bit_array("99999999999, 99999999999", 2, "False", &[0]), &plain(), "damaged");
    assert_refused(
        r#"{"results": [{"data": {"c": {"samples": ["0x1"], "num_bits": 9999999999}}}]}"#,
        &plain(),
        "limit",
    );
    assert_refused(cirq().replace("4400", "44000000000"), &plain(), "damaged");
}

#[test]
fn cirq_keeps_its_first_qubit_on_the_left() {
    assert_eq!(read(cirq(), &Options::default()).unwrap().readings, [filled()]);
    let result = |set: usize, _| {
        let parameters = format!(
            r#"{{"param_dict": [["x", {}], [{{"cirq_type": "sympy.Symbol", "name": "y"}}, {}]]}}"#,
            set / 2,
            set % 2
        );
        format!(
            r#"{{"cirq_type": "ResultDict", "params": {parameters}, "records": {{"m": {}}}}},"#,
            cirq_record(&shots(set), &[2, 3])
        )
    };
    assert_eq!(read(format!("[{}]", sets(result)), &plain()).unwrap().readings, [filled()]);
}
