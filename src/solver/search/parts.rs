//! One search as several: dealing its open nodes to *parts*, and gathering them again.
//!
//! Each open node goes to exactly one part. A part is a snapshot like any other, but its bound and the status
//! that it ends with speak only of its own nodes. It always holds the solution that it has pruned them by. So the
//! least bound of all the parts is the run's, and the run has ended once they all have.

use std::collections::BTreeSet;

use super::saved::SavedSearch;
use super::tree::{OpenNode, Tree};
use crate::model::Instance;
use crate::solver::node::{Evaluator, SearchMemory, State};
use crate::solver::results::{Outcome, Snapshot, Status, Summary};
use crate::solver::settings::Settings;

pub(crate) struct Deal {
    pub kept: Snapshot,
    pub given: Vec<Snapshot>,
}

/// Whether a search with so many `open` nodes can be dealt. No part may go back to the root, as a tree does that
/// is given up.
pub(super) fn can_deal(evaluator: &dyn Evaluator, state: &State, open: usize) -> bool {
    open > 1 && (!state.memory.may_hand_over || evaluator.is_settled(state))
}

/// Shares the open nodes of `snapshot` evenly between itself and at most one new part for each of
/// `first_numbers`, from which that part numbers its nodes. A new part counts its nodes, cuts and time from zero.
/// `None` if the search cannot be dealt now, or cannot be read.
pub(crate) fn deal(
    instance: &Instance,
    settings: &Settings,
    evaluator: &dyn Evaluator,
    snapshot: &Snapshot,
    first_numbers: &[u64],
) -> Option<Deal> {
    let SavedSearch { mut tree, mut in_work, memory } = open_nodes_of(snapshot)?;
    let mut state = State::new(instance, settings, snapshot.clone());
    state.memory = memory;
    tree.prune(state.ceiling());
    // A node with a number has a row, which only its own part can bring up to date.
    let mut nodes: Vec<OpenNode> = in_work.extract_if(.., |node| node.heading.number.is_none()).collect();
    nodes.extend(tree.into_nodes());
    let open = nodes.len() + in_work.len();
    let count = first_numbers.len().min(nodes.len()).min(open.saturating_sub(1));
    if count == 0 || !can_deal(evaluator, &state, open) {
        return None;
    }

    let mut memory = state.memory;
    memory.may_hand_over = false;
    let empty = |last_number| {
        let memory = SearchMemory { last_number, ..memory.clone() };
        SavedSearch { tree: Tree::default(), in_work: Vec::new(), memory }
    };
    let mut parts: Vec<_> =
        first_numbers[..count].iter().map(|first| empty(first.saturating_sub(1))).collect();
    parts.push(SavedSearch { in_work, ..empty(memory.last_number) });
    // Nodes of like bounds have subtrees of like size, so they go round. The order of the tree is kept.
    let mut by_bound: Vec<usize> = (0..nodes.len()).collect();
    by_bound.sort_by(|&a, &b| nodes[a].bound().total_cmp(&nodes[b].bound()));
    let mut owners = vec![0; nodes.len()];
    by_bound.into_iter().enumerate().for_each(|(rank, node)| owners[node] = rank % (count + 1));
    nodes.into_iter().zip(owners).for_each(|(node, owner)| parts[owner].add(node));

    let kept = Snapshot { search: snapshot.log().join(parts.pop()?.encode()), ..snapshot.clone() };
    let Summary { best, lower_bound, relaxation_bound, root_bound, .. } = snapshot.summary.clone();
    let summary = Summary { best, lower_bound, relaxation_bound, root_bound, ..Summary::default() };
    let given = |part: SavedSearch| Snapshot {
        summary: summary.clone(),
        search: part.encode(),
        run: snapshot.run.clone(),
        ..Snapshot::default()
    };
    Some(Deal { kept, given: parts.into_iter().map(given).collect() })
}

/// The whole run from all its parts, each exactly once, whether it has ended or not. `first` is the one that had
/// the root, and a part comes after the one that dealt to it. The status is `Interrupted` while a node is open.
/// `None` if the nodes of a part cannot be read.
pub(crate) fn gather(
    instance: &Instance,
    settings: &Settings,
    first: Snapshot,
    others: Vec<Snapshot>,
) -> Option<Outcome> {
    let unfinished = [&first].into_iter().chain(&others).filter(|part| part.has_open_nodes());
    let searches: Vec<SavedSearch> = unfinished.map(open_nodes_of).collect::<Option<_>>()?;
    let mut log = first.log();
    others.iter().for_each(|part| log.append(&part.log()));
    let summaries: Vec<Summary> = others.into_iter().map(|part| part.summary).collect();
    let summary = gather_summaries(first.summary.clone(), &summaries);
    let (seconds, best) = (summary.seconds, summary.best.clone());
    let mut state = State::new(instance, settings, Snapshot { summary, search: Default::default(), ..first });
    best.into_iter().for_each(|best| state.take_solution(best));
    let Some(whole) = searches.into_iter().reduce(unite) else {
        return Some(state.conclude(instance, seconds, &log));
    };
    let (record, _) = state.into_record(instance, whole.bound(), seconds);
    Some(Outcome {
        status: Status::Interrupted,
        snapshot: Snapshot { search: log.join(whole.encode()), ..record },
    })
}

/// What either has learnt serves, so the one that has done more work keeps its memory.
fn unite(mut whole: SavedSearch, part: SavedSearch) -> SavedSearch {
    let last_number = whole.memory.last_number.max(part.memory.last_number);
    whole.tree.append(part.tree);
    whole.in_work.extend(part.in_work);
    if part.memory.work > whole.memory.work {
        whole.memory = part.memory;
    }
    whole.memory.last_number = last_number;
    whole
}

/// The figures of a run from those of all its parts. It keeps the time of `first`, and sums the other counts.
/// A part that has ended with no bound has no solution, and so limits nothing.
pub(crate) fn gather_summaries(mut first: Summary, others: &[Summary]) -> Summary {
    for part in others {
        first.best = first.best.into_iter().chain(part.best.clone()).min_by_key(|best| best.cost);
        first.lower_bound = first.lower_bound.into_iter().chain(part.lower_bound).reduce(f64::min);
        first.root_bound = first.root_bound.or(part.root_bound);
        first.nodes += part.nodes;
        first.add_effort(&part.phase_work, part.counts);
        for (&phase, seconds) in &part.phase_seconds {
            *first.phase_seconds.entry(phase).or_default() += seconds;
        }
        for (&family, count) in &part.cut_counts {
            *first.cut_counts.entry(family).or_default() += count;
        }
    }
    first
}

/// The greatest number that an unfinished snapshot has given a node.
pub(crate) fn last_number(snapshot: &Snapshot) -> u64 {
    open_nodes_of(snapshot).map_or(snapshot.summary.nodes, |saved| saved.memory.last_number)
}

/// Makes an unfinished snapshot number its next nodes above `number`. A part that has ended no longer knows
/// its own numbers, so whoever gathers parts has to tell.
pub(crate) fn number_above(snapshot: &mut Snapshot, number: u64) {
    if let Some(mut saved) = open_nodes_of(snapshot) {
        saved.memory.last_number = saved.memory.last_number.max(number);
        snapshot.search = snapshot.log().join(saved.encode());
    }
}

/// The saved states of the open nodes of `snapshot`. Children that still have their parent's count once.
pub(crate) fn open_states(snapshot: &Snapshot) -> BTreeSet<Vec<u8>> {
    let nodes = |search: SavedSearch| search.tree.into_nodes().chain(search.in_work);
    open_nodes_of(snapshot).into_iter().flat_map(nodes).map(|node| node.state.joined().to_vec()).collect()
}

fn open_nodes_of(snapshot: &Snapshot) -> Option<SavedSearch> {
    SavedSearch::decode(snapshot.open_nodes(), snapshot.summary.nodes)
}
