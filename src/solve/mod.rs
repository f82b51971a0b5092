//! The two engines, and the parity-game solver that both rest on.

mod block;
mod engine;
mod explicit;
mod game;
mod global;
mod local;
mod position_map;
mod zielonka;

pub use engine::Engine;
pub(crate) use engine::{Solution, solve};
pub(crate) use explicit::ExplicitGame;
pub(crate) use game::{Game, Outcome, Vertex};
pub(crate) use global::Global;
pub(crate) use position_map::PositionMap;
