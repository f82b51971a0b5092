//! The tokens of CCS.

use logos::Logos;

use crate::base::{Context, Diagnostic, Result};
use crate::syntax::{Source, Span, Spanned, stray_character};

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\f\u{a0}\u{feff}]+")]
#[logos(skip(r"\*[^\n]*", allow_greedy = true))]
#[logos(subpattern letter = r"[A-Za-z_\u{c0}-\u{d6}\u{d8}-\u{f6}\u{f8}-\u{24f}\u{391}-\u{3c9}]")]
#[logos(subpattern name = r"(?&letter)((?&letter)|[0-9?!'#^\-])*")]
pub(crate) enum Token {
    #[regex("(?&name)")] Name,
    #[regex("'(?&name)")] Output,
    #[token("0")] Zero,
    #[regex("[1-9][0-9]*")] #[token("$")] Delay,
    #[token("@")] Divergent,
    #[token("=")] Define,
    #[token(";")] Semicolon,
    #[token(",")] Comma,
    #[token(".")] Dot,
    #[token("+")] Plus,
    #[token("|")] Bar,
    #[token("/")] Slash,
    #[token("\\")] Backslash,
    #[token("(")] Open,
    #[token(")")] Close,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    // Keywords only where a definition follows, so that an action may be called `set`.
    Agent,
    Set,
    Relabel,
}

/// What Concurrency Workbench scripts have between their definitions. None defines a process.
const COMMANDS: &str = "branchingeq checkprop cong cp deadlocks deadlocksobs dfstrong dftrace \
    dfweak diveq echo eq fd fdobs mayeq maypre musteq mustpre pre precong print prop quit size \
    sort states strongeq strongpre testeq testpre transitions vs";

/// The length of the command at the start of `text`, without its semicolon.
fn command_length(text: &str) -> usize {
    let mut is_quoted = false;
    let end = text.bytes().position(|byte| {
        is_quoted ^= byte == b'"';
        byte == b';' && !is_quoted
    });
    end.unwrap_or(text.len())
}

/// The tokens outside commands.
fn scan(source: &Source, context: &Context) -> Result<Vec<Spanned<Token>>> {
    let (mut lexer, mut tokens) = (Token::lexer(&source.text), Vec::<Spanned<Token>>::new());
    let mut first_command = None;
    while let Some(token) = lexer.next() {
        let range = lexer.span();
        let token = token.map_err(|()| stray_character(source, range.start))?;
        if tokens.last().is_none_or(|last| last.1 == Token::Semicolon)
            && lexer.clone().next() != Some(Ok(Token::Define))
            && COMMANDS.split(' ').any(|command| command == lexer.slice())
        {
            first_command.get_or_insert(Span::new(range.start, range.end));
            lexer.bump(command_length(lexer.remainder()));
            lexer.next();
        } else {
            tokens.push((range.start, token, range.end));
        }
    }
    if let Some(span) = first_command {
        let warning = Diagnostic::new("commands of the Concurrency Workbench are passed over");
        context.warn(warning.at(source.place(span)));
    }
    Ok(tokens)
}

pub(super) fn tokenize(source: &Source, context: &Context) -> Result<Vec<Spanned<Token>>> {
    use Token::*;
    let mut tokens = scan(source, context)?;
    for at in 0..tokens.len() {
        let (start, token, end) = tokens[at];
        let ahead = |distance: usize| tokens.get(at + distance).map(|token| token.1);
        let refuse = |construct: &str| Err(source.unsupported(Span::new(start, end), construct));
        let defines = ahead(1) == Some(Name) && ahead(2) == Some(Define);
        tokens[at].1 = match (token, &source.text[start..end]) {
            (Name, "agent" | "proc") if defines => Agent,
            (Name, "set") if defines => Set,
            (Name, "relabel") if defines => Relabel,
            (Name | Output, _) if ahead(1) == Some(Open) => {
                return refuse("parameters of a process or an action");
            }
            (Delay, text) if text == "$" || ahead(1) == Some(Dot) => {
                return refuse("a delay of timed CCS");
            }
            (Divergent, _) => return refuse("`@`, the undefined process"),
            _ => token,
        };
    }
    Ok(tokens)
}
