//! `vrplab init`: a commented experiment that runs as it is.

use std::path::PathBuf;

use super::Exit;
use super::output::{save_new, say};
use crate::run::Failure;

const TEMPLATE: &str = include_str!("../../configs/template.toml");
/// The instance that the template names.
const EXAMPLE: (&str, &str) =
    ("instances/example.vrp", include_str!("../../configs/instances/scattered-30.vrp"));

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The file to write, or its folder; an example instance goes beside it
    #[arg(default_value = "experiment.toml")]
    file: PathBuf,
}

pub(super) fn main(arguments: &Arguments) -> Result<Exit, Failure> {
    let is_folder = arguments.file.is_dir() || arguments.file.extension().is_none();
    let file = if is_folder { arguments.file.join("experiment.toml") } else { arguments.file.clone() };
    let example = file.with_file_name(EXAMPLE.0);
    let mut files = vec![(file.clone(), TEMPLATE)];
    files.extend((!example.exists()).then_some((example, EXAMPLE.1)));
    save_new(&files, || Ok(()))?;
    files.iter().for_each(|(path, _)| say(format_args!("wrote {}", path.display())));
    say(format_args!("next: vrplab run {}", file.display()));
    Ok(Exit::SUCCESS)
}
