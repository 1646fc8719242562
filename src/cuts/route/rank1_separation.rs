//! Separation of rank-1 cuts: violated rows get the least memory that keeps them as violated, and
//! those with most violation for their memory and their routes are chosen. They are spread over the customers, and no two are much
//! alike.

use std::collections::BTreeSet;

use super::rank1_rows::{Incidence, Support};
use crate::cuts::row::{Memory, Rank1Cut};
use crate::model::Envelope;
use crate::simd::vectorised;
use crate::workers::Workers;

/// A route with more visits than this to a cut's rows is remembered whole.
const MAX_VISITS_TO_CHOOSE_FROM: usize = 7;
/// A cut that is violated by less is not worth its row.
const LEAST_VIOLATION: f64 = 1e-3;
/// The cuts that one thread rates at a time, and the steps of the search that each is worth.
const BATCH: usize = 8;
const RATING_STEPS: u64 = 1000;

/// What a new cut remembers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MemoryKind {
    Full,
    /// Only the arcs between its own customers.
    OwnArcs,
    /// The vertices that the violating routes pass.
    Vertices,
    /// The arcs that they use: cheaper to price, but more rounds are needed.
    Arcs,
}

/// How the cuts of a round are chosen among the violated ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Selection {
    /// The violated rows that get a memory and a rating, for each cut wanted.
    pub shortlist: usize,
    /// The most new cuts that have one customer among their rows.
    pub per_customer: usize,
    /// Two cuts are alike if they share at least this part of the routes that count in either.
    pub likeness: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rank1Request {
    pub memory: MemoryKind,
    pub max_rows: usize,
    /// How many near customers each one is combined with.
    pub partners: usize,
    /// Whether a tabu search looks for more cuts. Only it finds those of over five rows.
    pub walks: bool,
    pub max_cuts: usize,
    pub selection: Selection,
}

const WORD: usize = u64::BITS as usize;

/// The routes of a fractional solution that count in a cut, as bits, and their number.
struct Counted {
    words: Vec<u64>,
    count: u32,
}

impl Counted {
    #[inline(always)]
    fn is_like(&self, other: &Self, likeness: f64) -> bool {
        let shared: u32 = self.words.iter().zip(&other.words).map(|(a, b)| (a & b).count_ones()).sum();
        f64::from(shared) >= likeness * f64::from(self.count + other.count - shared)
    }
}

/// Violated cuts, the best first, and the work in units of about a microsecond. A cut with the rows
/// of one in `present` has that one's memory too, and so replaces it.
pub(crate) fn separate_rank1(
    envelope: &Envelope,
    support: &Support,
    present: &[&Rank1Cut],
    request: Rank1Request,
    workers: &Workers,
) -> (Vec<Rank1Cut>, u64) {
    let solution = Incidence::new(envelope, support, request.partners);
    let (mut violated, steps) = solution.violated_cuts(request.max_rows, request.walks, workers);
    if request.memory != MemoryKind::OwnArcs {
        violated.truncate(request.max_cuts * request.selection.shortlist);
    }
    let rate = |(_, cut): &(f64, Rank1Cut)| {
        let (mut touching, mut cut) = (solution.routes_with_a_unit(cut), cut.clone());
        touching.sort_by(|&a, &b| support[b].0.total_cmp(&support[a].0));
        let twin = twin_of(&cut, present);
        let size = remember(&mut cut, touching.iter().map(|&route| support[route].1), twin, request.memory);
        let (mut activity, mut routes) =
            (0.0, Counted { words: vec![0; support.len().div_ceil(WORD)], count: 0 });
        for route in touching {
            let count = cut.count(support[route].1);
            activity += support[route].0 * count as f64;
            routes.words[route / WORD] |= u64::from(count > 0) << (route % WORD);
            routes.count += u32::from(count > 0);
        }
        let violation = activity - cut.limit() as f64;
        (violation > LEAST_VIOLATION && twin != Some(&cut))
            .then(|| (violation / (size as f64 * f64::from(routes.count)).sqrt(), routes, cut))
    };
    let mut rated: Vec<_> = workers.map_batched(BATCH, &violated, rate).into_iter().flatten().collect();
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut uses, mut seen, mut chosen) = (vec![0; envelope.vertex_count()], Vec::new(), Vec::new());
    for (_, routes, cut) in rated {
        let has_room = cut.rows.iter().all(|row| uses[row.0] < request.selection.per_customer);
        let is_new = || {
            vectorised(
                #[inline(always)]
                || seen.iter().all(|other| !routes.is_like(other, request.selection.likeness)),
            )
        };
        if chosen.len() < request.max_cuts && has_room && is_new() {
            cut.rows.iter().for_each(|row| uses[row.0] += 1);
            chosen.push(cut);
            seen.push(routes);
        }
    }
    (chosen, (steps + RATING_STEPS * violated.len() as u64) / 400)
}

/// Those of `cuts` that `support` violates, the most violated first, each with the least memory that keeps it so.
pub(crate) fn violated_with_memory(
    cuts: Vec<Rank1Cut>,
    support: &Support,
    present: &[&Rank1Cut],
    memory: MemoryKind,
) -> Vec<Rank1Cut> {
    let mut violated = Vec::new();
    for mut cut in cuts {
        let touching: Vec<_> = support.iter().filter(|(_, route)| cut.count(route) > 0).collect();
        let activity: f64 = touching.iter().map(|(value, route)| value * cut.count(route) as f64).sum();
        let (violation, twin) = (activity - cut.limit() as f64, twin_of(&cut, present));
        if violation > LEAST_VIOLATION {
            remember(&mut cut, touching.iter().map(|(_, route)| *route), twin, memory);
            violated.extend((twin != Some(&cut)).then_some((violation, cut)));
        }
    }
    violated.sort_by(|a, b| b.0.total_cmp(&a.0));
    violated.into_iter().map(|(_, cut)| cut).collect()
}

/// The latest of the `present` cuts that differs from `cut` in its memory at most.
fn twin_of<'a>(cut: &Rank1Cut, present: &[&'a Rank1Cut]) -> Option<&'a Rank1Cut> {
    present.iter().copied().rfind(|twin| twin.rows == cut.rows && twin.denominator == cut.denominator)
}

/// Gives `cut` a memory under which `routes` keep their coefficients, and gives the memory's size.
fn remember<'a>(
    cut: &mut Rank1Cut,
    routes: impl Iterator<Item = &'a [usize]>,
    twin: Option<&Rank1Cut>,
    kind: MemoryKind,
) -> usize {
    let own = cut.rows.iter().map(|row| row.0);
    let (memory, size) = match (kind, twin.map(|twin| &twin.memory)) {
        (MemoryKind::Full, _) | (_, Some(Memory::Full)) => (Memory::Full, cut.rows.len()),
        (MemoryKind::OwnArcs, _) => (Memory::Vertices(own.collect()), 1),
        (MemoryKind::Vertices, earlier) => {
            let mut set = if let Some(Memory::Vertices(set)) = earlier { set.clone() } else { own.collect() };
            for route in routes {
                let missing = |stretch: &[usize]| stretch.iter().filter(|&&stop| !set.contains(stop)).count();
                let stretches = stretches_to_remember(cut, route, missing);
                set.extend(stretches.into_iter().flatten().copied());
            }
            let size = set.len();
            (Memory::Vertices(set), size)
        }
        (MemoryKind::Arcs, earlier) => {
            let mut arcs: BTreeSet<(u16, u16)> = BTreeSet::new();
            if let Some(Memory::Arcs(earlier)) = earlier {
                arcs.extend(earlier);
            }
            let arc = |pair: &[usize]| (pair[0] as u16, pair[1] as u16);
            arcs.extend(
                own.clone().flat_map(|i| own.clone().filter(move |&j| j != i).map(move |j| arc(&[i, j]))),
            );
            let free = cut.rows.len() * (cut.rows.len() - 1);
            // A route is often about as good backward, and if symmetric it must count the same.
            for route in routes {
                let missing =
                    |stretch: &[usize]| stretch.windows(2).filter(|pair| !arcs.contains(&arc(pair))).count();
                for (tail, head) in stretches_to_remember(cut, route, missing)
                    .iter()
                    .flat_map(|stretch| stretch.windows(2))
                    .map(arc)
                {
                    arcs.extend([(tail, head), (head, tail)]);
                }
            }
            let size = cut.rows.len() + (arcs.len() - free) / 2;
            (Memory::Arcs(arcs.into_iter().collect()), size)
        }
    };
    cut.memory = memory;
    size
}

/// Of the stretches of `route` from one of the cut's rows to the next, the cheapest choice that keeps
/// its full coefficient.
fn stretches_to_remember<'a>(
    cut: &Rank1Cut,
    route: &'a [usize],
    cost: impl Fn(&[usize]) -> usize,
) -> Vec<&'a [usize]> {
    let visits: Vec<(usize, u8)> =
        route.iter().map(|&stop| cut.numerator(stop)).enumerate().filter(|visit| visit.1 > 0).collect();
    let stretches: Vec<&[usize]> = visits.windows(2).map(|pair| &route[pair[0].0..=pair[1].0]).collect();
    if visits.len() > MAX_VISITS_TO_CHOOSE_FROM {
        return stretches;
    }
    let units = |kept: usize| {
        let (mut units, mut held) = (0, 0);
        for (position, &(_, numerator)) in visits.iter().enumerate() {
            held = if (kept << 1) >> position & 1 == 1 { held + numerator } else { numerator };
            units += held / cut.denominator;
            held %= cut.denominator;
        }
        units
    };
    let (all, costs): (usize, Vec<usize>) =
        ((1 << stretches.len()) - 1, stretches.iter().map(|stretch| cost(stretch)).collect());
    let members = |kept: usize| (0..stretches.len()).filter(move |position| kept >> position & 1 == 1);
    let full = units(all);
    let best = (0..=all)
        .filter(|&kept| units(kept) == full)
        .min_by_key(|&kept| members(kept).map(|p| costs[p]).sum::<usize>());
    members(best.unwrap_or(all)).map(|position| stretches[position]).collect()
}
