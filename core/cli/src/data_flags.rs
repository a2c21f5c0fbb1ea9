//! The flags that say how to read an experiment's file, and how to analyse it.

use bellspec::experiment::{Assumption, Order, ReadOptions};
use bellspec::jobs::Analysing;

/// The statistical model.
#[derive(clap::Args)]
#[group(conflicts_with = "value")]
#[command(next_help_heading = "How the experiment was run")]
pub struct AnalysisFlags {
    /// blocks: independent, identical rounds, with the settings in any order. random: random settings, and
    /// drift is allowed. memory: random settings, and the devices may have memory. sampled: a few lists of
    /// settings, drawn at random, with many shots each
    /// [default: blocks, or random with --probabilities]
    #[arg(long, value_name = "MODEL")]
    assume: Option<Assumption>,
    /// The distribution of random settings: 0.7,0.3 for each party, 11=3,12=1,21=1,22=1, or weighted, as `plan`
    /// says [default: uniform]
    #[arg(long, value_name = "LIST")]
    probabilities: Option<String>,
}

impl From<AnalysisFlags> for Analysing {
    fn from(flags: AnalysisFlags) -> Self {
        let mut analysing = Self::default();
        (analysing.assume, analysing.probabilities) = (flags.assume, flags.probabilities);
        analysing
    }
}

/// What a file does not say for itself.
#[derive(clap::Args)]
#[group(conflicts_with = "value")]
#[command(next_help_heading = "Reading the data (an error names the flag that is needed)")]
pub struct ReadFlags {
    /// The settings of an unlabelled JSON list of counts, in order: 11,12,21,22 or XXY,XYX,YXX,YYY. A shorter list repeats
    #[arg(long, value_name = "LABELS", value_delimiter = ',')]
    settings: Option<Vec<String>>,
    /// Where party A is in a bit string: right-to-left (Qiskit's order) or left-to-right
    #[arg(long, value_name = "ORDER")]
    bit_order: Option<Order>,
    /// Each party's bit in a wider string, counted from 0 at the right: 4,7,2
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with = "bit_order")]
    bits: Option<Vec<usize>>,
    /// The same order for a label such as XXY [default: left-to-right]
    #[arg(long, value_name = "ORDER")]
    label_order: Option<Order>,
    /// What the columns of a table hold, with - for one to skip: x,a,y,b,-,count
    #[arg(long, value_name = "NAMES", value_delimiter = ',', allow_hyphen_values = true)]
    columns: Option<Vec<String>>,
    /// The file's number for the spec's setting 1, usually 0 or 1
    #[arg(long, value_name = "N", conflicts_with = "setting_names")]
    first_setting: Option<usize>,
    /// The file's names for the settings, in the spec's order: Z,X or, by party, "0,45;22.5,67.5"
    #[arg(long, value_name = "NAMES", allow_hyphen_values = true)]
    setting_names: Option<String>,
    /// The file's names for the outcomes, +1 first: H,V or 1,0
    #[arg(long, value_name = "NAMES", allow_hyphen_values = true)]
    outcome_names: Option<String>,
    /// Set aside the settings that the spec lacks, instead of refusing them
    #[arg(long)]
    skip_other_settings: bool,
    /// The mark that separates thousands in a count: , or .
    #[arg(long, value_name = "MARK")]
    thousands: Option<char>,
    /// The bit that holds each party's setting, numbered as for --bits: 3,4,5
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    setting_bits: Option<Vec<usize>>,
    /// What the axes of a bare array run over, the outermost first: xy,ab or x,y,a,b
    #[arg(long, value_name = "AXES")]
    axes: Option<String>,
    /// Read only the rows that have this value in this column; it may be repeated
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = column_and_value)]
    r#where: Vec<(String, String)>,
    /// Give each value of this column its own result, with a confidence that holds for all at once
    #[arg(long, value_name = "COLUMN")]
    by: Option<String>,
}

fn column_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (column, value) = text.split_once('=').ok_or("write the column and its value, as in theta=0.8")?;
    Ok((column.trim().into(), value.trim().into()))
}

impl From<ReadFlags> for ReadOptions {
    fn from(flags: ReadFlags) -> Self {
        let by_party = |lists: String| {
            lists.split(';').map(|list| list.split(',').map(str::to_owned).collect()).collect()
        };
        let mut options = Self::default();
        options.settings = flags.settings;
        options.bit_order = flags.bit_order;
        options.bits = flags.bits;
        options.label_order = flags.label_order.unwrap_or_default();
        options.columns = flags.columns;
        options.first_setting = flags.first_setting;
        options.setting_names = flags.setting_names.map(by_party);
        options.outcome_names = flags.outcome_names.map(by_party);
        options.skip_other_settings = flags.skip_other_settings;
        options.thousands = flags.thousands;
        options.setting_bits = flags.setting_bits;
        options.axes = flags.axes;
        options.r#where = flags.r#where;
        options.by = flags.by;
        options
    }
}
