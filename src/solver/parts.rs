//! One search as several, for the tasks of a cluster.

use super::formulations::Formulations;
use super::results::Snapshot;
use super::search::parts;
use super::settings::Settings;
use crate::model::Instance;

pub(crate) use super::search::parts::{Deal, gather, gather_summaries, last_number, number_above};

/// As [`parts::deal`], under the formulations of `settings`.
pub(crate) fn deal(
    instance: &Instance,
    settings: &Settings,
    snapshot: &Snapshot,
    first_numbers: &[u64],
) -> Option<Deal> {
    parts::deal(instance, settings, &Formulations { instance, settings }, snapshot, first_numbers)
}
