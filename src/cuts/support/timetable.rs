//! What time allows a single vehicle: the tests behind the path and reachability cuts.
//!
//! The triangle inequality may fail, so the time between two customers of a route is bounded by the
//! quickest path between them and not by their arc. Each test errs only towards "feasible".

use std::collections::BTreeMap;

use crate::cuts::row::ArcSet;
use crate::model::{DEPOT, Envelope, Load, Matrix, Time, Window};

/// States of one dynamic program: more settle wider windows, and each failure costs them all.
const MAX_STATES: usize = 4000;

/// The windows and travel times of an instance, with time running forwards or backwards.
pub(crate) struct Timetable<'a> {
    pub envelope: &'a Envelope,
    is_mirrored: bool,
    windows: Vec<Window>,
    quickest: Matrix<Time>,
}

/// The earliest start at the last customer, by `(customers served as a bit mask, last customer)`.
type Layer = BTreeMap<(u32, usize), Time>;

impl<'a> Timetable<'a> {
    /// The most customers in a set that is tested.
    pub const MAX_SET_SIZE: usize = 20;
    /// The same for the test against two vehicles, which takes all its subsets.
    pub const MAX_SET_SIZE_FOR_THREE: usize = 12;

    pub fn new(envelope: &'a Envelope) -> Self {
        let quickest = envelope.shortest_durations();
        Self { envelope, is_mirrored: false, windows: envelope.tight_windows(), quickest }
    }

    /// The timetable of the reversed routes: what it says of entering holds for leaving.
    pub fn mirrored(&self) -> Self {
        Self {
            envelope: self.envelope,
            is_mirrored: !self.is_mirrored,
            windows: self
                .windows
                .iter()
                .map(|window| Window { opens: -window.closes, closes: -window.opens })
                .collect(),
            quickest: Matrix::from_fn(self.quickest.size(), |tail, head| self.quickest[(head, tail)]),
        }
    }

    /// Turns an arc of this timetable into the instance's, and back.
    pub fn oriented(&self, (tail, head): (usize, usize)) -> (usize, usize) {
        if self.is_mirrored { (head, tail) } else { (tail, head) }
    }

    /// Arcs of this timetable as a set of the instance's.
    pub fn arc_set(&self, arcs: impl Iterator<Item = (usize, usize)>) -> ArcSet {
        ArcSet::of_arcs(arcs.map(|arc| self.oriented(arc)))
    }

    pub fn opens(&self, vertex: usize) -> Time {
        self.windows[vertex].opens
    }

    fn start_on(&self, vertex: usize, arrival: Time) -> Option<Time> {
        Some(arrival.max(self.opens(vertex))).filter(|&start| start <= self.windows[vertex].closes)
    }

    /// The start at `head`, straight after a start at `tail` at `time`; `None` if that is too late.
    pub fn next(&self, tail: usize, time: Time, head: usize) -> Option<Time> {
        let (from, to) = self.oriented((tail, head));
        self.start_on(head, time + self.envelope.duration(from, to))
    }

    /// The same, with any customers in between.
    pub fn later(&self, tail: usize, time: Time, head: usize) -> Option<Time> {
        self.start_on(head, time + self.quickest[(tail, head)])
    }

    /// The earliest start at each customer of `set` as the last of a vehicle that serves them all.
    /// It is empty if no vehicle can, and `None` if the search was given up.
    pub fn finishes(&self, set: &[usize]) -> Option<Vec<(usize, Time)>> {
        let layers = self.layers(set, true)?;
        Some(layers[set.len() - 1].iter().map(|(&(_, last), &time)| (set[last], time)).collect())
    }

    /// Whether it is proven that two vehicles cannot serve `set`.
    pub fn needs_three(&self, set: &[usize]) -> bool {
        let Some(layers) = self.layers(set, false) else { return false };
        let mut served: Vec<u32> =
            layers.iter().flat_map(|layer| layer.keys().map(|state| state.0)).chain([0]).collect();
        served.sort_unstable();
        let all = (1 << set.len()) - 1;
        !served.iter().any(|part| served.binary_search(&(all ^ part)).is_ok())
    }

    /// The paths within `set` by their length; with `must_serve_all`, only those that may yet serve it all.
    fn layers(&self, set: &[usize], must_serve_all: bool) -> Option<Vec<Layer>> {
        let outside = |mask: u32| (0..set.len()).filter(move |index| mask >> index & 1 == 0);
        let load = |mask: u32| -> Load { self.envelope.load_of(outside(!mask).map(|index| set[index])) };
        let (mut layers, mut states): (Vec<Layer>, usize) = (Vec::new(), 0);
        for _ in set {
            let mut layer = Layer::new();
            let mut extend = |mask: u32, tail: usize, time: Time| {
                let room = self.envelope.capacity() - load(mask);
                for next in outside(mask).filter(|&next| self.envelope.demand(set[next]) <= room) {
                    let Some(start) = self.later(tail, time, set[next]) else { continue };
                    let longer = mask | 1 << next;
                    if !must_serve_all
                        || outside(longer).all(|other| self.later(set[next], start, set[other]).is_some())
                    {
                        layer
                            .entry((longer, next))
                            .and_modify(|best| *best = start.min(*best))
                            .or_insert(start);
                    }
                }
            };
            match layers.last() {
                None => extend(0, DEPOT, self.opens(DEPOT)),
                Some(shorter) => {
                    shorter.iter().for_each(|(&(mask, last), &time)| extend(mask, set[last], time))
                }
            }
            states += layer.len();
            if states > MAX_STATES {
                return None;
            }
            layers.push(layer);
        }
        Some(layers)
    }

    /// Whether some order that is quick to try lets one vehicle serve `set`.
    pub fn is_plainly_served(&self, set: &[usize]) -> bool {
        let is_on_time = |order: &[usize]| {
            let step = |(tail, time), &head| Some((head, self.later(tail, time, head)?));
            order.iter().try_fold((DEPOT, self.opens(DEPOT)), step).is_some()
        };
        // Each customer in turn, the most urgent first, goes to the last place that is on time.
        let mut waiting = set.to_vec();
        waiting.sort_by_key(|&customer| self.windows[customer].closes);
        let mut order = Vec::new();
        let mut place = |customer| {
            (0..=order.len()).rev().any(|position| {
                order.insert(position, customer);
                is_on_time(&order) || {
                    order.remove(position);
                    false
                }
            })
        };
        self.envelope.fits(set) && waiting.into_iter().all(&mut place)
    }
}
