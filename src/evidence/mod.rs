//! Reasons for answers: runs, distinguishing formulae, witnesses and certificates.

mod certificate;
mod distinguish;
mod explanation;
mod narrate;
mod run;
mod submodel;
mod verify;
mod witness;

pub(crate) use certificate::certificate;
pub(crate) use distinguish::{Effort, distinguish};
pub use explanation::{Explanation, RunStep};
pub(crate) use narrate::{narrate, narrate_trace};
pub(crate) use run::Run;
pub(crate) use submodel::Submodel;
pub use verify::Verification;
pub(crate) use verify::verify;
pub(crate) use witness::{trace_witness, witness};
