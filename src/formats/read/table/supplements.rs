//! What the settings add to a customer table: a speed, or files of distances and travel times.

use std::path::Path;

use super::matrix::MatrixFile;
use super::row::Row;
use super::units::Units;
use crate::formats::draft::TravelTimes;
use crate::formats::draft::forbidden::Measure;
use crate::formats::settings::problem::ProblemSettings;
use crate::formats::settings::speed::Speed;
use crate::formats::settings::time_setting::TimeSetting;
use crate::formats::settings::type_settings::TypeSettings;
use crate::formats::text::decimal::Decimal;
use crate::formats::text::error::{Fault, FormatError};
use crate::formats::text::units::{Unit, convert};

#[derive(Default)]
pub(in crate::formats) struct Supplements {
    pub(super) speed: Option<Speed>,
    pub(super) distances: Option<MatrixFile>,
    pub(super) times: Option<MatrixFile>,
    /// Whether the vehicle types of the settings depend on time, and whether they give one with a unit.
    pub(super) are_types_timed: bool,
    pub(super) have_types_units: bool,
    /// Whether they give a time, or a cost of time, without one.
    pub(super) have_types_bare_times: bool,
}

impl Supplements {
    pub fn read(settings: &ProblemSettings) -> Result<Self, FormatError> {
        Self::with(settings, |measure, file| file.map(|path| MatrixFile::read(path, measure)).transpose())
    }

    /// `matrix` gives each matrix, if there is one. It is told the file that the settings name.
    pub(in crate::formats::read) fn with(
        settings: &ProblemSettings,
        matrix: impl Fn(Measure, Option<&Path>) -> Result<Option<MatrixFile>, FormatError>,
    ) -> Result<Self, FormatError> {
        Ok(Self {
            speed: settings.speed,
            distances: matrix(Measure::Distance, settings.distances.as_deref())?,
            times: matrix(Measure::TravelTime, settings.times.as_deref())?,
            are_types_timed: settings.vehicle_types.iter().any(TypeSettings::depends_on_time),
            have_types_units: settings
                .vehicle_types
                .iter()
                .flat_map(TypeSettings::times)
                .any(TimeSetting::has_unit),
            have_types_bare_times: settings.vehicle_types.iter().any(|kind| {
                kind.time_cost.is_some_and(|cost| cost.0 > Decimal::ZERO)
                    || kind.times().any(|time| !time.has_unit() && time.in_unit(None) != Decimal::INFINITE)
            }),
        })
    }

    /// Refuses them for a file of another `format` than a table.
    pub fn refuse_beside(&self, format: &str) -> Result<(), Fault> {
        let given = [
            ("speed", self.speed.is_some()),
            ("distances", self.distances.is_some()),
            ("times", self.times.is_some()),
        ];
        match given.into_iter().find(|&(_, is_given)| is_given) {
            Some((key, _)) => {
                Err(Fault::whole(format!("problem.{key} is for customer tables, and this is {format}")))
            }
            None => Ok(()),
        }
    }

    /// The times among `rows`, where `speed` is the setting's or else the table's. What has to be guessed
    /// for them goes to `guesses`, and what is odd in their file to `warnings`.
    pub(super) fn travel_times(
        &self,
        rows: &[Row],
        speed: Option<Speed>,
        units: &Units,
        guesses: &mut Vec<String>,
        warnings: &mut Vec<String>,
    ) -> Result<TravelTimes, Fault> {
        let Some(file) = &self.times else { return Ok(at_speed(speed, units, guesses)) };
        if self.speed.is_some() {
            return Err(Fault::whole(
                "problem.times and problem.speed both give the travel times; set only one",
            ));
        } else if let Some(time) = units.time.filter(|_| file.unit.is_none()) {
            guesses.push(format!("the travel times have no unit, and are taken to be in {}", time.name()));
        }
        let mut times = file.among(rows, warnings)?;
        times.change_each(|time| convert(time, file.unit, units.time));
        Ok(TravelTimes::Listed(times))
    }
}

fn at_speed(speed: Option<Speed>, units: &Units, guesses: &mut Vec<String>) -> TravelTimes {
    if let (None, Some(time)) = (speed, units.time) {
        let length = units.distance.map_or("unit of distance", Unit::name);
        guesses.push(format!(
            "the table gives no speed, so 1 {length} is taken to last 1 {}; problem.speed sets one",
            time.name()
        ));
    }
    let pace = speed.map(|speed| speed.pace(units.distance, units.time, guesses));
    pace.filter(|&pace| pace != 1.0).map_or(TravelTimes::AsLengths, TravelTimes::Paced)
}
