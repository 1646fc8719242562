//! One pricing problem, laid out for labeling: the graph, the prices and the route relaxation.
//!
//! The backward direction counts the resource from the horizon down, so that both directions follow
//! the same rules and two paths fit together when their resources add up to at most the horizon.

use super::cut_states::{Slots, Tariff};
use super::graph::Graph;
use super::index::{Index, Match, Probe};
use super::label::{DEAREST, Label};
use super::lanes::Simd;
use super::prices::Prices;
use super::short_cycles::ShortCycles;
use super::{Cycles, Pricer, RouteSpace};
use crate::model::{Load, Matrix};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The tail and the head of the arc that a path of this direction crosses between two vertices.
    #[inline(always)]
    pub fn arc(self, from: usize, to: usize) -> (usize, usize) {
        if self == Self::Forward { (from, to) } else { (to, from) }
    }
}

/// An arc as one direction meets it.
pub(super) struct Link<const M: usize, const B: usize> {
    pub from: usize,
    pub cost: i64,
    pub step: i64,
    /// The least resource after it.
    pub floor: i64,
    /// The most resource before it.
    pub limit: i64,
    memory_kept: [u64; M],
    states_kept: [u64; B],
    /// Its position in the graph.
    pub arc: usize,
}

impl<const M: usize, const B: usize> Link<M, B> {
    #[inline(always)]
    pub fn resource_after(&self, resource: i64) -> i64 {
        self.floor.max(resource + self.step)
    }

    /// The path that has crossed this link and has yet to visit its end.
    #[inline(always)]
    pub fn cross(&self, label: &Label<M, B>) -> Label<M, B> {
        Label {
            cost: (label.cost + self.cost).max(-DEAREST),
            resource: self.resource_after(label.resource),
            memory: std::array::from_fn(|w| label.memory[w] & self.memory_kept[w]),
            states: label.states.masked(&self.states_kept),
            ..*label
        }
    }
}

pub(super) struct Site<const M: usize, const B: usize> {
    pub demand: Load,
    /// Its own bit in a memory.
    pub bit: [u64; M],
    /// The other members of its neighbourhood, with their bits.
    pub neighbours: Vec<(usize, usize)>,
    pub tariff: Tariff<B>,
}

pub(super) struct Network<'a, const M: usize, const B: usize> {
    pub pricer: &'a Pricer<'a>,
    pub sites: Vec<Site<M, B>>,
    /// The links into each vertex, by ascending step, for each direction that is needed.
    links: [Vec<Vec<Link<M, B>>>; 2],
    /// The rule on cycles, if it is not the ng rule.
    pub short_cycles: Option<ShortCycles>,
    /// Whether labels follow the second resource, as their `load`.
    pub follows_load: bool,
    /// Whether the forward labels serve as the backward ones.
    pub symmetric: bool,
    pub horizon: i64,
    capacity: Load,
    simd: Simd,
}

/// How the bits of a label are shared out, which decides how many words it needs.
pub(super) struct Layout<'a> {
    pub bits: Vec<Option<usize>>,
    pub slots: Slots<'a>,
}

impl<'a> Layout<'a> {
    pub fn new(space: &RouteSpace, prices: &'a Prices<'a>) -> Self {
        let vertices = prices.arcs.size();
        let bits = match &space.cycles {
            Cycles::Remembered(neighbourhoods) => neighbourhoods.bits(),
            Cycles::Short(_) => vec![None; vertices],
        };
        Self { bits, slots: Slots::assign(&prices.charges, vertices) }
    }

    /// The words of memory and of cut states.
    pub fn words(&self) -> (usize, usize) {
        (self.bits.iter().flatten().map(|bit| bit / 64 + 1).max().unwrap_or(1), self.slots.words())
    }
}

pub(super) fn set_bit<const M: usize>(mask: &mut [u64; M], bit: usize) {
    mask[bit / 64] |= 1 << (bit % 64);
}

impl<'a, const M: usize, const B: usize> Network<'a, M, B> {
    pub fn new(
        pricer: &'a Pricer<'a>,
        space: &RouteSpace,
        graph: &Graph,
        prices: &Prices,
        layout: &Layout,
    ) -> Self {
        let (instance, size) = (pricer.instance, pricer.instance.vertex_count());
        let second = pricer.resource.second.as_ref().filter(|_| space.with_capacity);
        let site = |(vertex, tariff): (usize, Tariff<B>)| {
            let mut bit = [0; M];
            layout.bits[vertex].into_iter().for_each(|own| set_bit(&mut bit, own));
            let others = space.neighbourhood(vertex).filter(|&other| other != vertex);
            let neighbours = others.filter_map(|other| Some((other, layout.bits[other]?))).collect();
            Site { demand: second.map_or(0, |(demands, _)| demands[vertex]), bit, neighbours, tariff }
        };
        let mut network = Self {
            pricer,
            sites: layout.slots.tariffs().into_iter().enumerate().map(site).collect(),
            links: [Vec::new(), Vec::new()],
            short_cycles: match space.cycles {
                Cycles::Short(length) => Some(ShortCycles { length }),
                Cycles::Remembered(_) => None,
            },
            follows_load: second.is_some(),
            symmetric: instance.is_symmetric_cvrp(),
            horizon: pricer.resource.horizon,
            capacity: second.map_or(0, |(_, most)| *most),
            simd: pricer.simd,
        };
        let kept = (network.memory_kept(size), layout.slots.kept());
        network.links[0] = network.links_for(Direction::Forward, graph, prices, &kept);
        if !network.symmetric {
            network.links[1] = network.links_for(Direction::Backward, graph, prices, &kept);
        }
        network
    }

    /// The bits of the customers that both ends of each arc have in their neighbourhoods.
    fn memory_kept(&self, size: usize) -> Matrix<[u64; M]> {
        if self.short_cycles.is_some() {
            return Matrix::filled(size, [u64::MAX; M]);
        }
        let mut holders: Vec<Vec<usize>> = (0..size).map(|vertex| vec![vertex]).collect();
        for (holder, site) in self.sites.iter().enumerate() {
            site.neighbours.iter().for_each(|&(member, _)| holders[member].push(holder));
        }
        let mut kept = Matrix::filled(size, [0; M]);
        for (holders, site) in holders.iter().zip(&self.sites) {
            for &tail in holders {
                holders.iter().for_each(|&head| (0..M).for_each(|w| kept[(tail, head)][w] |= site.bit[w]));
            }
        }
        kept
    }

    fn links_for(
        &self,
        direction: Direction,
        graph: &Graph,
        prices: &Prices,
        kept: &(Matrix<[u64; M]>, Matrix<[u64; B]>),
    ) -> Vec<Vec<Link<M, B>>> {
        let mut links: Vec<Vec<Link<M, B>>> = self.sites.iter().map(|_| Vec::new()).collect();
        for (position, arc) in graph.arcs.iter().enumerate() {
            let ends = (arc.tail, arc.head);
            let (from, to, floor, limit) = match direction {
                Direction::Forward => (arc.tail, arc.head, arc.arrive_from, arc.depart_by),
                Direction::Backward => {
                    (arc.head, arc.tail, self.horizon - arc.depart_by, self.horizon - arc.arrive_from)
                }
            };
            let (cost, step) = (prices.arcs[ends], self.pricer.resource.step[ends]);
            let (memory_kept, states_kept) = (kept.0[ends], kept.1[ends]);
            links[to].push(Link { from, cost, step, floor, limit, memory_kept, states_kept, arc: position });
        }
        links.iter_mut().for_each(|links| links.sort_unstable_by_key(|link| (link.step, link.from)));
        links
    }

    pub fn links_into(&self, direction: Direction, vertex: usize) -> &[Link<M, B>] {
        &self.links[direction as usize][vertex]
    }

    /// The bits of the neighbours of `vertex` that no path with this much resource can still visit
    /// (Feillet, Dejax, Gendreau and Gueguen 2004). Remembering them makes no difference.
    pub fn unreachable(&self, direction: Direction, vertex: usize, resource: i64) -> [u64; M] {
        let mut mask = [0; M];
        let Some(shortest) = &self.pricer.resource.shortest else { return mask };
        for &(other, bit) in &self.sites[vertex].neighbours {
            let (least, most) = self.pricer.resource.windows[other];
            let room = match direction {
                Direction::Forward => most - shortest[(vertex, other)],
                Direction::Backward => self.horizon - least - shortest[(other, vertex)],
            };
            if resource > room {
                set_bit(&mut mask, bit);
            }
        }
        mask
    }

    /// Whether a path that has crossed a link may visit its end.
    #[inline(always)]
    pub fn admits(&self, label: &Label<M, B>, vertex: usize) -> bool {
        let site = &self.sites[vertex];
        label.load + site.demand <= self.capacity
            && match self.short_cycles {
                None => (0..M).all(|w| label.memory[w] & site.bit[w] == 0),
                Some(rule) => !rule.bars(label.memory[0], vertex, 1),
            }
    }

    #[inline(always)]
    pub fn visit(&self, label: &mut Label<M, B>, vertex: usize) {
        let site = &self.sites[vertex];
        label.load += site.demand;
        label.cost += site.tariff.visit(&mut label.states);
        match self.short_cycles {
            None => (0..M).for_each(|w| label.memory[w] |= site.bit[w]),
            Some(rule) => label.memory[0] = rule.extend(label.memory[0], vertex),
        }
    }

    /// Whether the labels of `index`, at `vertex`, make `label` needless. Its memory counts as
    /// holding the `unreachable` customers.
    #[inline(always)]
    pub fn is_dominated(
        &self,
        label: &Label<M, B>,
        unreachable: &[u64; M],
        (vertex, index): (usize, &Index<M, B>),
        work: &mut u64,
    ) -> bool {
        let Label { cost, resource, load, states, memory, .. } = *label;
        let mut probe = Probe { cost, resource, load, states, barred: [0; M] };
        let tariff = &self.sites[vertex].tariff;
        let Some(rule) = self.short_cycles else {
            probe.barred = std::array::from_fn(|w| !(memory[w] | unreachable[w]));
            return index.search(self.simd, &probe, tariff, work, |_| None);
        };
        let mut rivals = Vec::new();
        let covers: &mut dyn FnMut(Match) -> Option<i64> = &mut |rival| {
            if rivals.contains(&rival.memory) {
                return Some(cost);
            }
            rivals.push(rival.memory);
            rule.escapes(memory[0], &rivals).then_some(cost)
        };
        index.search(self.simd, &probe, tariff, work, covers)
    }

    /// What an opposite label at `vertex` may have, to complete `label` for a total of at most `most`.
    #[inline(always)]
    fn leftover(&self, label: &Label<M, B>, vertex: usize, most: i64) -> Probe<M, B> {
        Probe {
            cost: most - label.cost,
            resource: self.horizon - label.resource,
            load: self.capacity - label.load,
            barred: if self.short_cycles.is_some() { [0; M] } else { label.memory },
            states: self.sites[vertex].tariff.room(&label.states),
        }
    }

    /// Shows `found` every such label of `index`, leaving the rule on short cycles to it.
    pub fn for_each_completion(
        &self,
        label: &Label<M, B>,
        (vertex, index): (usize, &Index<M, B>),
        most: i64,
        work: &mut u64,
        found: &mut dyn FnMut(u32),
    ) {
        let probe = self.leftover(label, vertex, most);
        let take: &mut dyn FnMut(Match) -> Option<i64> = &mut |other| {
            found(other.id);
            Some(probe.cost)
        };
        index.search(self.simd, &probe, &self.sites[vertex].tariff, work, take);
    }

    /// An opposite label of `index`, at `vertex`, that completes a path that has crossed a link to
    /// there, for a total of at most `most`: the first found, or the cheapest. Gives it with the total.
    #[inline(always)]
    pub fn completion(
        &self,
        label: &Label<M, B>,
        (vertex, index): (usize, &Index<M, B>),
        (most, cheapest): (i64, bool),
        work: &mut u64,
    ) -> Option<(u32, i64)> {
        let (tariff, probe) = (&self.sites[vertex].tariff, self.leftover(label, vertex, most));
        let (mut best, mut limit) = (None, probe.cost);
        let take: &mut dyn FnMut(Match) -> Option<i64> = &mut |other| {
            if self.short_cycles.is_none_or(|rule| rule.joins(label.memory[0], other.memory)) {
                (best, limit) = (Some((other.id, label.cost + other.cost)), other.cost - 1);
            }
            (cheapest || best.is_none()).then_some(limit)
        };
        index.search(self.simd, &probe, tariff, work, take);
        best
    }
}
