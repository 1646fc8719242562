//! The choice between branch-and-cut and set partitioning that `formulation = "auto"` makes.
//!
//! Pricing gets dearer with the length of the routes, and branch-and-cut with its gap. So the flow
//! root, which is cheap, is solved first. The search stays with it if the gap is small for routes of
//! that length, and only for about as much work as set partitioning would be expected to take.

use crate::cuts::CutFamily;
use crate::model::Instance;
use crate::solver::context::Context;
use crate::solver::{Formulation, Settings, plain_bounds};

/// With fewer customers to a route than this, pricing is so cheap that no flow root is tried.
const SHORTEST_ROUTES: f64 = 5.0;
/// Rank-1 cuts make set partitioning win unless routes are this long, and at most this many.
const SHORTEST_ROUTES_WITH_RANK1: f64 = 10.0;
const MAX_ROUTES_WITH_RANK1: usize = 10;
/// On routes of this length, column generation without smoothing may not even finish its root.
const STALLING_ROUTES: f64 = 17.0;
/// With more customers than this, branch-and-cut closes no gap worth the cost of its root.
const MAX_CUSTOMERS: usize = 300;
/// The gap that branch-and-cut takes on, as a share of the bound, for each customer to a route.
const GAP_PER_STOP: f64 = 0.0012;
/// The work allowed for each pair of customers, where routes have so many customers.
const WORK_PER_PAIR: f64 = 300.0;
const REFERENCE_LENGTH: f64 = 10.0;
/// That allowance grows with this power of the routes' length.
const WORK_GROWTH: i32 = 5;

fn route_length(instance: &Instance) -> f64 {
    instance.customer_count() as f64 / plain_bounds::fewest_routes(instance) as f64
}

/// Whether the search begins with a flow root. Only set partitioning leaves a certificate, its root
/// is the one worth studying, and without capacity cuts it is far the stronger.
pub(in crate::solver) fn is_worth_trying(instance: &Instance, settings: &Settings) -> bool {
    let suits_flows = if settings.cuts.contains(&CutFamily::Rank1) {
        route_length(instance) >= SHORTEST_ROUTES_WITH_RANK1
            && plain_bounds::fewest_routes(instance) <= MAX_ROUTES_WITH_RANK1
    } else {
        route_length(instance) >= SHORTEST_ROUTES
    };
    instance.is_symmetric_cvrp()
        && !settings.certify
        && (!settings.root_only || !settings.smoothing && route_length(instance) >= STALLING_ROUTES)
        && settings.cuts.contains(&CutFamily::RoundedCapacity)
        && instance.customer_count() <= MAX_CUSTOMERS
        && suits_flows
}

/// Whether the node in hand, which would be branched on, should make way for set partitioning.
pub(super) fn gives_way(context: &Context) -> bool {
    let length = route_length(context.instance);
    let is_too_wide = context.has_ceiling()
        && context.ceiling() as f64 - 1.0 > context.bound() * (1.0 + GAP_PER_STOP * length);
    let pairs = context.instance.customer_count().pow(2) as f64;
    let allowance = WORK_PER_PAIR * pairs * (length / REFERENCE_LENGTH).powi(WORK_GROWTH);
    context.settings.formulation == Formulation::Auto
        && (context.depth() == 0 && is_too_wide || context.work() as f64 > allowance)
}
