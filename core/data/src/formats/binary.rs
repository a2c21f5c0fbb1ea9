//! What to do with a file in a binary format that is not read.

use bellspec_text::{BinaryFormat, DecodeError};

use crate::{Error, ErrorKind};

/// What the file is, and one step that makes it readable.
pub(super) fn refusal(format: BinaryFormat) -> Error {
    let advice = match format {
        BinaryFormat::OldOffice => {
            "an old workbook (.xls), or one with a password: save it as .xlsx with no password, or as CSV"
        }
        BinaryFormat::Compressed => "a compressed one: unpack it first",
        BinaryFormat::Npy => {
            "an array of NumPy (.npy): write it as JSON, with `json.dump(numpy.load(FILE).tolist(), open(\"data.json\", \
             \"w\"))`"
        }
        BinaryFormat::Pickle => {
            "a pickle of Python: load it there, and save the counts as JSON, with `json.dump(counts, \
             open(\"counts.json\", \"w\"))`"
        }
        BinaryFormat::Hdf5 => {
            "one of HDF5: write the array as JSON, with `json.dump(h5py.File(FILE)[NAME][()].tolist(), \
             open(\"data.json\", \"w\"))`"
        }
        BinaryFormat::Matlab => {
            "one of MATLAB (.mat): write the array as JSON, with `writelines(jsonencode(NAME), \"data.json\")`"
        }
        BinaryFormat::Database => {
            "a data frame or a database (Parquet, Arrow or SQLite): export its table as CSV"
        }
        BinaryFormat::TimeTags => return unreadable(&format!("one of time tags: {PAIR_THE_TAGS}")),
        BinaryFormat::Image => "an image: type its numbers into a table, and save that as CSV",
        BinaryFormat::Pdf => "a PDF document: copy its table into a text file",
        _ => return Error::new(ErrorKind::Unreadable, DecodeError::Format(format)),
    };
    unreadable(advice)
}

pub(super) fn unreadable(what: &str) -> Error {
    Error::new(ErrorKind::Unreadable, format!("this is not a text file but {what}"))
}

/// The step from time tags to counts, which depends on the experiment.
pub(crate) const PAIR_THE_TAGS: &str = "pair them into trials with your own windows of time, and save a table with the \
    header `x,y,a,b,count`";
