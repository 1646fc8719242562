//! Finding the runs of several methods that are on one problem.

use rustc_hash::FxHashMap;

use super::{Key, Run, Study, label};

/// An instance's name, with its values on the axes that the methods do not differ in.
type Problem<'a> = (&'a str, Vec<String>);

/// The runs of one method on one problem, which take turns if there are several.
#[derive(Default)]
struct Turns<'a> {
    runs: Vec<&'a Run<'a>>,
    taken: usize,
}

/// For each problem on which every one of `methods` has a result, their runs in that order. The methods differ in
/// `keys`. Another solver has no seeds or settings here, so its result meets each of ours on that instance.
pub(in crate::report) fn matched<'a>(
    study: &Study,
    methods: &[&[&'a Run<'a>]],
    keys: &[Key],
) -> Vec<Vec<&'a Run<'a>>> {
    let others: Vec<Key> = study.axes().filter(|key| !keys.contains(key)).collect();
    let is_outside = |runs: &[&Run]| runs.first().is_some_and(|run| run.row.outside.is_some());
    let problem = |run: &'a Run<'a>, method: &[&Run]| -> Problem<'a> {
        let axes = if is_outside(method) { &[] } else { &others[..] };
        (&run.row.instance, axes.iter().map(|&key| label(&run.value(key))).collect())
    };
    let index = |method: &&[&'a Run<'a>]| {
        let mut index: FxHashMap<Problem, Turns> = FxHashMap::default();
        method.iter().for_each(|&run| index.entry(problem(run, method)).or_default().runs.push(run));
        index
    };
    let mut indexes: Vec<_> = methods.iter().map(index).collect();
    let Some(reference) = methods.iter().find(|method| !is_outside(method)).or(methods.first()) else {
        return Vec::new();
    };
    let of_problem = |&run: &&'a Run<'a>| {
        let turns = indexes.iter_mut().zip(methods).map(|(index, method)| {
            let turns = index.get_mut(&problem(run, method))?;
            turns.taken += 1;
            Some(turns.runs[(turns.taken - 1) % turns.runs.len()]).filter(|run| run.has_result())
        });
        // Every method takes its turn, even where one has no result.
        turns.collect::<Vec<_>>().into_iter().collect()
    };
    reference.iter().filter_map(of_problem).collect()
}
