//! Asks Linux how much more memory this process can have. Other systems give no answer.

use std::path::Path;

/// The room under the tightest limit.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Free {
    pub(super) bytes: u64,
    /// For a message.
    pub(super) limit: &'static str,
}

pub(super) fn free() -> Option<Free> {
    free_by(&|path| std::fs::read_to_string(path).unwrap_or_default())
}

/// `read` gives the text of a file, which is empty if there is none.
fn free_by(read: &dyn Fn(&Path) -> String) -> Option<Free> {
    let [system, limits, status, groups] = ["meminfo", "self/limits", "self/status", "self/cgroup"]
        .map(|file| read(&Path::new("/proc").join(file)));
    let swap = number(&system, "SwapFree:").unwrap_or(0) << 10;
    let under = |limit, used| Some(number(&limits, limit)?.saturating_sub(number(&status, used)? << 10));
    let rooms = [
        (number(&system, "MemAvailable:").map(|kib| (kib << 10) + swap), "the machine's available memory"),
        (under("Max address space", "VmSize:"), "the limit on address space (ulimit -v)"),
        (under("Max data size", "VmData:"), "the limit on data (ulimit -d)"),
        (
            groups.lines().filter_map(|line| in_group(line, swap, read)).min(),
            "the control group's memory limit",
        ),
    ];
    rooms
        .into_iter()
        .filter_map(|(bytes, limit)| Some(Free { bytes: bytes?, limit }))
        .min_by_key(|free| free.bytes)
}

/// The least room in the group that a line of `/proc/self/cgroup` names and in those above it.
fn in_group(line: &str, swap: u64, read: &dyn Fn(&Path) -> String) -> Option<u64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    let (root, limit, usage, cache) = match controllers {
        "" => ("/sys/fs/cgroup", "memory.max", "memory.current", ["active_file ", "inactive_file "]),
        "memory" => (
            "/sys/fs/cgroup/memory",
            "memory.limit_in_bytes",
            "memory.usage_in_bytes",
            ["total_active_file ", "total_inactive_file "],
        ),
        _ => return None,
    };
    let room = |group: &Path| {
        let file = |name| read(&Path::new(root).join(group).join(name));
        let (limit, stat) = (number(&file(limit), "")?, file("memory.stat"));
        // Cached files count as used, and give way.
        let cached: u64 = cache.iter().filter_map(|key| number(&stat, key)).sum();
        let used = number(&file(usage), "")?.saturating_sub(cached);
        let swap = number(&file("memory.swap.max"), "").map_or(swap, |most| most.min(swap));
        Some(limit.saturating_sub(used).saturating_add(swap))
    };
    Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
}

/// The number that follows `key` at the start of a line. There is none for "max" or "unlimited".
fn number(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn free_with(files: &[(&str, &str)]) -> Option<u64> {
        let read = |path: &Path| {
            files.iter().find(|file| path == Path::new(file.0)).map_or("", |file| file.1).into()
        };
        free_by(&read).map(|free| free.bytes)
    }

    #[test]
    fn the_tightest_limit_counts_and_cached_files_do_not() {
        assert_eq!(free_with(&[]), None);
        let mut files = vec![("/proc/meminfo", "MemFree: 1 kB\nMemAvailable:  90 kB\nSwapFree: 0 kB\n")];
        assert_eq!(free_with(&files), Some(90 << 10));
        files.extend([
            (
                "/proc/self/limits",
                "Max data size  unlimited  unlimited  bytes\nMax address space  81920  unlimited  bytes",
            ),
            ("/proc/self/status", "VmSize:\t 10 kB\nVmData:\t 5 kB\n"),
        ]);
        assert_eq!(free_with(&files), Some(70 << 10));
        files.extend([
            ("/proc/self/cgroup", "4:memory:/old\n0::/a/b\n"),
            ("/sys/fs/cgroup/a/b/memory.max", "max\n"),
            ("/sys/fs/cgroup/a/memory.max", "5000\n"),
            ("/sys/fs/cgroup/a/memory.current", "4500\n"),
            ("/sys/fs/cgroup/a/memory.stat", "anon 1500\ninactive_file 2000\nactive_file 1000\n"),
        ]);
        assert_eq!(free_with(&files), Some(3500));
        files.extend([
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "900\n"),
            ("/sys/fs/cgroup/memory/memory.usage_in_bytes", "100\n"),
        ]);
        assert_eq!(free_with(&files), Some(800));
    }
}
