//! What the program knows of itself and of the machine that it runs on.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;
use std::time::Instant;

use crate::store::{Provenance, Usage, host};

/// The address space that the program's code, its stacks and the allocators' first reserves take.
const MAPPED_AT_START: u64 = 100_000_000;
/// The address space for each resident byte: lists grow by doubling, and what is freed stays mapped.
const MAPPED_PER_RESIDENT: u64 = 2;

pub(crate) fn provenance() -> &'static Provenance {
    static PROVENANCE: LazyLock<Provenance> = LazyLock::new(|| {
        use highs_sys::{HIGHS_VERSION_MAJOR, HIGHS_VERSION_MINOR, HIGHS_VERSION_PATCH};
        Provenance {
            version: env!("CARGO_PKG_VERSION").into(),
            commit: env!("VRPLAB_COMMIT").into(),
            highs_version: format!("{HIGHS_VERSION_MAJOR}.{HIGHS_VERSION_MINOR}.{HIGHS_VERSION_PATCH}"),
            host: host(),
            cpu: field("/proc/cpuinfo", "model name").unwrap_or_else(|| std::env::consts::ARCH.into()),
        }
    });
    &PROVENANCE
}

/// The value of the first "name: value" line of a file.
fn field(file: &str, name: &str) -> Option<String> {
    use std::io::BufRead;
    let mut lines = std::io::BufReader::new(fs::File::open(file).ok()?).lines().map_while(Result::ok);
    lines.find_map(|line| Some(line.strip_prefix(name)?.split_once(':')?.1.trim().into()))
}

/// The resident bytes that each of `jobs` processes has room for. They share the machine, but each has an
/// address space of its own.
pub(crate) fn memory_for(jobs: usize) -> Option<u64> {
    let addressable =
        address_space().map(|bytes| bytes.saturating_sub(MAPPED_AT_START) / MAPPED_PER_RESIDENT);
    memory().map(|all| all / jobs as u64).into_iter().chain(addressable).min()
}

/// The bytes that `ulimit -v` or `ulimit -d` lets a process map, if either is set.
pub(crate) fn address_space() -> Option<u64> {
    let limit = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the call only fills in the struct.
        let is_known = unsafe { libc::getrlimit(resource, &raw mut limit) } == 0;
        (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur)
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(limit).min()
}

/// The machine's bytes, or fewer inside a container or a Slurm job.
fn memory() -> Option<u64> {
    static MEMORY: LazyLock<Option<u64>> = LazyLock::new(|| {
        // SAFETY: `sysconf` only reads its argument.
        let [pages, size] =
            [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
        let physical = u64::try_from(pages).ok().map(|pages| pages * size as u64);
        let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let granted = slurm_grant(|name| std::env::var(name).ok());
        physical.into_iter().chain(granted).chain(groups.lines().filter_map(group_limit)).min()
    });
    *MEMORY
}

/// The bytes that Slurm's variables grant on this node: outright, by the CPU or by the GPU.
fn slurm_grant(variable: impl Fn(&str) -> Option<String>) -> Option<u64> {
    // A count may go on, as in "4(x2),3". A size of zero stands for the whole node.
    let number = |name: &str| {
        let number: u64 = variable(name)?.split(['(', ',']).next()?.parse().ok()?;
        (number > 0).then_some(number)
    };
    let each = |size: &str, counts: &[&str]| {
        let count = counts.iter().find_map(|name| number(name)).unwrap_or(1);
        Some(number(size)?.saturating_mul(count))
    };
    let mebibytes = [
        number("SLURM_MEM_PER_NODE"),
        each("SLURM_MEM_PER_CPU", &["SLURM_CPUS_ON_NODE", "SLURM_JOB_CPUS_PER_NODE", "SLURM_CPUS_PER_TASK"]),
        each("SLURM_MEM_PER_GPU", &["SLURM_GPUS_ON_NODE"]),
    ];
    mebibytes.into_iter().flatten().min().map(|mebibytes| mebibytes.saturating_mul(1 << 20))
}

/// The tightest limit on a control group or its ancestors, given its line of `/proc/self/cgroup`.
fn group_limit(line: &str) -> Option<u64> {
    let (controller, group) = line.split_once(':')?.1.split_once(':')?;
    let (root, file) = match controller {
        "" => ("/sys/fs/cgroup", "memory.max"),
        "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
        _ => return None,
    };
    let limit = |group: &Path| {
        fs::read_to_string(format!("{root}{}/{file}", group.display())).ok()?.trim().parse().ok()
    };
    Path::new(group).ancestors().filter_map(limit).min()
}

/// What this process has used, with the wall time counted from `start`.
pub(in crate::run) fn usage(start: Instant) -> Usage {
    // SAFETY: `rusage` is a struct of integers, and the call only fills it in.
    let used = unsafe {
        let mut used: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &raw mut used);
        used
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    // Linux carries the parent's peak into `ru_maxrss` across `exec`. Only macOS counts it in bytes.
    let own_peak =
        field("/proc/self/status", "VmHWM").and_then(|text| text.strip_suffix(" kB")?.parse().ok());
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Usage {
        wall_seconds: start.elapsed().as_secs_f64(),
        cpu_seconds: seconds(used.ru_utime) + seconds(used.ru_stime),
        peak_memory: own_peak.unwrap_or(used.ru_maxrss as u64) * unit,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_granting_memory_counts() {
        for (variables, mebibytes) in [
            ("MEM_PER_NODE=500 CPUS_ON_NODE=4", Some(500)),
            ("MEM_PER_CPU=200", Some(200)),
            ("MEM_PER_CPU=200 CPUS_ON_NODE=2 CPUS_PER_TASK=1", Some(400)),
            ("MEM_PER_CPU=200 JOB_CPUS_PER_NODE=4(x2),3", Some(800)),
            ("MEM_PER_GPU=300 GPUS_ON_NODE=2 CPUS_ON_NODE=8", Some(600)),
            ("MEM_PER_NODE=0 MEM_PER_CPU=200 CPUS_PER_TASK=3", Some(600)),
            ("MEM_PER_NODE=9000 MEM_PER_CPU=200", Some(200)),
            ("MEM_PER_NODE=0", None),
            ("CPUS_ON_NODE=4", None),
        ] {
            let variable = |name: &str| {
                let start = format!("{}=", name.strip_prefix("SLURM_")?);
                variables.split(' ').find_map(|variable| Some(variable.strip_prefix(&start)?.into()))
            };
            assert_eq!(slurm_grant(variable), mebibytes.map(|size: u64| size << 20), "{variables}");
        }
    }
}
