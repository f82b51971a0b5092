//! The syntax tree of a CCS file. A name is its span in the source.

use crate::base::{Arena, id_type};
use crate::syntax::Span;

id_type!(ProcessId);

pub(crate) struct Ast {
    pub(crate) statements: Vec<Statement>,
    pub(crate) processes: Arena<ProcessId, Process>,
}

pub(crate) enum Statement {
    Process(Span, ProcessId),
    Set(Span, Vec<Action>),
    Relabelling(Span, Vec<Renaming>),
}

pub(crate) enum Process {
    Nil,
    Name(Span),
    Prefix(Action, ProcessId),
    Sum(ProcessId, ProcessId),
    Parallel(ProcessId, ProcessId),
    Filtered(ProcessId, Postfix),
}

pub(crate) enum Postfix {
    Restriction(Vec<Action>),
    /// By a declared set, or of one action.
    NamedRestriction(Span),
    Relabelling(Vec<Renaming>),
    NamedRelabelling(Span),
}

#[derive(Clone, Copy)]
pub(crate) struct Action {
    pub(crate) channel: Span,
    pub(crate) is_output: bool,
}

/// `new/old`.
#[derive(Clone, Copy)]
pub(crate) struct Renaming {
    pub(crate) new: Action,
    pub(crate) old: Action,
}
