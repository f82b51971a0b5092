//! A modal mu-calculus model checker whose back end is equation systems.

mod api;
mod base;
mod evidence;
mod gauss;
mod logic;
mod model;
mod relation;
mod render;
mod solve;
mod syntax;
mod timed;

pub use api::*;
pub use base::{Diagnostic, Error, ErrorKind, Limits, Place, Progress, Result};
pub use evidence::{Explanation, RunStep, Verification};
pub use relation::Route;
pub use solve::Engine;
