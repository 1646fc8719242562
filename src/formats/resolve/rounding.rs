//! What `distance = "auto"` stands for, and the warnings about a rounding that may not be meant.
//!
//! The formats' roundings were made for points that lie many units apart. Points in degrees or in
//! the unit square do not, and rounding their distances leaves nothing to optimise.

use crate::formats::draft::Draft;
use crate::formats::draft::lengths::{Lengths, Metric};
use crate::formats::settings::conventions::Distance;
use crate::formats::text::decimal::{Decimal, power_of_ten};

/// A rounding erases the distances of a map that is fewer than this many of its steps across.
const LEAST_WIDTH: f64 = 10.0;
/// It also does if most points lie nearer to another than this many steps.
const LEAST_SPACING: f64 = 1.0;
/// Below this spacing a rounding that the file did not ask for may well change the routes.
const SAFE_SPACING: f64 = 10.0;

/// The rule to apply when the user asked for `setting`.
pub(super) fn choose(draft: &Draft, setting: Distance, warnings: &mut Vec<String>) -> Distance {
    let is_auto = setting == Distance::Auto;
    let rule = if is_auto { draft.rounding } else { setting };
    let spread = Spread::of(draft, rule);
    if spread.is_some_and(Spread::is_erased) {
        let erases = format!("the points lie so close together that distance = \"{rule}\"");
        if rule == Distance::Exact {
            warnings.push(format!("{erases} erases their distances; give the coordinates in a smaller unit"));
        } else if is_auto {
            warnings.push(format!(
                "{erases} would erase their distances, so the decimals are kept, as with distance = \"exact\""
            ));
            return choose(draft, Distance::Exact, warnings);
        } else {
            warnings
                .push(format!("{erases} erases their distances; distance = \"exact\" keeps the decimals"));
        }
    } else if is_auto && rule != Distance::Exact {
        let advice = format!(
            "distances are rounded by \"{rule}\"; set problem.distance = \"exact\" to keep the decimals"
        );
        if let Some(optimum) = draft.stated_optimum.filter(|optimum| optimum.places() > rule.places()) {
            warnings.push(format!("the file states a cost of {optimum}, but {advice}"));
        } else if !draft.states_rounding && spread.is_some_and(|spread| spread.spacing < SAFE_SPACING) {
            warnings.push(format!("the coordinates have decimals, but {advice}"));
        }
    }
    rule
}

/// How far apart the points lie, in steps of a rounding.
#[derive(Clone, Copy)]
struct Spread {
    /// The longest distance.
    width: f64,
    /// The median distance from a point to the nearest other.
    spacing: f64,
}

impl Spread {
    /// `None` unless the points lie in a plane, and are given more finely than `rule` rounds.
    fn of(draft: &Draft, rule: Distance) -> Option<Self> {
        let points = || draft.sites.iter().filter_map(|site| site.point);
        let is_planar = matches!(draft.lengths, Lengths::Measured(metric) if !matches!(metric, Metric::Geographic | Metric::GreatCircle));
        if !is_planar || points().flatten().all(|axis| axis.places() <= rule.places()) {
            return None;
        }
        let step = power_of_ten(Decimal::EXACT_PLACES - rule.places()) as f64;
        let points: Vec<_> =
            points().map(|point| point.map(|axis| axis.units(Decimal::EXACT_PLACES) as f64 / step)).collect();
        let (mut longest, mut nearest) = (0.0, vec![f64::INFINITY; points.len()]);
        for ([x, y], nearest) in points.iter().zip(&mut nearest) {
            for square in points.iter().map(|other| (x - other[0]).powi(2) + (y - other[1]).powi(2)) {
                if square > longest {
                    longest = square;
                }
                if square < *nearest && square > 0.0 {
                    *nearest = square;
                }
            }
        }
        nearest.sort_by(f64::total_cmp);
        (longest > 0.0).then(|| Self { width: longest.sqrt(), spacing: nearest[points.len() / 2].sqrt() })
    }

    fn is_erased(self) -> bool {
        self.width < LEAST_WIDTH || self.spacing < LEAST_SPACING
    }
}
