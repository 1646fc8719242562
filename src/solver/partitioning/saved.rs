//! A node of set partitioning, to and from its saved form.
//!
//! Its large parts are saved once, in frozen form. Its working state is the node with those taken out.

use super::master::{Column, Constraint, Model};
use super::node::Node;
use super::reduction::Reduction;
use super::root::{route_counts, whole_problems};
use super::subproblem::{Routes, Stage};
use crate::cuts::CutFamily;
use crate::frozen::{self, RoutesLeft};
use crate::model::TypedRoute;
use crate::pricing::{CycleRule, Neighbourhoods, ReducedGraph, RouteList};
use crate::solver::node::{Context, Engine, SavedNode, WorkingState};
use crate::solver::results::Knowledge;

impl Node {
    pub fn save(mut self) -> SavedNode {
        let row = |own: &Constraint| frozen::MasterRow {
            row: (&own.row).into(),
            family: own.family.map(CutFamily::frozen),
            dual: own.centre,
        };
        let in_use = self.model.columns.iter_mut().filter(|column| !column.banned);
        let lasting = frozen::Partitioning {
            columns: in_use.map(|column| std::mem::take(&mut column.route).into()).collect(),
            rows: self.model.constraints.iter().map(row).collect(),
            duals: std::mem::take(&mut self.model.centre),
            routes_left: take_routes_left(&mut self.routes),
            has_fixed_arcs: self.reduction.has_fixed_arcs(),
            is_in_last_stage: self.stage == Stage::Cutting,
        };
        SavedNode::new(&frozen::Node::Partitioning(lasting), &self, self.is_enumerated())
    }

    pub fn restore(context: &Context, lasting: frozen::Partitioning, working_state: WorkingState) -> Self {
        match working_state.decode::<Self>() {
            Some(node) => node.completed(lasting),
            None => Self::rebuild(context, lasting),
        }
    }

    /// A working state with its large parts put back.
    fn completed(mut self, lasting: frozen::Partitioning) -> Self {
        let in_use = self.model.columns.iter_mut().filter(|column| !column.banned);
        in_use.zip(lasting.columns).for_each(|(column, route)| column.route = route.into());
        self.model.constraints = constraints_of(lasting.rows);
        self.model.centre = lasting.duals;
        match lasting.routes_left {
            RoutesLeft::Priced { arcs, .. } => {
                let problems = self.routes.problems_mut().iter_mut();
                problems
                    .zip(arcs)
                    .for_each(|(problem, arcs)| problem.graph = ReducedGraph::of_passages(arcs));
            }
            RoutesLeft::Enumerated { stops, ends } => {
                self.routes = Routes::Enumerated(RouteList::of_parts(stops, ends))
            }
        }
        self
    }

    /// The node from what lasts of it alone. A root that has not come far starts again, as from an earlier run.
    fn rebuild(context: &Context, lasting: frozen::Partitioning) -> Self {
        let mut constraints = constraints_of(lasting.rows);
        let mut columns: Vec<TypedRoute> = lasting.columns.into_iter().map(Into::into).collect();
        let routes = routes_of(context.engine(), lasting.routes_left);
        let is_reduced = lasting.has_fixed_arcs || routes.is_enumerated();
        if !lasting.is_in_last_stage && !is_reduced {
            let cuts = constraints.iter().filter_map(Constraint::cut).collect();
            return Self::root(context, vec![Knowledge { routes: columns, cuts, ..Knowledge::default() }]);
        }
        if let Routes::Priced(problems) = &routes {
            columns.retain(|route| context.pricer.allows(problems, route));
        }
        constraints.sort_by_key(|constraint| !constraint.row.is_robust());
        let model = Model {
            columns: columns.into_iter().map(Column::from).collect(),
            constraints,
            route_counts: route_counts(context.instance, Stage::Cutting),
            centre: lasting.duals,
            solver: context.settings.lp_solver,
            ..Model::default()
        };
        let node = Self::begin(context, model, routes, Stage::Cutting, Vec::new());
        Self { reduction: Reduction::new(lasting.has_fixed_arcs), ..node }
    }
}

/// The routes that a saved node has left, and a master without columns that has its rows and its duals.
pub(super) fn routes_and_rows(
    engine: Engine,
    lasting: frozen::Partitioning,
    working_state: WorkingState,
) -> (Routes, Model) {
    let (routes, constraints, centre) = match working_state.decode::<Node>() {
        Some(node) => {
            let Node { routes, model, .. } = node.completed(lasting);
            (routes, model.constraints, model.centre)
        }
        None => (routes_of(engine, lasting.routes_left), constraints_of(lasting.rows), lasting.duals),
    };
    (routes, Model { constraints, centre, ..Model::default() })
}

/// It leaves out the cuts of a later build's families.
fn constraints_of(rows: Vec<frozen::MasterRow>) -> Vec<Constraint> {
    let constraint = |frozen::MasterRow { row, family, dual }| {
        let family = match family {
            Some(family) => Some(CutFamily::of_frozen(family)?),
            None => None,
        };
        Some(Constraint { row: row.into(), family, centre: dual })
    };
    rows.into_iter().filter_map(constraint).collect()
}

fn take_routes_left(routes: &mut Routes) -> RoutesLeft {
    match routes {
        Routes::Priced(problems) => RoutesLeft::Priced {
            arcs: problems
                .iter_mut()
                .map(|problem| std::mem::take(&mut problem.graph).into_passages())
                .collect(),
            ng_sets: match &problems[0].cycles {
                CycleRule::Ng(neighbourhoods) => Some(neighbourhoods.sets().iter().map(Into::into).collect()),
                CycleRule::KCycle(_) => None,
            },
            ignores_load: problems.iter().any(|problem| !problem.with_capacity),
        },
        Routes::Enumerated(list) => {
            let (stops, ends) = std::mem::take(list).into_parts();
            RoutesLeft::Enumerated { stops, ends }
        }
    }
}

/// This build's own pricing problems, narrowed to what is left.
fn routes_of(engine: Engine, left: RoutesLeft) -> Routes {
    match left {
        RoutesLeft::Priced { arcs, ng_sets, ignores_load } => {
            let mut problems = whole_problems(engine, Stage::Cutting);
            let neighbourhoods =
                ng_sets.map(|sets| Neighbourhoods::of_sets(sets.into_iter().map(Into::into).collect()));
            for (problem, arcs) in problems.iter_mut().zip(arcs) {
                problem.graph.confine(&ReducedGraph::of_passages(arcs));
                problem.with_capacity |= !ignores_load;
                if let Some(neighbourhoods) = &neighbourhoods {
                    problem.cycles = CycleRule::Ng(neighbourhoods.clone());
                }
            }
            Routes::Priced(problems)
        }
        RoutesLeft::Enumerated { stops, ends } => Routes::Enumerated(RouteList::of_parts(stops, ends)),
    }
}
