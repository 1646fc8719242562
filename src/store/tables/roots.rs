//! A run's root master as rows. Its routes and cuts belong to the instance, and are stored once for all runs.

use std::collections::BTreeMap;

use rusqlite::{Connection, OptionalExtension, params};

use super::checkpoint::knowledge;
use super::instances::checked_data;
use crate::cuts::Cut;
use crate::model::Instance;
use crate::solver::RootMaster;
use crate::store::{Fault, digest, to_json, word};

/// A root master in the form of the tables, which is made before the write lock is taken.
#[derive(Default)]
pub(in crate::store) struct RootRows {
    columns: BTreeMap<RouteKey, ColumnRow>,
    duals: Vec<f64>,
    /// By the cut's digest.
    cuts: BTreeMap<String, CutRow>,
}

/// What tells the routes of an instance apart.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RouteKey {
    customers: String,
    vehicle_type: u32,
}

struct ColumnRow {
    cost: f64,
    value: Option<f64>,
    reduced_cost: Option<f64>,
}

struct CutRow {
    family: String,
    customers: String,
    inequality: String,
    definition: String,
    dual: Option<f64>,
}

/// The `vehicle_type` of a column that stands for a customer left out. Those of vehicles count from 1.
const LEFT_OUT: u32 = 0;

fn stored_type(instance: &Instance, index: usize) -> u32 {
    if instance.left_out_type() == Some(index) { LEFT_OUT } else { index as u32 + 1 }
}

/// The index of the type that a stored `vehicle_type` means, in an instance with so many types.
pub(in crate::store) fn type_index(vehicle_type: u32, type_count: u32) -> usize {
    (if vehicle_type == LEFT_OUT { type_count } else { vehicle_type - 1 }) as usize
}

/// An altered cut could end in a wrong "optimal", and so could a cut of another instance.
pub(in crate::store) fn cut_digest(instance_hash: &str, definition: &str) -> String {
    digest(format!("{instance_hash} {definition}").as_bytes())
}

/// A master may hold a route or a cut twice.
fn add(sum: &mut Option<f64>, part: Option<f64>) {
    *sum = part.map(|part| part + sum.unwrap_or(0.0));
}

impl RootRows {
    pub fn new(instance: &Instance, instance_hash: &str, master: &RootMaster) -> Self {
        let (mut columns, mut cuts) = (BTreeMap::new(), BTreeMap::new());
        for column in &master.columns {
            let mut route = column.route.clone();
            route.orient(instance.envelope());
            let cost = instance.to_file_units(route.cost(instance));
            let row = ColumnRow { cost, value: None, reduced_cost: column.reduced_cost };
            let vehicle_type = stored_type(instance, route.vehicle_type);
            let key = RouteKey { customers: to_json(&route.customers), vehicle_type };
            add(&mut columns.entry(key).or_insert(row).value, column.value);
        }
        for own in &master.cuts {
            let row = CutRow::of(&own.cut);
            add(&mut cuts.entry(cut_digest(instance_hash, &row.definition)).or_insert(row).dual, own.dual);
        }
        Self { columns, duals: master.duals.clone(), cuts }
    }

    /// From the checkpoint of a run, which is all that schema 1 has. `instance` is read when it is first needed.
    pub fn of_checkpoint(
        db: &Connection,
        run: &str,
        instance_hash: &str,
        instance: &mut Option<Instance>,
    ) -> Result<Self, Fault> {
        let knowledge = knowledge(db, run)?.filter(|own| !own.routes.is_empty() || !own.cuts.is_empty());
        let Some(knowledge) = knowledge else { return Ok(Self::default()) };
        let instance = match instance {
            Some(instance) => instance,
            None => instance.insert(Instance::new(checked_data(db, instance_hash)?)),
        };
        Ok(Self::new(instance, instance_hash, &RootMaster::of_knowledge(instance, knowledge)))
    }

    /// Those of a run in a store of either schema.
    pub fn read(db: &Connection, run: &str, instance_hash: &str) -> Result<Self, Fault> {
        let mut columns = db.prepare_cached(
            "SELECT customers, vehicle_type, cost, value, reduced_cost
             FROM root_columns JOIN routes USING (route) WHERE run = ?",
        )?;
        let columns = columns.query_map([run], |row| {
            let (customers, vehicle_type, cost, value, reduced_cost) = row.try_into()?;
            Ok((RouteKey { customers, vehicle_type }, ColumnRow { cost, value, reduced_cost }))
        })?;
        let mut duals = db.prepare_cached("SELECT value FROM root_duals WHERE run = ? ORDER BY customer")?;
        let mut cuts = db.prepare_cached(
            "SELECT digest, family, customers, inequality, definition, dual
             FROM cut_duals JOIN cuts USING (cut) WHERE run = ?",
        )?;
        let cuts = cuts.query_map([run], |row| {
            let (digest, family, customers, inequality, definition, dual) = row.try_into()?;
            Ok((digest, CutRow { family, customers, inequality, definition, dual }))
        })?;
        let rows = Self {
            columns: columns.collect::<Result<_, _>>()?,
            duals: duals.query_map([run], |row| row.get(0))?.collect::<Result<_, _>>()?,
            cuts: cuts.collect::<Result<_, _>>()?,
        };
        let is_empty = rows.duals.is_empty() && rows.cuts.is_empty();
        if is_empty { Self::of_checkpoint(db, run, instance_hash, &mut None) } else { Ok(rows) }
    }

    /// Takes the place of the run's earlier master. What only that one used goes with it.
    pub fn write(&self, db: &Connection, run: &str, instance_hash: &str) -> Result<(), Fault> {
        let unlink = |sql: &str| -> rusqlite::Result<Vec<i64>> {
            db.prepare_cached(sql)?.query_map([run], |row| row.get(0))?.collect()
        };
        let old_routes = unlink("DELETE FROM root_columns WHERE run = ? RETURNING route")?;
        let old_cuts = unlink("DELETE FROM cut_duals WHERE run = ? RETURNING cut")?;
        db.prepare_cached("DELETE FROM root_duals WHERE run = ?")?.execute([run])?;

        self.write_columns(db, run, instance_hash)?;
        self.write_cuts(db, run, instance_hash)?;
        let mut insert = db.prepare_cached("INSERT INTO root_duals VALUES (?, ?, ?)")?;
        for (customer, dual) in (0_i64..).zip(&self.duals).filter(|(_, dual)| !dual.is_nan()) {
            insert.execute(params![run, customer, dual])?;
        }

        for (numbers, sql) in [
            (
                old_routes,
                "DELETE FROM routes WHERE route = ?1 AND NOT EXISTS (SELECT 1 FROM root_columns WHERE route = ?1)",
            ),
            (
                old_cuts,
                "DELETE FROM cuts WHERE cut = ?1 AND NOT EXISTS (SELECT 1 FROM cut_duals WHERE cut = ?1)",
            ),
        ] {
            let mut delete = db.prepare_cached(sql)?;
            numbers.into_iter().try_for_each(|number| delete.execute([number]).map(drop))?;
        }
        Ok(())
    }

    fn write_columns(&self, db: &Connection, run: &str, instance_hash: &str) -> rusqlite::Result<()> {
        let mut find = db.prepare_cached(
            "SELECT route FROM routes WHERE instance = ? AND customers = ? AND vehicle_type = ?",
        )?;
        let mut insert = db.prepare_cached("INSERT INTO routes VALUES (NULL, ?, ?, ?, ?)")?;
        let mut link = db.prepare_cached("INSERT INTO root_columns VALUES (?, ?, ?, ?)")?;
        for (RouteKey { customers, vehicle_type }, ColumnRow { cost, value, reduced_cost }) in &self.columns {
            let found = find.query_row(params![instance_hash, customers, vehicle_type], |row| row.get(0));
            let route: i64 = match found.optional()? {
                Some(route) => route,
                None => insert.insert(params![instance_hash, customers, cost, vehicle_type])?,
            };
            link.execute(params![run, route, value, reduced_cost])?;
        }
        Ok(())
    }

    fn write_cuts(&self, db: &Connection, run: &str, instance_hash: &str) -> rusqlite::Result<()> {
        let mut find = db.prepare_cached("SELECT cut FROM cuts WHERE instance = ? AND digest = ?")?;
        let mut insert = db.prepare_cached("INSERT INTO cuts VALUES (NULL, ?, ?, ?, ?, ?, ?)")?;
        let mut link = db.prepare_cached("INSERT INTO cut_duals VALUES (?, ?, ?)")?;
        for (digest, CutRow { family, customers, inequality, definition, dual }) in &self.cuts {
            let cut: i64 = match find.query_row([instance_hash, digest], |row| row.get(0)).optional()? {
                Some(cut) => cut,
                None => insert.insert([instance_hash, digest, family, customers, inequality, definition])?,
            };
            link.execute(params![run, cut, dual])?;
        }
        Ok(())
    }
}

impl CutRow {
    fn of(cut: &Cut) -> Self {
        Self {
            family: word(&cut.family),
            customers: to_json(&cut.row.customers()),
            inequality: cut.row.to_string(),
            definition: to_json(cut),
            dual: None,
        }
    }
}
