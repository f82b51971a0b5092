//! The property language: formulae and equation systems as they are written.

pub(crate) mod ast;
mod builder;
mod chain;
mod lexer;

use super::{Source, generated_parser, syntax_error};
use crate::base::{Context, Result};
use ast::Ast;
use builder::Builder;
pub(crate) use lexer::is_plain_name;

generated_parser!("property");

pub(crate) fn parse(source: Source, context: &Context) -> Result<Ast> {
    let tokens = lexer::tokenize(&source)?;
    let mut builder = Builder::new(&source, context);
    let body = grammar::PropertyParser::new()
        .parse(&mut builder, tokens.into_iter().map(Ok))
        .map_err(|failure| syntax_error(&source, failure))?;
    let nodes = builder.nodes;
    Ok(Ast { source, nodes, body })
}
