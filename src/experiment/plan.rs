//! The runs of an experiment: each instance at each point of the sweep.

use std::cell::{Cell, OnceCell};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde_json::Value;

use super::config::Reuse;
use super::layers::{Layered, Merger};
use super::named_files::{PLACEHOLDER, file_of};
use super::reuse::{Standing, standings};
use super::setting::Setting;
use super::sweep::{self, MAX_RUNS};
use super::{Config, ExecuteError, Experiment, InputError, Scope, Task, identity, start, vehicle_types};
use crate::formats::{self, Conventions, Loaded, Numbering, ProblemSettings, Remarks};
use crate::model::{Cost, Instance};
use crate::store::{NewRun, Store, StoreError, instance_hash, to_json};

/// An experiment's runs, instance by instance.
pub(crate) struct Plan {
    pub name: String,
    /// The swept keys; "variant" comes first if there are variants.
    pub axes: Vec<String>,
    pub runs: Vec<Run>,
    /// The instance that was read last, until it is stored: a plan of one then reads its file once.
    last_reading: Cell<Option<Reading>>,
}

/// An instance file read under certain conventions. The matrix is not kept: a plan may have thousands.
pub(crate) struct Problem {
    pub path: PathBuf,
    pub name: String,
    pub customers: usize,
    /// Whether it has vehicle types, further depots or optional customers.
    pub is_rich: bool,
    pub hash: String,
    pub remarks: Rc<Remarks>,
    asked: ProblemSettings,
}

impl Problem {
    /// The instance's file, and those of its matrices.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        std::iter::once(&self.path).chain(&self.asked.distances).chain(&self.asked.times)
    }
}

pub(crate) struct Run {
    pub key: String,
    pub problem: Rc<Problem>,
    /// The class that the experiment gave its instance.
    pub class: Option<String>,
    /// Its value on each axis.
    pub point: Rc<[Value]>,
    /// With the conventions and the cutoff resolved.
    pub config: Config,
}

impl Run {
    pub fn named(&self) -> (&str, &Config) {
        (&self.key, &self.config)
    }
}

impl Plan {
    /// Reads every instance and checks every run, so that nothing is refused halfway through a sweep.
    pub fn new(experiment: &Experiment) -> Result<Self, InputError> {
        let files: usize = experiment.groups.iter().map(|group| group.files.len()).sum();
        if files.saturating_mul(sweep::point_count(&experiment.axes)) > MAX_RUNS {
            let sizes: String =
                experiment.axes.iter().map(|axis| format!(" × {} of {}", axis.len(), axis.name)).collect();
            return Err(InputError(format!(
                "the experiment {} has {files} instance{}{sizes}, more than the limit of {MAX_RUNS} runs; split it",
                experiment.name,
                if files == 1 { "" } else { "s" }
            )));
        }
        let (mut merger, mut runs) = (Merger::default(), Vec::new());
        let mut last_reading = None;
        for group in &experiment.groups {
            let common = || experiment.written.iter().chain(&group.settings).chain(&experiment.overrides);
            let points = sweep::points(&experiment.axes).map(|point| {
                let settings: Vec<&Setting> = common().chain(&point.settings).collect();
                Ok((Rc::from(point.labels), merger.merge(&settings)?))
            });
            let points = points.collect::<Result<Vec<_>, InputError>>()?;
            let mut places_by_conventions: BTreeMap<String, Vec<usize>> = BTreeMap::new();
            for (place, (_, layered)) in points.iter().enumerate() {
                let problem = layered.problem_of(&experiment.folder, Path::new(PLACEHOLDER));
                places_by_conventions.entry(format!("{problem:?}")).or_default().push(place);
            }
            for path in &group.files {
                let mut runs_by_place = BTreeMap::new();
                for places in places_by_conventions.values() {
                    // One matrix goes before the next is made.
                    drop(last_reading.take());
                    let asked = points[places[0]].1.problem_of(&experiment.folder, path);
                    let reading = last_reading.insert(read(path, &asked)?);
                    for &place in places {
                        let (point, layered) = &points[place];
                        let config = resolve(layered, reading, &experiment.folder)?;
                        let run = Run {
                            key: identity::key(&reading.problem.hash, &config.solver, config.seed),
                            problem: Rc::clone(&reading.problem),
                            class: group.class.clone(),
                            point: Rc::clone(point),
                            config,
                        };
                        runs_by_place.insert(place, run);
                    }
                }
                runs.extend(runs_by_place.into_values());
            }
        }
        let axes = experiment.axes.iter().map(|axis| axis.name.clone()).collect();
        Ok(Self { name: experiment.name.clone(), axes, runs, last_reading: Cell::new(last_reading) })
    }

    /// The one run of `experiment` on an instance in memory, which was read under `asked`. `extend` gives its
    /// settings what no file can.
    #[cfg(feature = "python")]
    pub fn of_loaded(
        experiment: &Experiment,
        loaded: Loaded,
        asked: &ProblemSettings,
        extend: impl FnOnce(&mut crate::Settings),
    ) -> Result<Self, InputError> {
        let mut layered = Merger::default().merge(&experiment.overrides.iter().collect::<Vec<_>>())?;
        layered.config.problem = asked.clone();
        extend(&mut layered.config.solver);
        let name = PathBuf::from(loaded.instance.name());
        let reading = reading_of(loaded, &name, asked);
        let config = resolve(&layered, &reading, &experiment.folder)?;
        let key = identity::key(&reading.problem.hash, &config.solver, config.seed);
        let run =
            Run { key, problem: Rc::clone(&reading.problem), class: None, point: Rc::default(), config };
        Ok(Self {
            name: experiment.name.clone(),
            axes: Vec::new(),
            runs: vec![run],
            last_reading: Some(reading).into(),
        })
    }

    /// Each warning with its file, once.
    pub fn warnings(&self) -> impl Iterator<Item = (&Path, &String)> {
        let mut seen = BTreeSet::new();
        let all = self.runs.iter().map(|run| &run.problem).flat_map(|problem| {
            problem.remarks.warnings.iter().map(|warning| (problem.path.as_path(), warning))
        });
        all.filter(move |&entry| seen.insert(entry))
    }

    /// The runs without those that repeat an earlier one under another name.
    pub fn distinct_runs(&self) -> impl Iterator<Item = &Run> {
        let mut seen = BTreeSet::new();
        self.runs.iter().filter(move |run| seen.insert(&run.key))
    }

    /// Puts the instances and the runs in the store. With `again`, each run starts afresh.
    pub fn register(&self, store: &Store, again: bool) -> Result<(), ExecuteError> {
        let mut at_hand = self.last_reading.take();
        let mut seen = BTreeSet::new();
        for problem in self.runs.iter().map(|run| &run.problem).filter(|problem| seen.insert(&problem.hash)) {
            // Any other instance goes before this one is read.
            let kept = at_hand.take().filter(|reading| Rc::ptr_eq(problem, &reading.problem));
            if !store.has_instance(&problem.hash)? {
                let reading = kept.map_or_else(|| read(&problem.path, &problem.asked), Ok)?;
                if reading.problem.hash != problem.hash {
                    return Err(
                        InputError(format!("{} changed while it was read", problem.path.display())).into()
                    );
                }
                store.add_instance(&problem.hash, &reading.instance)?;
            }
        }
        let stale = self.held_by_other_builds(store)?;
        let runs = self.distinct_runs().map(|run| NewRun {
            key: &run.key,
            instance_hash: &run.problem.hash,
            instance_name: &run.problem.name,
            experiment: &self.name,
            config: to_json(&run.config),
            remarks: Some(&*run.problem.remarks)
                .filter(|&remarks| *remarks != Remarks::default())
                .map(to_json),
            again: again || stale.contains(run.key.as_str()),
        });
        Ok(store.register(runs)?)
    }

    /// The keys of the runs that this build has yet to solve, and may not take over from another.
    fn held_by_other_builds(&self, store: &Store) -> Result<BTreeSet<&str>, StoreError> {
        let choosy = self.runs.iter().filter(|run| run.config.store.reuse == Reuse::SameBuild);
        let is_stale = |(run, standing): &(&Run, Standing)| {
            standing.is_hidden && run.config.has_work(&standing.record, 1)
        };
        let runs = choosy.clone().zip(standings(store, choosy.map(Run::named))?);
        Ok(runs.filter(is_stale).map(|(run, _)| run.key.as_str()).collect())
    }

    /// The instance's name and the point, such as "A-n32-k5 ng_size=8".
    pub fn label(&self, run: &Run) -> String {
        let values = self.axes.iter().zip(run.point.iter()).map(|(axis, value)| {
            let key = vehicle_types::within(axis).or(axis.rsplit('.').next()).unwrap_or_default();
            value.as_str().map_or_else(|| format!(" {key}={value}"), |text| format!(" {key}={text}"))
        });
        std::iter::once(run.problem.name.clone()).chain(values).collect()
    }

    pub fn tasks(&self) -> Vec<Task> {
        let task = |run: &Run| Task {
            key: run.key.clone(),
            instance_hash: run.problem.hash.clone(),
            label: self.label(run),
            config: run.config.clone(),
            scope: Scope::Whole,
        };
        self.distinct_runs().map(task).collect()
    }
}

/// A problem while its instance is at hand.
struct Reading {
    instance: Instance,
    /// With nothing left to `auto`.
    conventions: Conventions,
    numbering: Numbering,
    problem: Rc<Problem>,
    /// Its best known cost, looked up when first needed.
    known: OnceCell<Option<Cost>>,
}

fn read(path: &Path, asked: &ProblemSettings) -> Result<Reading, InputError> {
    Ok(reading_of(formats::read_problem(path, asked)?, path, asked))
}

fn reading_of(loaded: Loaded, path: &Path, asked: &ProblemSettings) -> Reading {
    let problem = Problem {
        path: path.into(),
        name: loaded.instance.name().into(),
        customers: loaded.instance.customer_count(),
        is_rich: loaded.instance.rich().is_some(),
        hash: instance_hash(&loaded.instance),
        remarks: Rc::new(Remarks { warnings: loaded.warnings, labels: loaded.labels }),
        asked: asked.clone(),
    };
    Reading {
        instance: loaded.instance,
        conventions: loaded.conventions,
        numbering: loaded.numbering,
        problem: Rc::new(problem),
        known: OnceCell::new(),
    }
}

/// Settles what depends on the instance.
fn resolve(layered: &Layered, reading: &Reading, folder: &Path) -> Result<Config, InputError> {
    let Reading { instance, conventions, numbering, problem, known } = reading;
    let path = &problem.path;
    let mut config = layered.config.clone();
    config.problem = config.problem.with(*conventions);
    if let Some(setting) = &layered.best_known {
        let known = known.get_or_init(|| formats::known_cost(instance)).ok_or_else(|| {
            let path = path.display();
            setting.refuse(format!(
                "no cost is known for {path} with these [problem] settings; give solver.cutoff a number"
            ))
        })?;
        config.solver.cutoff = Some(instance.to_file_units(known + 1));
    }
    if let Some(setting) = &layered.start {
        config.solver.start =
            Some(start::routes(setting, &file_of(setting, folder, path), instance, numbering)?);
    }
    config
        .solver
        .validate_for(instance)
        .map_err(|cause| InputError(format!("{}: {cause}", path.display())))?;
    Ok(config)
}
