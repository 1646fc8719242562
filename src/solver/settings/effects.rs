//! What each key of `[solver]` needs if it is to change the search.
//!
//! The table errs on one side only: where it finds a need unmet, the key has no effect. A value that cannot be
//! honoured at all is not listed here, but refused.

use super::refusals::quoted;
use super::switches::{Formulation, Relaxation, Settings};
use crate::cuts::CutFamily;
use crate::lp::LpSolver;

/// Each key, and all that it needs. The first need that is unmet is given as the cause.
#[rustfmt::skip]
pub(in crate::solver) const NEEDS: &[(&str, &[Need])] = &[
    ("formulation",                     &[]),
    ("relaxation",                      &[ROUTES]),
    ("ng_size",                         &[ROUTES, NG_ROUTES, NO_SETS, NO_SIZES]),
    ("ng_sizes",                        &[ROUTES, NG_ROUTES, NO_SETS]),
    ("ng_sets",                         &[ROUTES, NG_ROUTES]),
    ("ng_growth",                       &[ROUTES, NG_ROUTES, TIME_TO_GROW, CYCLES, ROOM_TO_GROW]),
    ("grow_relaxation",                 &[ROUTES, NG_ROUTES, RELAXATION_ALONE, GROWTH, ROOM_TO_GROW]),
    ("ng_choice",                       &[ROUTES, NG_ROUTES, NO_SETS, NEIGHBOURS]),
    ("ng_capacity",                     &[ROUTES, NG_ROUTES, TIME_LIMITS]),
    ("cycle_length",                    &[ROUTES, K_CYCLE]),
    ("elementary_size",                 &[ROUTES, PARTIAL_ELEMENTARY]),
    ("decremental",                     &[]),
    ("bidirectional",                   &[ROUTES]),
    ("tabu_pricing",                    &[]),
    ("genroute",                        &[]),
    ("dual_ascent",                     &[]),
    ("multiple_duals",                  &[ROUTES, NO_PROOF, ROUNDS, LISTING]),
    ("lifted_paths",                    &[]),
    ("cuts",                            &[]),
    ("user_cuts",                       &[]),
    ("user_branching",                  &[TREE]),
    ("user_pricer",                     &[]),
    ("cutoff",                          &[]),
    ("heuristic",                       &[]),
    ("local_search",                    &[ROUTES, HEURISTIC, ROUNDS]),
    ("root_only",                       &[]),
    ("smoothing",                       &[ROUTES]),
    ("arc_fixing",                      &[ROUNDS]),
    ("enumeration",                     &[ROUTES, ROUNDS]),
    ("mip_finish",                      &[ROUTES, NO_PROOF, TREE, ENUMERATION]),
    ("mip_routes",                      &[ROUTES, NO_PROOF, TREE, ENUMERATION, MIP_FINISH]),
    ("strong_branching",                &[TREE]),
    ("certify",                         &[ROUTES, ROUNDS, SHORTCUTS]),
    ("proof",                           &[]),
    ("proof_version",                   &[PROOF]),
    ("lp_solver",                       &[]),
    ("threads",                         &[]),
    ("start",                           &[]),
    ("tuning.root_tailing_share",       &[ROUTES, ROUNDS, TAILING_OFF]),
    ("tuning.root_tailing_rounds",      &[ROUTES, ROUNDS, TAILING_OFF]),
    ("tuning.node_tailing_share",       &[ROUTES, TREE, TAILING_OFF]),
    ("tuning.node_tailing_rounds",      &[ROUTES, ROUNDS, TREE_OR_ENUMERATION, TAILING_OFF]),
    ("tuning.enumerated_tailing_share", &[ROUTES, ROUNDS, ENUMERATION]),
    ("tuning.pricing_budget",           &[ROUTES, DEARER_LABELING]),
    ("tuning.ng_max_growth",            &[ROUTES, NG_ROUTES, GROWTH, TIME_TO_GROW, CYCLES]),
    ("tuning.rank1_max_rows",           &[ROUTES, RANK1_CUTS]),
    ("tuning.enumerated_rank1_rows",    &[ROUTES, RANK1_CUTS, ENUMERATION, FIVE_ROWS]),
    ("tuning.rank1_memory",             &[ROUTES, MEMORIES]),
    ("tuning.route_cuts_per_customer",  &[ROUTES, ROUTE_CUTS]),
    ("tuning.edge_cuts_per_round",      &[ROUTES, EDGE_CUTS]),
    ("tuning.columns_per_step",         &[ROUTES]),
    ("tuning.columns_per_row",          &[ROUTES]),
    ("tuning.max_smoothing",            &[ROUTES, SMOOTHING]),
    ("tuning.box_radius",               &[ROUTES, SMOOTHING, SECOND_MASTER]),
    ("tuning.proximal_stops",           &[ROUTES, APPROXIMATION]),
    ("tuning.bound_slack",              &[ROUTES, ROUNDS]),
    ("tuning.heuristic_pricing_arcs",   &[ROUTES]),
    ("tuning.heuristic_pricing_labels", &[ROUTES]),
    ("tuning.labels_per_bucket",        &[ROUTES]),
    ("tuning.max_buckets",              &[ROUTES]),
    ("tuning.min_enumerated",           &[ROUTES, ROUNDS, ENUMERATION]),
    ("tuning.max_enumerated",           &[ROUTES, ROUNDS, ENUMERATION]),
    ("tuning.cover_rounds",             &[ROUTES, TREE, COVER_SEARCH]),
    ("tuning.cover_share",              &[ROUTES, TREE, COVER_SEARCH, COVER_ROUNDS, NO_CUTOFF]),
    ("tuning.branching_candidates",     &[ROUTES, TREE, STRONG_BRANCHING]),
    ("tuning.branching_finalists",      &[ROUTES, TREE, CANDIDATES]),
    ("tuning.branching_pivots",         &[ROUTES, TREE, TRIALS]),
    ("tuning.window_work",              &[TREE]),
    ("tuning.heuristic_share",          &[HEURISTIC, ROUNDS]),
];

/// A run, as far as it decides which keys have an effect.
#[derive(Clone, Copy)]
pub(crate) struct Situation<'a> {
    pub settings: &'a Settings,
    /// Whether time limits the instance's routes.
    pub is_timed: bool,
    /// Whether the instance has vehicle types, further depots, optional customers or further resources.
    pub is_rich: bool,
    /// Whether the run may start from what others have left.
    pub is_warm: bool,
}

/// Something that the engine must do for a key to matter.
pub(in crate::solver) struct Need {
    is_met: fn(&Situation) -> bool,
    /// Ends the sentence "It has no effect, as …".
    lack: &'static str,
}

const ROUTES: Need = Need {
    is_met: |run| !run.settings.is_flow(),
    lack: "it belongs to set partitioning, and solver.formulation is a flow formulation",
};
const NG_ROUTES: Need = Need {
    is_met: |run| run.settings.relaxation == Relaxation::NgRoute,
    lack: "solver.relaxation is not \"ng-route\"",
};
const K_CYCLE: Need = Need {
    is_met: |run| run.settings.relaxation == Relaxation::KCycle,
    lack: "solver.relaxation is not \"k-cycle\"",
};
const PARTIAL_ELEMENTARY: Need = Need {
    is_met: |run| run.settings.relaxation == Relaxation::PartialElementary,
    lack: "solver.relaxation is not \"partial-elementary\"",
};
const NO_SETS: Need =
    Need { is_met: |run| run.settings.ng_sets.is_none(), lack: "solver.ng_sets gives the neighbourhoods" };
const NO_SIZES: Need = Need {
    is_met: |run| run.settings.ng_sizes.is_none(),
    lack: "solver.ng_sizes gives each customer a size",
};
const NEIGHBOURS: Need = Need {
    is_met: |run| run.settings.ng_size > 1 || run.settings.ng_sizes.is_some(),
    lack: "solver.ng_size = 1 leaves no neighbour to choose",
};
const TIME_LIMITS: Need = Need {
    is_met: |run| run.is_timed,
    lack: "routes always keep to the capacity on an instance without time limits",
};

const PROOF: Need = Need { is_met: |run| run.settings.proof, lack: "solver.proof is false" };
const GROWTH: Need = Need { is_met: |run| run.settings.ng_growth, lack: "solver.ng_growth is false" };
const ROOM_TO_GROW: Need =
    Need { is_met: |run| run.settings.tuning.ng_max_growth > 0, lack: "solver.tuning.ng_max_growth is 0" };
const RELAXATION_ALONE: Need = Need {
    is_met: |run| run.settings.root_only && run.settings.has_no_cuts(),
    lack: "it is for solver.root_only with no cuts; elsewhere solver.ng_growth alone decides",
};
const TIME_TO_GROW: Need = Need {
    is_met: |run| !run.settings.ends_with_relaxation() || run.settings.grow_relaxation,
    lack: "solver.root_only with no cuts keeps the first neighbourhoods; solver.grow_relaxation = true lets them grow",
};
/// A warm start grows the sets towards its donor's, unless the dual ascent comes first.
const CYCLES: Need = Need {
    is_met: |&Situation { settings, is_warm, .. }| {
        !settings.genroute || settings.grows_relaxation() || is_warm && !settings.dual_ascent
    },
    lack: "the routes of solver.genroute have no cycles to forbid",
};

const ROUNDS: Need = Need {
    is_met: |run| !run.settings.ends_with_relaxation(),
    lack: "solver.root_only with no cuts ends once the relaxation is solved",
};
const SECOND_MASTER: Need = Need {
    is_met: |run| (ROUNDS.is_met)(run) || (PARTIAL_ELEMENTARY.is_met)(run) || run.grows_neighbourhoods(),
    ..ROUNDS
};
const TREE: Need =
    Need { is_met: |run| !run.settings.root_only, lack: "solver.root_only stops before it is used" };
const NO_PROOF: Need =
    Need { is_met: |run| !run.settings.proof, lack: "solver.proof turns it off: a proof has no step for it" };
const NO_CUTOFF: Need = Need {
    is_met: |run| run.settings.cutoff.is_none(),
    lack: "a run with solver.cutoff does not enumerate in the hope of a better solution",
};
const HEURISTIC: Need = Need { is_met: |run| run.settings.heuristic, lack: "solver.heuristic is false" };
const SMOOTHING: Need = Need { is_met: |run| run.settings.smoothing, lack: "solver.smoothing is false" };
const APPROXIMATION: Need = Need {
    is_met: |run| !run.settings.studies_bounds() && run.settings.lp_solver == LpSolver::Auto,
    lack: "the proximal method is off with solver.root_only, certify or lp_solver = \"highs\", and without smoothing",
};
/// All that `certify` puts off or rules out.
const SHORTCUTS: Need = Need {
    is_met: |&Situation { settings, .. }| {
        settings.suits_flow_root()
            || settings.smoothing && !settings.root_only
            || settings.arc_fixing
            || settings.enumeration
            || settings.genroute
    },
    lack: "without solver.arc_fixing and enumeration the certificate has the root's whole bound anyway",
};

const RANK1_CUTS: Need = Need {
    is_met: |run| run.settings.cuts.contains(&CutFamily::Rank1),
    lack: "solver.cuts lacks \"rank-1\"",
};
const FIVE_ROWS: Need = Need {
    is_met: |run| run.settings.tuning.rank1_max_rows >= 5,
    lack: "solver.tuning.rank1_max_rows is below 5",
};
const MEMORIES: Need =
    Need { is_met: |run| (RANK1_CUTS.is_met)(run) || run.settings.has_user_cuts(), ..RANK1_CUTS };
const ROUTE_CUTS: Need = Need {
    is_met: |run| {
        run.settings.family_on_routes().is_some() || run.settings.lifted_paths || run.settings.has_user_cuts()
    },
    lack: "solver.cuts has no family on routes",
};
const EDGE_CUTS: Need = Need {
    is_met: |run| run.settings.cuts.iter().any(|family| family.is_on_arcs()) || run.settings.has_user_cuts(),
    lack: "solver.cuts has no family on edges",
};
const DEARER_LABELING: Need = Need {
    is_met: |run| (ROUTE_CUTS.is_met)(run) || run.grows_neighbourhoods(),
    lack: "no cut on routes is separated, and no neighbourhood grows",
};
/// The last round also gets a bound if the others go without, and a longer cover search.
const TAILING_OFF: Need = Need {
    is_met: |run| {
        let settings = run.settings;
        let tightens = !settings.has_no_cuts() || !settings.keeps_capacity() || run.grows_neighbourhoods();
        tightens || settings.dual_ascent || settings.enumeration || !settings.studies_bounds()
    },
    lack: "no cut is separated, and no neighbourhood grows",
};

const ENUMERATION: Need =
    Need { is_met: |run| run.settings.enumeration, lack: "solver.enumeration is false" };
const LISTING: Need = Need {
    is_met: |run| run.settings.enumeration || run.settings.genroute,
    lack: "solver.enumeration and solver.genroute are both false",
};
const TREE_OR_ENUMERATION: Need = Need {
    is_met: |run| !run.settings.root_only || run.settings.enumeration,
    lack: "solver.root_only is true and solver.enumeration is false",
};
const MIP_FINISH: Need = Need { is_met: |run| run.settings.mip_finish, lack: "solver.mip_finish is false" };
/// Where rounds may go without a bound, the search's allowance decides which have one, even if it never runs.
const COVER_SEARCH: Need = Need {
    is_met: |run| run.settings.enumeration && !run.settings.genroute || !run.settings.studies_bounds(),
    lack: "the cover search needs solver.enumeration, and no solver.genroute",
};
const COVER_ROUNDS: Need =
    Need { is_met: |run| run.settings.tuning.cover_rounds > 0.0, lack: "solver.tuning.cover_rounds is 0" };

const STRONG_BRANCHING: Need =
    Need { is_met: |run| run.settings.strong_branching, lack: "solver.strong_branching is false" };
const CANDIDATES: Need = Need {
    is_met: |run| run.settings.strong_branching || run.settings.user_branching.is_some(),
    ..STRONG_BRANCHING
};
/// A branching on the mix of the fleet always tries its candidates.
const TRIALS: Need = Need {
    is_met: |run| (CANDIDATES.is_met)(run) || run.is_rich && !run.settings.studies_bounds(),
    ..STRONG_BRANCHING
};

/// The keys that the pricer reads when it is called alone.
const OF_PRICER: [&str; 14] = [
    "relaxation",
    "ng_size",
    "ng_sizes",
    "ng_sets",
    "ng_choice",
    "ng_capacity",
    "cycle_length",
    "decremental",
    "bidirectional",
    "threads",
    "tuning.heuristic_pricing_arcs",
    "tuning.heuristic_pricing_labels",
    "tuning.labels_per_bucket",
    "tuning.max_buckets",
];

impl Situation<'_> {
    /// What is to be said after the name of a `key` of `[solver]`, if all or a part of its value has no effect.
    pub fn idleness(&self, key: &str) -> Option<Idleness> {
        if key == "cuts" {
            return self.idle_family();
        }
        let (_, needs) = NEEDS.iter().find(|(known, _)| *known == key)?;
        let unmet = needs.iter().find(|need| !(need.is_met)(self))?;
        let is_as_asked = key == "ng_growth" && !self.settings.ng_growth && unmet.lack == TIME_TO_GROW.lack;
        Some(Idleness { part: None, cause: unmet.lack, is_as_asked })
    }

    /// The same where only the pricer is called.
    #[cfg_attr(
        not(feature = "python"),
        allow(dead_code, reason = "only Python sets keys for the pricer alone")
    )]
    pub fn idleness_in_pricing(&self, key: &str) -> Option<Idleness> {
        if !OF_PRICER.contains(&key) {
            return Some(Idleness { part: None, cause: "the pricer does not read it", is_as_asked: false });
        }
        let settings = &Settings { formulation: Formulation::SetPartitioning, ..self.settings.clone() };
        Situation { settings, ..*self }.idleness(key)
    }

    fn idle_family(&self) -> Option<Idleness> {
        let settings = self.settings;
        let (family, cause) = if settings.is_flow() {
            (settings.family_on_routes()?, ROUTES.lack)
        } else if settings.cuts.contains(&CutFamily::Gomory)
            && (self.is_timed || self.is_rich || !settings.may_try_flows())
        {
            (CutFamily::Gomory, "solver.formulation = \"auto\" goes straight to set partitioning here")
        } else {
            return None;
        };
        Some(Idleness { part: Some(quoted(family)), cause, is_as_asked: false })
    }

    fn grows_neighbourhoods(&self) -> bool {
        [NG_ROUTES, GROWTH, TIME_TO_GROW, CYCLES].iter().all(|need| (need.is_met)(self))
    }
}

/// Why a key has no effect.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Idleness {
    /// The element of its list that has none, if the others have.
    pub part: Option<String>,
    /// Ends the sentence "It has no effect, as …".
    pub cause: &'static str,
    /// Whether the value only says what such a run is for: `ng_growth = false` for the bound of fixed sets.
    pub is_as_asked: bool,
}
