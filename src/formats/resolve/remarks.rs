//! What a result tells of its instance's file. None of it is part of the instance, or of its hash.

use serde::{Deserialize, Serialize};

use super::scenario::Scenario;
use crate::formats::draft::{Draft, Site};
use crate::formats::text::decimal::Decimal;

/// The warnings about a file, and what it calls its customers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Remarks {
    pub warnings: Vec<String>,
    #[serde(flatten)]
    pub labels: Labels,
}

/// How the file names its places, its times and its vehicles.
///
/// Each list has an entry for each place, or none at all if the file gives none. The first depot comes first,
/// then the customers, and then the other depots.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Labels {
    pub ids: Vec<String>,
    pub names: Vec<String>,
    /// Longitude and latitude.
    pub positions: Vec<[f64; 2]>,
    /// Whether times are minutes since midnight, to be shown as on a clock.
    pub has_clock: bool,
    /// The file's time at the instance's time zero.
    pub origin: f64,
    /// One for each vehicle type, or none at all if no type has a name.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub type_names: Vec<String>,
}

impl Labels {
    pub(super) fn of(draft: &Draft, scenario: &Scenario, origin: Decimal) -> Self {
        let Scenario { sites, types, .. } = scenario;
        let has_names = types.iter().any(|kind| kind.name.is_some());
        let type_names = types.iter().filter(|_| has_names).map(|kind| kind.name.clone().unwrap_or_default());
        let list = |label: fn(&Site) -> &Option<String>| {
            let is_given = sites.iter().skip(1).any(|site| label(site).is_some());
            sites.iter().filter(|_| is_given).map(|site| label(site).clone().unwrap_or_default()).collect()
        };
        let positions = sites.iter().filter_map(|site| site.point).filter(|_| draft.is_on_globe);
        Self {
            ids: list(|site| &site.id),
            names: list(|site| &site.name),
            positions: positions.map(|point| point.map(Decimal::to_f64)).collect(),
            has_clock: draft.has_clock,
            origin: origin.to_f64(),
            type_names: type_names.collect(),
        }
    }

    /// That of a vehicle type, counted from 0, if it has one.
    pub fn type_name(&self, vehicle_type: usize) -> Option<&str> {
        self.type_names.get(vehicle_type).map(String::as_str).filter(|name| !name.is_empty())
    }

    /// A customer for people, as in "107 (bakery)"; `None` if the file has only its number.
    pub fn describe(&self, customer: usize) -> Option<String> {
        let [id, name] =
            [&self.ids, &self.names].map(|list| list.get(customer).filter(|text| !text.is_empty()));
        let label = match (id, name) {
            (Some(id), Some(name)) => format!("{id} ({name})"),
            _ => id.or(name)?.clone(),
        };
        Some(label.replace(char::is_control, " "))
    }
}
