//! `bellspec verify`.

use std::path::PathBuf;

use bellspec::jobs::{self, VerifyRequest};
use bellspec::{Progress, Result};

use crate::output::Output;

/// Check a certificate in exact arithmetic, and print what it proves
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bellspec certify chsh --value 2.7 --certificate proof.json\n  bellspec verify proof.json"
)]
pub struct Verify {
    /// A file written with --certificate
    certificate: PathBuf,
}

impl Verify {
    pub fn run(self, progress: &dyn Progress) -> Result<Output> {
        jobs::verify(&VerifyRequest::File(self.certificate), progress).map(Output::from)
    }
}
