//! Whether every solution meets a cut, judged by the inequality alone.
//!
//! Loads and times are those of the instance's envelope, in which the routes of every type are feasible.

use super::vehicles::{self, Counted};
use super::{ArcSet, EdgeRow, Memory, Row, Set, fleet, has, is_set_below};
use crate::model::{DEPOT, Instance};
use crate::verify::checked::Wide;
use crate::verify::{Fault, require};

pub(crate) fn check_form(instance: &Instance, row: &Row) -> Result<(), Fault> {
    let size = instance.vertex_count();
    let are_customers = |set: &Set| is_set_below(set, size) && !has(set, DEPOT);
    match row {
        Row::Edge(row) => row.check_form(instance),
        Row::Visits { set, .. } => require(are_customers(set), "it has a vertex that is no customer"),
        Row::Rank1 { rows, denominator, memory } => {
            let are_proper = *denominator > 0 && rows.iter().all(|(_, numerator)| numerator < denominator);
            require(are_proper, "its multipliers are not proper fractions")?;
            let customers = rows.iter().map(|&(customer, _)| customer).collect();
            require(are_customers(&customers), "its rows are repeated, out of order or no customer's")?;
            let is_known = match memory {
                Memory::Full => true,
                Memory::Vertices(set) => is_set_below(set, size),
                Memory::Arcs(arcs) => arcs.iter().all(|&(tail, head)| tail.max(head) < size),
            };
            require(is_known, "its memory has a vertex that the instance lacks")
        }
    }
}

/// `row` has passed [`check_form`].
pub(crate) fn check_validity(instance: &Instance, row: &Row) -> Result<(), Fault> {
    match row {
        // Any multipliers give a Chvátal–Gomory cut.
        Row::Rank1 { .. } => Ok(()),
        Row::Visits { set, at_least } => check_demand(instance, set, Counted::Routes, (*at_least).into()),
        Row::Edge(row) if fleet::implies(instance, row) || fleet::demand_implies(instance, row) => Ok(()),
        Row::Edge(row) => match entries_demanded(row) {
            Some((set, counted, entries)) => check_demand(instance, set, counted, entries),
            None => {
                Err("it does not follow from the fleet, and is not of the form that counts a set's vehicles"
                    .into())
            }
        },
    }
}

/// Judges a cut that demands `demanded` of what is `counted` for a set of customers.
fn check_demand(instance: &Instance, set: &Set, counted: Counted, demanded: Wide) -> Result<(), Fault> {
    if demanded <= vehicles::for_load(instance, set.iter().copied()) {
        return Ok(());
    }
    let (fewer, Wide(demanded)) = (demanded - 1, demanded);
    match vehicles::might_serve(instance, set, counted, fewer) {
        Some(false) => Ok(()),
        None if instance.envelope().is_timed() => {
            Err(Fault::Limit("its set has too many paths to try".into()))
        }
        None => Err(format!("it demands {demanded} vehicles for customers whose demand needs fewer").into()),
        Some(true) => {
            Err(format!("it demands {demanded} vehicles for customers that fewer can serve").into())
        }
    }
}

/// The set of customers and the k of a cut that says "routes enter this set at least k times".
pub(crate) fn entries_demanded(row: &EdgeRow) -> Option<(&Set, Counted<'_>, Wide)> {
    let at_least = Wide::from(row.at_least);
    let (set, avoiding, entries): (_, &[_], _) = match row.terms.as_slice() {
        // Each entry crosses the boundary twice.
        [(weight @ 1.., ArcSet::Boundary(set))] => (set, &[], at_least.divide_up(Wide(2) * *weight)),
        // Each customer is reached either from inside or by an entry.
        [(weight @ ..=-1, ArcSet::Inside(set))] => {
            (set, &[], at_least.divide_up(-Wide::from(*weight)) + set.len())
        }
        // Twice, or once and with one of these arcs.
        [(-1, ArcSet::Inside(set)), (1, ArcSet::Listed(arcs))] if at_least + set.len() == 2 => {
            (set, arcs, Wide(2))
        }
        _ => return None,
    };
    (!has(set, DEPOT)).then_some((set, Counted::Entries { avoiding }, entries))
}
