//! Which row is the depot, and whether all the others are customers of one kind.

use std::collections::BTreeMap;

use super::columns::Column;
use super::row::Row;
use crate::formats::error::{Fault, quoted};
use crate::formats::text::{key_of, mentions};

/// Words that mark a row without a demand as a depot.
const DEPOT_WORDS: &str = "depot dépôt depósito deposito warehouse hub dc lager";
/// The types of a stop at which goods are loaded, in small letters without spaces or punctuation.
const PICKUPS: [&str; 4] = ["pickup", "backhaul", "collect", "return"];

/// Puts the depot first and the customers in their order, and refuses rows that are neither.
pub(super) fn arrange(rows: &mut [Row], warnings: &mut Vec<String>) -> Result<(), Fault> {
    if rows.is_empty() {
        return Ok(());
    }
    sort_by_id(rows)?;
    let depot = find_depot(rows, warnings)?;
    rows[..=depot].rotate_right(1);
    if let Some(demand) = rows[0].cell(Column::Demand).filter(|_| rows[0].has_demand()) {
        return Err(demand.fault(format!(
            "the depot (the first row, unless another is named \"depot\" or has a lower id) has a demand of {}, \
             but it must have none",
            demand.number("a demand")?
        )));
    }
    let customers = &rows[1..];
    if let Some(row) = customers.iter().find(|row| row.cell(Column::Demand).is_none()) {
        return Err(Fault::at(row.line, "the demand is empty"));
    }
    if let Some(row) =
        customers.iter().find(|row| !row.has_demand()).filter(|_| customers.iter().any(Row::has_demand))
    {
        warnings.push(format!(
            "line {}: a row with no demand is visited as a customer, not used as a depot",
            row.line
        ));
    }
    check_types(customers)
}

/// Rows numbered consecutively from 0 or 1 go in that order, as in the other formats; any other ids
/// are mere names.
fn sort_by_id(rows: &mut [Row]) -> Result<(), Fault> {
    let mut lines = BTreeMap::new();
    for id in rows.iter().filter_map(|row| row.cell(Column::Id)) {
        if let Some(first) = lines.insert(id.text, id.line) {
            return Err(id.fault(format!("the id {} is given again, after line {first}", quoted(id.text))));
        }
    }
    let mut numbers: Vec<_> = rows.iter().map(Row::number).collect();
    numbers.sort_unstable();
    if (0..=1).any(|first| numbers.iter().copied().eq((first..first + rows.len()).map(Some))) {
        rows.sort_by_key(Row::number);
    }
    Ok(())
}

/// The row that is called a depot; or else the first, unless it has a demand and just one has none.
fn find_depot(rows: &[Row], warnings: &mut Vec<String>) -> Result<usize, Fault> {
    let is_called_depot = |row: &Row| {
        let mut labels =
            [Column::Id, Column::Name, Column::Role].into_iter().filter_map(|column| row.cell(column));
        row.named_depot || (!row.has_demand() && labels.any(|label| mentions(label.text, DEPOT_WORDS)))
    };
    let places =
        |test: &dyn Fn(&Row) -> bool| (0..rows.len()).filter(|&place| test(&rows[place])).collect::<Vec<_>>();
    match (&places(&is_called_depot)[..], &places(&|row| !row.has_demand())[..]) {
        (&[_, second, ..], _) => {
            Err(Fault::at(rows[second].line, "this is a second depot: several depots are not supported"))
        }
        (&[depot], _) => Ok(depot),
        ([], &[depot]) if depot > 0 => {
            warnings.push(format!(
                "line {}: the only row with no demand is taken to be the depot",
                rows[depot].line
            ));
            Ok(depot)
        }
        _ => Ok(0),
    }
}

/// Pickups alone are the same problem as deliveries alone, but a mix of them is not.
fn check_types(customers: &[Row]) -> Result<(), Fault> {
    let kind = |row: &Row| row.cell(Column::Role).map(|cell| key_of(cell.text)).unwrap_or_default();
    let has = |letter: &str| customers.iter().any(|row| kind(row) == letter);
    let letter = [("p", "d"), ("b", "l")].into_iter().find(|(pickup, delivery)| has(pickup) && has(delivery));
    let is_pickup = |row: &Row| {
        let kind = kind(row);
        PICKUPS.iter().any(|word| kind.contains(word)) || letter.is_some_and(|(pickup, _)| kind == pickup)
    };
    let is_mixed = customers.iter().any(|row| !is_pickup(row) || kind(row).contains("deliver"));
    for (row, cell) in customers.iter().filter_map(|row| Some((row, row.cell(Column::Role)?))) {
        let feature = if is_mixed && is_pickup(row) {
            "pickups together with deliveries"
        } else if mentions(cell.text, "optional") {
            "optional customers"
        } else {
            continue;
        };
        return Err(cell.fault(format!("the type is {}: {feature} are not supported", quoted(cell.text))));
    }
    Ok(())
}
