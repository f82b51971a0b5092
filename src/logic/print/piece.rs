//! Printed text as tokens, for those who typeset it.

use crate::logic::{Comparison, Mode, Sign, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Variable(VarId),
    /// A label, a proposition, a clock or a number: any text at all.
    Name,
    /// `in`, `delay`, `props` or `waits`.
    Keyword,
    Constant(bool),
    Sign(Sign),
    /// The dot after a binder.
    Dot,
    Not,
    /// `&&` or `||` between formulae.
    Junction(Mode),
    /// The same between actions or constraints.
    InnerJunction(Mode),
    /// Without text, around the operands of one junction.
    Begin,
    End,
    Open,
    Close,
    /// The brackets of a modality.
    Enter(Mode),
    Leave(Mode),
    /// `*` or `+` after a path.
    Repeat,
    Comparison(Comparison),
    /// One of `. + - , ~ @`.
    Punctuation,
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub(crate) token: Token,
    /// As in an .mcf file, with the blanks around it.
    pub(crate) text: Box<str>,
    /// Part of what changed.
    pub(crate) is_marked: bool,
}
