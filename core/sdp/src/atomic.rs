//! Files that appear whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Writes a file beside `path` and renames it into place, so that a failure leaves what was there before.
///
/// A symbolic link is followed, and a file that is replaced keeps its permissions. A pipe or a device, such as
/// `/dev/stdout`, is written directly.
///
/// # Errors
/// The system's, or the one that `contents` gives.
pub fn write_atomically(
    path: impl AsRef<Path>,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let path = path.as_ref();
    let fill = |file: &mut dyn Write| {
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        contents(&mut writer)?;
        writer.flush()
    };
    // Standard output may be redirected to a plain file, which must not be replaced under the shell.
    if path == Path::new("/dev/stdout") {
        return fill(&mut io::stdout());
    }
    let existing = fs::metadata(path).ok();
    let is_descriptor = ["/dev/stderr", "/dev/fd", "/proc"].iter().any(|prefix| path.starts_with(prefix));
    if is_descriptor || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fill(&mut OpenOptions::new().append(true).open(path)?);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened by us, since tempfile's own files are private to their owner and its errors name them.
    let mut temporary = tempfile::Builder::new()
        .prefix(".bellspec-")
        .make_in(folder, |name| OpenOptions::new().write(true).create_new(true).open(name))?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    fill(temporary.as_file_mut())?;
    temporary.as_file().sync_data()?;
    temporary.persist(target)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        write_atomically(&path, |file| file.write_all(b"old")).unwrap();
        let failing = |file: &mut dyn Write| file.write_all(&[0; 1 << 17]).and(Err(io::Error::other("no")));
        assert!(write_atomically(&path, failing).is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    #[cfg(unix)]
    fn permissions_are_the_usual_ones_and_links_survive() {
        let folder = tempfile::tempdir().unwrap();
        let [plain, atomic, link] = ["plain", "atomic", "link"].map(|name| folder.path().join(name));
        fs::write(&plain, "").unwrap();
        write_atomically(&atomic, |_| Ok(())).unwrap();
        assert_eq!(plain.metadata().unwrap().permissions(), atomic.metadata().unwrap().permissions());
        std::os::unix::fs::symlink(&plain, &link).unwrap();
        write_atomically(&link, |file| file.write_all(b"new")).unwrap();
        assert!(link.is_symlink() && fs::read(&plain).unwrap() == b"new");
    }
}
