//! A mean with its standard error: `0.68 ± 0.01`, `0.68(1)`, or a column of errors.

use bellspec_exact::{Surd, parse_number};

use crate::error::quoted;
use crate::table::words_of;
use crate::{Error, Result, number};

/// Whether a column or a row of this name holds standard errors.
pub(super) fn is_error_name(name: &str) -> bool {
    let names = [
        "err",
        "errs",
        "error",
        "errors",
        "sigma",
        "σ",
        "std",
        "stds",
        "stderr",
        "stddev",
        "sd",
        "se",
        "sem",
        "unc",
        "uncertainty",
        "uncertainties",
        "de",
        "δe",
        "δ",
        "σe",
        "fehler",
    ];
    name.starts_with('±') || words_of(name).iter().any(|word| names.contains(&word.as_str()))
}

/// A line in which each error hangs on its mean with `±` or a bracket, and with no space.
pub(super) fn tightened(line: &str) -> String {
    let line =
        ["+/-", "+/−", "\\pm", "+-"].iter().fold(line.to_owned(), |line, mark| line.replace(mark, "±"));
    let mut text = String::new();
    for piece in line.split_inclusive(['±', '(']) {
        let piece =
            if text.ends_with('±') { piece.trim_start_matches([' ', '\t', ',', ';']) } else { piece };
        let (body, mark) = piece.split_at(piece.strip_suffix(['±', '(']).unwrap_or(piece).len());
        let bare = body.trim_end_matches(if mark == "±" { &[' ', '\t', ',', ';', '|'][..] } else { &[' '] });
        let last = bare.rsplit([' ', '\t', ',', ';', '=', '|']).next().unwrap_or_default();
        let follows_number = !mark.is_empty() && number::approximate(&last.replace(['−', '%'], "")).is_some();
        text = text + if follows_number { bare } else { body } + mark;
    }
    text
}

/// The mean in a cell, with all its digits, and its error if it has one.
pub(super) fn mean_and_error(cell: &str) -> Result<(Surd, Option<f64>)> {
    let cell = tightened(cell);
    let bare = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(&cell);
    if let Some((mean, size)) = bare.split_once('±') {
        if size.ends_with('%') != mean.ends_with('%') {
            return Err(Error::ambiguous(format!(
                "{} has only one percentage: write both numbers as decimals",
                quoted(&cell)
            )));
        }
        return Ok((exact(mean)?, Some(error(size)?)));
    }
    let parts = cell.strip_suffix(')').and_then(|rest| rest.split_once('('));
    let decimals = |mean: &str| {
        mean.split_once(['.', ','])
            .map(|(_, decimals)| decimals.len())
            .filter(|_| !mean.contains(['e', 'E']) && number::approximate(mean).is_some())
    };
    match parts.and_then(|(mean, size)| Some((mean, size, decimals(mean)?))) {
        Some((mean, size, _)) if size.contains(['.', ',']) => Ok((exact(mean)?, Some(error(size)?))),
        Some((mean, size, decimals)) => Ok((exact(mean)?, Some(error(&format!("{size}e-{decimals}"))?))),
        None => Ok((exact(&cell)?, None)),
    }
}

/// A standard error.
pub(super) fn error(cell: &str) -> Result<f64> {
    let bare = cell.trim_start_matches('±').trim();
    let size = bare
        .strip_suffix('%')
        .map_or(number::approximate(bare), |share| Some(number::approximate(share.trim())? / 100.0));
    match size {
        Some(size) if size >= 0.0 => Ok(size),
        Some(_) => Err(Error::malformed(format!("the error {} is negative", quoted(cell)))),
        None => Err(Error::malformed(format!("the error {} is not a number", quoted(cell)))),
    }
}

/// A number between −1 and 1 has no thousands, so a comma in it is a decimal one.
pub(super) fn exact(cell: &str) -> Result<Surd> {
    let spelled = number::spelled(cell, Some(if cell.contains(',') { '.' } else { ',' }))?;
    parse_number(&spelled).map_err(|error| Error::malformed(format!("{}: {error}", quoted(cell))))
}
