//! Numbers the states of a process as they are found.

use std::sync::Arc;

use super::steps::Stepper;
use super::terms::{Budget, TermId};
use super::{DefinitionId, Program, print};
use crate::base::{Arena, Id, Limits, Result};
use crate::model::{Edge, Generator, Labels, StateId};

const NO_STATE: StateId = StateId(u32::MAX);

pub(crate) struct Explorer {
    program: Arc<Program>,
    start: DefinitionId,
    stepper: Stepper,
    states: Arena<StateId, TermId>,
    /// By the index of a term.
    state_of: Vec<StateId>,
}

impl Explorer {
    pub(crate) fn new(program: Arc<Program>, start: DefinitionId, limits: &Limits) -> Self {
        let (stepper, initial) =
            (Stepper::new(&program, Budget::new(limits)), program.starts[start]);
        let mut state_of = vec![NO_STATE; initial.index()];
        state_of.push(StateId(0));
        Self { program, start, stepper, states: Arena::from(vec![initial]), state_of }
    }
}

impl Generator for Explorer {
    fn labels(&self) -> &Labels {
        &self.program.labels
    }

    fn state_count(&self) -> usize {
        self.states.len()
    }

    fn successors(&mut self, state: StateId, steps: &mut Vec<Edge>) -> Result<()> {
        let Self { program, stepper, states, state_of, .. } = self;
        stepper.for_each_step(program, states[state], |action, term| {
            if state_of.len() <= term.index() {
                state_of.resize(term.index() + 1024, NO_STATE);
            }
            let target = &mut state_of[term.index()];
            if *target == NO_STATE {
                *target = states.push(term);
            }
            steps.push(Edge { label: program.label_of[action.index()], target: *target });
        })
    }

    fn state_name(&self, state: StateId) -> String {
        match state {
            StateId(0) => self.program.names[self.start].clone(),
            _ => print::state(&self.program, &self.stepper.terms, self.states[state]),
        }
    }
}
