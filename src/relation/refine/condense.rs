//! Prepares a model for branching refinement: `tau` cycles are collapsed, and states are numbered
//! so that a `tau` step leads to a lower one.

use crate::base::{Components, Digraph, Id};
use crate::model::{Edge, LabelId, Lts, Rows, StateId};
use crate::relation::Equivalence;

pub(crate) struct Condensed {
    /// A component that diverges has a loop with the label after the model's last, if that counts.
    pub(crate) rows: Rows,
    pub(crate) components: Components,
    pub(crate) colours: Vec<u32>,
}

/// The `tau` steps between states of one colour.
struct Stutters<'a>(&'a Lts, &'a [u32]);

impl Digraph for Stutters<'_> {
    fn vertex_count(&self) -> usize {
        self.0.state_count()
    }

    #[inline]
    fn successors(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let targets = self.0.tau_successors(StateId(vertex)).map(|state| state.0);
        targets.filter(move |&target| self.1.get(target as usize) == self.1.get(vertex as usize))
    }
}

impl Condensed {
    pub(crate) fn new(lts: &Lts, colours: &[u32], equivalence: Equivalence) -> Self {
        let components = Components::new(&Stutters(lts, colours));
        let divergence = (equivalence == Equivalence::DivergenceBranching)
            .then(|| LabelId::new(lts.labels.len()));
        let mut rows = Rows::with_capacity(components.len(), lts.rows().edge_count());
        let mut row = Vec::new();
        for (own, members) in components.iter().enumerate() {
            for edge in members.iter().flat_map(|&member| lts.rows().row(StateId(member))) {
                let target = StateId(components.of[edge.target.index()]);
                let is_loop = edge.label == LabelId::TAU && target.index() == own;
                row.extend(
                    if is_loop { divergence } else { Some(edge.label) }
                        .map(|label| Edge { label, target }),
                );
            }
            rows.push_row(&mut row);
        }
        let colours = match colours {
            [] => Vec::new(),
            _ => components.iter().map(|members| colours[members[0] as usize]).collect(),
        };
        Self { rows, components, colours }
    }

    pub(crate) fn component(&self, state: StateId) -> StateId {
        StateId(self.components.of[state.index()])
    }
}
