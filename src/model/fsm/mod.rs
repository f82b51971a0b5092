//! mCRL2's `.fsm`: parameters, state vectors, transitions and perhaps an initial state, with a line
//! `---` between one section and the next. States are numbered from 1.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

const SEPARATOR: &str = "---";

/// The first two sections of a file, which no question looks at, with the separator after each.
pub(crate) struct StateVectors(String);
