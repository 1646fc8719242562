//! Instances, kept by their content so that a store needs no other file.

use std::io::{self, BufWriter, Write};

use postcard::ser_flavors::Size;
use rusqlite::{Connection, params};
use sha2::{Digest, Sha256};

use super::{Fault, Store, StoreError, digest_so_far, from_json, to_json};
use crate::model::{Instance, InstanceData, Matrix};

const PACKS: &str = "every list knows its length";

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
    let content = (distance, demand, capacity, service, windows, route_limit, fleet, cost_scale, load_scale);
    let mut hashing = Hashing(Sha256::new());
    postcard::to_io(&content, BufWriter::new(&mut hashing)).expect(PACKS);
    digest_so_far(hashing.0)
}

/// Hashes bytes as they are written, so that a large matrix is not held a second time.
struct Hashing(Sha256);

impl Write for Hashing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Store {
    pub fn has_instance(&self, hash: &str) -> Result<bool, StoreError> {
        self.read(|db| Ok(db.prepare_cached("SELECT 1 FROM instances WHERE hash = ?")?.exists([hash])?))
    }

    pub fn add_instance(&self, hash: &str, instance: &Instance) -> Result<(), StoreError> {
        let whole = instance.data();
        // A buffer that grew by doubling would take as much again as the matrix.
        let length = postcard::serialize_with_flavor(&whole.distance, Size::default()).expect(PACKS);
        let distances = postcard::to_extend(&whole.distance, Vec::with_capacity(length)).expect(PACKS);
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
    let (data, distances): (String, Vec<u8>) =
        db.query_row("SELECT data, distances FROM instances WHERE hash = ?", [hash], |row| row.try_into())?;
    let altered = || Fault::Damaged(format!("instance {hash} does not match its hash"));
    let data = from_json(&data, "data", hash)?;
    let distance: Matrix<_> = postcard::from_bytes(&distances).map_err(|_| altered())?;
    let data = InstanceData { distance, ..data };
    if content_hash(&data) == hash { Ok(data) } else { Err(altered()) }
}
