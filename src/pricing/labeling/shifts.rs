//! A limit on the duration of a route that has time windows.
//!
//! Each label then has a [`Shift`] too. It is kept beside the label and not in it, so that the labels of other
//! instances stay small; there it is `None`. A label dominates another only if its shift does.
//!
//! A route fits some period of the limit's length. The period need not begin later than the horizon less the
//! limit, so that is the first latest departure. The backward direction does the same with the return. A forward
//! path and a backward one then make a route of duration
//!
//! max(duration + duration′, horizon − latest departure − latest departure′).

use super::index::LabelIndex;
use super::network::Network;
use crate::model::Shift;
use crate::pricing::problem::Direction;

impl<const NG: usize, const CUTS: usize> Network<'_, NG, CUTS> {
    /// That of the empty path.
    pub fn first_shift(&self) -> Option<Shift> {
        self.shift_limit.map(|limit| Shift { duration: 0, latest_departure: self.horizon - limit })
    }

    /// The shift of a path that had `before` at `from`, and has `resource` now that it has come to `to`.
    #[inline(always)]
    pub fn shift_after(
        &self,
        direction: Direction,
        before: Option<Shift>,
        (from, to): (usize, usize),
        resource: i64,
    ) -> Option<Shift> {
        let (before, time) = (before?, &self.vehicle.resource);
        Some(match direction {
            Direction::Forward => {
                before.after(time.consumption[(from, to)], resource, time.windows[to].closes)
            }
            Direction::Backward => {
                before.after(time.consumption[(to, from)], resource, self.horizon - time.windows[to].opens)
            }
        })
    }

    #[inline(always)]
    pub fn is_within_shift(&self, shift: Option<Shift>) -> bool {
        shift.is_none_or(|shift| Some(shift.duration) <= self.shift_limit)
    }

    /// Whether a path with `shift` and the opposite label at `position` make a route within the limit.
    #[inline(always)]
    pub fn joins_shift(&self, shift: Option<Shift>, opposite: &LabelIndex<NG, CUTS>, position: u32) -> bool {
        shift.zip(opposite.shift(position)).is_none_or(|(own, other)| {
            let waiting_included = self.horizon - own.latest_departure - other.latest_departure;
            Some(waiting_included.max(own.duration + other.duration)) <= self.shift_limit
        })
    }
}
