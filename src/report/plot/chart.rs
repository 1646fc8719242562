//! The two kinds of chart: curves over two axes, and stacked bars.

use super::axis::Axis;
use super::svg::{CHARACTER, Drawing, GRID, INK, Point, WIDTH, colour, shortened};

const TOP: f64 = 12.0;
const RIGHT: f64 = WIDTH - 24.0;
/// Under the frame, for the ticks and the label of the horizontal axis.
const FOOT: f64 = 44.0;
/// Half the width of the strokes that end an error bar.
const BAR_CAP: f64 = 5.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stroke {
    /// Straight lines between markers.
    Marked,
    /// Each value holds until the next.
    Steps,
    DashedSteps,
}

/// The curves that share a colour and a name.
pub(super) struct Series {
    pub name: String,
    pub curves: Vec<(Stroke, Vec<Point>)>,
    /// The two ends of each.
    pub error_bars: Vec<[Point; 2]>,
}

/// What one colour stands for in stacked bars.
pub(super) struct Part {
    pub name: String,
    pub colour: usize,
}

impl Series {
    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.curves.iter().flat_map(|(_, points)| points).chain(self.error_bars.iter().flatten()).copied()
    }
}

/// Draws the horizontal axis of a frame, and gives the place of a value on it.
fn horizontal<'a>(
    drawing: &mut Drawing,
    axis: &'a Axis,
    left: f64,
    bottom: f64,
) -> impl Fn(f64) -> f64 + use<'a> {
    let place = move |value| left + (RIGHT - left) * axis.share(value);
    for (value, text) in &axis.ticks {
        let room = ((RIGHT - left) / axis.ticks.len() as f64).max(6.0 * CHARACTER);
        drawing.line(&[(place(*value), TOP), (place(*value), bottom)], GRID, 1.0, false);
        drawing.text((place(*value), bottom + 12.0), "middle", &shortened(text, room));
    }
    drawing.text(((left + RIGHT) / 2.0, bottom + 30.0), "middle", &axis.label);
    drawing.line(&[(left, TOP), (left, bottom), (RIGHT, bottom)], INK, 1.0, false);
    place
}

pub(super) fn curves(title: &str, x: &Axis, y: &Axis, series: &[Series]) -> String {
    const BOTTOM: f64 = 270.0;
    let mut drawing = Drawing::default();
    let widest = y.ticks.iter().map(|(_, text)| text.len()).max().unwrap_or(0);
    let left = 36.0 + CHARACTER * widest as f64;
    let height = |value| BOTTOM - (BOTTOM - TOP) * y.share(value);
    for (value, text) in &y.ticks {
        drawing.line(&[(left, height(*value)), (RIGHT, height(*value))], GRID, 1.0, false);
        drawing.text((left - 6.0, height(*value)), "end", text);
    }
    drawing.upright_text((12.0, (TOP + BOTTOM) / 2.0), &y.label);
    let across = horizontal(&mut drawing, x, left, BOTTOM);

    for (index, series) in series.iter().enumerate() {
        for ends in &series.error_bars {
            let ends = ends.map(|(x, y)| (across(x), height(y)));
            drawing.line(&ends, colour(index), 1.0, false);
            for (x, y) in ends {
                drawing.line(&[(x - BAR_CAP, y), (x + BAR_CAP, y)], colour(index), 1.0, false);
            }
        }
        for (stroke, points) in &series.curves {
            let mut path: Vec<Point> = Vec::new();
            for &(x, y) in points {
                let corner =
                    path.last().filter(|_| *stroke != Stroke::Marked).map(|last| (across(x), last.1));
                path.extend(corner.into_iter().chain([(across(x), height(y))]));
            }
            drawing.line(&path, colour(index), 1.8, *stroke == Stroke::DashedSteps);
            let unmarked = if *stroke == Stroke::Marked { 0 } else { path.len().saturating_sub(1) };
            path[unmarked..].iter().for_each(|&point| drawing.marker(point, index));
        }
    }
    let end = drawing.legend(
        BOTTOM + FOOT,
        series.iter().map(|series| series.name.as_str()).enumerate(),
        Drawing::marker,
    );
    drawing.finish(end, title)
}

/// A bar for each name, with a length for each of the `parts`.
pub(super) fn bars(title: &str, label: &str, parts: &[Part], bars: &[(String, Vec<f64>)]) -> String {
    let mut drawing = Drawing::default();
    let axis = Axis::linear(label, bars.iter().map(|(_, lengths)| lengths.iter().sum()).chain([0.0]));
    let widest = bars.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    let room = (CHARACTER * (widest + 1) as f64).min(0.4 * WIDTH);
    let pitch = (258.0 / bars.len() as f64).clamp(18.0, 64.0);
    let (left, bottom) = (room + 12.0, TOP + pitch * bars.len() as f64);
    let across = horizontal(&mut drawing, &axis, left, bottom);
    for (index, (name, lengths)) in bars.iter().enumerate() {
        let middle = TOP + pitch * (index as f64 + 0.5);
        drawing.text((left - 6.0, middle), "end", &shortened(name, room));
        let mut start = 0.0;
        for (part, length) in parts.iter().zip(lengths) {
            let size = (across(start + length) - across(start), 0.7 * pitch);
            drawing.rectangle((across(start), middle - size.1 / 2.0), size, colour(part.colour));
            start += length;
        }
    }
    let swatch = |drawing: &mut Drawing, (x, y): Point, part| {
        drawing.rectangle((x - 5.0, y - 5.0), (10.0, 10.0), colour(part))
    };
    let end =
        drawing.legend(bottom + FOOT, parts.iter().map(|part| (part.colour, part.name.as_str())), swatch);
    drawing.finish(end, title)
}
