//! Demands and capacity in a unit that suits the coefficients of a linear program.

use crate::model::{Envelope, Load};

/// A larger capacity is scaled down to this: finer loads make rows that the LP solver handles badly.
const MAX_CAPACITY: Load = 1 << 16;

/// The instance's loads, scaled and rounded down if they are large. What fitted a vehicle still does.
pub(crate) struct Loads {
    pub demand: Vec<Load>,
    pub capacity: Load,
}

impl Loads {
    pub fn new(envelope: &Envelope) -> Self {
        let capacity = envelope.capacity().min(MAX_CAPACITY);
        let scaled =
            |vertex| envelope.demand(vertex).min(envelope.capacity()) * capacity / envelope.capacity();
        Self { demand: (0..envelope.vertex_count()).map(scaled).collect(), capacity }
    }

    /// The share of a vehicle that `vertex` fills.
    pub fn share(&self, vertex: usize) -> f64 {
        self.demand[vertex] as f64 / self.capacity as f64
    }
}
