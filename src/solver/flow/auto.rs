//! The choice between branch-and-cut and set partitioning that `formulation = "auto"` makes.
//!
//! Pricing gets dearer with the length of the routes, and branch-and-cut with its gap. So the flow
//! root, which is cheap, is solved first. The search stays with it if the gap is small for routes of
//! that length, and only while the rest of its tree is expected to take less work than set partitioning.

use super::prices::PROVABLE_COST;
use crate::cuts::CutFamily;
use crate::model::{Cost, Instance};
use crate::solver::node::{Context, State};
use crate::solver::plain_bounds;
use crate::solver::settings::{Formulation, Settings};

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
/// What set partitioning is expected to take, with rank-1 cuts and without.
const WITH_RANK1: Expectation = Expectation { work_per_pair: 115.0, power: 3.6, fewest_routes: 4 };
const WITHOUT_RANK1: Expectation = Expectation { work_per_pair: 300.0, power: 5.0, fewest_routes: 1 };
const REFERENCE_LENGTH: f64 = 10.0;
/// The gap says little until the search has had this share of that work: the incumbent may be poor.
const PATIENCE: f64 = 0.12;
/// The rest of the tree may be expected to take this many times that work. That forecast is much the surer of the two.
const RISK: f64 = 2.0;
/// A tree that has stood that test up to this share may be dealt to several machines, which ends the trial.
const SETTLED: f64 = 0.25;
/// The tree's work grows by a factor of e to this power for each mean cost of a customer in the gap.
const GROWTH_PER_CUSTOMER_COST: f64 = 2.6;

struct Expectation {
    /// For each pair of customers, where routes have the reference length.
    work_per_pair: f64,
    /// The work grows with this power of the routes' length.
    power: f64,
    /// Fewer routes count as so many: their smaller trees make up for their length.
    fewest_routes: usize,
}

fn route_length(instance: &Instance) -> f64 {
    instance.customer_count() as f64 / instance.envelope().fewest_routes() as f64
}

/// Whether the search begins with a flow root.
pub(in crate::solver) fn is_worth_trying(instance: &Instance, settings: &Settings) -> bool {
    let suits_flows = if settings.cuts.contains(&CutFamily::Rank1) {
        route_length(instance) >= SHORTEST_ROUTES_WITH_RANK1
            && instance.envelope().fewest_routes() <= MAX_ROUTES_WITH_RANK1
    } else {
        route_length(instance) >= SHORTEST_ROUTES
    };
    instance.is_reversible()
        && instance.rich().is_none()
        && instance.further_feature().is_none()
        && settings.may_try_flows()
        && (!settings.root_only || route_length(instance) >= STALLING_ROUTES)
        && instance.customer_count() <= MAX_CUSTOMERS
        && (!settings.proof || plain_bounds::upper(instance) <= PROVABLE_COST)
        && suits_flows
}

/// How branch-and-cut stands when it is about to branch.
pub(in crate::solver) struct Outlook<'a> {
    instance: &'a Instance,
    settings: &'a Settings,
    is_root: bool,
    /// Given if it comes from a solution or a cutoff.
    ceiling: Option<Cost>,
    /// Of the whole tree.
    bound: f64,
    work: u64,
}

impl<'a> Outlook<'a> {
    pub(super) fn of_root(context: &Context<'a>) -> Self {
        Self {
            instance: context.instance,
            settings: context.settings,
            is_root: true,
            ceiling: context.has_ceiling().then(|| context.ceiling()),
            bound: context.bound(),
            work: context.work(),
        }
    }

    /// Of a tree with this `bound`.
    pub fn of_tree(instance: &'a Instance, settings: &'a Settings, state: &State, bound: f64) -> Self {
        let ceiling = (state.has_incumbent() || settings.cutoff.is_some()).then(|| state.ceiling());
        Self { instance, settings, is_root: false, ceiling, bound, work: state.memory.work }
    }

    /// Whether it should make way for set partitioning.
    pub fn gives_way(&self) -> bool {
        if self.settings.formulation != Formulation::Auto {
            return false;
        }
        let gap = self.ceiling.map_or(0.0, |ceiling| (ceiling - 1) as f64 / self.bound.max(1.0) - 1.0);
        if self.is_root && gap > GAP_PER_STOP * route_length(self.instance) {
            return true;
        }
        let (work, by_routes) = (self.work as f64, self.work_by_routes());
        if self.goes_by_gap() {
            let growth = GROWTH_PER_CUSTOMER_COST * gap * self.instance.customer_count() as f64;
            work > PATIENCE * by_routes && work * growth.exp_m1() > RISK * by_routes
        } else {
            work > by_routes
        }
    }

    /// Whether it has done so well that it will hardly give way later.
    pub fn is_settled(&self) -> bool {
        self.settings.formulation != Formulation::Auto
            || self.goes_by_gap() && self.work as f64 > SETTLED * self.work_by_routes()
    }

    fn has_rank1(&self) -> bool {
        self.settings.cuts.contains(&CutFamily::Rank1)
    }

    fn goes_by_gap(&self) -> bool {
        self.has_rank1() && self.ceiling.is_some()
    }

    /// What set partitioning is expected to take.
    fn work_by_routes(&self) -> f64 {
        let Expectation { work_per_pair, power, fewest_routes } =
            if self.has_rank1() { WITH_RANK1 } else { WITHOUT_RANK1 };
        let customers = self.instance.customer_count() as f64;
        let length = customers / self.instance.envelope().fewest_routes().max(fewest_routes) as f64;
        work_per_pair * customers.powi(2) * (length / REFERENCE_LENGTH).powf(power)
    }
}
