//! Why bytes are not text.

use std::{fmt, io};

/// Why bytes are not text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecodeError {
    /// UTF-16 that is cut short or damaged.
    BrokenUtf16,
    /// Bytes that no text file holds.
    Binary,
    /// UTF-32 that is cut short or damaged.
    BrokenUtf32,
    /// A known format that is not text.
    Format(BinaryFormat),
}

/// A format that people mistake for a text file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BinaryFormat {
    /// A ZIP archive, as .xlsx, .ods and .npz files are.
    Zip,
    /// A document of Microsoft Office before 2007, such as .xls.
    OldOffice,
    /// A file packed by gzip, bzip2, xz or zstd.
    Compressed,
    /// One array of NumPy.
    Npy,
    /// HDF5.
    Hdf5,
    /// A file of MATLAB.
    Matlab,
    /// A pickle of Python.
    Pickle,
    /// A picture: PNG, JPEG, GIF or TIFF.
    Image,
    /// Parquet, Arrow or SQLite.
    Database,
    /// PicoQuant's time tags.
    TimeTags,
    /// A PDF document.
    Pdf,
}

impl BinaryFormat {
    /// The format of a file that starts with these bytes, if it is one of these.
    pub fn of(start: &[u8]) -> Option<Self> {
        const SIGNATURES: [(&[u8], BinaryFormat); 24] = [
            (b"PK\x03\x04", BinaryFormat::Zip),
            (b"\xD0\xCF\x11\xE0", BinaryFormat::OldOffice),
            (b"\x1F\x8B", BinaryFormat::Compressed),
            (b"BZh91AY&SY", BinaryFormat::Compressed),
            (b"\xFD7zXZ", BinaryFormat::Compressed),
            (b"\x28\xB5\x2F\xFD", BinaryFormat::Compressed),
            (b"\x93NUMPY", BinaryFormat::Npy),
            (b"\x89HDF", BinaryFormat::Hdf5),
            (b"MATLAB 5.0 MAT-file", BinaryFormat::Matlab),
            (b"MATLAB 7.3 MAT-file", BinaryFormat::Matlab),
            (b"\x80\x02", BinaryFormat::Pickle),
            (b"\x80\x03", BinaryFormat::Pickle),
            (b"\x80\x04", BinaryFormat::Pickle),
            (b"\x80\x05", BinaryFormat::Pickle),
            (b"\x89PNG", BinaryFormat::Image),
            (b"\xFF\xD8\xFF", BinaryFormat::Image),
            (b"GIF89a", BinaryFormat::Image),
            (b"II*\0", BinaryFormat::Image),
            (b"MM\0*", BinaryFormat::Image),
            (b"PAR1\x15", BinaryFormat::Database),
            (b"ARROW1\0", BinaryFormat::Database),
            (b"SQLite format 3\0", BinaryFormat::Database),
            (b"PQTTTR\0", BinaryFormat::TimeTags),
            (b"%PDF-", BinaryFormat::Pdf),
        ];
        SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)).map(|&(_, format)| format)
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let remedy = match self {
            Self::BrokenUtf16 | Self::BrokenUtf32 => {
                let bits = if *self == Self::BrokenUtf16 { 16 } else { 32 };
                return write!(out, "the file starts as UTF-{bits} text, but is damaged or cut short");
            }
            Self::Binary => ": save it as plain text, in UTF-8",
            Self::Format(BinaryFormat::Zip | BinaryFormat::OldOffice) => {
                " but a workbook, a document or an archive: save it as CSV or as plain text"
            }
            Self::Format(BinaryFormat::Compressed) => " but a compressed one: unpack it first",
            Self::Format(BinaryFormat::Npy) => " but an array of NumPy: write it out as text",
            Self::Format(BinaryFormat::Hdf5 | BinaryFormat::Matlab) => {
                " but one of HDF5 or MATLAB: write its contents out as text"
            }
            Self::Format(BinaryFormat::Pickle) => " but a pickle of Python: write its contents out as text",
            Self::Format(BinaryFormat::Image) => " but an image: type what you need into a text file",
            Self::Format(BinaryFormat::Database | BinaryFormat::TimeTags) => {
                " but one of binary data: write them out as text"
            }
            Self::Format(BinaryFormat::Pdf) => " but a PDF document: copy what you need into a text file",
        };
        write!(out, "this is not a text file{remedy}")
    }
}

impl std::error::Error for DecodeError {}

impl From<DecodeError> for io::Error {
    fn from(error: DecodeError) -> Self {
        Self::new(io::ErrorKind::InvalidData, error)
    }
}

pub(crate) fn too_large(limit: usize) -> io::Error {
    let message = format!("the file is larger than the limit of {} MiB", limit >> 20);
    io::Error::new(io::ErrorKind::FileTooLarge, message)
}
