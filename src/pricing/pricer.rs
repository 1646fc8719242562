//! The way into the labeling engine: it picks the narrowest label that holds the problem.

use serde::{Deserialize, Serialize};

use super::elementary::{Elementary, is_elementary};
use super::enumeration::Allowance;
use super::graph::Graph;
use super::labeling::Keep;
use super::lanes::Simd;
use super::meeting::Meeting;
use super::neighbourhoods::{Neighbourhoods, cycles_of};
use super::network::{Layout, Network};
use super::pool::Pool;
use super::prices::Prices;
use super::resource::Resource;
use super::sieve::{MOST_SIEVES, Sieve};
use crate::model::{Instance, Route};
use crate::workers::Workers;

/// Labels read and blocks scanned in about a microsecond.
const STEPS_PER_WORK: u64 = 100;
/// An exact pricing of no more work than this is not worth a heuristic or a focus.
pub(crate) const CHEAP_EXACT_WORK: u64 = 4_000;
/// The fewest layers and the most, and between them the labels that a bucket should hold.
const LAYERS: (usize, usize) = (64, 512);
const LABELS_PER_BUCKET: usize = 8;
/// Where exact pricing has more labels at a vertex than this, focused pricing keeps only the best.
const MANY_LABELS: usize = 400;
/// What making a focus and pricing on it should cost, as shares of an exact pricing.
const FOCUS_SHARES: (f64, f64) = (0.6, 0.12);
/// Fixing arcs may take this many times the work of an exact pricing.
const FIXING_WORK: u64 = 30;

/// Which cycles a route may not have.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Cycles {
    /// Those that its neighbourhoods remember.
    Remembered(Neighbourhoods),
    /// Those of this many arcs or fewer.
    Short(usize),
}

/// The routes that pricing may generate. They include every route that can still matter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RouteSpace {
    pub graph: Graph,
    pub cycles: Cycles,
    /// Whether routes keep to the capacity. Without time they always do.
    pub with_capacity: bool,
    /// Given if only the elementary routes count; `cycles` is then the relaxation that finds them.
    pub elementary: Option<Elementary>,
    /// Earlier dual solutions, the latest last.
    pub sieves: Vec<Sieve>,
}

/// What a gap leaves of a route space.
pub(crate) struct Reduction {
    pub graph: Graph,
    pub sieve: Sieve,
    pub pool: Result<Pool, Abort>,
}

impl RouteSpace {
    pub fn add_sieve(&mut self, sieve: Sieve) {
        self.sieves.drain(..self.sieves.len().saturating_sub(MOST_SIEVES - 1));
        self.sieves.push(sieve);
    }

    pub(super) fn neighbourhood(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let set = match &self.cycles {
            Cycles::Remembered(neighbourhoods) => Some(&neighbourhoods.sets()[vertex]),
            Cycles::Short(_) => None,
        };
        set.into_iter().flat_map(|set| set.iter())
    }
}

/// How hard pricing tries. Only `Exact` proves anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// Few arcs, and one label a bucket.
    Glance,
    /// More arcs, and a few labels a bucket.
    Search,
    /// Every label, on the arcs of the [`Focus`].
    Focused,
    Exact,
}

/// The arcs of the routes that were nearly the cheapest in the last exact pricing. Duals move little
/// towards the end of column generation, so most of the routes that it still needs lie there.
#[derive(Clone, Debug, Default)]
pub(crate) struct Focus {
    graph: Option<Graph>,
    /// How much dearer than the cheapest route the others may be; zero for no focus at all.
    pub width: i64,
    /// What the pricing of elementary routes has tightened its relaxation to.
    pub relaxation: Option<Cycles>,
}

impl Focus {
    pub fn is_ready(&self) -> bool {
        self.graph.is_some()
    }

    /// Keeps only what `space` still has.
    pub fn confine(&mut self, space: &RouteSpace) {
        self.graph.iter_mut().for_each(|graph| graph.confine(&space.graph));
    }
}

/// Why labeling gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abort {
    /// The solve must stop.
    Stopped,
    /// It ran past its allowance.
    TooHard,
}

/// What labeling has cost.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    /// In units of about a microsecond.
    pub work: u64,
    /// The labels and the work of the last exact pricing. The next one sizes its buckets by them.
    pub labels: usize,
    pub exact_work: u64,
    /// The same for the last focused pricing.
    pub focused_labels: usize,
    pub focused_work: u64,
}

pub(crate) struct Pricer<'a> {
    pub instance: &'a Instance,
    pub workers: Workers<'a>,
    pub(super) resource: Resource,
    pub(super) simd: Simd,
    bidirectional: bool,
}

/// Calls a method that is generic over the words of a label, with the fewest that hold `layout`.
macro_rules! with_label_size {
    ($layout:expr, $pricer:ident.$method:ident($($argument:expr),*)) => {
        match $layout.words() {
            (1, 0) => $pricer.$method::<1, 0>($($argument),*),
            (1, 1) => $pricer.$method::<1, 1>($($argument),*),
            (1, 2) => $pricer.$method::<1, 2>($($argument),*),
            (2, 0) => $pricer.$method::<2, 0>($($argument),*),
            (2, 1..=2) => $pricer.$method::<2, 2>($($argument),*),
            (..=2, ..=4) => $pricer.$method::<2, 4>($($argument),*),
            _ => $pricer.$method::<4, 8>($($argument),*),
        }
    };
}

/// A route space under some prices.
type Problem<'a> = (&'a RouteSpace, &'a Prices<'a>, &'a Layout<'a>);

impl<'a> Pricer<'a> {
    pub fn new(instance: &'a Instance, workers: Workers<'a>, bidirectional: bool) -> Self {
        let simd = Simd::available().pop().unwrap_or(Simd::Scalar);
        Self { instance, workers, resource: Resource::new(instance), simd, bidirectional }
    }

    /// Leaves labeling only the passes that elementary routes need. The walks that this loses matter
    /// to the value of a relaxation, and only slow a search down.
    pub fn drop_long_walks(&mut self) {
        self.resource.most_passes = self.instance.vertex_count();
    }

    /// All routes without the given cycles. `ever_with_capacity` is false if they will never have
    /// to keep to the capacity, so that even the arcs that exceed it stay.
    pub fn whole_space(&self, cycles: Cycles, with_capacity: bool, ever_with_capacity: bool) -> RouteSpace {
        let graph = Graph::whole(self.instance, &self.resource, ever_with_capacity);
        let with_capacity = with_capacity || !self.instance.is_timed();
        RouteSpace { graph, cycles, with_capacity, elementary: None, sieves: Vec::new() }
    }

    /// Whether `route`, in one of the directions in which it is the same column, is in `space`.
    pub fn allows(&self, space: &RouteSpace, route: &[usize]) -> bool {
        !route.is_empty()
            && space.graph.allows(&self.resource, route)
            && (!space.with_capacity || self.instance.fits(route))
            && match &space.cycles {
                _ if space.elementary.is_some() => is_elementary(route),
                Cycles::Remembered(neighbourhoods) => neighbourhoods.allows(route),
                Cycles::Short(length) => cycles_of(route).all(|(_, between)| between.len() >= *length),
            }
    }

    /// Routes of negative reduced cost, cheapest first. With `Effort::Exact` the first
    /// is the cheapest of `space`. It is `TooHard` if it takes more than `most_work`.
    pub fn price(
        &self,
        (space, prices): (&RouteSpace, &Prices),
        (effort, most_work): (Effort, u64),
        focus: &mut Focus,
        tally: &mut Tally,
    ) -> Result<Vec<(i64, Route)>, Abort> {
        if let Some(method) = space.elementary {
            return self.price_elementary((space, prices, method), (effort, most_work), focus, tally);
        }
        let layout = Layout::new(space, prices);
        let steps = most_work.saturating_mul(STEPS_PER_WORK);
        with_label_size!(layout, self.price_with((space, prices, &layout), (effort, steps), focus, tally))
    }

    fn price_with<const M: usize, const B: usize>(
        &self,
        (space, prices, layout): Problem,
        (effort, most_steps): (Effort, u64),
        focus: &mut Focus,
        tally: &mut Tally,
    ) -> Result<Vec<(i64, Route)>, Abort> {
        let (degree, keep, layers) = match effort {
            Effort::Glance => (Some(5), Keep::Cheapest, LAYERS.0),
            Effort::Search => (Some(16), Keep::Best(6), LAYERS.0),
            Effort::Focused if tally.labels > MANY_LABELS * self.instance.vertex_count() => {
                let kept = tally.labels / (LAYERS.0 * self.instance.vertex_count());
                (None, Keep::Best(kept + 4), LAYERS.0)
            }
            Effort::Focused => (None, Keep::All, self.layers(tally.focused_labels)),
            Effort::Exact => (None, Keep::All, self.layers(tally.labels)),
        };
        let thinned = degree.map(|degree| space.graph.thinned(&prices.arcs, degree));
        let graph = thinned
            .as_ref()
            .or(focus.graph.as_ref().filter(|_| effort == Effort::Focused))
            .unwrap_or(&space.graph);
        let network = Network::<M, B>::new(self, space, graph, prices, layout);
        let mut meeting = Meeting::new(&network, keep, layers);
        let routes = meeting.meet(self.bidirectional, most_steps).and_then(|()| meeting.routes(-1));
        let (labels, steps) = (meeting.label_count(), meeting.work());
        let work = steps / STEPS_PER_WORK + graph.arc_count() as u64 / 20 + 100;
        tally.work += work;
        let routes = routes?;
        if effort == Effort::Focused {
            (tally.focused_labels, tally.focused_work) = (labels, work);
        } else if effort == Effort::Exact {
            (tally.labels, tally.exact_work) = (labels, work);
            if focus.width > 0 && self.bidirectional && work > CHEAP_EXACT_WORK {
                let most = focus.width + routes.first().map_or(0, |(least, _)| least / 2);
                let narrowed =
                    meeting.complete(most, 2 * steps).and_then(|()| meeting.fix_arcs(&space.graph, most));
                focus.graph = narrowed.ok().or(focus.graph.take());
                tally.work += (meeting.work() - steps) / STEPS_PER_WORK;
                // A wider focus finds more, and costs more both to make and to price.
                let shares = [
                    (meeting.work() - steps) as f64 / steps as f64 / FOCUS_SHARES.0,
                    tally.focused_work as f64 / work as f64 / FOCUS_SHARES.1,
                ];
                focus.width =
                    (focus.width as f64 * shares[0].max(shares[1]).powf(-0.4).clamp(0.6, 1.4)) as i64 + 1;
            }
        }
        Ok(routes)
    }

    /// More layers mean fewer passes and fewer labels that are dominated too late, and more buckets
    /// to visit; so they follow the labels at a vertex.
    fn layers(&self, labels: usize) -> usize {
        (labels / self.instance.vertex_count() / LABELS_PER_BUCKET).clamp(LAYERS.0, LAYERS.1)
    }

    /// Finds what the routes of reduced cost at most `most` use, and lists them if they fit `allowance`.
    pub fn reduce(
        &self,
        (space, prices): (&RouteSpace, &Prices),
        most: i64,
        allowance: Option<Allowance>,
        tally: &mut Tally,
    ) -> Result<Reduction, Abort> {
        let layout = Layout::new(space, prices);
        with_label_size!(layout, self.reduce_with((space, prices, &layout), most, allowance, tally))
    }

    fn reduce_with<const M: usize, const B: usize>(
        &self,
        (space, prices, layout): Problem,
        most: i64,
        allowance: Option<Allowance>,
        tally: &mut Tally,
    ) -> Result<Reduction, Abort> {
        let network = Network::<M, B>::new(self, space, &space.graph, prices, layout);
        let mut meeting = Meeting::new(&network, Keep::All, self.layers(tally.labels));
        let most_steps = (tally.exact_work * FIXING_WORK + 200_000).saturating_mul(STEPS_PER_WORK);
        let reduction = meeting.meet(true, most_steps).and_then(|()| {
            meeting.complete(most, most_steps)?;
            let graph = meeting.fix_arcs(&space.graph, most)?;
            let pool = allowance.map_or(Err(Abort::TooHard), |allowance| {
                meeting.enumerate(&graph, &space.sieves, most, allowance)
            });
            Ok(Reduction { graph, sieve: Sieve::new(&meeting, prices, most), pool })
        });
        tally.work += meeting.work() / STEPS_PER_WORK;
        reduction
    }
}
