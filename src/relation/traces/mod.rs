//! Trace inclusion, which is not a fixpoint of clauses on pairs of states.

mod formula;
mod inclusion;

pub(crate) use formula::characterize;
pub(crate) use inclusion::{Inclusion, search};

use crate::base::{Id, Result};
use crate::model::{LabelId, Space, StateId};
use crate::syntax::property::ast::Strength;

/// Sorts `states` and, for weak traces, adds all that they reach by `tau` steps. Expands them all.
fn close(
    space: &mut Space,
    states: &mut Vec<StateId>,
    strength: Strength,
    seen: &mut fixedbitset::FixedBitSet,
) -> Result<()> {
    seen.grow(space.state_count());
    states.retain(|state| !seen.put(state.index()));
    let mut next = 0;
    while let Some(&state) = states.get(next) {
        space.expand(state)?;
        seen.grow(space.state_count());
        let taus = space
            .row(state)
            .iter()
            .take_while(|edge| edge.label == LabelId::TAU && strength == Strength::Weak);
        states.extend(taus.map(|edge| edge.target).filter(|it| !seen.put(it.index())));
        next += 1;
    }
    states.iter().for_each(|state| seen.remove(state.index()));
    states.sort_unstable();
    Ok(())
}
