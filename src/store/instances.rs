//! Instances, kept by their content so that a store needs no other file.

use rusqlite::{Connection, params};
use serde::Serialize;

use super::{Fault, Store, StoreError, digest, from_json, to_json};
use crate::model::{Instance, InstanceData, Matrix};

/// A digest of all that decides which solutions an instance has and what they cost.
pub(crate) fn instance_hash(instance: &Instance) -> String {
    content_hash(instance.data())
}

fn content_hash(data: &InstanceData) -> String {
    let InstanceData {
        name: _,
        coordinates: _,
        distance,
        demand,
        capacity,
        service,
        windows,
        route_limit,
        fleet,
        cost_scale,
        load_scale,
    } = data;
    digest(&packed(&(
        distance,
        demand,
        capacity,
        service,
        windows,
        route_limit,
        fleet,
        cost_scale,
        load_scale,
    )))
}

fn packed(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("every list knows its length")
}

impl Store {
    pub fn has_instance(&self, hash: &str) -> Result<bool, StoreError> {
        self.read(|db| Ok(db.prepare_cached("SELECT 1 FROM instances WHERE hash = ?")?.exists([hash])?))
    }

    pub fn add_instance(&self, hash: &str, instance: &Instance) -> Result<(), StoreError> {
        let mut data = instance.data().clone();
        let distances = packed(&std::mem::take::<Matrix<_>>(&mut data.distance));
        self.write(|db| {
            db.execute(
                "INSERT OR IGNORE INTO instances VALUES (?, ?, ?, ?, ?)",
                params![hash, data.name, instance.customer_count() as i64, to_json(&data), distances],
            )?;
            Ok(())
        })
    }

    /// The instance with this hash, with its coordinates if the first file that held it had any.
    pub fn instance(&self, hash: &str) -> Result<Instance, StoreError> {
        self.read(|db| checked_data(db, hash)).map(Instance::new)
    }
}

pub(super) fn checked_data(db: &Connection, hash: &str) -> Result<InstanceData, Fault> {
    let (data, distances): (String, Vec<u8>) =
        db.query_row("SELECT data, distances FROM instances WHERE hash = ?", [hash], |row| row.try_into())?;
    let altered = || Fault::Damaged(format!("instance {hash} does not match its hash"));
    let data = from_json(&data, "data", hash)?;
    let distance: Matrix<_> = postcard::from_bytes(&distances).map_err(|_| altered())?;
    let data = InstanceData { distance, ..data };
    if content_hash(&data) == hash { Ok(data) } else { Err(altered()) }
}
