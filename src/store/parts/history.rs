//! The bounds of a run over time, from those of its parts.
//!
//! At any moment the run's bound is the least among the parts that exist. A giver's bound leaves out the given
//! nodes only from the moment of the deal on, which is when the new part's begins to count.

use super::Part;
use crate::store::{BoundPoint, HISTORY_RESOLUTION};

/// `points` has a list for each of `parts`.
pub(super) fn of_whole_run<'a>(
    parts: &[Part],
    points: impl Iterator<Item = &'a [BoundPoint]>,
) -> Vec<BoundPoint> {
    let births = parts.iter().enumerate().map(|(place, Part { label, .. })| {
        (
            place,
            BoundPoint { seconds: label.seconds, lower_bound: label.lower_bound, objective: None, nodes: 0 },
        )
    });
    let moves = points.enumerate().flat_map(|(place, own)| own.iter().map(move |&point| (place, point)));
    let mut events: Vec<_> = births.chain(moves).collect();
    // The sort is stable, so a birth stays before the other events of its moment.
    events.sort_by(|(_, a), (_, b)| a.seconds.total_cmp(&b.seconds));

    let mut latest: Vec<Option<BoundPoint>> = vec![None; parts.len()];
    let (mut history, mut objective) = (Vec::<BoundPoint>::new(), None);
    for (place, point) in events {
        // A part that has a bound loses it only by proving that its subtree has no solution.
        let closed = latest[place].and_then(|last| last.lower_bound).map(|_| f64::INFINITY);
        latest[place] = Some(BoundPoint { lower_bound: point.lower_bound.or(closed), ..point });
        objective = [objective, point.objective].into_iter().flatten().reduce(f64::min);
        let is_news = |last: &BoundPoint| {
            objective != last.objective || point.seconds > last.seconds * (1.0 + HISTORY_RESOLUTION)
        };
        if objective.is_none() && point.nodes == 0 || !history.last().is_none_or(is_news) {
            continue;
        }
        let existing = || latest.iter().flatten();
        let least = existing().map(|own| own.lower_bound.unwrap_or(f64::NEG_INFINITY)).chain(objective);
        history.push(BoundPoint {
            seconds: point.seconds,
            lower_bound: least.reduce(f64::min).filter(|bound| bound.is_finite()),
            objective,
            nodes: existing().map(|own| own.nodes).sum(),
        });
    }
    history
}
