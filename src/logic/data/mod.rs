//! mCRL2's data language, evaluated on values that may be partly unknown.
//!
//! A quantified variable starts as one unknown that stands for its whole sort. A test that the
//! unknown's values do not agree on asks for a split, so a sort is only ever cut into the cells
//! that the formula and the labels can tell apart. What cannot be settled is a fault, never a guess.

mod arithmetic;
mod candidates;
mod collections;
mod compare;
mod evaluate;
mod functions;
mod labels;
mod pins;
mod signature;
mod split;
mod unknown;
mod value;

use std::rc::Rc;

pub(super) use evaluate::{Evaluator, Frame};
pub(super) use functions::is_built_in;
pub(super) use signature::{Signature, UnitId};
use split::Need;
pub(super) use unknown::CellId;
pub(super) use value::ValueId;

use crate::base::Error;
use crate::syntax::Span;

/// Something that cannot be evaluated exactly. It is an error only if the verdict depends on it.
#[derive(Debug)]
pub(super) struct Fault {
    unit: UnitId,
    span: Span,
    construct: String,
    help: Option<&'static str>,
}

/// Why an evaluation has no value yet.
#[derive(Debug)]
pub(super) enum Block {
    Need(Need),
    Fault(Rc<Fault>),
    Limit(Error),
}

pub(super) type Eval<T> = Result<T, Block>;

const PASS_DATA: &str = "pass the model's specification with --data";
