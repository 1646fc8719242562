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
    warnings: &mut Vec<String>,
) -> Result<Fleet, Fault> {
    let is_sole = types.len() == 1;
    let (stated, overrules) = match conventions.vehicles {
        Vehicles::Auto => (draft.fleet, false),
        Vehicles::Unlimited => (Fleet::Unlimited, !draft.has_set_types),
        Vehicles::Count(count) => (Fleet::AtMost(count), is_sole),
    };
    if let (Vehicles::Count(count), [TypeDraft { count: Some(own), .. }]) = (conventions.vehicles, &*types)
        && draft.has_set_types
        && count > *own
    {
        warnings
            .push(format!("problem.vehicles = {count} replaces the count of {own} of the only vehicle type"));
    }
    types.iter_mut().for_each(|kind| kind.count = kind.count.filter(|_| !overrules));
    // A count that limits nothing still says how many vehicles there are.
    let (all, uncounted) = (total_count(types), types.iter().position(|kind| kind.count.is_none()));
    types.iter_mut().for_each(|kind| kind.count = kind.count.filter(|&count| is_sole || count < customers));
    let total = total_count(types);
    let stated = if stated == Fleet::Unlimited { total.map_or(stated, Fleet::AtMost) } else { stated };
    let fleet = match (conventions.fleet, stated) {
        (FleetRule::Exactly, Fleet::Unlimited) => Fleet::Exactly(all.ok_or_else(|| {
            let cause = match uncounted.filter(|_| !is_sole && !overrules) {
                Some(index) => format!("vehicle type {} has no count; give it one, or", index + 1),
                None => "the fleet is unlimited;".into(),
            };
            Fault::whole(format!(
                "problem.fleet is \"exactly\", but {cause} set problem.vehicles to a number"
            ))
        })?),
        (FleetRule::Exactly, Fleet::AtMost(count)) => Fleet::Exactly(count),
        (FleetRule::AtMost, Fleet::Exactly(count)) => Fleet::AtMost(count),
        _ => stated,
    };
    if is_sole {
        types[0].count = None;
    }
    if let (Fleet::Exactly(count), Some(all)) = (fleet, all)
        && count > all
        && all > 0
    {
        return Err(Fault::whole(format!(
            "exactly {count} vehicles must be used, but the vehicle types have only {all}"
        )));
    }
    match (fleet, total) {
        (_, Some(0)) => Err(Fault::whole("there are no vehicles: every vehicle type has a count of 0")),
        (Fleet::AtMost(count), Some(total)) => Ok(Fleet::AtMost(count.min(total))),
        _ => Ok(fleet),
    }
}
