//! From a log to a proof: the tree depth first, each node up to the first step that closes it.

use std::collections::BTreeMap;
use std::io::{self, Write};

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::json;

use crate::frozen::{
    EdgeCut, Entry, Hints, Log, Origin, Passage, Pieces, Purpose, Route, Row, Step, Steps, Weighing,
};
use crate::model::{Cost, Instance};
use crate::solver::plain_bounds;
use crate::solver::results::Snapshot;
use crate::solver::settings::Settings;
use crate::verify::Subject;

/// `None` for the root.
type Key = Option<Origin>;
type Tree = FxHashMap<Key, Node>;

#[derive(Default)]
struct Node {
    /// Encoded [`Steps`], one for each time that it was worked on.
    steps: Vec<Pieces>,
    /// The greatest bound for which one of them closes it.
    closes: Cost,
    number: Option<u64>,
    children: Vec<EdgeCut>,
}

impl Node {
    fn child(&self, decision: &EdgeCut) -> Key {
        Some(Origin { parent: self.number, decision: decision.clone() })
    }
}

/// What a run can prove.
pub(crate) struct Proof<'a> {
    instance: &'a Instance,
    version: u32,
    horizons: Vec<i64>,
    nodes: Tree,
    /// No solution costs less.
    pub bound: Cost,
}

impl<'a> Proof<'a> {
    /// `None` if the snapshot has none.
    pub fn of(instance: &'a Instance, settings: &Settings, snapshot: &Snapshot) -> Option<Self> {
        let log = Some(snapshot.log()).filter(|log: &Log| !log.is_empty())?;
        let (mut horizons, mut tree, mut dropped) = (Vec::new(), Tree::default(), Tree::default());
        for (entry, body) in log.entries() {
            match entry {
                Entry::Horizons(own) => horizons = own,
                Entry::Steps { origin, closes, .. } => {
                    let node = tree.entry(origin).or_default();
                    node.steps.push(body);
                    node.closes = node.closes.max(closes);
                }
                Entry::Branch { origin, number, children } => {
                    let node = tree.entry(origin).or_default();
                    (node.number, node.children) = (number, children);
                }
                Entry::NewTree => dropped = std::mem::take(&mut tree),
            }
        }

        // Where a glance has shown that there is no solution, the cutoff has played no part.
        let cutoff = settings.cutoff.filter(|_| !horizons.is_empty());
        let ceiling = snapshot.summary.ceiling(plain_bounds::first_ceiling(instance, cutoff));
        let with_bound = |nodes: Tree| (provable(&nodes, &None).min(ceiling), nodes);
        // The dropped tree wins a tie. If its bound closed the new root, that root's last step may be far dearer to check.
        let (bound, nodes) = std::cmp::max_by_key(with_bound(tree), with_bound(dropped), |own| own.0);
        Some(Self { instance, version: settings.proof_version_for(instance), horizons, nodes, bound })
    }

    /// From version 2 on, the header names `subject`.
    pub fn write(&self, subject: &Subject, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = Writer { proof: self, out, rows: Vec::new(), numbers: FxHashMap::default() };
        let mut header = json!({
            "vrplab_proof": self.version,
            "customers": self.instance.customer_count(),
            "cost_scale": self.instance.cost_scale(),
            "bound": self.bound,
            "horizons": self.horizons,
        });
        if self.version > 1 {
            header["instance_hash"] = json!(subject.instance_hash);
            header["conventions"] = json!(subject.conventions);
        }
        writer.line(&header)?;
        if self.bound > 0 { writer.node(&None, None) } else { Ok(()) }
    }
}

/// The greatest bound for which the subtree of a node is closed.
fn provable(tree: &Tree, key: &Key) -> Cost {
    let Some(node) = tree.get(key) else { return 0 };
    let by_children = node.children.iter().map(|decision| provable(tree, &node.child(decision))).min();
    node.closes.max(by_children.unwrap_or(0))
}

#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
enum Line<'a> {
    Cut(&'a Row),
    Exclude(Vec<(usize, &'a [usize])>),
    Branch(&'a [EdgeCut]),
    Hints(&'a Hints),
    Fix { duals: Duals<'a>, arcs: &'a [Vec<Passage>] },
    List(Duals<'a>),
    Cover(Duals<'a>),
    Close(Duals<'a>),
}

#[derive(Serialize)]
struct Duals<'a> {
    scale: i64,
    least: i64,
    customers: &'a [i64],
    rows: Vec<(usize, i64)>,
}

struct Writer<'a> {
    proof: &'a Proof<'a>,
    out: &'a mut dyn Write,
    /// Those on the way to the node in hand, and the first position of each.
    rows: Vec<Row>,
    numbers: FxHashMap<Row, usize>,
}

impl Writer<'_> {
    /// Writes a subtree. `hints` are the last on the way to it.
    fn node(&mut self, key: &Key, mut hints: Option<Hints>) -> io::Result<()> {
        let damaged = || io::Error::new(io::ErrorKind::InvalidData, "the log of the proof is damaged");
        let node = self.proof.nodes.get(key).ok_or_else(damaged)?;
        for encoded in &node.steps {
            let Steps { rows, steps } = encoded.decode().ok_or_else(damaged)?;
            for step in &steps {
                self.step(step, &rows, &mut hints)?;
                if step.closes() >= self.proof.bound {
                    return Ok(());
                }
            }
        }
        self.line(&Line::Branch(&node.children))?;
        let inherited = self.rows.len();
        for decision in &node.children {
            self.add_row(Row::Edge(decision.clone()));
            self.node(&node.child(decision), hints.clone())?;
            for row in self.rows.drain(inherited..) {
                if self.numbers.get(&row).is_some_and(|&number| number >= inherited) {
                    self.numbers.remove(&row);
                }
            }
        }
        Ok(())
    }

    fn step(&mut self, step: &Step, rows: &[Row], last_hints: &mut Option<Hints>) -> io::Result<()> {
        let bound = self.proof.bound;
        let (purpose, weighing, hints) = match step {
            Step::Priced { purpose: Purpose::Bound, weighing, .. } if weighing.bound < bound => return Ok(()),
            Step::Priced { purpose, weighing, hints } => (purpose, weighing, hints),
            Step::Exclude(routes, row) => {
                self.add_row(row.clone());

                return self.line(&Line::Exclude(routes.iter().map(Route::parts).collect()));
            }
        };
        if let Some(own) = hints.as_ref().filter(|_| hints != last_hints) {
            self.line(&Line::Hints(last_hints.insert(own.clone())))?;
        }
        let duals = self.duals(weighing, rows)?;
        self.line(&match purpose {
            Purpose::Fix(arcs) if weighing.bound < bound => Line::Fix { duals, arcs },
            Purpose::List if weighing.bound < bound => Line::List(duals),
            Purpose::Cover(_) if weighing.bound < bound => Line::Cover(duals),
            _ => Line::Close(duals),
        })
    }

    /// First writes the cuts that do not hold here yet.
    fn duals<'w>(&mut self, weighing: &'w Weighing<usize>, rows: &[Row]) -> io::Result<Duals<'w>> {
        let mut by_number = BTreeMap::new();
        for &(position, dual) in &weighing.rows {
            let row = &rows[position];
            if !self.numbers.contains_key(row) {
                self.line(&Line::Cut(row))?;
                self.add_row(row.clone());
            }
            *by_number.entry(self.numbers[row]).or_default() += dual;
        }
        let Weighing { scale, least, ref customers, .. } = *weighing;
        Ok(Duals { scale, least, customers, rows: by_number.into_iter().collect() })
    }

    fn add_row(&mut self, row: Row) {
        self.numbers.entry(row.clone()).or_insert(self.rows.len());
        self.rows.push(row);
    }

    fn line(&mut self, value: &impl Serialize) -> io::Result<()> {
        let mut text = serde_json::to_vec(value)?;
        text.push(b'\n');
        self.out.write_all(&text)
    }
}
