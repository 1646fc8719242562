//! One pricing problem under one dual solution, laid out for labeling.
//!
//! The backward direction counts the main resource from the horizon down, so that both directions follow
//! the same rules and two paths fit together when their resources add up to at most the horizon. Those
//! rules are in `extension`, `dominance` and `concatenation`.

use super::cut_states::{CutPenalties, Slots};
use super::label::Rate;
use super::levels::LevelRules;
use super::rounding::{Extents, Rounding};
use crate::model::Matrix;
use crate::pricing::problem::{
    CycleRule, Direction, Price, Prices, PricingProblem, ReducedGraph, ShortCycles, Vehicle, set_bit,
};
use crate::simd::Simd;
use crate::workers::Workers;

/// An arc as the paths of one direction cross it, with the resource as that direction counts it.
pub(crate) struct OrientedArc<const NG: usize, const CUTS: usize> {
    pub from: usize,
    pub cost: Price,
    pub consumption: i64,
    /// The least resource after it.
    pub arrive_from: i64,
    /// The greatest resource before it.
    pub depart_by: i64,
    /// The bits of a memory, and the slots of cut states, that it does not clear.
    pub memory_kept: [u64; NG],
    pub states_kept: [u64; CUTS],
    // These two share a word, since every pass reads through the arcs.
    to: u32,
    position: u32,
}

impl<const NG: usize, const CUTS: usize> OrientedArc<NG, CUTS> {
    #[inline(always)]
    pub fn to(&self) -> usize {
        self.to as usize
    }

    /// Its position in the graph.
    pub fn position(&self) -> usize {
        self.position as usize
    }

    /// Its tail and its head in the graph, if it is an arc of `direction`.
    #[inline(always)]
    pub fn ends(&self, direction: Direction) -> (usize, usize) {
        match direction {
            Direction::Forward => (self.from, self.to()),
            Direction::Backward => (self.to(), self.from),
        }
    }
}

pub(crate) struct Vertex<const NG: usize, const CUTS: usize, const LEVELS: usize> {
    /// Its own bit in an ng-memory.
    pub bit: [u64; NG],
    /// The other members of its ng-neighbourhood.
    pub neighbours: Vec<Neighbour>,
    pub penalties: CutPenalties<CUTS>,
    pub rounding: Rounding<CUTS, LEVELS>,
    /// What a heuristic charges for the resource when it ranks the labels here.
    pub rate: Rate,
}

#[derive(Clone, Copy)]
pub(crate) struct Neighbour {
    pub customer: usize,
    /// Its bit in an ng-memory.
    pub bit: usize,
}

pub(crate) struct Network<'a, const NG: usize, const CUTS: usize, const LEVELS: usize> {
    pub vehicle: &'a Vehicle<'a>,
    pub workers: &'a Workers<'a>,
    pub vertices: Vec<Vertex<NG, CUTS, LEVELS>>,
    /// The same as a heuristic's dominance sees them, with only a part of each penalty; empty for the whole.
    lenient: Vec<Vertex<NG, CUTS, LEVELS>>,
    /// For each direction that is needed, the arcs into each vertex, by ascending consumption.
    arcs: [Vec<Vec<OrientedArc<NG, CUTS>>>; 2],
    /// The rule on cycles, if it is not the ng rule.
    pub short_cycles: Option<ShortCycles>,
    pub levels: LevelRules<'a, LEVELS>,
    /// Whether the first level is scarcer than the main resource: it then parts the directions, and heuristics charge
    /// for it.
    pub is_led_by_level: bool,
    /// Whether the forward labels serve as the backward ones.
    pub symmetric: bool,
    pub horizon: i64,
    pub simd: Simd,
}

/// How the bits of a label are shared out, which decides how many words it needs.
pub(crate) struct LabelLayout<'a> {
    /// Each vertex's bit in an ng-memory.
    memory_bits: Vec<Option<usize>>,
    pub slots: Slots<'a>,
}

impl<'a> LabelLayout<'a> {
    pub fn new(problem: &PricingProblem, prices: &'a Prices<'a>) -> Self {
        let size = prices.vertex_count();
        let memory_bits = match &problem.cycles {
            CycleRule::Ng(neighbourhoods) => neighbourhoods.bits(),
            CycleRule::KCycle(_) => vec![None; size],
        };
        Self { memory_bits, slots: Slots::assign(&prices.cuts, size) }
    }

    pub fn memory_words(&self) -> usize {
        self.memory_bits.iter().flatten().map(|bit| bit / 64 + 1).max().unwrap_or(1)
    }
}

impl<'a, const NG: usize, const CUTS: usize, const LEVELS: usize> Network<'a, NG, CUTS, LEVELS> {
    /// `graph` is that of `problem`, or a part of it.
    pub fn new(
        vehicle: &'a Vehicle<'a>,
        problem: &PricingProblem,
        graph: &ReducedGraph,
        prices: &Prices,
        layout: &LabelLayout,
        workers: &'a Workers<'a>,
    ) -> Self {
        let levels = LevelRules::new(vehicle, problem.with_capacity);
        let extents = Extents {
            magnitude: prices.magnitude,
            horizon: vehicle.resource.horizon,
            limits: levels.limits,
            level_count: levels.count,
        };
        let mut vertices = Vec::with_capacity(vehicle.graph.vertex_count());
        for (vertex, penalties) in layout.slots.penalties().into_iter().enumerate() {
            let mut bit = [0; NG];
            if let Some(own) = layout.memory_bits[vertex] {
                set_bit(&mut bit, own);
            }
            let neighbours: Vec<Neighbour> = problem
                .neighbourhood(vertex)
                .filter(|&customer| customer != vertex)
                .filter_map(|customer| Some(Neighbour { customer, bit: layout.memory_bits[customer]? }))
                .collect();
            let last_bit =
                neighbours.iter().map(|neighbour| neighbour.bit).max().max(layout.memory_bits[vertex]);
            let rounding = Rounding::new(extents, last_bit.map_or(0, |bit| bit + 1), &penalties);
            vertices.push(Vertex { bit, neighbours, penalties, rounding, rate: Rate::default() });
        }
        let mut network = Self {
            vehicle,
            workers,
            vertices,
            lenient: Vec::new(),
            arcs: [Vec::new(), Vec::new()],
            short_cycles: match problem.cycles {
                CycleRule::KCycle(length) => Some(ShortCycles { length }),
                CycleRule::Ng(_) => None,
            },
            levels,
            is_led_by_level: vehicle.secondary.leader(problem.with_capacity).is_some(),
            symmetric: vehicle.graph.is_reversible() && !vehicle.is_ordered,
            horizon: vehicle.resource.horizon,
            simd: vehicle.simd,
        };
        invariant!(
            !network.symmetric || prices.arcs[vehicle.vehicle_type].is_symmetric(),
            "a row weighs an edge's two arcs apart"
        );
        let (memory_kept, states_kept) = (network.memory_kept(), layout.slots.kept());
        let orient = |direction| network.orient(direction, graph, prices, &memory_kept, &states_kept);
        let backward = if network.symmetric { Vec::new() } else { orient(Direction::Backward) };
        network.arcs = [orient(Direction::Forward), backward];
        network
    }

    /// Lets a label dominate another though it pays only this `share` of the penalties in which it holds more.
    pub fn make_lenient(&mut self, share: f64) {
        let lenient = |vertex: &Vertex<NG, CUTS, LEVELS>| {
            let penalties = vertex.penalties.scaled(share);
            let rounding = vertex.rounding.with_penalties(&penalties);
            Vertex { penalties, rounding, neighbours: Vec::new(), ..*vertex }
        };
        self.lenient = self.vertices.iter().map(lenient).collect();
    }

    /// A vertex as dominance sees it.
    #[inline(always)]
    pub fn for_dominance(&self, vertex: usize) -> &Vertex<NG, CUTS, LEVELS> {
        self.lenient.get(vertex).unwrap_or(&self.vertices[vertex])
    }

    pub fn arcs_into(&self, direction: Direction, vertex: usize) -> &[OrientedArc<NG, CUTS>] {
        &self.arcs[direction as usize][vertex]
    }

    /// For each arc, the bits of the customers that both its ends have in their neighbourhoods.
    fn memory_kept(&self) -> Matrix<[u64; NG]> {
        let size = self.vertices.len();
        if self.short_cycles.is_some() {
            return Matrix::filled(size, [u64::MAX; NG]);
        }
        // For each customer, the vertices whose neighbourhoods hold it.
        let mut holders: Vec<Vec<usize>> = (0..size).map(|vertex| vec![vertex]).collect();
        for (holder, vertex) in self.vertices.iter().enumerate() {
            vertex.neighbours.iter().for_each(|neighbour| holders[neighbour.customer].push(holder));
        }
        let mut kept = Matrix::filled(size, [0; NG]);
        for (holders, member) in holders.iter().zip(&self.vertices) {
            for &tail in holders {
                for &head in holders {
                    (0..NG).for_each(|word| kept[(tail, head)][word] |= member.bit[word]);
                }
            }
        }
        kept
    }

    fn orient(
        &self,
        direction: Direction,
        graph: &ReducedGraph,
        prices: &Prices,
        memory_kept: &Matrix<[u64; NG]>,
        states_kept: &Matrix<[u64; CUTS]>,
    ) -> Vec<Vec<OrientedArc<NG, CUTS>>> {
        let mut arcs_into: Vec<Vec<OrientedArc<NG, CUTS>>> =
            self.vertices.iter().map(|_| Vec::new()).collect();
        for (position, arc) in graph.arcs.iter().enumerate() {
            let ends = (arc.tail, arc.head);
            let crossed = if direction == Direction::Forward { *arc } else { arc.reversed(self.horizon) };
            arcs_into[crossed.head].push(OrientedArc {
                from: crossed.tail,
                cost: prices.arcs[self.vehicle.vehicle_type][ends],
                consumption: self.vehicle.resource.consumption[ends],
                arrive_from: crossed.arrive_from,
                depart_by: crossed.depart_by,
                memory_kept: memory_kept[ends],
                states_kept: states_kept[ends],
                to: crossed.head as u32,
                position: position as u32,
            });
        }
        arcs_into.iter_mut().for_each(|arcs| arcs.sort_unstable_by_key(|arc| (arc.consumption, arc.from)));
        arcs_into
    }
}
