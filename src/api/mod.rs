//! The public interface: a [`Workbench`] with one method a command, and the values that they pass.

mod characterize;
mod check;
mod compare;
mod eliminate;
mod model;
mod page;
mod play;
mod property;
mod relation;
mod solve;
mod timed;
mod translate;
mod workbench;

pub use characterize::*;
pub use check::*;
pub use compare::*;
pub use eliminate::*;
pub use model::*;
pub use play::*;
pub use property::*;
pub use relation::Relation;
pub use solve::*;
pub use translate::*;
pub use workbench::Workbench;
