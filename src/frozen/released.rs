//! Reads the search encodings 1 to 3, which were the solver's own types of their time, into what lasts of them.
//!
//! The encoding has no names, so the types here follow the old ones field by field. They end with the last field that is
//! wanted, where nothing else follows.

use serde::Deserialize;

use super::pieces::Reader;
use super::search::read_in_work;
use super::{
    Counters, EdgeCut, Family, Flow, Heading, MasterRow, Node, Parent, Partitioning, Passage, Pieces, Route,
    RoutesLeft, Search, Set, Standing,
};

/// These two have one node in work. In the first, the waiting nodes do not know their parents' numbers.
const FIRST: &[u8] = b"vrplab search 1\n";
const SECOND: &[u8] = b"vrplab search 2\n";
const THIRD: &[u8] = b"vrplab search 3\n";

/// The position of the root's last stage among its five.
const LAST_STAGE: u32 = 4;

/// `reader` stands after the `mark`.
pub(super) fn read(mark: &[u8], mut reader: Reader, nodes: u64) -> Option<Search> {
    if ![FIRST, SECOND, THIRD].contains(&mark) {
        return None;
    }
    let convert = |parent: Parent| Some(Parent { state: converted(&parent.state)?, ..parent });
    let parents =
        Parent::read_all(&mut reader, mark != FIRST)?.into_iter().map(convert).collect::<Option<_>>()?;
    if mark == THIRD {
        let convert = |(heading, state)| Some((heading, converted(&state)?));
        let in_work = read_in_work(&mut reader)?.into_iter().map(convert).collect::<Option<_>>()?;
        let (_, counters): (Learnt, _) = reader.rest()?.decode()?;
        return Some(Search { parents, in_work, counters, working_state: Pieces::default() });
    }
    let (bound, depth, _, work, node): (_, _, Learnt, _, OldNode) = reader.rest()?.decode()?;
    let counters = Counters { work, last_number: nodes, may_hand_over: matches!(node, OldNode::Flow(_)) };
    let heading = Heading {
        bound,
        depth,
        origin: None,
        number: Some(nodes),
        is_bulky: false,
        standing: Standing::Begun,
    };
    let in_work = vec![(heading, Pieces::encode(&Node::from(node)))];
    Some(Search { parents, in_work, counters, working_state: Pieces::default() })
}

/// A closed node has no state.
fn converted(state: &Pieces) -> Option<Pieces> {
    if state.is_empty() {
        return Some(Pieces::default());
    }
    Some(Pieces::encode(&Node::from(state.decode::<OldNode>()?)))
}

/// The pseudo-costs, the heuristic with its work, and the pool of cuts.
type Learnt = (Vec<(Set, f64, u32)>, Option<(Heuristic, u64)>, (Vec<(Family, EdgeCut, u64)>, u64));
/// Its seed and counters, its best solution, two populations, two sets of routes, and its penalties.
type Heuristic = (
    (u64, u64, u32, u32),
    Option<Solution>,
    [Vec<Solution>; 2],
    Vec<Route>,
    Option<Vec<Route>>,
    Option<Penalties>,
);
type Solution = (Vec<Route>, i64);
type Penalties = ([(f64, f64, f64, u32); 2], u32, u32, bool);

#[derive(Deserialize)]
enum OldNode {
    Partitioning(Box<OldPartitioning>),
    Flow(OldFlow),
    BeforeRoot,
}

#[derive(Deserialize)]
struct OldPartitioning {
    /// Each with whether it is banned.
    columns: Vec<(Route, bool)>,
    rows: Vec<MasterRow>,
    _route_counts: (usize, usize),
    duals: Vec<i64>,
    _radius: f64,
    _basis: Option<[Vec<u32>; 2]>,
    _lp_solver: u32,
    routes: OldRoutes,
    stage: u32,
    _statistics: [u64; 5],
    _tailing_off: (u32, u32, Option<f64>),
    _centre_value: Option<f64>,
    fixed_at: Option<f64>,
}

#[derive(Deserialize)]
enum OldRoutes {
    OneType(OldProblem),
    Enumerated { stops: Vec<u16>, ends: Vec<u32> },
    ByType(Vec<OldProblem>),
}

#[derive(Deserialize)]
struct OldProblem {
    arcs: Vec<Passage>,
    cycles: OldCycles,
    with_capacity: bool,
    _elementary: Option<u32>,
    _earlier_duals: Vec<EarlierDuals>,
}

/// A matrix with its size, a threshold, a width, and the completion bounds of each direction.
type EarlierDuals = ((usize, Vec<i64>), i64, i64, [Vec<i64>; 2]);

#[derive(Deserialize)]
enum OldCycles {
    Ng(Vec<Set>),
    KCycle { _length: usize },
}

#[derive(Deserialize)]
struct OldFlow {
    _alive: Vec<u64>,
    _core: Vec<(u16, u16)>,
    constraints: Vec<OldConstraint>,
}

#[derive(Deserialize)]
enum OldConstraint {
    Cut { family: Family, row: EdgeCut, _is_pooled: bool },
    Decision(EdgeCut),
    EdgeLimit { _row: EdgeCut },
    Gomory { _weights: Vec<((u16, u16), i64)>, _at_least: i64 },
}

impl From<OldNode> for Node {
    fn from(node: OldNode) -> Self {
        match node {
            OldNode::Partitioning(node) => Self::Partitioning(Partitioning {
                rows: node.rows,
                duals: node.duals,
                columns: node
                    .columns
                    .into_iter()
                    .filter(|(_, is_banned)| !is_banned)
                    .map(|own| own.0)
                    .collect(),
                routes_left: match node.routes {
                    OldRoutes::OneType(problem) => priced(vec![problem]),
                    OldRoutes::ByType(problems) => priced(problems),
                    OldRoutes::Enumerated { stops, ends } => RoutesLeft::Enumerated { stops, ends },
                },
                has_fixed_arcs: node.fixed_at.is_some(),
                is_in_last_stage: node.stage == LAST_STAGE,
            }),
            OldNode::Flow(node) => {
                let mut flow = Flow::default();
                for constraint in node.constraints {
                    match constraint {
                        OldConstraint::Cut { family, row, .. } => flow.cuts.push((family, row)),
                        OldConstraint::Decision(row) => flow.decisions.push(row),
                        OldConstraint::EdgeLimit { .. } | OldConstraint::Gomory { .. } => {}
                    }
                }
                Self::Flow(flow)
            }
            OldNode::BeforeRoot => Self::BeforeRoot,
        }
    }
}

fn priced(problems: Vec<OldProblem>) -> RoutesLeft {
    let ng_sets = problems.first().and_then(|first| match &first.cycles {
        OldCycles::Ng(sets) => Some(sets.clone()),
        OldCycles::KCycle { .. } => None,
    });
    let ignores_load = problems.iter().any(|problem| !problem.with_capacity);
    RoutesLeft::Priced {
        arcs: problems.into_iter().map(|problem| problem.arcs).collect(),
        ng_sets,
        ignores_load,
    }
}
