//! A network as it is declared, with its names resolved.

use std::ops::RangeInclusive;

use crate::base::{Arena, Interner, id_type};
use crate::logic::Comparison;
use crate::syntax::Span;

id_type!(ProcessId);
id_type!(
    /// A location of one process.
    PlaceId
);
id_type!(EventId);
id_type!(PropositionId);
id_type!(VariableId);
id_type!(ExprId);
id_type!(StatementId);

#[derive(Default)]
pub(crate) struct Network {
    pub(super) events: Interner<EventId, String>,
    pub(super) propositions: Interner<PropositionId, String>,
    pub(super) places: Arena<PlaceId, Place>,
    /// Where each process starts.
    pub(super) initial: Vec<PlaceId>,
    /// Each in the order of the processes.
    pub(super) syncs: Vec<Vec<Party>>,
    pub(super) variables: Arena<VariableId, Variable>,
    /// A name for each clock, those of arrays too.
    pub(super) clocks: Vec<String>,
    /// The initial value of each integer, those of arrays too.
    pub(super) integers: Vec<i64>,
    /// The most cells that the local variables of one attribute take.
    pub(super) locals: usize,
    pub(super) exprs: Arena<ExprId, Expr>,
    pub(super) statements: Arena<StatementId, Statement>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Haste {
    #[default]
    None,
    Urgent,
    /// Urgent, and the next step must involve a process in such a location.
    Committed,
}

#[derive(Default)]
pub(super) struct Place {
    pub(super) name: String,
    pub(super) process: ProcessId,
    pub(super) haste: Haste,
    pub(super) invariants: Vec<ExprId>,
    pub(super) propositions: Vec<PropositionId>,
    pub(super) transitions: Vec<Transition>,
}

/// An edge of one process.
pub(super) struct Transition {
    pub(super) event: EventId,
    pub(super) guards: Vec<ExprId>,
    pub(super) updates: Vec<StatementId>,
    pub(super) target: PlaceId,
    /// Whether some `sync` names its process and event, so that it never moves alone.
    pub(super) is_synchronous: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Party {
    pub(super) process: ProcessId,
    pub(super) event: EventId,
    /// The others go ahead without it if it has no such edge.
    pub(super) is_weak: bool,
}

pub(super) enum Storage {
    Clock,
    Integer(RangeInclusive<i64>),
    Local,
}

pub(super) struct Variable {
    pub(super) name: String,
    pub(super) storage: Storage,
    /// Its cells, among those of its storage.
    pub(super) first: usize,
    pub(super) size: usize,
}

impl Variable {
    pub(super) fn cell_name(&self, index: usize) -> String {
        if self.size == 1 { self.name.clone() } else { format!("{}[{index}]", self.name) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Cell {
    pub(super) variable: VariableId,
    pub(super) index: Option<ExprId>,
    pub(super) span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    /// A truth value is one too.
    Integer,
    /// An integer with one clock added, one subtracted, or both.
    Clocks { added: bool, subtracted: bool },
    /// A conjunction in which clocks are compared.
    Constraint,
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    Constant(i64),
    Read(Cell),
    Arithmetic(ExprId, Operator, ExprId),
    Compare(ExprId, Comparison, ExprId),
    Not(ExprId),
    And(ExprId, ExprId),
    Choice(ExprId, ExprId, ExprId),
}

#[derive(Clone, Copy)]
pub(super) struct Expr {
    pub(super) form: Form,
    pub(super) kind: Type,
    pub(super) span: Span,
}

pub(crate) enum Statement {
    Block(Vec<StatementId>),
    Assign(Cell, ExprId),
    /// Gives all cells of a local variable this value, or zero.
    Declare(VariableId, Option<ExprId>),
    If(ExprId, StatementId, Option<StatementId>),
    While(ExprId, StatementId),
}
