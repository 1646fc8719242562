//! Compiles the presets into the binary and records which source it was built from.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// What decides the behaviour of the binary.
const SOURCES: [&str; 6] =
    ["src", "configs/presets", "store/migrations", "Cargo.toml", "Cargo.lock", "build.rs"];

fn main() -> io::Result<()> {
    for source in SOURCES {
        println!("cargo::rerun-if-changed={source}");
    }
    println!("cargo::rustc-env=VRPLAB_COMMIT={}", build_name()?);
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(out.join("presets.rs"), presets()?)
}

struct Commit {
    name: String,
    is_dirty: bool,
}

/// The commit; and a digest of the sources, unless they are known to be that commit's.
fn build_name() -> io::Result<String> {
    let start = match packaged_commit().or_else(checkout_commit) {
        Some(Commit { name, is_dirty: false }) => return Ok(name),
        Some(Commit { name, .. }) => format!("{name}-dirty"),
        None => "unknown".into(),
    };
    let mut digest = DefaultHasher::new();
    SOURCES.iter().try_for_each(|source| take_in(Path::new(source), &mut digest))?;
    Ok(format!("{start}.{:08x}", digest.finish() >> 32))
}

/// Feeds `digest` a file with its name, or all the files in a folder.
fn take_in(path: &Path, digest: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        let paths =
            fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<BTreeSet<_>>>()?;
        paths.iter().try_for_each(|path| take_in(path, digest))?;
    } else if path.is_file() {
        (path, fs::read(path)?).hash(digest);
    }
    Ok(())
}

/// A slice of `(name, text)`, by name.
fn presets() -> io::Result<String> {
    let mut presets = Vec::new();
    for entry in fs::read_dir("configs/presets")? {
        let path = entry?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".toml")) {
            presets.push((name.to_owned(), fs::read_to_string(&path)?));
        }
    }
    presets.sort();
    Ok(format!("&{presets:?}"))
}

/// The commit that `cargo package` noted.
fn packaged_commit() -> Option<Commit> {
    let note = fs::read_to_string(".cargo_vcs_info.json").ok()?;
    let name = note.split_once("\"sha1\"")?.1.split('"').nth(1)?.get(..12)?.into();
    Some(Commit { name, is_dirty: note.contains("\"dirty\": true") })
}

fn checkout_commit() -> Option<Commit> {
    if !Path::new(".git").exists() {
        return None;
    }
    let name = git(&["rev-parse", "--short=12", "HEAD"])?;
    let status = ["--no-optional-locks", "status", "--porcelain", "--untracked-files=all", "--"];
    let is_dirty = !git(&[&status[..], &SOURCES[..]].concat())?.is_empty();
    if is_dirty {
        // Committing the changes touches no source, but should change the record.
        println!("cargo::rerun-if-changed={}", git(&["rev-parse", "--git-path", "logs/HEAD"])?);
    }
    Some(Commit { name, is_dirty })
}

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
