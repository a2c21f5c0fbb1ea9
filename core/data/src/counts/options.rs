//! What a file of counts does not say for itself.

/// The direction in which a string runs through the parties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    /// From party A on the left.
    #[default]
    LeftToRight,
    /// From party A on the right.
    RightToLeft,
}

/// What a file does not say for itself. Messages name these fields.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// The names of a table's columns, with `-` for one to skip.
    pub columns: Option<&'a [String]>,
    /// The labels of the sets of counts that have none, in order. A shorter list repeats.
    pub settings: Option<&'a [String]>,
    /// The file's number for the first setting.
    pub first_setting: Option<usize>,
    /// The file's names for the settings: one list, or one for each party.
    pub setting_names: Option<&'a [Vec<String>]>,
    /// The file's names for the outcomes, likewise.
    pub outcome_names: Option<&'a [Vec<String>]>,
    /// Whether a setting that the spec lacks becomes [`OTHER_SETTING`](super::OTHER_SETTING).
    pub skip_other_settings: bool,
    /// The direction of labels.
    pub label_order: Order,
    /// The direction of bit strings.
    pub bit_order: Option<Order>,
    /// The parties' bits, counted from 0 at the right.
    pub bits: Option<&'a [usize]>,
    /// The separator of thousands.
    pub thousands: Option<char>,
    /// The bits that hold the parties' settings, numbered as for `bits`.
    pub setting_bits: Option<&'a [usize]>,
    /// The axes of a bare array of counts, outermost first, such as `xy,ab`.
    pub axes: Option<&'a str>,
    /// Columns, each with the value that a row must have in it to be read.
    pub r#where: &'a [(String, String)],
    /// The column whose values part the file into [groups](super::Transcript::groups).
    pub by: Option<&'a str>,
}
