//! The elementary routes inside a gap, by GENROUTE (Baldacci, Christofides and Mingozzi 2008).
//!
//! The first phase lists the half paths of each direction. The second joins them: every route has
//! one arc at which it passes the middle of the resource or returns to the depot. Of the routes
//! through the same customers only the shortest is kept.

use super::Abort;
use super::graph::Graph;
use super::half_paths::{Growth, HalfPaths, Path};
use super::index::Index;
use super::label::Label;
use super::meeting::Meeting;
use super::network::Direction;
use super::pool::Pool;
use super::round::Round;
use super::sieve::Sieve;
use crate::model::{DEPOT, Route};

/// Forward paths that one thread joins at a time.
const BATCH: usize = 16;
/// Batches in a group, whose routes are merged at once, which bounds the memory for duplicates.
const BATCHES_AT_ONCE: usize = 64;
/// Routes that one thread writes out at a time.
const TRACED_BATCH: usize = 2048;
/// Backward paths are indexed in this many layers of the resource.
const LAYERS: i64 = 16;
/// The steps that the joins may take for each path allowed.
const STEPS_PER_PATH: u64 = 400;

/// When to give an enumeration up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub paths: usize,
    pub routes: usize,
}

/// The backward paths that end at one vertex, with the position of each among all of them.
#[derive(Default)]
struct Ends<const M: usize, const B: usize> {
    index: Index<M, B>,
    positions: Vec<usize>,
}

impl<const M: usize, const B: usize> Meeting<'_, M, B> {
    /// The routes of reduced cost at most `most` over the arcs of `graph` that pass `sieves`. The
    /// labels, which serve as the bounding functions, are complete.
    pub fn enumerate(
        &mut self,
        graph: &Graph,
        sieves: &[Sieve],
        most: i64,
        allowance: Allowance,
    ) -> Result<Pool, Abort> {
        let (network, mut work) = (self.forward.network, 0);
        let ahead = Growth::new(Direction::Forward, self.backward(), graph, sieves, most);
        let mut join = || {
            let forward = ahead.half_paths(allowance.paths, &mut work)?;
            let behind = (!network.symmetric)
                .then(|| Growth::new(Direction::Backward, &self.forward, graph, sieves, most));
            let backward = behind.map(|growth| growth.half_paths(allowance.paths, &mut work)).transpose()?;
            join_halves(&ahead, &forward, backward.as_ref().unwrap_or(&forward), allowance, &mut work)
        };
        let pool = join();
        self.other_work += work;
        pool
    }
}

fn index_ends<const M: usize, const B: usize>(
    growth: &Growth<M, B>,
    paths: &HalfPaths<M, B>,
) -> Vec<Ends<M, B>> {
    let width = growth.network.horizon / 2 / LAYERS + 1;
    let mut by_end = vec![Vec::new(); growth.network.sites.len()];
    for (position, path) in paths.paths.iter().enumerate() {
        by_end[path.end()].push((path.label.resource / width, path.label.cost, position));
    }
    let index = |entries: &Vec<(i64, i64, usize)>| {
        let mut entries = entries.clone();
        entries.sort_unstable();
        let labels: Vec<Label<M, B>> = entries.iter().map(|entry| paths.paths[entry.2].label).collect();
        let mut index = Index::default();
        for layer in labels.chunk_by(|a, b| a.resource / width == b.resource / width) {
            index.open(layer[0].resource / width * width, &labels);
            layer.iter().for_each(|label| index.push(label));
        }
        Ends { index, positions: entries.into_iter().map(|entry| entry.2).collect() }
    };
    growth.network.pricer.workers.map_batched(1, &by_end, index)
}

fn join_halves<const M: usize, const B: usize>(
    growth: &Growth<M, B>,
    forward: &HalfPaths<M, B>,
    backward: &HalfPaths<M, B>,
    allowance: Allowance,
    work: &mut u64,
) -> Result<Pool, Abort> {
    let (workers, ends) = (&growth.network.pricer.workers, index_ends(growth, backward));
    let (began, count) = (*work, forward.paths.len());
    let mut routes = Round::<0, 0>::new(forward.words);
    let write_set = |route: &Path<0, 0>, set: &mut [u64]| {
        let halves = forward.set(route.before as usize).iter().zip(backward.set(route.first as usize));
        set.iter_mut().zip(halves).for_each(|(word, (head, tail))| *word = head | tail);
    };
    // Each group of batches is a fair sample of the paths, so the first few foretell the whole.
    let groups = count.div_ceil(BATCH * BATCHES_AT_ONCE);
    for group in 0..groups {
        let batches: Vec<usize> = (group..count).step_by(groups).collect();
        let joined = workers.map(batches.len() > BATCH, batches.len().div_ceil(BATCH), |batch| {
            let (mut found, mut work) = (Vec::new(), 0);
            for &position in batches[batch * BATCH..].iter().take(BATCH) {
                join_path(growth, (forward, position), (backward, &ends), &mut found, &mut work);
                if found.len() > allowance.routes {
                    return Err(Abort::TooHard);
                }
            }
            work += 20 * found.len() as u64;
            if workers.must_stop() { Err(Abort::Stopped) } else { Ok((found, work)) }
        })?;
        let (found, spent): (Vec<_>, Vec<u64>) = joined.into_iter().unzip();
        *work += spent.iter().sum::<u64>();
        routes.offer(&found, write_set, false, workers);
        // Routes through the same customers turn up in many groups, so their number grows more slowly.
        let remaining = groups as f64 / (group + 1) as f64;
        if routes.len() as f64 * remaining.powf(0.7) > allowance.routes as f64
            || (*work - began) as f64 * remaining > STEPS_PER_PATH as f64 * allowance.paths as f64
        {
            return Err(Abort::TooHard);
        }
    }
    let halves: Vec<(u32, u32)> = routes.survivors().map(|(route, _)| (route.before, route.first)).collect();
    let parts = workers.map_batched(1, &halves.chunks(TRACED_BATCH).collect::<Vec<_>>(), |halves| {
        let (mut part, mut stops) = (Pool::default(), Route::new());
        for &(head, tail) in *halves {
            stops.clear();
            stops.extend(forward.trace(head as usize));
            stops.reverse();
            stops.extend(backward.trace(tail as usize));
            part.push(&stops);
        }
        part
    });
    Ok(Pool::concat(parts))
}

/// Adds to `found` the routes that begin with one forward path and pass the middle on its next arc.
/// A route's `before` and `first` are the positions of its forward and backward halves.
fn join_path<const M: usize, const B: usize>(
    growth: &Growth<M, B>,
    (forward, position): (&HalfPaths<M, B>, usize),
    (backward, ends): (&HalfPaths<M, B>, &[Ends<M, B>]),
    found: &mut Vec<Path<0, 0>>,
    work: &mut u64,
) {
    let (network, path, set) = (growth.network, &forward.paths[position], forward.set(position));
    for &(link, vertex) in growth.links_from(path) {
        let is_middle = vertex == DEPOT || !growth.is_half(link.resource_after(path.label.resource));
        let Some(crossed) = is_middle.then(|| growth.cross(path, set, (link, vertex), work)).flatten() else {
            continue;
        };
        let mut visited = 0;
        network.for_each_completion(
            &crossed.label,
            (vertex, &ends[vertex].index),
            growth.most,
            work,
            &mut |id| {
                visited += 4;
                let at = ends[vertex].positions[id as usize];
                let rest = &backward.paths[at];
                // A symmetric route is listed in the direction that starts at its lower end.
                let last = if vertex == DEPOT { path.end() as u32 } else { rest.first };
                if !(network.symmetric && last < crossed.first)
                    && set.iter().zip(backward.set(at)).all(|(head, tail)| head & tail == 0)
                    && growth.may_join(&crossed, rest)
                {
                    let length = (crossed.length.0 + rest.length.0, crossed.length.1 + rest.length.1);
                    found.push(Path {
                        length,
                        before: position as u32,
                        first: at as u32,
                        key: path.key ^ rest.key,
                        ..Path::START
                    });
                }
            },
        );
        *work += visited;
    }
}
