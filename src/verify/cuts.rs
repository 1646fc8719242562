//! Whether every solution meets a cut, judged by the inequality and not by the name of its family.

use super::{divide_up, one_path};
use crate::cuts::{ArcSet, Cut, CutFamily, EdgeCut, Memory, Rank1Cut, Row};
use crate::model::{DEPOT, Instance, VertexSet};

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Validity {
    Valid,
    Invalid(String),
    /// Well formed, but there is no check for it here.
    Unknown(&'static str),
}

pub(super) fn validity(instance: &Instance, cut: &Cut) -> Validity {
    match &cut.row {
        Row::Rank1(row) => rank1(instance, row),
        Row::Visits(_) => Validity::Unknown("cuts that count visits cannot be checked"),
        Row::Edge(row) => edge(instance, row, cut.family == CutFamily::RoundedCapacity),
    }
}

/// Any multipliers give a valid Chvátal–Gomory cut, and any memory only weakens it.
fn rank1(instance: &Instance, cut: &Rank1Cut) -> Validity {
    let fault = if cut.denominator == 0 || cut.rows.iter().any(|&(_, numerator)| numerator >= cut.denominator)
    {
        "its multipliers are not proper fractions"
    } else if !cut.rows.iter().all(|(customer, _)| instance.customers().contains(customer)) {
        "it has a row that is no customer's"
    } else if !cut.rows.is_sorted_by(|a, b| a.0 < b.0) {
        "its customers are repeated or out of order"
    } else if matches!(&cut.memory, Memory::Arcs(arcs) if !arcs.is_sorted()) {
        "the arcs of its memory are out of order"
    } else {
        return Validity::Valid;
    };
    Validity::Invalid(fault.into())
}

fn edge(instance: &Instance, cut: &EdgeCut, claims_capacity: bool) -> Validity {
    let is_known = |set: &VertexSet| set.iter().all(|vertex| vertex < instance.vertex_count());
    let has_known_vertices = cut.terms.iter().all(|(_, arcs)| match arcs {
        ArcSet::Boundary(set) | ArcSet::Inside(set) => is_known(set),
        ArcSet::Between(first, second) => is_known(first) && is_known(second),
        ArcSet::Listed(heads) => heads.len() <= instance.vertex_count() && heads.iter().all(is_known),
    });
    if !has_known_vertices {
        return Validity::Invalid("it has a vertex that the instance lacks".into());
    }
    let Some((set, entries)) = entries_demanded(cut) else {
        return if claims_capacity {
            Validity::Invalid("it does not have the form of a rounded capacity cut".into())
        } else {
            Validity::Unknown("only capacity, 2-path and rank-1 cuts can be checked")
        };
    };
    let needed = if set.is_empty() { 0 } else { instance.vehicles_for(instance.load_of(set.iter())) };
    if entries <= needed.into() || entries == 2 && one_path::is_ruled_out(instance, set) {
        Validity::Valid
    } else if claims_capacity {
        Validity::Invalid(format!("it demands {entries} vehicles for customers whose demand needs {needed}"))
    } else {
        Validity::Unknown("it demands more vehicles than the capacity or the 2-path test explains")
    }
}

/// The set of customers and the k of a cut that says "routes enter this set at least k times".
fn entries_demanded(cut: &EdgeCut) -> Option<(&VertexSet, i128)> {
    let at_least = i128::from(cut.at_least);
    let (set, entries) = match cut.terms.as_slice() {
        // Each entry crosses the boundary twice.
        [(weight @ 1.., ArcSet::Boundary(set))] => (set, divide_up(at_least, 2 * i128::from(*weight))),
        // Each customer is reached either from inside or by an entry.
        [(weight @ ..=-1, ArcSet::Inside(set))] => {
            (set, divide_up(at_least, -i128::from(*weight)) + set.len() as i128)
        }
        _ => return None,
    };
    (!set.contains(DEPOT)).then_some((set, entries))
}
