//! Exact values as bytes. Integers take seven bits a byte, and a list stands behind its length.

mod matrix;
mod spec;

use crate::tables::Table;

/// A value that can be packed.
pub trait Pack: Sized {
    /// Appends its bytes.
    fn write(&self, out: &mut Vec<u8>);
    /// Takes a value from the start of the bytes.
    fn read(bytes: &mut &[u8]) -> Option<Self>;
}

/// The bytes of a value.
pub fn pack(value: &impl Pack) -> Vec<u8> {
    let mut bytes = Vec::new();
    value.write(&mut bytes);
    bytes
}

pub(super) fn unpack<T: Pack>(mut bytes: &[u8]) -> Option<T> {
    T::read(&mut bytes)
}

/// The value of a table. `listed` reads one that is written out.
pub(super) fn read_table<T, V: Pack>(table: Table<T>, listed: impl FnOnce(T) -> Option<V>) -> Option<V> {
    match table {
        Table::Listed(written) => listed(written),
        Table::Packed(bytes) => unpack(bytes),
    }
}

impl Pack for i64 {
    fn write(&self, out: &mut Vec<u8>) {
        // The sign goes in the lowest bit, so that small numbers of either sign are short.
        let mut rest = ((self << 1) ^ (self >> 63)) as u64;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let digits = bytes.split_off(..=bytes.iter().position(|&byte| byte < 0x80)?)?;
        let folded = digits.iter().rfold(0u64, |high, byte| high << 7 | u64::from(byte & 0x7F));
        Some((folded >> 1) as i64 ^ -((folded & 1) as i64))
    }
}

macro_rules! pack_as_integer {
    ($($narrow:ty),*) => {$(
        impl Pack for $narrow {
            fn write(&self, out: &mut Vec<u8>) {
                (*self as i64).write(out);
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                i64::read(bytes)?.try_into().ok()
            }
        }
    )*};
}
pack_as_integer!(u8, u16, i32, u32, usize);

impl<T: Pack> Pack for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.len().write(out);
        self.iter().for_each(|item| item.write(out));
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        (0..usize::read(bytes)?).map(|_| T::read(bytes)).collect()
    }
}

impl<T: Pack> Pack for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.is_some().write(out);
        self.iter().for_each(|item| item.write(out));
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Some(if bool::read(bytes)? { Some(T::read(bytes)?) } else { None })
    }
}

impl<A: Pack, B: Pack> Pack for (A, B) {
    fn write(&self, out: &mut Vec<u8>) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Some((A::read(bytes)?, B::read(bytes)?))
    }
}

/// A value that is packed as simpler ones.
pub(super) trait PackAs: Sized {
    type Parts: Pack;
    fn to_parts(&self) -> Self::Parts;
    fn from_parts(parts: Self::Parts) -> Option<Self>;
}

impl<T: PackAs> Pack for T {
    fn write(&self, out: &mut Vec<u8>) {
        self.to_parts().write(out);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Self::from_parts(Pack::read(bytes)?)
    }
}

impl PackAs for bool {
    type Parts = u8;

    fn to_parts(&self) -> u8 {
        (*self).into()
    }

    fn from_parts(number: u8) -> Option<Self> {
        Some(number != 0)
    }
}
