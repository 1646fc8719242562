//! Exact pricing of elementary routes that labels only a relaxation of them.
//!
//! Decremental state-space relaxation (Righini and Salani 2008) forbids revisits to a set of critical
//! customers, and adds those that the cheapest route repeats until it repeats none. GENROUTE takes
//! the relaxation's labels as bounding functions and lists the elementary routes of negative reduced
//! cost; where they are too many, it forbids the relaxation's cheapest cycles and tries again.

use serde::{Deserialize, Serialize};

use super::enumeration::Allowance;
use super::{Abort, Cycles, Effort, Focus, Neighbourhoods, Pricer, Prices, RouteSpace, Tally, cycles_of};
use crate::model::Route;

/// What GENROUTE may take in one pricing before its bounding functions are tightened instead.
const GENROUTE_ALLOWANCE: Allowance = Allowance { paths: 30_000, routes: 60_000 };
/// The routes that GENROUTE hands to the master, and the relaxed ones whose cycles it forbids.
const GENROUTE_ROUTES: usize = 400;
const ROUTES_TO_FORBID: usize = 20;

/// How the elementary routes are found among those of a relaxation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Elementary {
    Decremental,
    Genroute,
}

pub(super) fn is_elementary(route: &[usize]) -> bool {
    cycles_of(route).next().is_none()
}

impl Pricer<'_> {
    /// As `price`. The relaxation that it has come to is left in `focus`.
    pub(super) fn price_elementary(
        &self,
        (space, prices, method): (&RouteSpace, &Prices, Elementary),
        (effort, most_work): (Effort, u64),
        focus: &mut Focus,
        tally: &mut Tally,
    ) -> Result<Vec<(i64, Route)>, Abort> {
        let mut relaxed = RouteSpace { elementary: None, ..space.clone() };
        if effort < Effort::Exact {
            relaxed.cycles =
                Cycles::Remembered(Neighbourhoods::shared(self.instance, self.instance.customers()));
            return self.price((&relaxed, prices), (effort, most_work), focus, tally);
        }
        loop {
            relaxed.cycles = focus.relaxation.get_or_insert_with(|| space.cycles.clone()).clone();
            let mut routes =
                self.price((&relaxed, prices), (effort, most_work), &mut Focus::default(), tally)?;
            if routes.first().is_none_or(|(_, route)| is_elementary(route)) {
                routes.retain(|(_, route)| is_elementary(route));
                return Ok(routes);
            }
            if method == Elementary::Genroute {
                match self
                    .reduce((&relaxed, prices), -1, Some(GENROUTE_ALLOWANCE), tally)
                    .and_then(|reduction| reduction.pool)
                {
                    Ok(pool) => return Ok(pool.cheapest(prices, GENROUTE_ROUTES, &self.workers)),
                    Err(Abort::Stopped) => return Err(Abort::Stopped),
                    Err(Abort::TooHard) => {}
                }
            }
            let mut sets = match std::mem::replace(&mut relaxed.cycles, Cycles::Short(2)) {
                Cycles::Remembered(sets) => sets,
                Cycles::Short(length) => Neighbourhoods::like_short_cycles(self.instance, length),
            };
            match method {
                Elementary::Decremental => {
                    cycles_of(&routes[0].1).for_each(|(customer, _)| _ = sets.share(customer, usize::MAX))
                }
                Elementary::Genroute => {
                    let cycles = routes.iter().take(ROUTES_TO_FORBID).flat_map(|(_, route)| cycles_of(route));
                    cycles.for_each(|(customer, between)| _ = sets.forbid(customer, between, usize::MAX));
                }
            }
            focus.relaxation = Some(Cycles::Remembered(sets));
        }
    }
}
