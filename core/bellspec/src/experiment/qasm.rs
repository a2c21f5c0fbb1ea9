//! The measurements of an experiment on qubits as OpenQASM 3, one program for each list of settings.
//!
//! An axis at the polar angle θ and the azimuth φ is turned to Z by Rz(−φ) and then Ry(−θ).

use std::path::{Path, PathBuf};

use bellspec_data::counts::settings_label;

use crate::{Error, Party, Progress, Result, Setting, write_text};

/// The most programs in one folder.
const MAX_PROGRAMS: usize = 100_000;

/// Writes `settings-1.qasm` and so on into a folder, which is made if need be. `axes` has the Bloch vector of each
/// setting of each party.
pub(crate) fn write_programs(
    folder: &Path,
    lists: &[Vec<Setting>],
    axes: &[Vec<[f64; 3]>],
    progress: &dyn Progress,
) -> Result<Vec<PathBuf>> {
    if lists.len() > MAX_PROGRAMS {
        return Err(Error::option(
            "qasm",
            format!("{} programs are past the limit of {MAX_PROGRAMS}", lists.len()),
        ));
    }
    let digits = lists.len().to_string().len();
    let paths: Vec<_> =
        (1..=lists.len()).map(|number| folder.join(format!("settings-{number:0digits$}.qasm"))).collect();
    let failed = |source| Error::File { path: folder.to_owned(), source };
    std::fs::create_dir_all(folder).map_err(failed)?;
    // A program that is left from another plan would be run with these.
    for entry in std::fs::read_dir(folder).map_err(failed)? {
        let entry = entry.map_err(failed)?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with("settings-")
            && name.ends_with(".qasm")
            && paths.binary_search(&entry.path()).is_err()
        {
            let why =
                format!("{} is from another plan: remove it, or name another folder", entry.path().display());
            return Err(Error::option("qasm", why));
        }
    }
    progress.stage("writing programs", Some(lists.len() as u64));
    for (done, (path, list)) in (0..).zip(paths.iter().zip(lists)) {
        progress.reached(done);
        progress.proceed()?;
        write_text(path, &program(list, axes))?;
    }
    Ok(paths)
}

fn program(settings: &[Setting], axes: &[Vec<[f64; 3]>]) -> String {
    let (parties, label) = (settings.len(), settings_label(settings));
    let mut text = format!(
        "OPENQASM 3.0;\n\
         include \"stdgates.inc\";\n\n\
         // settings: {label}\n\
         // That label has each party's setting, counted from 1, with party A first. Save the counts under it.\n\
         // Party A is q[0] and c[0], and party {} is q[{last}] and c[{last}]. The bit 0 is the outcome +1.\n\
         // Qiskit prints c[0] on the right, so its counts have the bit order right-to-left.\n\
         qubit[{parties}] q;\n\
         bit[{parties}] c;\n\n\
         // Prepare the state here.\n\n\
         barrier q;\n",
        Party(parties - 1),
        last = parties - 1,
    );
    for (qubit, (setting, own)) in settings.iter().zip(axes).enumerate() {
        let [x, y, z] = own[usize::from(setting.0)];
        let azimuth = if x.hypot(y) > 1e-12 { y.atan2(x) } else { 0.0 };
        for (gate, angle) in [("rz", azimuth), ("ry", x.hypot(y).atan2(z))] {
            if angle.abs() > 1e-12 {
                text += &format!("{gate}({}) q[{qubit}];\n", -angle);
            }
        }
    }
    text + "c = measure q;\n"
}
