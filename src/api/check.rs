//! Checking a property on a model.

use super::property::Asked;
use super::{Model, Property, Workbench};
use crate::base::{Id, Result};
use crate::logic::{Direction, Path, Plan, Product, System};
use crate::model::{Space, StateId};
use crate::solve::{self, Engine, Global, Solution};

/// What [`Workbench::check`] does besides deciding.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Which engine decides.
    pub engine: Engine,
    /// Also find every state that satisfies the property, which takes the global engine.
    pub states: bool,
}

/// The answer of [`Workbench::check`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// Whether the initial state satisfies the property.
    pub holds: bool,
    /// The names of all states that do, if they were asked for.
    pub holds_in: Option<Vec<String>>,
}

fn uses_path(system: &System, wanted: impl Fn(&Path) -> bool) -> bool {
    system.terms.paths.iter().any(|(_, path)| wanted(path))
}

impl Workbench {
    /// Decides whether `model` satisfies `property`.
    pub fn check(
        &self,
        model: &Model,
        property: &Property,
        options: &CheckOptions,
    ) -> Result<Checked> {
        let context = &self.context;
        if let Some(automaton) = model.timed() {
            let (holds, _) = self.check_timed(automaton, property, true)?;
            return Ok(Checked { holds, holds_in: None });
        }
        let (plan, mut space) = self.prepare(model, property, options)?;
        let whole = space.whole();
        let mut product = Product { plan: &plan, space: &mut space };
        let (solution, holds_in) = match whole.filter(|_| options.states) {
            Some(lts) => {
                let global = Global::solve(&plan, lts, &[plan.system.root], context)?;
                let states = global.states(plan.system.root).ones();
                let names = states.map(|state| lts.names.get(StateId::new(state))).collect();
                (Solution::Global(global), Some(names))
            }
            None => (solve::solve(&mut product, options.engine, context)?, None),
        };
        Ok(Checked { holds: solution.holds(&product), holds_in })
    }

    /// The two halves of the model-checking game.
    pub(super) fn prepare<'a>(
        &'a self,
        model: &'a Model,
        property: &Property,
        options: &CheckOptions,
    ) -> Result<(Plan, Space<'a>)> {
        let context = &self.context;
        let whole = || model.lts(context).map(Space::Whole);
        let needs_whole = options.states || options.engine == Engine::Global;
        let mut space = if needs_whole { whole()? } else { model.space(context)? };
        let asked = if options.states { Asked::Everywhere } else { Asked::Initial };
        let system = property.lower_for(&mut space, asked, context)?;
        if uses_path(&system, |path| matches!(path, Path::Step(Direction::Backward, _))) {
            space = whole()?;
        }
        if uses_path(&system, |path| matches!(path, Path::Weak(_))) {
            model.warn_if_tau_may_be_i(&space, context);
        }
        Ok((Plan::new(system, &space)?, space))
    }
}
