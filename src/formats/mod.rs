//! Instance and solution files.
//!
//! Each reader turns its format into a [`draft::Draft`], which holds what the file says; the
//! [`Conventions`] then choose a [`scenario::Scenario`] of it, which `resolve` turns into an instance.
//!
//! A reader never skips what it does not understand, since that may be a constraint: it refuses the
//! file with the line and the cause. Where it has to guess, it says so in a warning.

mod arcs;
mod arrays;
mod check;
mod conventions;
mod cordeau;
mod costs;
mod decimal;
mod draft;
mod error;
mod figures;
mod fleet;
mod forbidden;
mod foreign;
mod golden;
mod known;
mod lengths;
mod numbering;
mod or_library;
mod prins;
mod problem;
mod remarks;
mod res;
mod resolve;
mod rounding;
mod rows;
mod scale;
mod scenario;
mod set_types;
mod sol;
mod solomon;
mod table;
mod text;
mod times;
mod tour;
mod travel;
mod type_settings;
mod vrplib;
mod workbook;

#[cfg(test)]
mod tests;

use std::path::Path;

pub use arrays::{Arrays, build_instance};
pub(crate) use check::{Verdict, check_solution};
pub use conventions::{Capacity, Conventions, Customers, Distance, FleetRule, Vehicles};
use draft::Draft;
use error::Fault;
pub use error::FormatError;
pub use figures::VehicleFigures;
pub(crate) use known::known_cost;
pub(crate) use numbering::Numbering;
pub use problem::ProblemSettings;
pub(crate) use remarks::{Labels, Remarks};
pub use sol::{StatedSolution, read_solution, write_solution};
use table::Supplements;
pub(crate) use text::read_text;
pub(crate) use type_settings::TypeSettings;
pub use vrplib::write_instance;

use crate::model::Instance;

/// The largest text in a format that has no matrix: over 2,500 characters for each customer.
const MAX_TABLE_BYTES: usize = 8 << 20;
/// How many lines may precede whatever shows a file's format.
const HEADER_LINES: usize = 1000;

/// A format whose columns are fixed.
struct FixedFormat {
    name: &'static str,
    recognises: fn(&str) -> bool,
    parse: fn(&str) -> Result<Draft, Fault>,
}

const FIXED_FORMATS: [FixedFormat; 5] = [
    FixedFormat { name: "an OR-Library file", recognises: or_library::recognises, parse: or_library::parse },
    FixedFormat { name: "a Solomon file", recognises: solomon::recognises, parse: solomon::parse },
    FixedFormat { name: "a Golden file", recognises: golden::recognises, parse: golden::parse },
    FixedFormat { name: "a Prins file", recognises: prins::recognises, parse: prins::parse },
    FixedFormat { name: "a Cordeau file", recognises: cordeau::recognises, parse: cordeau::parse },
];

/// An instance with the conventions under which it was read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Loaded {
    /// The instance.
    pub instance: Instance,
    /// The conventions with nothing left to `auto`, except what differs between vehicle types. They read the
    /// same file to the same instance.
    pub conventions: Conventions,
    /// What was guessed, or looks unintended in the file.
    pub warnings: Vec<String>,
    pub(crate) labels: Labels,
    pub(crate) numbering: Numbering,
}

/// Reads a VRPLIB file, a customer table, or a file in the format of Solomon, OR-Library, Golden, Prins or
/// Cordeau, whichever its content shows it to be.
pub fn read_instance(path: impl AsRef<Path>, conventions: &Conventions) -> Result<Loaded, FormatError> {
    read_problem(path, &ProblemSettings::default().with(*conventions))
}

/// The same under all keys of `[problem]`, which add vehicle types, the objective, a speed and matrix files.
pub fn read_problem(path: impl AsRef<Path>, settings: &ProblemSettings) -> Result<Loaded, FormatError> {
    InstanceFile::read(path.as_ref(), settings)?.load()
}

/// An instance's file that has been read, for a caller who needs it more than once.
pub(crate) struct InstanceFile<'a> {
    pub path: &'a Path,
    draft: Draft,
    conventions: Conventions,
}

impl<'a> InstanceFile<'a> {
    pub fn read(path: &'a Path, settings: &ProblemSettings) -> Result<Self, FormatError> {
        Ok(Self { path, draft: read_draft(path, settings)?, conventions: settings.conventions() })
    }

    pub fn load(&self) -> Result<Loaded, FormatError> {
        self.draft.resolve(&self.conventions).map_err(|fault| fault.in_file(self.path))
    }
}

/// What a file says, with the vehicles and the objective of `settings`. One that does not name its instance lends it its own name.
fn read_draft(path: &Path, settings: &ProblemSettings) -> Result<Draft, FormatError> {
    let mut warnings = Vec::new();
    let decoded = workbook::read_text_or_sheet(path, &mut warnings)?;
    let supplements = Supplements::read(settings)?;
    let mut draft = parse_draft(&decoded.text, &supplements).map_err(|fault| fault.in_file(path))?;
    draft.warnings.extend(warnings);
    draft.objective = settings.objective;
    set_types::replace_fleet(&mut draft, &settings.vehicle_types)
        .and_then(|()| table::bar_other_types(&mut draft))
        .map_err(|fault| fault.in_file(path))?;
    let labels = || draft.sites.iter().flat_map(|site| [&site.id, &site.name]).flatten();
    let doubtful = labels().find(|label| decoded.is_legacy && !label.is_ascii());
    if let Some(label) = doubtful {
        let guess = "the file is not in UTF-8, and is read as Windows-1252";
        draft.warnings.push(format!("{guess}; if {} is misspelt, save it as UTF-8", error::quoted(label)));
    }
    draft.name.get_or_insert_with(|| path.file_stem().unwrap_or_default().to_string_lossy().into_owned());
    Ok(draft)
}

/// Reads a solution file of any format, for the instance whose file has this `numbering`.
pub(crate) fn read_solution_for(path: &Path, numbering: &Numbering) -> Result<StatedSolution, FormatError> {
    numbering.parse(&read_text(path)?).map_err(|fault| fault.in_file(path))
}

fn parse_draft(text: &str, supplements: &Supplements) -> Result<Draft, Fault> {
    if text::lines(text, 1).next().is_none() {
        Err(Fault::whole("the file is empty"))
    } else if let Some(refusal) = foreign::markup(text) {
        Err(refusal)
    } else if vrplib::recognises(text) {
        supplements.refuse_beside("a VRPLIB file")?;
        vrplib::parse(text)
    } else if text.len() > MAX_TABLE_BYTES {
        Err(Fault::whole(format!(
            "this is no VRPLIB file, and larger than the limit of {} MiB on others",
            MAX_TABLE_BYTES >> 20
        )))
    } else if let Some(format) = FIXED_FORMATS.iter().find(|format| (format.recognises)(text)) {
        supplements.refuse_beside(format.name)?;
        (format.parse)(text)
    } else {
        table::parse(text, supplements).unwrap_or_else(|| Err(foreign::refusal(text)))
    }
}
