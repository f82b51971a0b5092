//! The model formats, and the conversions between them.

mod alts;
mod aut;
mod ccs;
mod ccs_semantics;
mod dot;
mod files;
mod fsm;
mod graph;
mod transform;
