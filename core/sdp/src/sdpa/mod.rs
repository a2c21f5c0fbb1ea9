//! SDPA's file formats: problems in and out, and the solutions that CSDP and SDPA write.

mod read;
mod read_solution;
mod scanner;
mod triangles;
mod write;

pub use read::{MAX_FILE_BYTES, read, read_file};
pub use read_solution::{read_solution, read_solution_file};
pub use write::write;

/// A parameter file for SDPA and SDPARA that asks for high accuracy and prints every digit. By default they
/// print four, too few for a proof.
pub const PARAMETERS: &str = "\
200      maxIteration
1.0E-9   epsilonStar
1.0E2    lambdaStar
2.0      omegaStar
-1.0E12  lowerBound
1.0E12   upperBound
0.1      betaStar
0.2      betaBar
0.9      gammaStar
1.0E-9   epsilonDash
%+.16e   xPrint
NOPRINT  XPrint
%+.16e   YPrint
%+.16e   infPrint
";
