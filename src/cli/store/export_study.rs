//! `vrplab store export --experiment`: a whole study as a folder that needs nothing else.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::cli::options::{SetOption, plan_of};
use crate::cli::output::{print, print_json, refuse_existing, say};
use crate::experiment::{Bundle, Experiment, Plan};
use crate::run::{Failure, parts, save, unwritable};
use crate::store::{Journal, Store};

const EXPERIMENT: &str = "experiment.toml";
const STORE: &str = "store.db";
const PREAMBLE: &str = "\
# A study with its instances and its results. In this folder:
#     vrplab report experiment.toml --store store.db
#     vrplab verify experiment.toml --store store.db
#     vrplab run experiment.toml --store store.db --rerun
";

pub(super) fn main(
    path: &Path,
    set: &SetOption,
    output: Option<&Path>,
    store: &Store,
    json: bool,
) -> Result<(), Failure> {
    let experiment = set.experiment(path)?;
    let (plan, bundle) = (plan_of(&experiment)?, Bundle::of(&experiment)?);
    let folder: PathBuf = output.map_or_else(
        || format!("study-{}", path.file_stem().unwrap_or_default().display()).into(),
        Path::to_owned,
    );
    let names: Vec<&Path> =
        bundle.files.keys().map(PathBuf::as_path).chain([STORE, EXPERIMENT].map(Path::new)).collect();
    refuse_existing(names.iter().map(|name| folder.join(name)))?;

    // A study that fails halfway must not look like a whole one.
    let unwritable = |cause: std::io::Error| unwritable(&folder, &cause);
    fs::create_dir_all(&folder).map_err(unwritable)?;
    let draft = tempfile::tempdir_in(&folder).map_err(unwritable)?;
    write_files(&bundle, &plan, draft.path())?;
    let unfinished = write_store(&plan, store, &draft.path().join(STORE))?;
    for name in &names {
        let target = folder.join(name);
        target
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::rename(draft.path().join(name), target))
            .map_err(unwritable)?;
    }

    let runs = plan.distinct_runs().count();
    if unfinished > 0 {
        say(format_args!("warning: {unfinished} of the {runs} runs have no result yet"));
    }
    if json {
        let files: Vec<_> =
            names.iter().map(|name| folder.join(name).to_string_lossy().into_owned()).collect();
        return print_json(&json!({"runs": runs, "without_result": unfinished, "files": files}));
    }
    print(|out| writeln!(out, "{}: {runs} runs, in {} files", folder.display(), names.len()))
}

/// Writes all but the store, and makes sure that it asks for the very runs of `plan`.
fn write_files(bundle: &Bundle, plan: &Plan, folder: &Path) -> Result<(), Failure> {
    for (name, source) in &bundle.files {
        let bytes = fs::read(source)
            .map_err(|cause| Failure::bad_input(format!("cannot read {}: {cause}", source.display())))?;
        save(&folder.join(name), |out| out.write_all(&bytes))?;
    }
    save(&folder.join(EXPERIMENT), |out| write!(out, "{PREAMBLE}{}", bundle.text))?;
    let copy = Plan::new(&Experiment::read(&folder.join(EXPERIMENT), &[])?)?;
    match copy.runs.iter().map(|run| &run.key).eq(plan.runs.iter().map(|run| &run.key)) {
        true => Ok(()),
        false => Err(Failure::failed(
            "the exported experiment would ask for other runs; did a file change meanwhile?",
        )),
    }
}

/// Gives the number of runs that have no result.
fn write_store(plan: &Plan, source: &Store, file: &Path) -> Result<usize, Failure> {
    // With a rollback journal the store is one file, and can be read on any medium.
    let store = Store::create(file, Journal::Networked)?;
    let keys = || plan.distinct_runs().map(|run| run.key.as_str());
    let mut merged = store.merge_runs(source, keys())?;
    keys().try_for_each(|key| parts::merge(&store, &source.parts_folder(key), &mut merged))?;
    if let Some(fault) = merged.faults.first() {
        return Err(Failure::failed(format!("not exported: {fault}")));
    }
    Ok(store.records(keys())?.iter().filter(|record| !record.state.is_result()).count())
}
