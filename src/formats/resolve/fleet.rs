//! What the conventions make of a fleet's size.

use crate::formats::draft::{Draft, TypeDraft};
use crate::formats::settings::conventions::{Conventions, FleetRule, Vehicles};
use crate::formats::text::error::Fault;
use crate::model::Fleet;

/// The vehicles of all types; `None` if some type has any number.
pub(super) fn total_count(types: &[TypeDraft]) -> Option<usize> {
    types.iter().try_fold(0usize, |sum, kind| Some(sum.saturating_add(kind.count?)))
}

/// The limit on all routes together. The counts that the conventions overrule, or that limit nothing, are
/// taken from `types`; so is that of a sole type, which the limit then holds.
pub(super) fn settle_counts(
    draft: &Draft,
    types: &mut [TypeDraft],
    conventions: &Conventions,
    customers: usize,
) -> Result<Fleet, Fault> {
    let is_sole = types.len() == 1;
    let (stated, overrules) = match conventions.vehicles {
        Vehicles::Auto => (draft.fleet, false),
        Vehicles::Unlimited => (Fleet::Unlimited, true),
        Vehicles::Count(count) => (Fleet::AtMost(count), is_sole),
    };
    for kind in types.iter_mut() {
        let is_overruled = overrules && !draft.has_set_types;
        kind.count = kind.count.filter(|&count| !is_overruled && (is_sole || count < customers));
    }
    let total = total_count(types);
    let stated = if stated == Fleet::Unlimited { total.map_or(stated, Fleet::AtMost) } else { stated };
    let fleet = match (conventions.fleet, stated) {
        (FleetRule::Exactly, Fleet::Unlimited) => {
            return Err(Fault::whole(
                "problem.fleet is \"exactly\", but the fleet is unlimited; set problem.vehicles to a number",
            ));
        }
        (FleetRule::Exactly, Fleet::AtMost(count)) => Fleet::Exactly(count),
        (FleetRule::AtMost, Fleet::Exactly(count)) => Fleet::AtMost(count),
        _ => stated,
    };
    if is_sole {
        types[0].count = None;
    }
    match (fleet, total) {
        (_, Some(0)) => Err(Fault::whole("there are no vehicles: every vehicle type has a count of 0")),
        (Fleet::Exactly(count), Some(total)) if count > total => Err(Fault::whole(format!(
            "exactly {count} vehicles must be used, but the vehicle types have only {total}"
        ))),
        (Fleet::AtMost(count), Some(total)) => Ok(Fleet::AtMost(count.min(total))),
        _ => Ok(fleet),
    }
}
