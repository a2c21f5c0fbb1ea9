//! The files of a ZIP archive, stored or deflated, after PKWARE's APPNOTE 6.3.

use miniz_oxide::inflate::decompress_to_vec_with_limit;

use super::{MAX_SIZE, damaged, too_large};
use crate::Result;

const END: &[u8] = b"PK\x05\x06";
const ENTRY: &[u8] = b"PK\x01\x02";
const DEFLATED: usize = 8;

pub(super) struct Archive<'a> {
    entries: Vec<Entry<'a>>,
    /// What may still be unpacked.
    room: usize,
}

struct Entry<'a> {
    name: &'a str,
    method: usize,
    checksum: usize,
    size: usize,
    packed: &'a [u8],
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        Ok(Self { entries: entries(bytes).ok_or_else(damaged)?, room: MAX_SIZE })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.name)
    }

    /// The text of a file, which is empty if there is no such file.
    pub fn text(&mut self, name: &str) -> Result<String> {
        let Some(entry) = self.entries.iter().find(|entry| entry.name == name) else {
            return Ok(String::new());
        };
        self.room = self.room.checked_sub(entry.size.max(entry.packed.len())).ok_or_else(too_large)?;
        let bytes = match entry.method {
            DEFLATED => decompress_to_vec_with_limit(entry.packed, entry.size + 1).map_err(|_| damaged())?,
            _ => entry.packed.to_vec(),
        };
        if crc32(&bytes) as usize != entry.checksum {
            return Err(damaged());
        }
        Ok(bellspec_text::decode(&bytes).map_err(|_| damaged())?.into_owned())
    }
}

fn entries(bytes: &[u8]) -> Option<Vec<Entry<'_>>> {
    let number = |at: usize, length: usize| {
        let digits = bytes.get(at..at.checked_add(length)?)?.iter().rev();
        usize::try_from(digits.fold(0u64, |number, &byte| number << 8 | u64::from(byte))).ok()
    };
    let end = bytes.windows(END.len()).rposition(|window| window == END)?;
    let (mut at, mut entries) = (number(end + 16, 4)?, Vec::new());
    while bytes.get(at..)?.starts_with(ENTRY) {
        let (name_length, extra_length) = (number(at + 28, 2)?, number(at + 30, 2)?);
        // Some writers put even small sizes in the extra field for ZIP64, in this order.
        let mut wide = at + 46 + name_length;
        while wide < at + 46 + name_length + extra_length && number(wide, 2)? != 1 {
            wide += 4 + number(wide + 2, 2)?;
        }
        let mut field = |offset: usize| match number(at + offset, 4)? {
            0xFFFF_FFFF => {
                wide += 8;
                number(wide - 4, 8)
            }
            small => Some(small),
        };
        let (size, packed_size, header) = (field(24)?, field(20)?, field(42)?);
        let start = number(header.checked_add(26)?, 2)? + number(header + 28, 2)? + header + 30;
        entries.push(Entry {
            name: str::from_utf8(bytes.get(at + 46..)?.get(..name_length)?).unwrap_or_default(),
            method: number(at + 10, 2)?,
            checksum: number(at + 16, 4)?,
            size,
            packed: bytes.get(start..)?.get(..packed_size)?,
        });
        at += 46 + name_length + extra_length + number(at + 32, 2)?;
    }
    Some(entries)
}

fn crc32(bytes: &[u8]) -> u32 {
    let shifted = |byte: usize| (0..8).fold(byte as u32, |rest, _| (rest >> 1) ^ ((rest & 1) * 0xEDB8_8320));
    let table: [u32; 256] = std::array::from_fn(shifted);
    !bytes.iter().fold(!0, |sum: u32, &byte| (sum >> 8) ^ table[usize::from(sum as u8 ^ byte)])
}
