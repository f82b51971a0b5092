//! One or two models' rows seen as one graph, without a copy.

use crate::base::Id;
use crate::model::{Edge, LabelId, Rows, StateId};

#[derive(Clone, Copy)]
struct Part<'a> {
    rows: &'a Rows,
    /// Each of the part's labels in the graph's numbering, which keeps their order.
    labels: &'a [LabelId],
    first: u32,
}

/// The states of the second part are numbered after those of the first.
#[derive(Clone, Copy)]
pub(crate) struct Graph<'a> {
    parts: [Part<'a>; 2],
    states: usize,
}

impl<'a> Graph<'a> {
    pub(crate) fn new(
        first: (&'a Rows, &'a [LabelId]),
        second: Option<(&'a Rows, &'a [LabelId])>,
    ) -> Self {
        let split = first.0.state_count();
        let part = |(rows, labels), first| Part { rows, labels, first };
        let states = split + second.map_or(0, |second| second.0.state_count());
        Self { parts: [part(first, 0), part(second.unwrap_or(first), split as u32)], states }
    }

    pub(super) fn parts(&self) -> [(&'a Rows, &'a [LabelId]); 2] {
        self.parts.map(|part| (part.rows, part.labels))
    }

    pub(crate) fn state_count(&self) -> usize {
        self.states
    }

    pub(crate) fn states(&self) -> impl DoubleEndedIterator<Item = StateId> + use<> {
        (0..self.states).map(StateId::new)
    }

    /// As [`Rows::warm`].
    #[inline]
    pub(super) fn warm(&self, states: &[StateId]) {
        let touch = |state: &StateId| {
            let part = &self.parts[usize::from(state.0 >= self.parts[1].first)];
            part.rows.touch(StateId(state.0 - part.first))
        };
        std::hint::black_box(states.iter().map(touch).fold(0, |all, touched| all ^ touched));
    }

    /// Sorted, if the rows are.
    #[inline]
    pub(crate) fn edges(&self, state: StateId) -> impl ExactSizeIterator<Item = Edge> + use<'a> {
        let part = self.parts[usize::from(state.0 >= self.parts[1].first)];
        part.rows.row(StateId(state.0 - part.first)).iter().map(move |edge| Edge {
            label: part.labels[edge.label.index()],
            target: StateId(edge.target.0 + part.first),
        })
    }

    /// The sources of each state's incoming edges with a `wanted` label.
    pub(super) fn predecessors(&self, wanted: impl Fn(LabelId) -> bool + Sync) -> Predecessors {
        let of_part = |part: Part, states: usize| {
            let edges = || {
                let all = (0..states)
                    .map(StateId::new)
                    .flat_map(|source| part.rows.row(source).iter().map(move |it| (source, it)));
                all.filter(|(_, edge)| wanted(part.labels[edge.label.index()]))
            };
            crate::base::Grouped::new(states, || {
                edges().map(|(source, edge)| (edge.target.index(), StateId(source.0 + part.first)))
            })
        };
        let split = self.parts[1].first as usize;
        let (first, second) = crate::base::both(
            self.states,
            || of_part(self.parts[0], split),
            || of_part(self.parts[1], self.states - split),
        );
        Predecessors { parts: [first, second], split }
    }
}

pub(super) struct Predecessors {
    parts: [crate::base::Grouped<StateId>; 2],
    split: usize,
}

impl Predecessors {
    #[inline]
    pub(super) fn of(&self, state: StateId) -> &[StateId] {
        match state.index().checked_sub(self.split) {
            None => self.parts[0].get(state.index()),
            Some(state) => self.parts[1].get(state),
        }
    }
}
