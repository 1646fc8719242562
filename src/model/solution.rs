//! Routes, solutions, and the one check of feasibility that every solution passes.

use serde::{Deserialize, Serialize};

use super::{Cost, DEPOT, Fleet, Instance, Visit};

/// The customers that one vehicle visits, in order and without the depot.
pub type Route = Vec<usize>;

/// A set of routes with its cost.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The routes.
    pub routes: Vec<Route>,
    /// Their total length; see [`Instance::to_file_units`].
    pub cost: Cost,
}

/// Why some routes do not solve an instance. Routes count from 1, and figures are in file units.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Violation {
    #[error("route {route} visits {customer}, but the customers are 1 to {customers}")]
    #[non_exhaustive]
    UnknownCustomer { route: usize, customer: usize, customers: usize },
    #[error("route {route} visits customer {customer}, who has been visited already")]
    #[non_exhaustive]
    Repeated { route: usize, customer: usize },
    #[error("no route visits customer {customer}")]
    #[non_exhaustive]
    Missed { customer: usize },
    #[error("route {route} is empty")]
    #[non_exhaustive]
    Empty { route: usize },
    #[error("route {route} carries {load}, more than the capacity of {capacity}")]
    #[non_exhaustive]
    Overloaded { route: usize, load: f64, capacity: f64 },
    #[error("route {route} reaches {} at time {arrival}, after the limit of {closes}", place(*vertex))]
    #[non_exhaustive]
    Late { route: usize, vertex: usize, arrival: f64, closes: f64 },
    #[error("there are {routes} routes, but the fleet allows {}", allowance(*fleet))]
    #[non_exhaustive]
    WrongFleet { routes: usize, fleet: Fleet },
    #[error("route {route} goes from {} to {}, and the instance forbids that arc", place(*tail), place(*head))]
    #[non_exhaustive]
    ForbiddenArc { route: usize, tail: usize, head: usize },
}

fn place(vertex: usize) -> String {
    if vertex == DEPOT { "the depot".into() } else { format!("customer {vertex}") }
}

fn allowance(fleet: Fleet) -> String {
    match fleet {
        Fleet::Unlimited => "any number".into(),
        Fleet::AtMost(most) => format!("at most {most}"),
        Fleet::Exactly(count) => format!("exactly {count}"),
    }
}

/// The arcs of a route, from the depot and back to it.
#[inline]
pub(crate) fn arcs_of(route: &[usize]) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
    route.iter().copied().chain([DEPOT]).scan(DEPOT, |tail, head| Some((std::mem::replace(tail, head), head)))
}

impl Instance {
    /// Checks that `routes` solve this instance, and gives them with their cost.
    pub fn check(&self, routes: Vec<Route>) -> Result<Solution, Violation> {
        let mut visited = vec![false; self.vertex_count()];
        for (route, stops) in (1..).zip(&routes) {
            for &customer in stops {
                if !self.customers().contains(&customer) {
                    return Err(Violation::UnknownCustomer {
                        route,
                        customer,
                        customers: self.customer_count(),
                    });
                }
                if std::mem::replace(&mut visited[customer], true) {
                    return Err(Violation::Repeated { route, customer });
                }
            }
            self.check_load(route, stops)?;
            self.check_arcs(route, stops)?;
            self.check_schedule(route, stops)?;
        }
        if let Some(customer) = self.customers().find(|&customer| !visited[customer]) {
            return Err(Violation::Missed { customer });
        }
        if !self.route_counts().contains(&routes.len()) {
            return Err(Violation::WrongFleet { routes: routes.len(), fleet: self.fleet() });
        }
        Ok(Solution { cost: routes.iter().map(|route| self.cost_of(route)).sum(), routes })
    }

    pub(crate) fn cost_of(&self, route: &[usize]) -> Cost {
        arcs_of(route).map(|(tail, head)| self.distance(tail, head)).sum()
    }

    /// Whether a walk is not empty and within the capacity, counting each visit.
    pub(crate) fn fits(&self, route: &[usize]) -> bool {
        self.check_load(0, route).is_ok()
    }

    /// Whether a walk keeps to the allowed arcs, and meets every window and the route-length limit.
    #[cfg(test)]
    pub(crate) fn is_on_time(&self, route: &[usize]) -> bool {
        self.check_arcs(0, route).is_ok() && self.check_schedule(0, route).is_ok()
    }

    fn check_arcs(&self, route: usize, stops: &[usize]) -> Result<(), Violation> {
        match arcs_of(stops).find(|&(tail, head)| !self.allows_arc(tail, head)) {
            Some((tail, head)) => Err(Violation::ForbiddenArc { route, tail, head }),
            None => Ok(()),
        }
    }

    fn check_load(&self, route: usize, stops: &[usize]) -> Result<(), Violation> {
        let load = self.load_of(stops.iter().copied());
        if stops.is_empty() {
            Err(Violation::Empty { route })
        } else if load > self.capacity() {
            Err(Violation::Overloaded {
                route,
                load: self.load_in_file_units(load),
                capacity: self.load_in_file_units(self.capacity()),
            })
        } else {
            Ok(())
        }
    }

    fn check_schedule(&self, route: usize, stops: &[usize]) -> Result<(), Violation> {
        for Visit { vertex, start: time, .. } in self.visits(stops) {
            let window = self.window(vertex);
            if time > window.closes {
                let (arrival, closes) = (self.to_file_units(time), self.to_file_units(window.closes));
                return Err(Violation::Late { route, vertex, arrival, closes });
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::model::testing::euclidean;
    use crate::model::{Instance, InstanceData, Matrix, Violation};

    #[test]
    fn distances_give_the_cost_and_travel_times_the_schedule() {
        let instance = Instance::new(InstanceData {
            distance: Matrix::from_fn(3, |i, j| [[0, 50, 60], [50, 0, 70], [60, 70, 0]][i][j]),
            travel_time: Some(Matrix::from_fn(3, |i, j| [[0, 1, 9], [9, 0, 2], [3, 9, 0]][i][j])),
            service: vec![0, 2, 2],
            route_limit: Some(10),
            ..euclidean(0, 2, 5)
        });
        assert_eq!(instance.check(vec![vec![1, 2]]).map(|solution| solution.cost), Ok(180));
        let late = Violation::Late { route: 1, vertex: 1, arrival: 20.0, closes: 10.0 };
        assert_eq!(instance.check(vec![vec![2, 1]]), Err(late));
    }
}
