//! Gauss elimination: from an equation system to one closed formula.

mod equations;
mod estimate;
mod size;
mod unfold;

pub(crate) use unfold::Elimination;
pub use unfold::Order;
