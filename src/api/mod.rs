//! The public interface: a [`Workbench`] with one method a command, and the values that they pass.

mod check;
mod eliminate;
mod model;
mod property;
mod solve;
mod timed;
mod workbench;

pub use check::*;
pub use eliminate::*;
pub use model::*;
pub use property::*;
pub use solve::*;
pub use workbench::Workbench;
