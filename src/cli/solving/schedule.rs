//! `--schedule`: the files that give a solution stop by stop.

use std::path::Path;

use crate::cli::output::extension_of;
use crate::formats::Labels;
use crate::report::Schedule;
use crate::run::{Failure, save};

/// A file to write, in the format that its name asks for.
pub(super) struct ScheduleFile<'a> {
    pub path: &'a Path,
    format: Format,
}

enum Format {
    Csv,
    Json,
    GeoJson,
}

impl<'a> ScheduleFile<'a> {
    /// Refuses a file that could not be made for an instance with these `labels`.
    pub fn new(path: &'a Path, labels: &Labels) -> Result<Self, Failure> {
        let refuse = |cause| Err(Failure::bad_input(format!("--schedule {}: {cause}", path.display())));
        let format = match &*extension_of(path) {
            "csv" => Format::Csv,
            "json" => Format::Json,
            "geojson" if labels.positions.is_empty() => {
                return refuse("GeoJSON needs a table with latitude and longitude");
            }
            "geojson" => Format::GeoJson,
            _ => return refuse("the name must end in .csv, .json or .geojson"),
        };
        Ok(Self { path, format })
    }

    pub fn save(&self, schedule: &Schedule) -> Result<(), Failure> {
        save(self.path, |out| match self.format {
            Format::Csv => schedule.write_csv(out),
            Format::Json => schedule.write_json(out),
            Format::GeoJson => schedule.write_geojson(out),
        })
    }
}
