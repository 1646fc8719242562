//! The steps of all the nodes of a search, in the order in which they came.
//!
//! A log only grows, so a store writes each entry once. The logs of a run's parts, one after another, are the run's.
//! In a snapshot it stands before the open nodes, and it stays when the search has ended.

use serde::{Deserialize, Serialize};

use super::pieces::Reader;
use super::{EdgeCut, Origin, Pieces, Step, Steps};

/// The first bytes of a search that has a log. Finished runs keep theirs, so every later build has to read it.
const MARK: &[u8] = b"vrplab proof log 1\n";

#[derive(Clone, Default)]
pub(crate) struct Log(Pieces);

#[derive(Serialize, Deserialize)]
pub(crate) enum Entry {
    /// That of each vehicle graph's resource.
    Horizons(Vec<i64>),
    /// Some steps of a node follow, in so many bytes. An origin of `None` is the root's.
    Steps {
        origin: Option<Origin>,
        closes: i64,
        bytes: usize,
    },
    Branch {
        origin: Option<Origin>,
        number: Option<u64>,
        children: Vec<EdgeCut>,
    },
    /// The entries that follow are of a new tree. The last one still proves what it has come to.
    NewTree,
}

impl Log {
    pub fn new(horizons: Vec<i64>) -> Self {
        Self(Pieces::encode(&Entry::Horizons(horizons)))
    }

    /// Takes a snapshot's search apart into its log, which may be empty, and its open nodes.
    pub fn split(search: Pieces) -> (Self, Pieces) {
        if !search.bytes().take(MARK.len()).eq(MARK) {
            return (Self::default(), search);
        }
        let mut reader = Reader::new(search.clone());
        let log =
            reader.pieces(MARK.len()).and_then(|_| reader.value()).and_then(|bytes| reader.pieces(bytes));
        log.map(Self).zip(reader.rest()).unwrap_or((Self::default(), search))
    }

    /// The reverse of [`Self::split`].
    pub fn join(&self, open_nodes: Pieces) -> Pieces {
        if self.is_empty() {
            return open_nodes;
        }
        let mut search = Pieces::from(MARK.to_vec());
        [&Pieces::encode(&self.0.len()), &self.0, &open_nodes]
            .into_iter()
            .for_each(|part| search.append(part));
        search
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn append(&mut self, other: &Self) {
        self.0.append(&other.0);
    }

    pub fn add_steps(&mut self, origin: Option<Origin>, steps: &Steps) {
        let Some(closes) = steps.steps.iter().map(Step::closes).max() else { return };
        let body = Pieces::encode(steps);
        let head = Pieces::encode(&Entry::Steps { origin, closes, bytes: body.len() });
        self.0.append(&head.bytes().chain(body.bytes()).copied().collect::<Vec<_>>().into());
    }

    pub fn add_branch(&mut self, origin: Option<Origin>, number: Option<u64>, children: Vec<EdgeCut>) {
        self.0.append(&Pieces::encode(&Entry::Branch { origin, number, children }));
    }

    pub fn add_new_tree(&mut self) {
        self.0.append(&Pieces::encode(&Entry::NewTree));
    }

    /// Each entry with the bytes that follow it, up to any that cannot be read.
    pub fn entries(self) -> impl Iterator<Item = (Entry, Pieces)> {
        let mut reader = Reader::new(self.0);
        std::iter::from_fn(move || {
            let entry = reader.value()?;
            let body = reader.pieces(if let Entry::Steps { bytes, .. } = entry { bytes } else { 0 })?;
            Some((entry, body))
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// Stores hold these bytes. A change to any type in them, but for a further kind of entry, needs a new `MARK`, and a reader for the old one.
    #[test]
    fn a_log_with_every_kind_of_entry_keeps_its_encoding() {
        let terms = [json!({"boundary": [1]}), json!({"inside": [1]}), json!({"between": [[1], [2]]})];
        let mut terms = terms.map(|arcs| json!([1, arcs])).to_vec();
        terms.push(json!([-1, {"of-types": [[0], {"listed": [[1], [0]]}]}]));
        let edge = json!({"terms": terms, "at_least": 2});
        let rank1 = |memory| json!({"rank1": {"rows": [[1, 1]], "denominator": 2, "memory": memory}});
        let mut rows =
            [json!("full"), json!({"vertices": [1]}), json!({"arcs": [[1, 2]]})].map(rank1).to_vec();
        rows.push(json!({"visits": {"set": [2], "at_least": 1}}));
        let priced = |purpose| {
            let rows = [(0, 5), (1, 6), (2, 7), (3, 8)];
            let weighing = json!({"scale": 2, "least": -3, "customers": [4, 5], "rows": rows, "bound": 9});
            let hints = json!({"ng_sets": [[], [1], [1, 2]], "ignores_load": true});
            json!({"Priced": {"purpose": purpose, "weighing": weighing, "hints": hints}})
        };
        let graph = json!([[0, 1, 3, 4]]);
        let mut steps = [json!("Bound"), json!({"Fix": [graph]}), json!("List"), json!({"Cover": 11})]
            .map(priced)
            .to_vec();
        steps.push(json!({"Exclude": [[[1, 2]], {"edge": edge}]}));
        let steps = serde_json::from_value(json!({"rows": rows, "steps": steps})).unwrap();

        let (decision, mut log): (EdgeCut, _) = (serde_json::from_value(edge).unwrap(), Log::new(vec![20]));
        log.add_branch(None, Some(1), vec![decision.clone()]);
        log.add_steps(Some(Origin { parent: Some(1), decision }), &steps);
        let bytes: Vec<u8> = log.join(Pieces::default()).bytes().copied().collect();
        assert_eq!(crate::store::digest(&bytes), "0e2e551447d2a831");
        assert_eq!(Log::split(bytes.into()).0.entries().count(), 3);
    }
}
