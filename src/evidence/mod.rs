//! Reasons for answers: runs, distinguishing formulae, witnesses and certificates.

mod explanation;

pub use explanation::{Explanation, RunStep};
