//! Strong bisimilarity of deterministic processes, in near-linear time (Hopcroft and Karp).

use std::collections::VecDeque;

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
enum Walk {
    Decided(bool),
    /// A state has two steps with one label.
    Choice,
    /// It has followed a single path for so long that waiting for memory will be all its work.
    Narrow,
}

/// Whether the two states are strongly bisimilar, if the walk from them never has a choice.
pub(crate) fn in_lockstep(graph: &Graph, colours: &[u32], start: [StateId; 2]) -> Option<bool> {
    let mut walked = walk(graph, colours, start, graph.state_count() / 256 + (1 << 10));
    if let Walk::Narrow = walked {
        let [left, right] = graph.parts();
        let (own, other) =
            both(graph.state_count(), || along_paths(left.0), || along_paths(right.0));
        let split = own.1.len();
        let image = |state: usize| {
            own.1
                .get(state)
                .copied()
                .unwrap_or_else(|| StateId::new(split + other.1[state - split].index()))
        };
        let mut moved_colours = colours.to_vec();
        colours
            .iter()
            .enumerate()
            .for_each(|(state, &colour)| moved_colours[image(state).index()] = colour);
        let graph = Graph::new((&own.0, left.1), Some((&other.0, right.1)));
        walked = walk(&graph, &moved_colours, start.map(|state| image(state.index())), usize::MAX);
    }
    if let Walk::Decided(related) = walked { Some(related) } else { None }
}

/// A copy in which a state mostly lies just before its first successor, and each state's new number.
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
    (copy, images)
}

fn walk(graph: &Graph, colours: &[u32], start: [StateId; 2], mut patience: usize) -> Walk {
    const BATCH: usize = 128;
    let mut classes = Classes(vec![0; graph.state_count()]);
    classes.unite(start);
    let (mut queue, mut batch, mut next) = (VecDeque::from([start]), Vec::new(), Vec::new());
    while !queue.is_empty() {
        batch.clear();
        batch.extend(std::iter::from_fn(|| queue.pop_front()).take(BATCH));
        if batch.len() > 1 {
            graph.warm(batch.as_flattened());
        } else if patience == 0 {
            return Walk::Narrow;
        } else {
            patience -= 1;
        }
        for &[first, second] in &batch {
            let (own, other) = (graph.edges(first), graph.edges(second));
            let mut is_alike = own.len() == other.len()
                && colours.get(first.index()) == colours.get(second.index());
            let mut last_label = None;
            for (own, other) in own.zip(other) {
                if last_label.replace(own.label) == Some(own.label) {
                    return Walk::Choice;
                }
                is_alike &= own.label == other.label;
                next.push([own.target, other.target]);
            }
            if !is_alike {
                let is_deterministic =
                    |state| graph.edges(state).is_sorted_by(|a, b| a.label < b.label);
                return if is_deterministic(first) && is_deterministic(second) {
                    Walk::Decided(false)
                } else {
                    Walk::Choice
                };
            }
        }
        std::hint::black_box(
            next.as_flattened().iter().fold(0, |all, state| all ^ classes.0[state.index()]),
        );
        next.iter().filter(|&&pair| classes.unite(pair)).for_each(|&pair| queue.push_back(pair));
        next.clear();
    }
    Walk::Decided(true)
}
