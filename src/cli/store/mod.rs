//! `vrplab store`: looking after the store.

mod export;
mod export_study;

use std::path::{Path, PathBuf};

use indicatif::HumanBytes;

use super::Exit;
use super::options::StoreOption;
use super::output::{print, print_json, say};
use crate::experiment::slurm::Program;
use crate::run::{Failure, create_store, open_store, parts};
use crate::store::{Merged, Pruning, Store, task_file};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(subcommand)]
    action: Action,
    /// Print a JSON object
    #[arg(long, global = true)]
    json: bool,
    #[command(flatten)]
    store: StoreOption,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Check the store and count what it holds
    Info,
    /// Copy the runs of other stores into this one
    Merge {
        /// The stores to copy from
        #[arg(required = true, value_name = "OTHER.db")]
        others: Vec<PathBuf>,
    },
    /// Write out one run, or with --experiment a whole study, as a folder that needs nothing else
    Export(export::Arguments),
    /// Drop what no warm start or resumption would use, and compact the file; results stay
    Prune {
        /// Also drop all the routes, duals and cuts of finished runs
        #[arg(long)]
        warm_starts: bool,
        /// Also drop the open nodes of unfinished runs, which then resume from their root
        #[arg(long)]
        searches: bool,
        /// Keep at most so many routes of each instance: those that masters took, and then the nearest to it
        #[arg(long, value_name = "N")]
        max_routes: Option<u32>,
        /// Only count what would go
        #[arg(long)]
        dry_run: bool,
    },
}

pub(super) fn main(arguments: &Arguments) -> Result<Exit, Failure> {
    let Arguments { action, json, store } = arguments;
    match *action {
        Action::Info => info(&open_store(&store.path)?, *json)?,
        Action::Merge { ref others } => return merge(store, others, *json),
        Action::Export(ref arguments) => export::main(arguments, &open_store(&store.path)?, *json)?,
        Action::Prune { warm_starts, searches, max_routes, dry_run } => {
            prune(
                &open_store(&store.path)?,
                Pruning { knowledge: warm_starts, searches, max_routes, dry_run },
                *json,
            )?;
        }
    }
    Ok(Exit::SUCCESS)
}

fn info(store: &Store, json: bool) -> Result<(), Failure> {
    let inventory = store.inventory()?;
    if json {
        return print_json(&inventory);
    }
    let states: String = inventory.runs.iter().map(|(state, count)| format!(", {count} {state}")).collect();
    let size = |bytes: i64| HumanBytes(bytes as u64).to_string();
    let lines = [
        ("file", format!("{} ({}, intact)", store.path().display(), HumanBytes(inventory.bytes))),
        ("schema version", inventory.schema_version.to_string()),
        ("instances", inventory.instances.to_string()),
        ("runs", format!("{} in all{states}", inventory.runs.values().sum::<i64>())),
        ("superseded runs", inventory.superseded_runs.to_string()),
        ("attempts", inventory.attempts.to_string()),
        ("routes", inventory.routes.to_string()),
        ("cuts", inventory.cuts.to_string()),
        ("nodes", inventory.nodes.to_string()),
        ("task stores", inventory.task_stores.to_string()),
        ("builds", inventory.builds.join(", ")),
        ("nodes, proofs", size(inventory.search_bytes)),
        ("warm starts", size(inventory.knowledge_bytes)),
        ("certificates", size(inventory.certificate_bytes)),
    ];
    print(|out| lines.iter().try_for_each(|(name, value)| writeln!(out, "{name:<16} {value}")))
}

fn merge(option: &StoreOption, others: &[PathBuf], json: bool) -> Result<Exit, Failure> {
    let is_target = |path: &&PathBuf| {
        path.canonicalize().is_ok_and(|path| option.path.canonicalize().is_ok_and(|own| own == path))
    };
    let others: Vec<&PathBuf> = others.iter().filter(|path| !is_target(path)).collect();
    // A mistyped name is refused before anything is written.
    for path in &others {
        if Store::open_source(path).map_err(|error| Failure::bad_input(error.of_source()))?.is_none() {
            return Err(Failure::bad_input(format!(
                "the store {} does not exist, or is empty",
                path.display()
            )));
        }
    }
    let (store, mut merged) = (create_store(&option.path)?, Merged::default());
    for path in others {
        merge_with_tasks(&store, path, &mut merged)?;
    }
    merged.faults.iter().for_each(|fault| say(format_args!("error: not merged: {fault}")));
    if merged.busy > 0 {
        say(format_args!(
            "error: {} runs are being worked on here; merge again when they have ended",
            merged.busy
        ));
    }
    if merged.set_aside > 0 {
        say(format_args!(
            "{} unfinished reruns are set aside behind finished results; finish them in their own store, and merge again",
            merged.set_aside
        ));
    }
    if json {
        print_json(&merged)?;
    } else {
        let Merged { added, advanced, unchanged, .. } = merged;
        print(|out| writeln!(out, "runs: {added} added, {advanced} advanced, {unchanged} unchanged"))?;
    }
    Ok(Exit::unless_failed(!merged.is_complete()))
}

fn merge_with_tasks(store: &Store, path: &Path, merged: &mut Merged) -> Result<(), Failure> {
    let Some(other) = Store::open_source(path)? else { return Ok(()) };
    store.merge(&other, merged)?;
    for key in other.task_keys() {
        store.merge_file(&task_file(other.task_folder(), &key), merged)?;
    }
    for key in other.keys_in_parts() {
        parts::merge(store, &other.parts_folder(&key), merged)?;
    }
    Ok(())
}

fn prune(store: &Store, pruning: Pruning, json: bool) -> Result<(), Failure> {
    let pruned = store.prune(pruning)?;
    // A task that has work left has a store or parts.
    if !pruning.dry_run && store.task_keys().is_empty() && store.keys_in_parts().is_empty() {
        Program::remove_all(store.task_folder());
    }
    if json {
        return print_json(&pruned);
    }
    print(|out| {
        writeln!(
            out,
            "{} the warm-start material of {} runs, the open nodes of {} runs, {} routes, and {} task stores",
            if pruning.dry_run { "would drop" } else { "dropped" },
            pruned.knowledge,
            pruned.searches,
            pruned.routes,
            pruned.task_stores
        )?;
        writeln!(
            out,
            "size: {} before, {} now",
            HumanBytes(pruned.bytes_before),
            HumanBytes(pruned.bytes_after)
        )
    })
}
