//! Results in files.

use std::path::Path;

use bellspec_exact::text;

use crate::{Certificate, Error, Result};

/// Writes a file whole or not at all.
///
/// # Errors
/// [`Error::File`] if it cannot be written. An older file of that name then stays as it was.
#[cfg(feature = "solvers")]
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    bellspec_sdp::write_atomically(path, |file| file.write_all(text.as_bytes()))
        .map_err(|source| Error::File { path: path.to_owned(), source })
}

/// Reads a certificate, without checking its proof. [`Certificate::verify`] does that.
///
/// # Errors
/// [`Error::File`] if the file cannot be read, and [`Error::Invalid`] if it is no certificate.
pub fn read_certificate(path: &Path) -> Result<Certificate> {
    let text = text::read_file(path, Certificate::MAX_BYTES)
        .map_err(|source| Error::File { path: path.to_owned(), source })?;
    Certificate::from_json(&text).map_err(|error| Error::Invalid(format!("{}: {error}", path.display())))
}

/// The text of a certificate, once that very text has been read back and verified.
#[cfg(feature = "solvers")]
pub(crate) fn verified_text(certificate: &Certificate) -> Result<String> {
    let text = certificate.to_json();
    if text.len() > Certificate::MAX_BYTES {
        return Err(Error::TooLarge(format!(
            "the certificate would take {} MiB, and the checker reads at most {}",
            text.len() >> 20,
            Certificate::MAX_BYTES >> 20
        )));
    }
    match Certificate::from_json(&text).and_then(|read| read.verify()) {
        Ok(_) => Ok(text),
        Err(error) => Err(Error::Failed(format!("the certificate would not pass the checker: {error}"))),
    }
}
