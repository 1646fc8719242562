//! Instances, kept by their content so that a store needs no other file.

use rusqlite::{Connection, params};
use sha2::{Digest, Sha256};

use super::{Fault, Store, StoreError, digest_so_far, from_json, matrix_codec, to_json};
use crate::model::{Instance, InstanceData, Matrix};

/// A digest of all that decides which solutions an instance has and what they cost.
pub(crate) fn instance_hash(instance: &Instance) -> String {
    let mut hasher = Sha256::new();
    matrix_codec::pack(&instance.data().distance, |bytes| hasher.update(bytes));
    finish_hash(hasher, instance.data())
}

/// `hasher` has had the distances.
fn finish_hash(mut hasher: Sha256, data: &InstanceData) -> String {
    let InstanceData {
        name: _,
        coordinates: _,
        distance: _,
        demand,
        capacity,
        service,
        windows,
        route_limit,
        fleet,
        cost_scale,
        load_scale,
    } = data;
    let rest = (demand, capacity, service, windows, route_limit, fleet, cost_scale, load_scale);
    hasher.update(postcard::to_stdvec(&rest).expect("every list knows its length"));
    digest_so_far(hasher)
}

impl Store {
    pub fn has_instance(&self, hash: &str) -> Result<bool, StoreError> {
        self.read(|db| Ok(db.prepare_cached("SELECT 1 FROM instances WHERE hash = ?")?.exists([hash])?))
    }

    pub fn add_instance(&self, hash: &str, instance: &Instance) -> Result<(), StoreError> {
        let whole = instance.data();
        let mut distances = Vec::new();
        matrix_codec::pack(&whole.distance, |bytes| distances.extend_from_slice(bytes));
        let data = InstanceData {
            name: whole.name.clone(),
            distance: Matrix::default(),
            demand: whole.demand.clone(),
            service: whole.service.clone(),
            windows: whole.windows.clone(),
            coordinates: whole.coordinates.clone(),
            ..*whole
        };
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
    let query = "SELECT data, distances FROM instances WHERE hash = ?";
    let (data, hasher, distance) = db.query_row(query, [hash], |row| {
        let distances = row.get_ref(1)?.as_blob()?;
        Ok((row.get::<_, String>(0)?, Sha256::new_with_prefix(distances), matrix_codec::unpack(distances)))
    })?;
    let data = from_json(&data, "data", hash)?;
    match distance {
        Some(distance) if finish_hash(hasher, &data) == hash => Ok(InstanceData { distance, ..data }),
        _ => Err(Fault::Damaged(format!("instance {hash} does not match its hash"))),
    }
}
