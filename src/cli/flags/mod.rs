//! The flags that several commands share.

mod common;
mod document;
mod property;

pub(super) use common::Common;
pub(super) use document::{DocumentArgs, StepArgs};
pub(super) use property::{EXPRESSION, PropertyArgs};
