//! Follows the steps of a proof through its tree, depth first, and keeps what holds at the node in hand.

use std::sync::Arc;

use super::checked::Int;
use super::format::{Duals, Hints, Step};
use super::pricing::graph;
use super::pricing::prices::Weighing;
use super::rows::{EdgeRow, Row, cuts, is_set_below};
use super::step::{Pricing, Purpose, Routes};
use super::{Fault, require};
use crate::model::{Cost, DEPOT, Instance};

const DEEPEST: usize = 1000;
/// The most bytes of the lines whose rows, hints and arcs are held at one time.
const MOST_HELD: usize = 128 << 20;

#[derive(Clone)]
struct Node {
    /// How many of the tree's rows hold here.
    rows: usize,
    decisions: Vec<Arc<Row>>,
    hints: Arc<Hints>,
    routes: Routes,
    /// The bytes of the lines above it that are held.
    held: usize,
    /// Those of its own last lines with hints and with arcs, which the next such lines replace.
    own: [usize; 2],
}

pub(super) struct Tree<'a> {
    instance: &'a Instance,
    horizons: &'a [Int],
    bound: Cost,
    /// Those on the way to the node in hand, which steps name by their positions.
    rows: Vec<Arc<Row>>,
    /// `None` once all are closed.
    node: Option<Node>,
    /// The second children that are yet to come, each with its decision.
    waiting: Vec<(Node, EdgeRow)>,
}

impl<'a> Tree<'a> {
    pub fn new(instance: &'a Instance, horizons: &'a [Int], bound: Cost) -> Self {
        let root = Node {
            rows: 0,
            decisions: Vec::new(),
            hints: Arc::default(),
            routes: Routes::Whole,
            held: 0,
            own: [0; 2],
        };
        // No cost is negative.
        Self {
            instance,
            horizons,
            bound,
            rows: Vec::new(),
            node: (bound > 0).then_some(root),
            waiting: Vec::new(),
        }
    }

    pub fn is_closed(&self) -> bool {
        self.node.is_none()
    }

    /// Takes a step whose line has so many `bytes`. If it has duals, it holds only if what comes back passes its check.
    pub fn take(&mut self, step: Step, bytes: usize) -> Result<Option<(Pricing<'a>, Purpose)>, Fault> {
        let (instance, mut node) = (self.instance, self.node.take().ok_or("it comes after the last node")?);
        let mut check = None;
        match step {
            Step::Cut(row) => {
                cuts::check_form(instance, &row)?;
                cuts::check_validity(instance, &row)?;
                self.add_row(&mut node, row, bytes);
            }
            Step::Exclude(routes) => {
                let row = EdgeRow::excluding(instance, &routes, self.bound)?;
                self.add_row(&mut node, Row::Edge(row), bytes * (8 + instance.vehicle_graphs().len()));
            }
            Step::Branch([first, second]) => {
                first.check_form(instance).and(second.check_form(instance))?;
                require(first.or_else(&second), "a solution may meet neither of its rows")?;
                node.held += bytes + std::mem::take(&mut node.own).iter().sum::<usize>();
                self.waiting.push((node.clone(), second));
                self.decide(&mut node, first);
            }
            Step::Hints(hints) => {
                check_hints(instance, &hints)?;
                node.hints = Arc::new(hints);
                node.own[0] = bytes;
            }
            Step::Fix { duals, arcs } => {
                require(!matches!(node.routes, Routes::List(_)), "the routes are already listed")?;
                require(
                    arcs.len() == instance.vehicle_graphs().len(),
                    "it does not give the arcs of each vehicle type",
                )?;
                for ((vehicle, &horizon), arcs) in
                    instance.vehicle_graphs().iter().zip(self.horizons).zip(&arcs)
                {
                    graph::check_form(vehicle, horizon, arcs)?;
                }
                let arcs = Arc::new(arcs);
                check = Some((self.pricing(&node, duals)?, Purpose::Fix(Arc::clone(&arcs))));
                node.routes = Routes::Graphs(arcs);
                node.own[1] = bytes;
            }
            Step::List(duals) => {
                let list = Arc::default();
                check = Some((self.pricing(&node, duals)?, Purpose::List(Arc::clone(&list))));
                node.routes = Routes::List(list);
            }
            Step::Cover(duals) => return self.leave(&node, duals, Purpose::Cover),
            Step::Close(duals) => return self.leave(&node, duals, Purpose::Close),
        }
        if node.decisions.len() > DEEPEST || node.held + node.own.iter().sum::<usize>() > MOST_HELD {
            let held = format!("over {} MB of rows and arcs are in force", MOST_HELD >> 20);
            return Err(Fault::Limit(format!("the tree is over {DEEPEST} deep, or {held}")));
        }
        self.node = Some(node);
        Ok(check)
    }

    /// Ends `node` with its last step, and goes on to the next.
    fn leave(
        &mut self,
        node: &Node,
        duals: Duals,
        purpose: Purpose,
    ) -> Result<Option<(Pricing<'a>, Purpose)>, Fault> {
        let pricing = self.pricing(node, duals)?;
        if let Some((mut next, decision)) = self.waiting.pop() {
            self.rows.truncate(next.rows);
            self.decide(&mut next, decision);
            self.node = Some(next);
        }
        Ok(Some((pricing, purpose)))
    }

    fn add_row(&mut self, node: &mut Node, row: Row, bytes: usize) {
        self.rows.push(Arc::new(row));
        node.rows += 1;
        node.held += bytes;
    }

    fn decide(&mut self, node: &mut Node, decision: EdgeRow) {
        self.add_row(node, Row::Edge(decision), 0);
        node.decisions.extend(self.rows.last().cloned());
    }

    fn pricing(&self, node: &Node, duals: Duals) -> Result<Pricing<'a>, Fault> {
        require(duals.rows.is_sorted_by(|a, b| a.0 < b.0), "its rows are repeated or out of order")?;
        let rows = duals.rows.iter().map(|&(number, dual)| Some((Arc::clone(self.rows.get(number)?), dual)));
        let rows = rows.collect::<Option<_>>().ok_or("it names a row that does not hold here")?;
        Ok(Pricing {
            instance: self.instance,
            horizons: self.horizons,
            bound: self.bound,
            decisions: node.decisions.clone(),
            hints: Arc::clone(&node.hints),
            routes: node.routes.clone(),
            weighing: Weighing::new(self.instance, duals.scale, duals.customers, rows)?,
            least: duals.least,
        })
    }
}

pub(super) fn check_hints(instance: &Instance, hints: &Hints) -> Result<(), Fault> {
    let size = instance.vertex_count();
    require(hints.ng_sets.len() == size, "there is not one ng set for each vertex")?;
    let are_known = hints.ng_sets.iter().all(|set| is_set_below(set, size) && set.first() != Some(&DEPOT));
    require(are_known, "an ng set has a vertex that is no customer, or is out of order")
}
