//! Strengthened comb cuts (Lysgaard, Letchford and Eglese 2004).
//!
//! A handle H splits each tooth T into A = T ∩ H and B = T ∖ H, and no edge joins the two halves of
//! more than one tooth. As 2 x(A : B) = x(δ(A)) + x(δ(B)) − x(δ(T)), the capacity cuts give
//! x(δ(H)) + Σ x(δ(T)) ≥ Σ (k(A) + k(B) + k(T)). The left side is even, so an odd right side can be
//! raised by one. A set that holds the depot stands for its complement.
//!
//! For each handle, a tooth is grown from each heavy edge of its boundary.

use super::handles::handles;
use super::moving_set::MovingSet;
use super::separate::MIN_VIOLATION;
use super::shrunk::Shrunk;
use super::{ArcFlow, EdgeCut};
use crate::model::{DEPOT, Instance, Load, VertexSet};

/// A lighter edge of the boundary starts no tooth.
const LIGHTEST_ROOT: f64 = 0.25;
/// A tooth stops growing at this many vertices, or at this price: beyond, it rarely recovers.
const LARGEST_TOOTH: usize = 30;
const HOPELESS_PRICE: f64 = 1.2;

/// A tooth, as nodes of the graph. The comb is violated if x(δ(H)) plus the prices is below one.
#[derive(Clone)]
struct Tooth {
    inner: VertexSet,
    outer: VertexSet,
    /// k(A) + k(B) + k(T).
    need: i64,
    /// x(δ(T)) less the need.
    price: f64,
}

impl Tooth {
    fn clashes_with(&self, other: &Self) -> bool {
        let meet = |a: &VertexSet, b: &VertexSet| a.iter().any(|node| b.contains(node));
        meet(&self.inner, &other.inner) && meet(&self.outer, &other.outer)
    }
}

struct Search<'a> {
    instance: &'a Instance,
    total_load: Load,
    /// The last node of the graph.
    depot: usize,
    handle: MovingSet<'a>,
    /// A, B and T of the tooth being grown.
    parts: [MovingSet<'a>; 3],
}

pub(super) fn separate(instance: &Instance, flow: &ArcFlow, _most: usize) -> Vec<EdgeCut> {
    let graph = Shrunk::singletons(instance, flow).with_depot();
    let mut search = Search {
        instance,
        total_load: instance.load_of(instance.customers()),
        depot: graph.len() - 1,
        handle: MovingSet::new(&graph),
        parts: std::array::from_fn(|_| MovingSet::new(&graph)),
    };
    handles(instance, flow).iter().filter_map(|handle| search.comb_on(handle)).collect()
}

impl Search<'_> {
    fn comb_on(&mut self, handle: &[usize]) -> Option<EdgeCut> {
        self.handle.reset(handle);
        let graph = self.handle.graph;
        let teeth = self.choose_teeth()?;
        self.tighten_handle(&teeth);
        if 2.0 * self.handle.inflow + teeth.iter().map(|tooth| tooth.price).sum::<f64>() > 1.0 - MIN_VIOLATION
        {
            return None;
        }
        let customers = |tooth: &Tooth| {
            let set = graph.customers_of(&tooth.inner.iter().chain(tooth.outer.iter()).collect::<Vec<_>>());
            match set.contains(DEPOT) {
                true => self.instance.customers().filter(|&customer| !set.contains(customer)).collect(),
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
        let mut roots: Vec<(usize, usize, f64)> = (self.handle.nodes().iter())
            .flat_map(|&inner| groups[inner].links.iter().map(move |&(outer, value)| (inner, outer, value)))
            .filter(|root| root.2 >= LIGHTEST_ROOT && !self.handle.contains(root.1))
            .collect();
        roots.sort_by(|a, b| b.2.total_cmp(&a.2));
        let mut candidates: Vec<Tooth> =
            roots.iter().flat_map(|root| self.grow_teeth(root.0, root.1, &[], 2)).collect();
        let mut teeth: Vec<Tooth> =
            candidates.iter().filter(|tooth| tooth.price < -MIN_VIOLATION).cloned().collect();
        for (inner, outer, _) in roots {
            let holds_root = |tooth: &Tooth| tooth.inner.contains(inner) && tooth.outer.contains(outer);
            teeth.retain(|tooth| !holds_root(tooth) || tooth.inner.len() + tooth.outer.len() > 2);
            if !teeth.iter().any(holds_root) {
                let grown = self.grow_teeth(inner, outer, &teeth, LARGEST_TOOTH);
                let cheapest = grown.iter().min_by(|a, b| a.price.total_cmp(&b.price));
                teeth.extend(cheapest.filter(|tooth| tooth.price < -MIN_VIOLATION).cloned());
                candidates.extend(grown);
            }
        }
        made_odd(teeth, &candidates)
    }

    /// The cheapest tooth of each parity on a greedy path from an edge, clashing with no `others`.
    fn grow_teeth(&mut self, inner: usize, outer: usize, others: &[Tooth], largest: usize) -> Vec<Tooth> {
        for (part, nodes) in self.parts.iter_mut().zip([&[inner][..], &[outer], &[inner, outer]]) {
            part.reset(nodes);
        }
        let mut teeth: [Option<Tooth>; 2] = [None, None];
        // Whether the tooth meets the inner and the outer half of each other one.
        let mut meets: Vec<[bool; 2]> =
            others.iter().map(|other| [other.inner.contains(inner), other.outer.contains(outer)]).collect();
        loop {
            let (price, need) = self.appraise(None);
            let slot = &mut teeth[need as usize % 2];
            if slot.as_ref().is_none_or(|best| price < best.price - MIN_VIOLATION) {
                let [inner, outer] = [0, 1].map(|side| self.parts[side].nodes().iter().copied().collect());
                *slot = Some(Tooth { inner, outer, need, price });
            }
            // A tooth of all the vertices would have no boundary.
            if self.parts[2].nodes().len() >= largest.min(self.depot) {
                break;
            }
            let meeting = |node: usize, other: &Tooth, met: [bool; 2]| {
                [met[0] || other.inner.contains(node), met[1] || other.outer.contains(node)]
            };
            let is_free = |&&node: &&usize| {
                others.iter().zip(&meets).all(|(other, &met)| meeting(node, other, met) != [true; 2])
            };
            let priced = self.parts[2]
                .frontier()
                .iter()
                .filter(is_free)
                .map(|&node| (self.appraise(Some(node)).0, node));
            let Some((_, node)) =
                priced.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 < HOPELESS_PRICE)
            else {
                break;
            };
            self.parts[usize::from(!self.handle.contains(node))].flip(node);
            self.parts[2].flip(node);
            others.iter().zip(&mut meets).for_each(|(other, met)| *met = meeting(node, other, *met));
        }
        teeth.into_iter().flatten().collect()
    }

    /// The price and the need of the tooth in hand, with `added` if there is one.
    fn appraise(&self, added: Option<usize>) -> (f64, i64) {
        let (mut boundary, mut need) = (0.0, 0);
        for (index, part) in self.parts.iter().enumerate() {
            let joining = added.filter(|&node| index == 2 || self.handle.contains(node) == (index == 0));
            let (inflow, load) = joining.map_or((part.inflow, part.load), |node| part.after_flip(node));
            let has_depot = part.contains(self.depot) || joining == Some(self.depot);
            let vehicles = self.instance.vehicles_for(if has_depot { self.total_load - load } else { load });
            let is_depot = has_depot && part.nodes().len() + usize::from(joining.is_some()) == 1;
            need +=
                if is_depot { vehicles.max(*self.instance.route_counts().start() as i64) } else { vehicles };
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
                let start = if comes { (tooth.price, tooth.need) } else { (0.0, 0) };
                let displaced = teeth.iter().filter(|other| other.clashes_with(tooth));
                let (price, need) =
                    displaced.fold(start, |sum, other| (sum.0 - other.price, sum.1 + other.need));
                (need % 2 == 1).then_some((price, tooth, comes))
            });
        let (_, tooth, comes) = changes.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let tooth = tooth.clone();
        teeth.retain(|other| !other.clashes_with(&tooth));
        teeth.extend(comes.then_some(tooth));
    }
    Some(teeth)
}
