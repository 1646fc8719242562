//! `vrplab presets`: the published methods that are compiled in.

use serde_json::json;

use super::Exit;
use super::output::{print, print_json};
use crate::run::Failure;
use crate::run::settings::layers::preset_config;
use crate::run::settings::presets::{PRESETS, preset_text};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Print this preset instead of the list
    name: Option<String>,
    /// Print every key, with the defaults filled in
    #[arg(long, requires = "name")]
    resolved: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn main(arguments: &Arguments) -> Result<Exit, Failure> {
    let listed = PRESETS.iter().map(|(name, text)| (name, description(text)));
    match &arguments.name {
        Some(name) if arguments.json => print_json(&preset_config(name)?)?,
        Some(name) => {
            let text = match arguments.resolved {
                true => toml::to_string(&preset_config(name)?).map_err(Failure::failed)?,
                false => preset_text(name).map_err(Failure::bad_input)?.into(),
            };
            print(|out| out.write_all(text.as_bytes()))?;
        }
        None if arguments.json => {
            print_json(
                &listed.map(|(name, text)| json!({"name": name, "description": text})).collect::<Vec<_>>(),
            )?;
        }
        None => {
            print(|out| listed.into_iter().try_for_each(|(name, text)| writeln!(out, "{name:<15} {text}")))?
        }
    }
    Ok(Exit::SUCCESS)
}

/// The first paragraph of the opening comment.
fn description(text: &str) -> String {
    text.lines().map_while(|line| line.strip_prefix("# ")).collect::<Vec<_>>().join(" ")
}
