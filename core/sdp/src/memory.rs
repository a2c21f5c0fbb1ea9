//! How much memory this process may still take, as far as the system tells.

use std::fs;
use std::path::Path;

use crate::Error;

/// Assumed where the system tells nothing.
const ASSUMED_BYTES: u64 = 64 << 30;
/// Less than this is granted without asking, which would take longer than a small solve.
const ALWAYS_GRANTED_BYTES: u64 = 32 << 20;

/// The bytes that this process can still use: the least of the machine's available memory, what is left under
/// its address-space and data limits, and what is left to its control groups. 64 GiB where none is known.
pub fn available_memory() -> u64 {
    let [meminfo, status, groups] = ["meminfo", "self/status", "self/cgroup"].map(system_file);
    let (resident, left) = (kilobytes(&status, "VmRSS:").unwrap_or(0), ProcessLimits::left());
    let bounds = [
        kilobytes(&meminfo, "MemAvailable:"),
        left.address_space,
        left.data,
        group_limit(Path::new("/sys/fs/cgroup"), &groups).map(|limit| limit.saturating_sub(resident)),
    ];
    bounds.into_iter().flatten().min().unwrap_or(ASSUMED_BYTES)
}

/// The bytes that are left under `ulimit -v` and under `ulimit -d`, where they are set.
pub(crate) struct ProcessLimits {
    pub address_space: Option<u64>,
    pub data: Option<u64>,
}

impl ProcessLimits {
    pub fn left() -> Self {
        let limits = system_file("self/limits");
        let left = |limit: &str, used: &str| {
            let limit = number_after(&limits, limit)?;
            Some(limit.saturating_sub(kilobytes(&system_file("self/status"), used).unwrap_or(0)))
        };
        Self { address_space: left("Max address space", "VmSize:"), data: left("Max data size", "VmData:") }
    }
}

/// Refuses a need of more than the available memory.
pub(crate) fn require(needed: u64) -> Result<(), Error> {
    if needed <= ALWAYS_GRANTED_BYTES {
        return Ok(());
    }
    let available = available_memory();
    if needed > available { Err(Error::TooLarge { needed, available }) } else { Ok(()) }
}

/// The lowest memory limit of the control groups listed in `groups` and of their ancestors.
fn group_limit(root: &Path, groups: &str) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let file = match controllers {
            "" => "memory.max",
            "memory" => "memory.limit_in_bytes",
            _ => return None,
        };
        let read = |group: &Path| fs::read_to_string(root.join(controllers).join(group).join(file)).ok();
        let ancestors = Path::new(group.trim_start_matches('/')).ancestors();
        ancestors.filter_map(|group| number_after(&read(group)?, "")).min()
    };
    groups.lines().filter_map(limit_of).min()
}

fn system_file(name: &str) -> String {
    fs::read_to_string(Path::new("/proc").join(name)).unwrap_or_default()
}

/// The bytes of a line that counts kilobytes.
fn kilobytes(text: &str, key: &str) -> Option<u64> {
    number_after(text, key).map(|count| count.saturating_mul(1024))
}

fn number_after(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_ancestor_sets_the_group_limit() {
        let root = tempfile::tempdir().unwrap();
        let files = [
            ("a/memory.max", "500\n"),
            ("a/b/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "70\n"),
        ];
        for (file, limit) in files.map(|(file, limit)| (root.path().join(file), limit)) {
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, limit).unwrap();
        }
        assert_eq!(group_limit(root.path(), "0::/a/b\n"), Some(500));
        assert_eq!(group_limit(root.path(), "3:cpu:/a\n2:memory:/docker/1\n"), Some(70));
        assert_eq!(group_limit(root.path(), "0::/c\n"), None);
    }
}
