//! Compiles the presets into the binary and records which source it was built from.

use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// What decides the behaviour of the binary.
const SOURCES: [&str; 5] = ["src", "configs/presets", "store/migrations", "Cargo.toml", "build.rs"];

fn main() -> io::Result<()> {
    for source in SOURCES {
        println!("cargo::rerun-if-changed={source}");
    }
    let commit = packaged_commit().or_else(checkout_commit);
    println!("cargo::rustc-env=VRPLAB_COMMIT={}", commit.as_deref().unwrap_or("unknown"));
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(out.join("presets.rs"), presets()?)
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
fn packaged_commit() -> Option<String> {
    let note = fs::read_to_string(".cargo_vcs_info.json").ok()?;
    let commit = note.split_once("\"sha1\"")?.1.split('"').nth(1)?.get(..12)?;
    Some(if note.contains("\"dirty\": true") { format!("{commit}-dirty") } else { commit.into() })
}

/// The commit of the checkout, with a digest of the uncommitted changes if there are any.
fn checkout_commit() -> Option<String> {
    if !Path::new(".git").exists() {
        return None;
    }
    let commit = git(&["rev-parse", "--short=12", "HEAD"])?;
    let changes = git(&[&["diff", "HEAD", "--"], &SOURCES[..]].concat())?;
    if changes.is_empty() {
        return Some(commit);
    }
    // Committing the changes touches no source, but should change the record.
    println!("cargo::rerun-if-changed={}", git(&["rev-parse", "--git-path", "logs/HEAD"])?);
    let mut digest = DefaultHasher::new();
    digest.write(changes.as_bytes());
    Some(format!("{commit}-dirty.{:06x}", digest.finish() >> 40))
}

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
