//! Annotated transition systems as they are written.

mod lexer;
mod names;

use super::{Source, Span, generated_parser, syntax_error};
use crate::base::Result;
use lexer::Token;
pub(crate) use names::{arrow_label, read_name, written_name};

generated_parser!("alts");

/// A name is its span in the source, with any quotes.
pub(crate) enum Statement {
    Init(Span),
    States(Vec<Span>),
    /// The source, the arrow and the targets.
    Transitions(Span, Span, Vec<Span>),
    Proposition(Span, Vec<Span>),
    Error(Span, Vec<Span>),
    Agent(Span, Vec<Vec<Span>>),
    /// Chains such as `a <= b <= c`.
    Order(Vec<Vec<Span>>),
}

type Sink<'a> = dyn FnMut(Statement) -> Result<()> + 'a;

/// Hands each statement to `take`.
pub(crate) fn parse(source: &Source, mut take: impl FnMut(Statement) -> Result<()>) -> Result<()> {
    grammar::FileParser::new()
        .parse(&mut take, lexer::tokenize(source))
        .map_err(|failure| syntax_error(source, failure))
}
