//! Cirq's results, as `cirq.to_json` writes them.
//!
//! This follows `ResultDict` of cirq-core 1.7.0. Each key has an array over repetitions, instances and qubits,
//! in hexadecimal: bits packed eight to a byte from the highest, or else a .npy file. Older versions write
//! `measurements`, with no axis of instances.

use super::npy;
use super::shots::{self, Register, Room, from_hex};
use crate::error::quoted;
use crate::tree::Value;
use crate::{Error, Result};

pub(super) fn recognise(value: &Value) -> bool {
    value.get("cirq_type").is_some()
}

pub(super) fn read(result: &Value, room: &mut Room) -> Result<Vec<Value>> {
    let Some(records) = result.get("records").or(result.get("measurements")) else {
        let kind = result.get("cirq_type").and_then(Value::as_text).unwrap_or_default();
        return Err(Error::malformed(format!(
            "this is Cirq's {}, and no result: save what `run` returns, with `cirq.to_json(result, FILE)`",
            quoted(kind)
        )));
    };
    let mut arrays = Vec::new();
    for (name, record) in records.entries() {
        let damaged = || {
            let why = format!(
                "Cirq's record {} is damaged, or has an outcome above 9: save it again",
                quoted(name)
            );
            Error::malformed(why).at_line(record.line)
        };
        let (width, digits) = digits(record).ok_or_else(damaged)?;
        room.take(digits.len())?;
        arrays.push((name, width, digits));
    }
    let registers: Vec<Register> =
        arrays.iter().map(|(name, width, digits)| Register { name, width: *width, digits }).collect();
    let parameter = |pair: &Value| {
        let [name, value] = pair.items() else { return None };
        Some((name.get("name").unwrap_or(name).as_label()?, value.as_label()?))
    };
    let parameters = result.at("params/param_dict").map_or(&[][..], Value::items);
    let fields: Vec<_> = parameters.iter().filter_map(parameter).collect();
    Ok(vec![shots::counts(&registers, &fields, result.line, room)?])
}

/// The digits in one repetition of a record, and all its digits as text.
fn digits(record: &Value) -> Option<(usize, Vec<u8>)> {
    let bytes = from_hex(record.get("packed_digits")?.as_text()?)?;
    let npy::Array { shape, items } = if record.get("binary")?.as_text()?.eq_ignore_ascii_case("true") {
        let shape = record.get("shape")?.as_numbers()?;
        let length = shape.iter().try_fold(1usize, |length, &extent| length.checked_mul(extent))?;
        let bit = |place: usize| bytes[place / 8] >> (7 - place % 8) & 1;
        let items = (length.div_ceil(8) == bytes.len()).then(|| (0..length).map(bit).collect())?;
        npy::Array { shape, items }
    } else {
        npy::read(&bytes).ok()?
    };
    let width = items.len().checked_div(*shape.first()?)?;
    Some((width, items.into_iter().map(|digit| (digit < 10).then(|| b'0' + digit)).collect::<Option<_>>()?))
}
