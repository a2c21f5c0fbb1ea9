//! What the results of Qiskit and Cirq share: registers of digits for each shot, which become plain counts.

use rustc_hash::FxHashMap;

use crate::tree::{Kind, Tree, Value};
use crate::{Error, Result};

/// The key that names the parts of each bit string, which spaces separate.
pub(crate) const REGISTERS: &str = "registers";
/// The most that the arrays of one file may unpack to, in bytes or in measured digits.
const MAX_UNPACKED: usize = 512 << 20;
/// The most distinct bit strings in all sets of counts.
const MAX_STRINGS: usize = 4_000_000;

/// What a file may still unpack to.
pub(super) struct Room {
    pub bytes: usize,
    strings: usize,
}

impl Room {
    pub fn take(&mut self, bytes: usize) -> Result<()> {
        self.bytes = self.bytes.checked_sub(bytes).ok_or_else(Self::exceeded)?;
        Ok(())
    }

    pub fn exceeded() -> Error {
        Error::too_large(format!(
            "the results unpack to more than the limit of {} MiB, or of {MAX_STRINGS} bit strings: save the counts \
             of the parties' bits as JSON",
            MAX_UNPACKED >> 20
        ))
    }
}

/// The digits of one register, shot after shot, as text.
pub(super) struct Register<'a> {
    pub name: &'a str,
    pub width: usize,
    pub digits: &'a [u8],
}

/// One set of counts with the `fields` that describe it. Its bit strings hold the registers from left to right.
pub(super) fn counts(
    registers: &[Register],
    fields: &[(String, String)],
    line: u64,
    room: &mut Room,
) -> Result<Value> {
    let shots = |register: &Register| register.digits.len().checked_div(register.width);
    let total = registers
        .first()
        .and_then(shots)
        .filter(|&total| registers.iter().all(|other| shots(other) == Some(total)));
    let total = total
        .ok_or_else(|| Error::malformed("a result needs measured registers, all with the same shots"))?;
    let (mut seen, mut string) = (FxHashMap::<Vec<u8>, u64>::default(), Vec::new());
    for shot in 0..total {
        string.clear();
        for Register { width, digits, .. } in registers {
            string.extend_from_slice(&digits[shot * width..][..*width]);
            string.push(b' ');
        }
        string.pop();
        if let Some(count) = seen.get_mut(&string) {
            *count += 1;
        } else {
            room.strings = room.strings.checked_sub(1).ok_or_else(Room::exceeded)?;
            seen.insert(string.clone(), 1);
        }
    }
    let mut seen: Vec<_> = seen.into_iter().collect();
    seen.sort_unstable();
    let entry = |(string, count): (Vec<u8>, u64)| {
        (String::from_utf8_lossy(&string).into_owned(), Value::text(count, line))
    };
    let names = registers.iter().map(|register| Value::text(register.name, line)).collect();
    room.take(fields.iter().map(|(key, text)| key.len() + text.len() + size_of::<(String, Value)>()).sum())?;
    let mut entries: Vec<_> =
        fields.iter().map(|(key, text)| (key.clone(), Value::text(text, line))).collect();
    entries.push((REGISTERS.into(), Value { line, kind: Kind::List(names) }));
    entries.push(("counts".into(), Value::map(seen.into_iter().map(entry).collect(), line)));
    Ok(Value::map(entries, line))
}

/// Puts sets of counts in the place of each result that a library's module recognises.
pub(super) fn replace(
    mut tree: Tree,
    format: &'static str,
    recognise: fn(&Value) -> bool,
    read: fn(&Value, &mut Room) -> Result<Vec<Value>>,
) -> Result<Tree> {
    let mut room = Room { bytes: MAX_UNPACKED, strings: MAX_STRINGS };
    let mut pending: Vec<&mut Value> = tree.values.iter_mut().collect();
    while let Some(value) = pending.pop() {
        if recognise(value) {
            let sets = read(value, &mut room).map_err(|error| error.or_at_line(value.line))?;
            (value.kind, tree.format, tree.is_from_processor) = (Kind::List(sets), format, true);
            continue;
        }
        match &mut value.kind {
            Kind::Text(_) => {}
            Kind::List(items) => pending.extend(items),
            Kind::Map(entries) => pending.extend(entries.iter_mut().map(|(_, value)| value)),
        }
    }
    Ok(tree)
}

/// The bytes that pairs of hexadecimal digits stand for.
pub(super) fn from_hex(text: &str) -> Option<Vec<u8>> {
    let (pairs, odd) = text.as_bytes().as_chunks();
    let digit = |digit: u8| char::from(digit).to_digit(16);
    let byte = |&[high, low]: &[u8; 2]| Some((16 * digit(high)? + digit(low)?) as u8);
    odd.is_empty().then(|| pairs.iter().map(byte).collect())?
}
