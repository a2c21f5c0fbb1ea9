//! Arrays of small whole numbers in NumPy's format .npy, versions 1 to 3, as Qiskit and Cirq embed them.

use super::json;
use crate::tree::Value;
use crate::{Error, Result};

/// An array whose last axis runs fastest.
pub(super) struct Array {
    pub shape: Vec<usize>,
    pub items: Vec<u8>,
}

/// Reads an array of booleans, or of integers from 0 to 255.
pub(super) fn read(bytes: &[u8]) -> Result<Array> {
    parse(bytes)
        .ok_or_else(|| Error::malformed("an array of measured bits is damaged: save the result again"))
}

fn parse(bytes: &[u8]) -> Option<Array> {
    let (length, rest) = match bytes.strip_prefix(b"\x93NUMPY")? {
        [1, _, low, high, rest @ ..] => (usize::from(u16::from_le_bytes([*low, *high])), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]) as usize, rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length)?;
    let header = json::parse(str::from_utf8(header).ok()?).ok()?.values.pop()?;
    let shape = header.get("shape")?.as_numbers()?;
    let text = |key| header.get(key).and_then(Value::as_text);
    let (is_big_endian, size) = match text("descr")?.as_bytes() {
        [order, b'b' | b'i' | b'u', size @ (b'1' | b'2' | b'4' | b'8')] => {
            (*order == b'>', usize::from(size - b'0'))
        }
        _ => return None,
    };
    if shape.iter().try_fold(size, |bytes, &extent| bytes.checked_mul(extent))? != data.len() {
        return None;
    }
    let item = |bytes: &[u8]| {
        let (low, high) = if is_big_endian { bytes.split_last()? } else { bytes.split_first()? };
        high.iter().all(|&byte| byte == 0).then_some(*low)
    };
    let mut items = data.chunks(size).map(item).collect::<Option<Vec<u8>>>()?;
    if text("fortran_order")? == "True" {
        // The digits of a place, taken from the last axis, are those of the stored place from its first.
        let stored = |place| {
            shape
                .iter()
                .rev()
                .fold((place, 0), |(rest, at), extent| (rest / extent, at * extent + rest % extent))
        };
        items = (0..items.len()).map(|place: usize| items[stored(place).1]).collect();
    }
    Some(Array { shape, items })
}
