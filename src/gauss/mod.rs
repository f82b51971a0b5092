//! Gauss elimination: from an equation system to one closed formula, or to its Boolean values.

mod boolean;
mod derivation;
mod elimination;
mod equations;
mod estimate;
mod rules;
mod size;
mod unfold;

pub(crate) use boolean::solve_boolean;
pub(crate) use derivation::{Derivation, Rule, Standing, Step, most_shown, too_much_to_show};
pub(crate) use elimination::Elimination;
pub use elimination::Order;
