//! `bellspec verify`.

use bellspec::jobs::{self, VerifyRequest};
use bellspec::{Progress, Result};
use clap::ValueHint;
use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::output::Output;

/// Check a certificate in exact arithmetic, and print what it proves
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bellspec certify chsh --value 2.7 --certificate proof.json\n  bellspec verify proof.json"
)]
pub struct Verify {
    /// A file written with --certificate
    #[arg(value_parser = PathBufValueParser::new().map(VerifyRequest::File), value_hint = ValueHint::AnyPath)]
    certificate: VerifyRequest,
}

impl Verify {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        jobs::verify(&self.certificate, progress).map(Output::from)
    }
}
