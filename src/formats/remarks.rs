//! What a result tells of its instance's file. None of it is part of the instance, or of its hash.

use serde::{Deserialize, Serialize};

use super::decimal::Decimal;
use super::draft::{Draft, Site};

/// The warnings about a file, and what it calls its customers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Remarks {
    pub warnings: Vec<String>,
    #[serde(flatten)]
    pub labels: Labels,
}

/// How the file names its places and its times.
///
/// Each list has an entry for each vertex, the depot's first, or none at all if the file gives none.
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
}

impl Labels {
    pub(super) fn of(draft: &Draft, sites: &[Site], origin: Decimal) -> Self {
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
        }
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
