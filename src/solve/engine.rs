//! Choosing an engine, and what either one leaves behind.

use super::Global;
use super::local::Local;
use crate::base::{Context, Result};
use crate::logic::{Mode, Move, Position, Product};

/// How a property is decided. The verdict is the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The local engine for as long as it is cheap beside the global one, then the global one.
    #[default]
    Auto,
    /// Explores from the initial state on demand, and stops once the answer is settled.
    Local,
    /// Finds the states of every subformula, on the whole model.
    Global,
}

/// Who wins the start, with a winning strategy from there.
pub(crate) enum Solution {
    Global(Global),
    Local(Box<Local>),
}

/// A model that is made on demand is always checked locally.
pub(crate) fn solve(product: &mut Product, engine: Engine, context: &Context) -> Result<Solution> {
    // What the local engine pays for a position, in the global engine's costs of one.
    const LOCAL_COST: usize = 256;
    let (plan, roots) = (product.plan, [product.plan.system.root]);
    let global = |lts| Global::solve(plan, lts, &roots, context).map(Solution::Global);
    let whole = product.space.whole();
    if let (Engine::Global, Some(lts)) = (engine, whole) {
        return global(lts);
    }
    let mut local = Box::new(Local::new(product));
    let most = context.limits.max_positions.min(u32::MAX as usize / 8);
    if let (Engine::Auto, Some(lts)) = (engine, whole) {
        let budget = plan.system.terms.len().saturating_mul(lts.state_count()) / LOCAL_COST;
        if !local.run(product, budget.min(most), context)?
            && Global::blocks(plan, lts, &roots, context).is_ok()
        {
            drop(local);
            return global(lts);
        }
    }
    match local.run(product, most, context)? {
        true => Ok(Solution::Local(local)),
        false => Err(context.limits.too_many_positions()),
    }
}

impl Solution {
    /// The local engine's answer, if it finds one within about `budget` positions.
    pub(crate) fn within(
        product: &mut Product,
        budget: usize,
        context: &Context,
    ) -> Result<Option<Self>> {
        let mut local = Box::new(Local::new(product));
        Ok(local.run(product, budget, context)?.then_some(Self::Local(local)))
    }

    /// Whether the property holds in the initial state.
    pub(crate) fn holds(&self, product: &Product) -> bool {
        self.winner(product, product.start()) == Some(Mode::Any)
    }

    /// Known at least for every position that the winner's strategy lets a play reach.
    #[inline]
    pub(crate) fn winner(&self, product: &Product, position: Position) -> Option<Mode> {
        match self {
            Self::Global(global) => Some(global.winner(position)),
            Self::Local(local) => local.winner(product, position),
        }
    }

    /// Which of its `moves` the owner of `position`, who wins it, should take.
    pub(crate) fn choice(
        &self,
        product: &Product,
        position: Position,
        moves: &[Move],
    ) -> Option<usize> {
        match self {
            Self::Global(global) => global.choice(position, moves),
            Self::Local(local) => local.choice(product, position, moves),
        }
    }
}
