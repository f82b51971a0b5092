//! Strong bisimilarity of deterministic processes, in near-linear time (Hopcroft and Karp).

use fixedbitset::FixedBitSet;

use super::Graph;
use crate::base::{Id, both};
use crate::model::{LabelId, Rows, StateId};

/// Union-find with path halving. A state's entry is its parent plus one, or 0 for a root.
struct Classes(Vec<u32>);

impl Classes {
    #[inline]
    fn root(&mut self, state: StateId) -> usize {
        let mut at = state.index();
        while let Some(parent) = self.0[at].checked_sub(1) {
            let Some(above) = self.0[parent as usize].checked_sub(1) else {
                return parent as usize;
            };
            self.0[at] = above + 1;
            at = above as usize;
        }
        at
    }

    /// Whether the two were apart.
    #[inline]
    fn unite(&mut self, [first, second]: [StateId; 2]) -> bool {
        let (first, second) = (self.root(first), self.root(second));
        if first != second {
            self.0[first.max(second)] = first.min(second) as u32 + 1;
        }
        first != second
    }
}

/// How a walk in lockstep ends.
pub(crate) enum Walk {
    Bisimilar,
    /// Two states that differ in their labels or colours, and then the pairs on a shortest way back.
    Apart(Vec<[StateId; 2]>),
    /// A state has two steps with one label.
    Choice,
}

pub(crate) fn in_lockstep(graph: &Graph, colours: &[u32], start: [StateId; 2]) -> Walk {
    if let Some(walked) = walk(graph, colours, start, graph.state_count() / 256 + (1 << 10)) {
        return walked;
    }
    let [left, right] = graph.parts();
    let (own, other) =
        both(graph.state_count(), || along_paths(left.rows), || along_paths(right.rows));
    let after_own = |state: &StateId| StateId::new(own.1.len() + state.index());
    let originals: Vec<StateId> =
        own.1.iter().copied().chain(other.1.iter().map(after_own)).collect();
    let colours: Vec<u32> =
        originals.iter().map_while(|state| colours.get(state.index()).copied()).collect();
    let start =
        start.map(|state| StateId::new(originals.iter().take_while(|&&it| it != state).count()));
    match walk(
        &Graph::new((&own.0, left.labels), Some((&other.0, right.labels))),
        &colours,
        start,
        usize::MAX,
    ) {
        Some(Walk::Apart(way)) => {
            Walk::Apart(way.into_iter().map(|pair| pair.map(|it| originals[it.index()])).collect())
        }
        walked => walked.unwrap_or(Walk::Choice),
    }
}

/// A copy in which a state mostly lies just before its first successor, and what each of its states was.
/// Many stretches of a path are followed at once, as in list ranking, so their cache misses overlap.
fn along_paths(rows: &Rows) -> (Rows, Vec<StateId>) {
    const WALKERS: usize = 64;
    let mut seen = FixedBitSet::with_capacity(rows.state_count());
    let (mut stretches, mut order) =
        (vec![Vec::new(); WALKERS], Vec::with_capacity(rows.state_count()));
    let (mut heads, mut starts) = ([StateId(0); WALKERS], rows.states());
    while order.len() < rows.state_count() {
        rows.warm(&heads);
        for (head, stretch) in heads.iter_mut().zip(&mut stretches) {
            let onward = rows
                .row(*head)
                .first()
                .map(|edge| edge.target)
                .filter(|it| !stretch.is_empty() && !seen.put(it.index()));
            if onward.is_none() {
                order.append(stretch);
            }
            if let Some(next) = onward.or_else(|| starts.find(|it| !seen.put(it.index()))) {
                stretch.push(next);
                *head = next;
            }
        }
    }
    let mut images = vec![StateId(0); order.len()];
    order.iter().enumerate().for_each(|(image, state)| images[state.index()] = StateId::new(image));
    let mut copy = Rows::with_capacity(rows.state_count(), rows.edge_count());
    copy.push_rows_of(rows, &order);
    copy.retarget(&images, Some(LabelId::TAU));
    (copy, order)
}

/// Gives up after `patience` steps along a single path, where waiting for memory is all its work.
fn walk(graph: &Graph, colours: &[u32], start: [StateId; 2], mut patience: usize) -> Option<Walk> {
    const BATCH: usize = 128;
    let mut classes = Classes(vec![0; graph.state_count()]);
    classes.unite(start);
    // The pairs breadth first, and the index of the pair before each.
    let (mut pairs, mut parents) = (vec![start], vec![0]);
    let (mut done, mut next) = (0, Vec::new());
    while done < pairs.len() {
        let batch = done..pairs.len().min(done + BATCH);
        done = batch.end;
        match batch.len() {
            1 => patience = patience.checked_sub(1)?,
            _ => graph.warm(pairs[batch.clone()].as_flattened()),
        }
        for at in batch {
            let [first, second] = pairs[at];
            let (own, other) = (graph.edges(first), graph.edges(second));
            let mut is_alike = own.len() == other.len()
                && colours.get(first.index()) == colours.get(second.index());
            let mut last_label = None;
            for (own, other) in own.zip(other) {
                if last_label.replace(own.label) == Some(own.label) {
                    return Some(Walk::Choice);
                }
                is_alike &= own.label == other.label;
                next.push(([own.target, other.target], at as u32));
            }
            if !is_alike {
                let is_deterministic =
                    |state| graph.edges(state).is_sorted_by(|a, b| a.label < b.label);
                let way =
                    std::iter::successors(Some(at), |&at| (at > 0).then(|| parents[at] as usize));
                let apart = || Walk::Apart(way.map(|at| pairs[at]).collect());
                return Some(if is_deterministic(first) && is_deterministic(second) {
                    apart()
                } else {
                    Walk::Choice
                });
            }
        }
        std::hint::black_box(
            next.iter().flat_map(|it| it.0).fold(0, |all, state| all ^ classes.0[state.index()]),
        );
        for (pair, parent) in next.drain(..).filter(|it| classes.unite(it.0)) {
            pairs.push(pair);
            parents.push(parent);
        }
    }
    Some(Walk::Bisimilar)
}
