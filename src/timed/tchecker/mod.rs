//! Reads TChecker's format: a network of processes over clocks and bounded integers.

mod code;
mod declare;
mod flatten;
mod lexer;
mod machine;
mod network;
mod product;

use super::Automaton;
use crate::base::{Context, Result};
use crate::model::Hiding;
use crate::syntax::{Input, Source, extension, generated_parser, syntax_error};

generated_parser!("tchecker");

/// Whether `input` is in TChecker's format.
pub(crate) fn recognises(input: &Input) -> bool {
    let head = input.head();
    let mut lines = head.split(['\n', '\r']).map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with('#'));
    let declared = first.and_then(|line| line.strip_prefix("system"));
    extension(&input.name) == "tck"
        || declared.is_some_and(|rest| rest.trim_start().starts_with(':'))
}

pub(crate) fn read(source: &Source, hiding: &Hiding, context: &Context) -> Result<Automaton> {
    let mut builder = declare::Builder::new(source, context);
    grammar::NetworkParser::new()
        .parse(&mut builder, lexer::Tokens::new(source))
        .map_err(|failure| syntax_error(source, failure))?;
    flatten::flatten(&builder.finish()?, source, hiding, context)?.validated(context)
}
