//! A drawing of a search tree, from the root down, in which each leaf has the same room.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use super::svg::{CHARACTER, Drawing, Point, WIDTH};
use crate::report::cost_figure;
use crate::report::study::{Study, label};
use crate::store::TreeNode;

/// More nodes than this make a black band.
pub(super) const MOST_NODES: usize = 1_000;
const MARGIN: f64 = 24.0;
/// The distance between two levels, unless the tree would then be higher than the second figure.
const LEVEL: f64 = 56.0;
const HEIGHT: f64 = 270.0;
const BRANCH_COLOUR: &str = "#999999";
/// Beside a node with this much room, there is its bound.
const ROOM_FOR_BOUND: f64 = 6.0 * CHARACTER;

struct Place {
    depth: usize,
    /// Counted in leaves.
    left: f64,
    width: f64,
}

/// The position of each node's parent in `nodes`, where each comes after its parent.
fn parents(nodes: &[TreeNode]) -> Vec<Option<usize>> {
    let positions: BTreeMap<i64, usize> =
        nodes.iter().enumerate().map(|(at, node)| (node.node, at)).collect();
    let parent =
        |(at, node): (usize, &TreeNode)| positions.get(&node.parent?).copied().filter(|&parent| parent < at);
    nodes.iter().enumerate().map(parent).collect()
}

fn places(parents: &[Option<usize>]) -> Vec<Place> {
    let mut widths = vec![0.0_f64; parents.len()];
    for (node, parent) in parents.iter().enumerate().rev() {
        widths[node] = widths[node].max(1.0);
        if let Some(parent) = *parent {
            widths[parent] += widths[node];
        }
    }
    // Where the next child of each node begins, and where the next root does.
    let (mut next_child, mut next_root) = (vec![0.0; parents.len()], 0.0);
    let mut places: Vec<Place> = Vec::new();
    for (node, (parent, width)) in parents.iter().zip(widths).enumerate() {
        let next = parent.map_or(&mut next_root, |parent| &mut next_child[parent]);
        let left = std::mem::replace(next, *next + width);
        next_child[node] = left;
        places.push(Place { depth: parent.map_or(0, |parent| places[parent].depth + 1), left, width });
    }
    places
}

pub(super) fn draw(title: &str, study: &Study, nodes: &[TreeNode]) -> String {
    let parents = parents(nodes);
    let places = places(&parents);
    let leaves = places.iter().map(|place| place.left + place.width).fold(1.0, f64::max);
    let depth = places.iter().map(|place| place.depth).max().unwrap_or(0) as f64;
    let (leaf, level) = ((WIDTH - 2.0 * MARGIN) / leaves, LEVEL.min(HEIGHT / depth));
    let point = |node: usize| -> Point {
        let Place { depth, left, width } = places[node];
        (MARGIN + leaf * (left + width / 2.0), MARGIN + level * depth as f64)
    };

    let mut drawing = Drawing::default();
    for (node, parent) in parents.iter().enumerate() {
        parent
            .iter()
            .for_each(|&parent| drawing.line(&[point(parent), point(node)], BRANCH_COLOUR, 0.8, false));
    }
    for (node, own) in nodes.iter().enumerate() {
        drawing.scaled_marker(point(node), own.outcome as usize, (leaf / 8.0).clamp(0.4, 1.2));
        let (x, y) = point(node);
        if leaf >= ROOM_FOR_BOUND && level >= LEVEL / 2.0 {
            let bound =
                own.bound.map(|bound| if bound < 100.0 { bound } else { (10.0 * bound).round() / 10.0 });
            match parents.contains(&Some(node)) {
                // On the side away from the branch that leads to it.
                true if parents[node].is_some_and(|parent| point(parent).0 > x) => {
                    drawing.text((x - 8.0, y - 7.0), "end", &cost_figure(bound));
                }
                true => drawing.text((x + 8.0, y - 7.0), "start", &cost_figure(bound)),
                false => drawing.text((x, y + 14.0), "middle", &cost_figure(bound)),
            }
        }
    }
    let outcomes: BTreeSet<_> = nodes.iter().map(|node| node.outcome).collect();
    let names: Vec<_> =
        outcomes.into_iter().map(|outcome| (outcome as usize, label(&json!(outcome)))).collect();
    let names = names.iter().map(|(series, name)| (*series, study.shown(name)));
    let end = drawing.legend(2.0 * MARGIN + level * depth, names, Drawing::marker);
    drawing.finish(end, title)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_node_spans_the_leaves_under_it() {
        let places = super::places(&[None, Some(0), Some(0), Some(1), Some(1), None]);
        let spans: Vec<_> = places.iter().map(|place| (place.depth, place.left, place.width)).collect();
        assert_eq!(
            spans,
            [(0, 0.0, 3.0), (1, 0.0, 2.0), (1, 2.0, 1.0), (2, 0.0, 1.0), (2, 1.0, 1.0), (0, 3.0, 1.0)]
        );
    }
}
