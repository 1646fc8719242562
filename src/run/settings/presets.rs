//! The files of `configs/presets/`, compiled in.

use super::schema::not_among;

/// Each preset's name and text, by name.
pub(crate) const PRESETS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/presets.rs"));

/// The text of a preset, or a sentence that refuses the name.
pub(crate) fn preset_text(name: &str) -> Result<&'static str, String> {
    PRESETS.iter().find(|(known, _)| *known == name).map(|(_, text)| *text).ok_or_else(|| {
        let names: Vec<&str> = PRESETS.iter().map(|(name, _)| *name).collect();
        format!("preset {}", not_among(name, &names))
    })
}
