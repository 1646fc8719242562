//! Strengthened comb cuts (Lysgaard, Letchford and Eglese 2004).
//!
//! A handle H splits each tooth T into A = T ∩ H and B = T ∖ H, and no edge joins the two halves of
//! more than one tooth. As 2 x(A : B) = x(δ(A)) + x(δ(B)) − x(δ(T)), the capacity cuts give
//! x(δ(H)) + Σ x(δ(T)) ≥ Σ (k(A) + k(B) + k(T)). The left side is even, so an odd right side can be
//! raised by one. A set that holds the depot stands for its complement.
//!
//! For each handle, a tooth is grown from each heavy edge of its boundary.

use super::separate::MIN_VIOLATION;
use crate::cuts::row::EdgeCut;
use crate::cuts::support::{ArcFlow, MovingSet, ShrunkGraph, handles};
use crate::model::{DEPOT, Envelope, Load, VertexSet};

/// A lighter edge of the boundary starts no tooth.
const MIN_ROOT_FLOW: f64 = 0.25;
/// A tooth stops growing at this many vertices, or at this slack: beyond, it rarely recovers.
const MAX_TOOTH_SIZE: usize = 30;
const MAX_TOOTH_SLACK: f64 = 1.2;

/// A tooth, as nodes of the graph. The comb is violated if x(δ(H)) plus the slacks is below one.
#[derive(Clone)]
struct Tooth {
    inner: VertexSet,
    outer: VertexSet,
    /// k(A) + k(B) + k(T).
    need: i64,
    /// x(δ(T)) less the need.
    slack: f64,
}

impl Tooth {
    fn clashes_with(&self, other: &Self) -> bool {
        let meet = |a: &VertexSet, b: &VertexSet| a.iter().any(|node| b.contains(node));
        meet(&self.inner, &other.inner) && meet(&self.outer, &other.outer)
    }
}

struct CombSearch<'a> {
    envelope: &'a Envelope,
    total_load: Load,
    /// The last node of the graph.
    depot: usize,
    handle: MovingSet<'a>,
    /// A, B and T of the tooth being grown, at `INNER`, `OUTER` and `TOOTH`.
    parts: [MovingSet<'a>; 3],
}

const INNER: usize = 0;
const OUTER: usize = 1;
const TOOTH: usize = 2;

/// An edge of the handle's boundary, from which a tooth grows.
struct BoundaryEdge {
    inner: usize,
    outer: usize,
    flow: f64,
}

pub(super) fn separate(envelope: &Envelope, flow: &ArcFlow, _max_cuts: usize) -> Vec<EdgeCut> {
    let graph = ShrunkGraph::singletons(envelope, flow).with_depot();
    let mut search = CombSearch {
        envelope,
        total_load: envelope.load_of(envelope.customers()),
        depot: graph.len() - 1,
        handle: MovingSet::new(&graph),
        parts: std::array::from_fn(|_| MovingSet::new(&graph)),
    };
    handles(envelope, flow).iter().filter_map(|handle| search.comb_on(handle)).collect()
}

impl CombSearch<'_> {
    fn comb_on(&mut self, handle: &[usize]) -> Option<EdgeCut> {
        self.handle.reset(handle);
        let graph = self.handle.graph;
        let teeth = self.choose_teeth()?;
        self.tighten_handle(&teeth);
        if 2.0 * self.handle.inflow + teeth.iter().map(|tooth| tooth.slack).sum::<f64>() > 1.0 - MIN_VIOLATION
        {
            return None;
        }
        let customers = |tooth: &Tooth| {
            let set = graph.customers_of(&tooth.inner.iter().chain(tooth.outer.iter()).collect::<Vec<_>>());
            match set.contains(DEPOT) {
                true => self.envelope.customers().filter(|&customer| !set.contains(customer)).collect(),
                false => set,
            }
        };
        let need: i64 = teeth.iter().map(|tooth| tooth.need).sum();
        Some(EdgeCut::inflows(teeth.iter().map(customers).chain([self.handle.customers()]), (need + 1) / 2))
    }

    /// Cheap teeth that do not clash and whose needs have an odd sum. The edges that pay their way
    /// come first, and each then grows as far as the others let it.
    fn choose_teeth(&mut self) -> Option<Vec<Tooth>> {
        let groups = &self.handle.graph.groups;
        let mut roots: Vec<BoundaryEdge> = (self.handle.nodes().iter())
            .flat_map(|&inner| {
                groups[inner].links.iter().map(move |&(outer, flow)| BoundaryEdge { inner, outer, flow })
            })
            .filter(|root| root.flow >= MIN_ROOT_FLOW && !self.handle.contains(root.outer))
            .collect();
        roots.sort_by(|a, b| b.flow.total_cmp(&a.flow));
        let mut candidates: Vec<Tooth> =
            roots.iter().flat_map(|root| self.grow_teeth(root.inner, root.outer, &[], 2)).collect();
        let mut teeth: Vec<Tooth> =
            candidates.iter().filter(|tooth| tooth.slack < -MIN_VIOLATION).cloned().collect();
        for BoundaryEdge { inner, outer, .. } in roots {
            let holds_root = |tooth: &Tooth| tooth.inner.contains(inner) && tooth.outer.contains(outer);
            teeth.retain(|tooth| !holds_root(tooth) || tooth.inner.len() + tooth.outer.len() > 2);
            if !teeth.iter().any(holds_root) {
                let grown = self.grow_teeth(inner, outer, &teeth, MAX_TOOTH_SIZE);
                let cheapest = grown.iter().min_by(|a, b| a.slack.total_cmp(&b.slack));
                teeth.extend(cheapest.filter(|tooth| tooth.slack < -MIN_VIOLATION).cloned());
                candidates.extend(grown);
            }
        }
        made_odd(teeth, &candidates)
    }

    /// The cheapest tooth of each parity on a greedy path from an edge, clashing with no `others`.
    fn grow_teeth(&mut self, inner: usize, outer: usize, others: &[Tooth], max_size: usize) -> Vec<Tooth> {
        for (part, nodes) in self.parts.iter_mut().zip([&[inner][..], &[outer], &[inner, outer]]) {
            part.reset(nodes);
        }
        let mut teeth: [Option<Tooth>; 2] = [None, None];
        // Whether the tooth meets the inner and the outer half of each other one.
        let mut meets: Vec<[bool; 2]> =
            others.iter().map(|other| [other.inner.contains(inner), other.outer.contains(outer)]).collect();
        loop {
            let (slack, need) = self.slack_and_need(None);
            let slot = &mut teeth[need as usize % 2];
            if slot.as_ref().is_none_or(|best| slack < best.slack - MIN_VIOLATION) {
                let [inner, outer] =
                    [INNER, OUTER].map(|side| self.parts[side].nodes().iter().copied().collect());
                *slot = Some(Tooth { inner, outer, need, slack });
            }
            // A tooth of all the vertices would have no boundary.
            if self.parts[TOOTH].nodes().len() >= max_size.min(self.depot) {
                break;
            }
            let meeting = |node: usize, other: &Tooth, met: [bool; 2]| {
                [met[0] || other.inner.contains(node), met[1] || other.outer.contains(node)]
            };
            let is_free = |&&node: &&usize| {
                others.iter().zip(&meets).all(|(other, &met)| meeting(node, other, met) != [true; 2])
            };
            let extensions = self.parts[TOOTH]
                .frontier()
                .iter()
                .filter(is_free)
                .map(|&node| (self.slack_and_need(Some(node)).0, node));
            let Some((_, node)) =
                extensions.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 < MAX_TOOTH_SLACK)
            else {
                break;
            };
            let side = if self.handle.contains(node) { INNER } else { OUTER };
            self.parts[side].flip(node);
            self.parts[TOOTH].flip(node);
            others.iter().zip(&mut meets).for_each(|(other, met)| *met = meeting(node, other, *met));
        }
        teeth.into_iter().flatten().collect()
    }

    /// The slack and the need of the tooth in hand, with `added` if there is one.
    fn slack_and_need(&self, added: Option<usize>) -> (f64, i64) {
        let (mut boundary, mut need) = (0.0, 0);
        for (index, part) in self.parts.iter().enumerate() {
            let joining =
                added.filter(|&node| index == TOOTH || self.handle.contains(node) == (index == INNER));
            let (inflow, load) = joining.map_or((part.inflow, part.load), |node| part.after_flip(node));
            let has_depot = part.contains(self.depot) || joining == Some(self.depot);
            let vehicles = self.envelope.vehicles_for(if has_depot { self.total_load - load } else { load });
            let is_depot = has_depot && part.nodes().len() + usize::from(joining.is_some()) == 1;
            need +=
                if is_depot { vehicles.max(*self.envelope.route_counts().start() as i64) } else { vehicles };
            boundary = 2.0 * inflow;
        }
        (boundary - need as f64, need)
    }

    /// Moves customers outside the teeth across the handle's boundary while that lowers its inflow.
    fn tighten_handle(&mut self, teeth: &[Tooth]) {
        let pinned: VertexSet = teeth
            .iter()
            .flat_map(|tooth| tooth.inner.iter().chain(tooth.outer.iter()))
            .chain([self.depot])
            .collect();
        loop {
            let handle = &self.handle;
            let mut free =
                handle.nodes().iter().chain(handle.frontier()).filter(|&&node| !pinned.contains(node));
            match free.find(|&&node| handle.after_flip(node).0 < handle.inflow - MIN_VIOLATION) {
                Some(&node) => self.handle.flip(node),
                None => return,
            }
        }
    }
}

/// Makes the sum of the needs odd, by the cheapest single change.
fn made_odd(mut teeth: Vec<Tooth>, candidates: &[Tooth]) -> Option<Vec<Tooth>> {
    if teeth.iter().map(|tooth| tooth.need).sum::<i64>() % 2 == 0 {
        // Either a tooth goes, or one comes and displaces those that it clashes with.
        let goes = teeth.iter().map(|tooth| (tooth, false));
        let changes =
            goes.chain(candidates.iter().map(|tooth| (tooth, true))).filter_map(|(tooth, comes)| {
                let start = if comes { (tooth.slack, tooth.need) } else { (0.0, 0) };
                let displaced = teeth.iter().filter(|other| other.clashes_with(tooth));
                let (slack, need) =
                    displaced.fold(start, |sum, other| (sum.0 - other.slack, sum.1 + other.need));
                (need % 2 == 1).then_some((slack, tooth, comes))
            });
        let (_, tooth, comes) = changes.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let tooth = tooth.clone();
        teeth.retain(|other| !other.clashes_with(&tooth));
        teeth.extend(comes.then_some(tooth));
    }
    Some(teeth)
}
