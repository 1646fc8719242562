//! What set partitioning may branch on: the flow inside a set of vertices, which is whole in every
//! solution. Two vertices make an edge, all customers give the number of routes, and a cluster or any
//! other set gives the routes that enter it (Silva, Uchoa and Subramanian 2025).
//!
//! A *branching rule* is a function that proposes candidates, each with a weight.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use super::fleet_candidates::{assignment_rule, mix_rule};
use crate::cuts::{ArcSet, EdgeCut, fractional_cutsets};
use crate::model::{DEPOT, Instance, VertexSet, arcs_of};
use crate::solver::control::Halt;
use crate::solver::node::{Context, PseudoCosts, user_arc_sets};
use crate::solver::partitioning::master::{Master, TOLERANCE, WeightedRoute, flow_of, user_view};

/// A flow that is nearer to whole than this may be off by the LP solver's errors alone.
const LEAST_FRACTION: f64 = 10.0 * TOLERANCE;
/// A user's set may sum the errors of many arcs, and has no better candidates ahead of it.
const LEAST_USER_FRACTION: f64 = 1e-3;

/// Something that should be whole and is not.
pub(super) struct Candidate {
    pub measure: Measure,
    pub value: f64,
    /// What its rule thinks of it, apart from its value.
    pub weight: f64,
}

/// What a candidate counts.
#[derive(PartialEq)]
pub(super) enum Measure {
    Flow(ArcSet),
    /// The routes of some vehicle types.
    Routes(VertexSet),
    /// The visits to a customer by some types, whom the `others` visit otherwise.
    Visits {
        customer: usize,
        types: VertexSet,
        others: VertexSet,
    },
}

impl Display for Measure {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Flow(ArcSet::Inside(set)) => write!(out, "{} vertices", set.len()),
            Self::Flow(_) => write!(out, "listed arcs"),
            Self::Routes(types) => write!(out, "the routes of {} vehicle types", types.len()),
            Self::Visits { customer, .. } => write!(out, "the vehicle type of customer {customer}"),
        }
    }
}

impl Candidate {
    /// The value rounded up, and rounded down.
    pub fn children(&self) -> [EdgeCut; 2] {
        let (up, down) = (self.value.ceil() as i64, self.value.floor() as i64);
        let side = |weight, arcs, at_least| EdgeCut { terms: vec![(weight, arcs)], at_least };
        match &self.measure {
            Measure::Flow(arcs) => [side(1, arcs.clone(), up), side(-1, arcs.clone(), -down)],
            Measure::Routes(types) => [
                EdgeCut::at_least_routes(types.clone(), up as usize),
                EdgeCut::at_most_routes(types.clone(), down as usize),
            ],
            // As bans, both sides take arcs out of the pricing problems.
            Measure::Visits { customer, types, others } => {
                [others, types].map(|banned| side(-1, ArcSet::at_vertex(banned.clone(), *customer), 0))
            }
        }
    }

    /// What its pseudo-cost is kept under.
    pub fn object(&self) -> Option<&VertexSet> {
        if let Measure::Flow(ArcSet::Inside(set)) = &self.measure { Some(set) } else { None }
    }

    fn fractionality(&self) -> f64 {
        (self.value - self.value.round()).abs()
    }

    fn promise(&self) -> f64 {
        self.weight * self.fractionality().powi(2)
    }
}

/// The flow on each arc of a solution of the master.
struct Flows(BTreeMap<(usize, usize), f64>);

impl Flows {
    fn of(solution: &[WeightedRoute]) -> Self {
        let mut flows = BTreeMap::new();
        for column in solution {
            arcs_of(&column.route.customers).for_each(|arc| *flows.entry(arc).or_default() += column.value);
        }
        Self(flows)
    }

    fn inside(&self, set: VertexSet, weight: f64) -> Candidate {
        let within = self.0.iter().filter(|((tail, head), _)| set.contains(*tail) && set.contains(*head));
        Candidate {
            value: within.map(|(_, value)| value).sum(),
            measure: Measure::Flow(ArcSet::Inside(set)),
            weight,
        }
    }
}

/// Up to `count` candidates. The mix of the fleet comes first. A fifth each have done well before or are assignments to
/// vehicle types, and a tenth are clusters. Most others are sets found in this solution, and the rest are edges. Single arcs come
/// only when every edge is whole and direction matters.
pub(super) fn candidates(
    instance: &Instance,
    solution: &[WeightedRoute],
    pseudo_costs: &PseudoCosts,
    count: usize,
) -> Vec<Candidate> {
    let flows = Flows::of(solution);
    let edges = best(edge_rule(instance, &flows), usize::MAX);
    let mix = mix_candidates(instance, solution);
    let assignments = assignment_rule(instance, solution);
    let proposals = if edges.is_empty() {
        let arcs = if instance.is_reversible() { Vec::new() } else { best(arc_rule(&flows), count) };
        vec![mix, best(assignments, count), arcs]
    } else {
        vec![
            mix,
            best(pseudo_cost_rule(pseudo_costs, &flows), count / 5),
            best(cluster_rule(instance, &flows), count / 10),
            best(assignments, count / 5),
            cutset_rule(instance, solution, count * 7 / 10),
            edges,
        ]
    };
    let mut chosen: Vec<Candidate> = Vec::new();
    for candidate in proposals.into_iter().flatten() {
        if chosen.len() < count && chosen.iter().all(|other| other.measure != candidate.measure) {
            chosen.push(candidate);
        }
    }
    chosen
}

/// The first `count` of the user's candidates that are fractional; `None` if none is.
pub(super) fn user_candidates(
    context: &Context,
    master: &Master,
    count: usize,
) -> Result<Option<Vec<Candidate>>, Halt> {
    if context.settings.user_branching.is_none() {
        return Ok(None);
    }
    let solution = master.solution();
    let (flow, view) =
        (flow_of(context.instance, &solution), user_view(context, &solution, &master.vertex_duals()));
    let measured =
        |arcs: ArcSet| Candidate { value: flow.on(&arcs), measure: Measure::Flow(arcs), weight: 1.0 };
    // A proof takes a decision on a boundary for the master's form of one on the arcs inside.
    let provable = |arcs: ArcSet| match arcs {
        ArcSet::Boundary(set) if context.settings.proof => {
            let is_beyond = |&customer: &usize| set.contains(customer) != set.contains(DEPOT);
            ArcSet::Inside(context.instance.customers().filter(is_beyond).collect())
        }
        arcs => arcs,
    };
    let all = user_arc_sets(context, &view)?.into_iter().map(provable).map(measured);
    let fractional: Vec<_> =
        all.filter(|own| own.fractionality() > LEAST_USER_FRACTION).take(count).collect();
    Ok(Some(fractional).filter(|own| !own.is_empty()))
}

/// The fractional numbers of vehicles.
pub(super) fn mix_candidates(instance: &Instance, solution: &[WeightedRoute]) -> Vec<Candidate> {
    best(mix_rule(instance, solution), usize::MAX)
}

/// Up to `count` of the fractional ones, the most promising first.
fn best(mut candidates: Vec<Candidate>, count: usize) -> Vec<Candidate> {
    candidates.retain(|candidate| candidate.fractionality() > LEAST_FRACTION);
    candidates.sort_by(|a, b| b.promise().total_cmp(&a.promise()));
    candidates.truncate(count);
    candidates
}

/// Long edges move the bound most.
fn edge_rule(instance: &Instance, flows: &Flows) -> Vec<Candidate> {
    let length = |tail, head| instance.envelope().distance(tail, head) as f64;
    let total: f64 = flows.0.iter().map(|(&(tail, head), value)| value * length(tail, head)).sum();
    let mean_length = total / instance.vertex_count() as f64;
    let edges = flows.0.keys().filter(|&&(tail, head)| tail < head || !flows.0.contains_key(&(head, tail)));
    let candidate = |&(tail, head): &(usize, usize)| {
        flows.inside([tail, head].into_iter().collect(), 1.0 + mean_length + length(tail, head))
    };
    edges.map(candidate).collect()
}

/// Up to `count` sets of customers that differ from each other, and whose inflow is fractional in this solution. Where routes
/// are long, their children gain several times what those of an edge do.
fn cutset_rule(instance: &Instance, solution: &[WeightedRoute], count: usize) -> Vec<Candidate> {
    let candidate = |(set, inflow): (VertexSet, f64)| Candidate {
        value: set.len() as f64 - inflow,
        measure: Measure::Flow(ArcSet::Inside(set)),
        weight: 1.0,
    };
    fractional_cutsets(instance.envelope(), &flow_of(instance, solution), count)
        .into_iter()
        .map(candidate)
        .collect()
}

fn arc_rule(flows: &Flows) -> Vec<Candidate> {
    flows
        .0
        .iter()
        .map(|(&arc, &value)| Candidate {
            measure: Measure::Flow(ArcSet::of_arcs([arc])),
            value,
            weight: 1.0,
        })
        .collect()
}

fn pseudo_cost_rule(pseudo_costs: &PseudoCosts, flows: &Flows) -> Vec<Candidate> {
    pseudo_costs.iter().map(|(set, score)| flows.inside(set.clone(), score)).collect()
}

/// The single-linkage clusters of three or more customers, each weighted by its distance to the rest.
fn cluster_rule(instance: &Instance, flows: &Flows) -> Vec<Candidate> {
    let mut owner: Vec<usize> = (0..instance.vertex_count()).collect();
    let mut members: Vec<VertexSet> = owner.iter().map(|&vertex| [vertex].into_iter().collect()).collect();
    let mut clusters = Vec::new();
    for edge in spanning_tree(instance) {
        let kept = owner[edge.inner];
        let merged = std::mem::take(&mut members[owner[edge.outer]]);
        for set in [&members[kept], &merged].into_iter().filter(|set| set.len() > 2) {
            clusters.push(flows.inside(set.clone(), edge.length as f64));
        }
        merged.iter().for_each(|customer| owner[customer] = kept);
        members[kept].extend(merged.iter());
    }
    let from_depot =
        instance.customers().map(|customer| TreeEdge::new(instance, DEPOT, customer).length).max();
    clusters.push(flows.inside(instance.customers().collect(), from_depot.unwrap_or(0) as f64));
    clusters
}

/// Shorter ones sort first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TreeEdge {
    /// There and back.
    length: i64,
    inner: usize,
    outer: usize,
}

impl TreeEdge {
    fn new(instance: &Instance, inner: usize, outer: usize) -> Self {
        Self {
            length: instance.envelope().distance(inner, outer) + instance.envelope().distance(outer, inner),
            inner,
            outer,
        }
    }
}

/// A minimum spanning tree of the customers, by Prim's algorithm; the shortest edge comes first.
fn spanning_tree(instance: &Instance) -> Vec<TreeEdge> {
    let mut outside: Vec<TreeEdge> =
        instance.customers().skip(1).map(|outer| TreeEdge::new(instance, 1, outer)).collect();
    let mut tree = Vec::new();
    while let Some(nearest) = (0..outside.len()).min_by_key(|&position| outside[position]) {
        let edge = outside.swap_remove(nearest);
        for other in &mut outside {
            *other = TreeEdge::new(instance, edge.outer, other.outer).min(*other);
        }
        tree.push(edge);
    }
    tree.sort_unstable();
    tree
}
