//! Long reads that show their progress and can be cancelled.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::{Error, Progress, Result};

/// Progress is counted in megabytes.
const UNIT: u64 = 1_000_000;

/// Runs a reader on a file, and names the file in its errors.
pub(crate) fn read_file<T>(
    path: &Path,
    progress: &dyn Progress,
    read: impl FnOnce(&mut dyn Read) -> bellspec_data::Result<T>,
) -> Result<T> {
    let file = File::open(path).map_err(|source| Error::File { path: path.into(), source })?;
    let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
    read_stream(file, size, progress, |bytes| read(bytes).map_err(|error| error.in_file(path.display())))
}

/// Runs a reader on a stream, of `size` bytes if that is known.
pub(crate) fn read_stream<T>(
    stream: impl Read,
    size: Option<u64>,
    progress: &dyn Progress,
    read: impl FnOnce(&mut dyn Read) -> bellspec_data::Result<T>,
) -> Result<T> {
    progress.stage("reading the data (MB)", size.map(|size| size.div_ceil(UNIT)));
    let result = read(&mut Watched { stream, progress, bytes: 0 });
    progress.proceed()?;
    result.map_err(Error::contents)
}

struct Watched<'a, R> {
    stream: R,
    progress: &'a dyn Progress,
    bytes: u64,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.progress.proceed().map_err(io::Error::other)?;
        let read = self.stream.read(buffer)?;
        let before = self.bytes / UNIT;
        self.bytes += read as u64;
        if self.bytes / UNIT > before {
            self.progress.reached(self.bytes / UNIT);
        }
        Ok(read)
    }
}
