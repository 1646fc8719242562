//! Inequalities as people read them, in the store's tables. The manual explains the notation.

use std::fmt::{self, Display, Formatter};

use super::cut::Row;
use super::edge_cut::{ArcSet, EdgeCut};
use crate::model::{DEPOT, VertexSet};

fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

fn members(set: &VertexSet) -> String {
    joined(set.iter(), " ")
}

/// A factor that is written before a term, unless it is one.
fn factor(size: i64) -> String {
    if size == 1 { String::new() } else { format!("{size} ") }
}

fn listed_arcs(heads: &[VertexSet]) -> impl Iterator<Item = (usize, usize)> {
    heads.iter().enumerate().flat_map(|(tail, heads)| heads.iter().map(move |head| (tail, head)))
}

impl Display for ArcSet {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Boundary(set) => write!(out, "boundary({})", members(set)),
            Self::Inside(set) => write!(out, "inside({})", members(set)),
            Self::Between(one, other) => write!(out, "between({}; {})", members(one), members(other)),
            Self::Listed(heads) => {
                let arcs = listed_arcs(heads).map(|(tail, head)| format!("{tail}>{head}"));
                write!(out, "arcs({})", joined(arcs, " "))
            }
            Self::OfTypes(types, arcs) => {
                write!(out, "types({}; {arcs})", joined(types.iter().map(|kind| kind + 1), " "))
            }
        }
    }
}

impl Display for EdgeCut {
    /// One whose weights are all negative is turned round, as papers write it.
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let is_turned = self.terms.iter().all(|(weight, _)| *weight < 0);
        let (sign, relation) = if is_turned { (-1, "<=") } else { (1, ">=") };
        for (position, (weight, arcs)) in self.terms.iter().enumerate() {
            let operator = match (position, sign * weight < 0) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            };
            write!(out, "{operator}{}{arcs}", factor(weight.abs()))?;
        }
        let no_terms = if self.terms.is_empty() { "0" } else { "" };
        write!(out, "{no_terms} {relation} {}", sign * self.at_least)
    }
}

impl Display for Row {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Edge(cut) => cut.fmt(out),
            Self::Rank1(cut) => {
                let term =
                    |&(customer, weight): &(usize, u8)| format!("{}v{customer}", factor(weight.into()));
                let sum = joined(cut.rows.iter().map(term), " + ");
                write!(out, "floor(({sum}) / {}) <= {}", cut.denominator, cut.limit())
            }
            Self::Visits(cut) => write!(out, "visiting({}) >= {}", members(&cut.set), cut.at_least),
            Self::Clique(cut) => write!(out, "holding({}) <= 1", joined(cut.cores.iter().map(members), "; ")),
        }
    }
}

impl ArcSet {
    fn vertices(&self) -> Vec<usize> {
        match self {
            Self::Boundary(set) | Self::Inside(set) => set.iter().collect(),
            Self::Between(one, other) => one.iter().chain(other.iter()).collect(),
            Self::Listed(heads) => listed_arcs(heads).flat_map(|(tail, head)| [tail, head]).collect(),
            Self::OfTypes(_, arcs) => arcs.vertices(),
        }
    }
}

impl Row {
    /// Those that its notation names.
    pub fn customers(&self) -> VertexSet {
        let vertices: Vec<usize> = match self {
            Self::Edge(cut) => cut.terms.iter().flat_map(|(_, arcs)| arcs.vertices()).collect(),
            Self::Rank1(cut) => cut.rows.iter().map(|&(customer, _)| customer).collect(),
            Self::Visits(cut) => cut.set.iter().collect(),
            Self::Clique(cut) => cut.cores.iter().flat_map(VertexSet::iter).collect(),
        };
        vertices.into_iter().filter(|&vertex| vertex != DEPOT).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cuts::{CliqueCut, Memory, Rank1Cut, VisitCut};

    #[test]
    fn each_form_reads_as_the_manual_has_it() {
        let set = |members: &[usize]| members.iter().copied().collect::<VertexSet>();
        let terms = vec![
            (-2, ArcSet::Between(set(&[1]), set(&[2, 3]))),
            (1, ArcSet::Boundary(set(&[4]))),
            (-1, ArcSet::of_edges([(0, 5)])),
        ];
        let rank1 =
            Rank1Cut { rows: vec![(1, 2), (4, 1), (5, 1), (9, 1)], denominator: 3, memory: Memory::Full };
        for (row, text, customers) in [
            (Row::Edge(EdgeCut::entered(set(&[2, 5, 7]), 2)), "inside(2 5 7) <= 1", &[2, 5, 7][..]),
            (
                Row::Edge(EdgeCut { terms, at_least: -3 }),
                "-2 between(1; 2 3) + boundary(4) - arcs(0>5 5>0) >= -3",
                &[1, 2, 3, 4, 5],
            ),
            (Row::Edge(EdgeCut::at_most_routes(set(&[0, 2]), 3)), "types(1 3; boundary(0)) <= 6", &[]),
            (Row::Rank1(rank1), "floor((2 v1 + v4 + v5 + v9) / 3) <= 1", &[1, 4, 5, 9]),
            (Row::Visits(VisitCut { set: set(&[3, 4]), at_least: 2 }), "visiting(3 4) >= 2", &[3, 4]),
            (
                Row::Clique(CliqueCut { cores: vec![set(&[1, 2]), set(&[2, 6])] }),
                "holding(1 2; 2 6) <= 1",
                &[1, 2, 6],
            ),
        ] {
            assert_eq!((row.to_string().as_str(), row.customers()), (text, set(customers)));
        }
    }
}
