//! Routes and solutions.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Cost, DEPOT, Instance, TypedRoute, VertexSet};

/// The customers that one vehicle visits, in order and without the depot.
pub type Route = Vec<usize>;

/// A set of routes with its cost.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The routes.
    pub routes: Vec<Route>,
    /// What they cost, with the penalties of the customers left out; see [`Instance::to_file_units`].
    pub cost: Cost,
    /// One for each route, from 0.
    types: Vec<usize>,
}

impl Solution {
    pub(crate) fn new(routes: Vec<TypedRoute>, cost: Cost) -> Self {
        let (types, routes) = routes.into_iter().map(|route| (route.vehicle_type, route.customers)).unzip();
        Self { routes, cost, types }
    }

    /// The vehicle type of each route, from 1 in the order of the instance's file.
    pub fn route_types(&self) -> Vec<usize> {
        self.typed_routes().map(|route| route.vehicle_type + 1).collect()
    }

    /// The optional customers of `instance` that no route serves, in ascending order.
    pub fn left_out(&self, instance: &Instance) -> Vec<usize> {
        let served: VertexSet = self.routes.iter().flatten().copied().collect();
        instance.customers().filter(|&customer| !served.contains(customer)).collect()
    }

    pub(crate) fn typed_routes(&self) -> impl Iterator<Item = TypedRoute> + '_ {
        let types = self.types.iter().copied().chain(std::iter::repeat(0));
        types.zip(&self.routes).map(|(vehicle_type, route)| TypedRoute::new(vehicle_type, route.clone()))
    }

    /// Its routes, and one for each customer left out: together they visit every customer once.
    pub(crate) fn partition(&self, instance: &Instance) -> Vec<TypedRoute> {
        let mut routes: Vec<TypedRoute> = self.typed_routes().collect();
        if let Some(left_out) = instance.left_out_type() {
            routes
                .extend(self.left_out(instance).into_iter().map(|own| TypedRoute::new(left_out, vec![own])));
        }
        routes
    }
}

/// A solution in a format that names its fields. It leaves the types out if all are the first.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Solution")]
struct Named {
    routes: Vec<Route>,
    cost: Cost,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    route_types: Vec<usize>,
}

/// A binary format has no room for a field that the first release lacked, so there the routes hold their types.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Solution")]
struct Packed {
    routes: Vec<TypedRoute>,
    cost: Cost,
}

impl Serialize for Solution {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if !out.is_human_readable() {
            return Packed { routes: self.typed_routes().collect(), cost: self.cost }.serialize(out);
        }
        let route_types =
            if self.types.iter().any(|&kind| kind > 0) { self.route_types() } else { Vec::new() };
        Named { routes: self.routes.clone(), cost: self.cost, route_types }.serialize(out)
    }
}

impl<'de> Deserialize<'de> for Solution {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        if !source.is_human_readable() {
            return Packed::deserialize(source).map(|packed| Self::new(packed.routes, packed.cost));
        }
        let Named { routes, cost, route_types } = Named::deserialize(source)?;
        let type_of = |route: usize| route_types.get(route).map_or(0, |kind| kind.saturating_sub(1));
        Ok(Self { types: (0..routes.len()).map(type_of).collect(), routes, cost })
    }
}

/// The arcs of a route, from the depot and back to it.
#[inline]
pub(crate) fn arcs_of(route: &[usize]) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
    route.iter().copied().chain([DEPOT]).scan(DEPOT, |tail, head| Some((std::mem::replace(tail, head), head)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn types_survive_saving_and_the_first_type_takes_no_room() {
        let plain = Solution::new(vec![vec![1, 2].into(), vec![3].into()], 7);
        assert_eq!(serde_json::to_string(&plain).unwrap(), r#"{"routes":[[1,2],[3]],"cost":7}"#);
        assert_eq!(postcard::to_stdvec(&plain).unwrap(), [2, 2, 1, 2, 1, 3, 14]);
        let mixed = Solution::new(vec![vec![1, 2].into(), TypedRoute::new(2, vec![3])], 7);
        let text = serde_json::to_string(&mixed).unwrap();
        assert_eq!(text, r#"{"routes":[[1,2],[3]],"cost":7,"route_types":[1,3]}"#);
        assert_eq!(serde_json::from_str::<Solution>(&text).unwrap(), mixed);
        assert_eq!(postcard::from_bytes::<Solution>(&postcard::to_stdvec(&mixed).unwrap()).unwrap(), mixed);
    }
}
