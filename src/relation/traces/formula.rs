//! The characteristic formulae of trace inclusion, where they exist. Both rest on the process
//! determinised by subsets.

use fixedbitset::FixedBitSet;

use super::close;
use crate::base::{Components, Context, Digraph, Error, Id, Interner, Result, deep};
use crate::logic::{Mode, NameSet, Origin, Sign, System, TermId};
use crate::model::{Edge, LabelId, Lts, Rows, Space, StateId};
use crate::relation::{LabelOrder, Moves, Side};
use crate::syntax::property::ast::Strength;

struct Deterministic(Rows);

impl Digraph for Deterministic {
    fn vertex_count(&self) -> usize {
        self.0.state_count()
    }

    fn successors(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.0.row(StateId(vertex)).iter().map(|edge| edge.target.0)
    }
}

fn determinise(lts: &Lts, strength: Strength, context: &Context) -> Result<Deterministic> {
    let (mut space, mut seen) = (Space::Whole(lts), FixedBitSet::new());
    let (mut sets, mut stored) = (Interner::<StateId, Vec<StateId>>::default(), 0);
    let mut first = vec![lts.initial];
    close(&mut space, &mut first, strength, &mut seen)?;
    sets.intern(first);
    let (mut rows, mut row) = (Rows::default(), Vec::new());
    while rows.state_count() < sets.len() {
        let set = &sets[StateId::new(rows.state_count())];
        stored += set.len();
        let mut steps: Vec<Edge> =
            set.iter().flat_map(|&state| lts.rows().row(state)).copied().collect();
        steps.retain(|edge| edge.label != LabelId::TAU || strength == Strength::Strong);
        steps.sort_unstable();
        for alike in steps.chunk_by(|a, b| a.label == b.label) {
            let mut after = alike.iter().map(|edge| edge.target).collect();
            close(&mut space, &mut after, strength, &mut seen)?;
            row.push(Edge { label: alike[0].label, target: sets.intern(after) });
        }
        rows.push_row(&mut row);
        if sets.len().max(stored / 32) > context.limits.max_states {
            return Err(context.limits.too_many_states());
        }
    }
    Ok(Deterministic(rows))
}

/// The system for the process at each of `sides` of the inclusion.
pub(crate) fn characterize(
    lts: &Lts,
    strength: Strength,
    sides: &[Side],
    context: &Context,
) -> Result<System> {
    let automaton = determinise(lts, strength, context)?;
    let mut builder =
        Builder { lts, rows: &automaton.0, strength, system: System::default(), context };
    let mut parts = Vec::new();
    if sides.contains(&Side::Left) {
        if Components::new(&automaton)
            .iter()
            .any(|members| Components::is_cyclic(&automaton, members))
        {
            let message = "no formula says that a process has all the traces of a cyclic one";
            return Err(Error::input(message).with_help(
                "each of its infinitely many traces may take another branch, which no fixpoint follows; \
                 --inverse gives the other direction, and `compare` decides both",
            ));
        }
        parts.extend(builder.has_each_trace(StateId(0))?);
    }
    if sides.contains(&Side::Right) {
        parts.push(builder.has_no_other_trace());
    }
    builder.system.root = builder.system.terms.junction(Mode::All, parts);
    Ok(builder.system)
}

struct Builder<'a> {
    lts: &'a Lts,
    rows: &'a Rows,
    strength: Strength,
    system: System,
    context: &'a Context,
}

impl Builder<'_> {
    /// A formula for each longest trace. They cannot share a first step, which would be similarity.
    fn has_each_trace(&mut self, state: StateId) -> Result<Vec<TermId>> {
        let moves = if self.strength == Strength::Weak { Moves::Weak } else { Moves::Step };
        let mut traces = Vec::new();
        for edge in self.rows.row(state) {
            let label = self.system.terms.symbol(self.lts.labels.name(edge.label));
            let path = moves.labelled(label, &LabelOrder::default(), &mut self.system.terms);
            let rests = deep(|| self.has_each_trace(edge.target))?;
            traces.extend(
                rests.into_iter().map(|rest| self.system.terms.modal(Mode::Any, path, rest)),
            );
            if self.system.terms.size().max(traces.len()) as u64 > self.context.limits.max_size {
                return Err(self.context.limits.too_large_a_formula());
            }
        }
        Ok(if traces.is_empty() { vec![TermId::TRUE] } else { traces })
    }

    /// The system of opposite similarity, where for weak traces `tau` changes nothing.
    fn has_no_other_trace(&mut self) -> TermId {
        let first = self.system.variables.len();
        for state in self.rows.states() {
            self.system.declare(format!("X{}", state.0), Sign::Greatest, Origin::Equation);
        }
        let System { variables, terms, .. } = &mut self.system;
        let variable = |state: StateId| crate::logic::VarId::new(first + state.index());
        for state in self.rows.states() {
            let stay = (self.strength == Strength::Weak)
                .then_some(Edge { label: LabelId::TAU, target: state });
            let (mut allowed, mut conjuncts) = (Vec::new(), Vec::new());
            for edge in stay.iter().chain(self.rows.row(state)) {
                let name = self.lts.labels.name(edge.label);
                let path = terms.action(name);
                allowed.push(terms.symbol(name));
                conjuncts.push(terms.modal(Mode::All, path, variables[variable(edge.target)].term));
            }
            let others = Moves::Step.path(NameSet::except(allowed), terms);
            conjuncts.push(terms.modal(Mode::All, others, TermId::FALSE));
            variables[variable(state)].body = terms.junction(Mode::All, conjuncts);
        }
        variables[variable(StateId(0))].term
    }
}
