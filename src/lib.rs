//! A modal mu-calculus model checker whose back end is equation systems.

mod api;
mod base;
mod evidence;
mod gauss;
mod logic;
mod model;
mod render;
mod solve;
mod syntax;
mod timed;

pub use api::*;
pub use base::{Diagnostic, Error, ErrorKind, Limits, Place, Progress, Result};
pub use evidence::{Explanation, RunStep};
pub use solve::Engine;
