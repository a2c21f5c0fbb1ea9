//! Settings that were chosen inside a circuit, and stand among the bits of each string.

use super::options::Options;
use super::outcomes::{Form, Outcomes};
use super::transcript::Transcript;
use crate::{Error, Result, listed};

/// Moves the bits `chosen` to the settings. Without the option `bits`, the others are the outcomes.
pub(super) fn take(
    transcript: &mut Transcript,
    chosen: &[usize],
    parties: Option<usize>,
    options: &Options,
) -> Result<()> {
    if transcript.rows.iter().any(|row| row.settings.iter().any(|cell| !cell.is_empty())) {
        return Err(Error::malformed("the settings are given already: leave the option `setting_bits` out"));
    }
    let outcome_bits = options.bits.unwrap_or_default();
    let Outcomes { tokens, form: Form::Digits } =
        Outcomes::of(&transcript.rows, 2 * chosen.len().max(1), transcript.is_table)?
    else {
        return Err(Error::malformed("the option `setting_bits` is for bit strings, and the file has none"));
    };
    let (width, parties) = (tokens.columns.len(), parties.unwrap_or(chosen.len()));
    let is_free = |(place, bit): (usize, &usize)| {
        *bit < width && !chosen[..place].contains(bit) && !outcome_bits.contains(bit)
    };
    if chosen.len() != parties || parties < 2 || !chosen.iter().enumerate().all(is_free) {
        return Err(Error::malformed(format!(
            "the option `setting_bits` needs {} different numbers below {width}, one for each party, and none that the \
             option `bits` has",
            parties.max(2)
        )));
    }
    if options.bits.is_none() && width != 2 * parties {
        return Err(Error::ambiguous(format!(
            "the strings have {width} bits: name each party's outcome among them with the option `bits`, counting from 0 at the right"
        )));
    }
    let is_kept = |place: &usize| options.bits.is_some() || !chosen.contains(&(width - 1 - place));
    let kept: Vec<usize> = (0..width).filter(is_kept).collect();
    for (number, row) in transcript.rows.iter_mut().enumerate() {
        let digit =
            |place: usize| tokens.columns[place][usize::from(tokens.row(number)[place])].text.as_str();
        row.settings = chosen.iter().map(|bit| digit(width - 1 - bit)).collect();
        row.outcomes = [kept.iter().map(|&place| digit(place)).collect::<String>()].into_iter().collect();
    }
    transcript.is_from_processor = true;
    transcript.notes.push(format!(
        "the parties' settings are the bits {}, counted from 0 at the right",
        listed(chosen.iter().map(usize::to_string))
    ));
    Ok(())
}
