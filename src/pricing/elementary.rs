//! Exact pricing of elementary routes that labels only a relaxation of them.
//!
//! Decremental state-space relaxation (Righini and Salani 2008) forbids revisits to a set of critical
//! customers, and adds those that the cheapest route repeats until it repeats none. GENROUTE takes
//! the relaxation's labels as completion bounds and lists the elementary routes of negative reduced
//! cost; where they are too many, it forbids the relaxation's cheapest cycles and tries again.
//!
//! Both are exact because no elementary route is ever forbidden, and both end because each round forbids a
//! cycle of the cheapest route.

use super::enumeration::EnumerationLimits;
use super::labels::Labels;
use super::pricer::{Effort, Priced, Pricer, PricingRequest, ReductionRequest};
use super::problem::{
    CycleRule, Elementary, Neighbourhoods, Price, PricedRoute, PricingProblem, cycles_of, is_elementary,
};
use super::work::{Abort, Statistics};
use crate::model::Graph;

/// What GENROUTE may take in one pricing before its completion bounds are tightened instead.
const GENROUTE_LIMITS: EnumerationLimits = EnumerationLimits { paths: 30_000, routes: 60_000 };
/// The routes that GENROUTE hands to the master: many, since each call is dear.
const GENROUTE_ROUTES: usize = 400;
/// The relaxed routes whose cycles it forbids: more save rounds, and make labeling dearer.
const ROUTES_TO_FORBID: usize = 20;

impl Elementary {
    /// A rule that forbids what `cycles` does, or about as much, and a cycle of the first of `routes`.
    fn tighten(self, graph: &Graph, cycles: CycleRule, routes: &[PricedRoute]) -> CycleRule {
        let mut neighbourhoods = match cycles {
            CycleRule::Ng(neighbourhoods) => neighbourhoods,
            CycleRule::KCycle(length) => Neighbourhoods::like_short_cycles(graph, length),
        };
        match self {
            Self::Decremental => {
                for (customer, _) in cycles_of(&routes[0].route.customers) {
                    neighbourhoods.make_critical(customer, usize::MAX);
                }
            }
            Self::Genroute => {
                let cheapest = routes.iter().take(ROUTES_TO_FORBID);
                for (customer, between) in cheapest.flat_map(|priced| cycles_of(&priced.route.customers)) {
                    neighbourhoods.forbid(customer, between, |_| usize::MAX);
                }
            }
        }
        CycleRule::Ng(neighbourhoods)
    }
}

impl Pricer<'_> {
    /// As `price`.
    pub(super) fn price_elementary(
        &self,
        request: PricingRequest,
        method: Elementary,
        tightened: &mut Option<CycleRule>,
        statistics: &mut Statistics,
    ) -> Result<Vec<PricedRoute>, Abort> {
        let mut relaxed = PricingProblem { elementary: None, ..request.problem.clone() };
        if request.effort < Effort::Exact {
            // A heuristic keeps so few labels that they can remember every customer.
            relaxed.cycles = CycleRule::Ng(Neighbourhoods::with_critical(
                self.vehicle.graph,
                self.vehicle.graph.customers(),
            ));
            return Ok(self
                .price(PricingRequest { problem: &relaxed, ..request }, tightened, statistics)?
                .routes);
        }
        loop {
            relaxed.cycles = tightened.get_or_insert_with(|| request.problem.cycles.clone()).clone();
            let relaxed_request = PricingRequest { problem: &relaxed, ..request };
            let Priced { mut routes, labels } = self.price(relaxed_request, &mut None, statistics)?;
            if routes.first().is_none_or(|cheapest| is_elementary(&cheapest.route.customers)) {
                routes.retain(|priced| is_elementary(&priced.route.customers));
                return Ok(routes);
            }
            if method == Elementary::Genroute {
                match self.genroute(relaxed_request, labels, statistics) {
                    Err(Abort::OverLimit) => {}
                    result => return result,
                }
            }
            *tightened = Some(method.tighten(self.vehicle.graph, relaxed.cycles, &routes));
        }
    }

    fn genroute<'w>(
        &'w self,
        request: PricingRequest<'_, 'w>,
        met: Option<Labels<'w>>,
        statistics: &mut Statistics,
    ) -> Result<Vec<PricedRoute>, Abort> {
        let (PricingRequest { problem, prices, workers, .. }, threshold) = (request, -Price::UNIT);
        let mut reduction =
            self.reduce(ReductionRequest { problem, prices, threshold, workers }, met, statistics)?;
        let listed = reduction.enumerate(problem, threshold, GENROUTE_LIMITS);
        reduction.labels.hand_in(statistics);
        Ok(listed?.routes.cheapest(prices, GENROUTE_ROUTES, workers))
    }
}
