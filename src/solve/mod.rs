//! The two engines, the parity-game solver that both rest on, and the files that it solves itself.

pub(crate) mod bes;
mod block;
mod boolean;
mod engine;
mod explicit;
mod forced;
mod game;
mod global;
mod local;
pub(crate) mod pg;
mod position_map;
mod subgame;
mod zielonka;

pub(crate) use boolean::{BooleanEquations, ParityGame};
pub use engine::Engine;
pub(crate) use engine::{Solution, solve};
pub(crate) use explicit::ExplicitGame;
pub(crate) use game::{Game, Outcome, Vertex};
pub(crate) use global::Global;
pub(crate) use position_map::{PositionMap, PositionSet};
