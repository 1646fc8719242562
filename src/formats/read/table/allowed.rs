//! The column that names, for each customer, the vehicle types that may serve it.

use std::collections::BTreeSet;

use crate::formats::draft::{Draft, TypeDraft};
use crate::formats::text::error::{Fault, quoted};
use crate::formats::text::lines::{is_among, key_of};

const SEPARATORS: [char; 5] = [',', ';', '|', '/', '+'];
pub(super) const EVERY_TYPE: &str = "all any *";

/// Bars each type from the customers whose cells leave it out. A name that the fleet lacks is only warned of,
/// since a sweep may try fleets without that type.
pub(in crate::formats::read) fn bar_other_types(draft: &mut Draft) -> Result<(), Fault> {
    let mut unknown = BTreeSet::new();
    for customer in 1..draft.vertex_count() {
        let Some((line, cell)) = &draft.sites[customer].allowed_types else { continue };
        let types = &mut draft.vehicle_types;
        if type_called(cell, types).is_none() && is_among(cell, EVERY_TYPE) {
            continue;
        }
        let mut allowed = Vec::new();
        for name in names_in(cell, types).map_err(|cause| Fault::at(*line, cause))? {
            if let Some(kind) = type_called(name, types) {
                allowed.push(kind);
            } else if !draft.has_set_types {
                let cause = "but there is no such type; define it in problem.vehicle_types";
                return Err(Fault::at(
                    *line,
                    format!("the customer allows vehicle type {}, {cause}", quoted(name)),
                ));
            } else if unknown.insert(key_of(name)) {
                draft.warnings.push(format!("line {line}: the fleet has no vehicle type {}", quoted(name)));
            }
        }
        for (_, kind) in types.iter_mut().enumerate().filter(|(index, _)| !allowed.contains(index)) {
            kind.barred.insert(customer);
        }
    }
    Ok(())
}

/// A name may hold blanks or separators itself, so a text is split only as far as it must be.
fn names_in<'a>(cell: &'a str, types: &[TypeDraft]) -> Result<Vec<&'a str>, String> {
    let is_known = |name: &str| type_called(name, types).is_some();
    if is_known(cell) {
        return Ok(vec![cell]);
    }
    let mut names = Vec::new();
    for piece in cell.split(SEPARATORS).map(str::trim).filter(|piece| !piece.is_empty()) {
        let words = || piece.split_whitespace();
        if is_known(piece) || !words().any(is_known) {
            names.push(piece);
        } else if words().all(is_known) {
            names.extend(words());
        } else {
            let remedy = "put `;` between types, or define the missing type with count = 0";
            return Err(format!("{} may be one vehicle type or several; {remedy}", quoted(piece)));
        }
    }
    Ok(names)
}

/// The type of this name, or else of this number.
fn type_called(name: &str, types: &[TypeDraft]) -> Option<usize> {
    let is_called =
        |kind: &TypeDraft| kind.name.as_ref().is_some_and(|own| own.to_lowercase() == name.to_lowercase());
    let by_number = || name.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < types.len());
    types.iter().position(is_called).or_else(by_number)
}
