//! Reading Boolean equation systems, `.bes`.

use hashbrown::HashMap;
use logos::Logos;

use super::BooleanEquations;
use crate::base::{Arena, Result, id_type};
use crate::logic::{Mode, Origin, Polarity, Sign, System, Term, TermId, VarId};
use crate::syntax::{Source, Span, Spanned, generated_parser, syntax_error, tokens};

generated_parser!("bes");

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\f\u{a0}\u{feff}]+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
pub(crate) enum Token {
    #[regex(r"[A-Za-z_][A-Za-z_0-9']*")] Name,
    #[token("pbes")] Pbes,
    #[token("init")] Init,
    #[token("val")] Val,
    #[token("mu")] #[token("μ")] #[token("µ")] Mu,
    #[token("nu")] #[token("ν")] Nu,
    #[token("true")] True,
    #[token("false")] False,
    #[token("=>")] Implies,
    #[token("||")] #[token("∨")] Or,
    #[token("&&")] #[token("∧")] And,
    #[token("!")] #[token("¬")] Not,
    #[token("=")] Define,
    #[token("(")] Open,
    #[token(")")] Close,
    #[token(";")] Semicolon,
    #[regex("sort|cons|map|var|eqn|glob|forall|exists")] Data,
}

id_type!(NodeId);

/// A node's operands come before it.
pub(crate) enum Node {
    Variable(Span),
    Not(NodeId),
    Junction(Mode, Vec<NodeId>),
}

pub(crate) type Nodes = Arena<NodeId, Node>;

pub(crate) struct Equation {
    sign: Sign,
    name: Span,
    body: NodeId,
}

/// The tokens, up to the first that only a system with data has.
fn boolean_tokens(source: &Source) -> impl Iterator<Item = Result<Spanned<Token>>> {
    let mut recent = [Token::Semicolon; 2];
    tokens(source).map(move |token| {
        let (start, token, end) = token?;
        let is_data = matches!(
            (recent, token),
            (_, Token::Data) | ([_, Token::Name], Token::Open) | ([Token::Val, _], Token::Name)
        );
        recent = [recent[1], token];
        if is_data {
            let error = source.unsupported(Span::new(start, end), "data in an equation system");
            return Err(error.with_help("instantiate it to a Boolean system first"));
        }
        Ok((start, token, end))
    })
}

pub(crate) fn read(source: &Source) -> Result<BooleanEquations> {
    let mut nodes = Nodes::default();
    let (equations, init) = grammar::SystemParser::new()
        .parse(&mut nodes, boolean_tokens(source))
        .map_err(|failure| syntax_error(source, failure))?;
    let mut system = System::default();
    let mut variables: HashMap<&str, VarId> = HashMap::with_capacity(equations.len());
    for equation in &equations {
        let name = source.slice(equation.name);
        if variables.insert(name, system.declare(name, equation.sign, Origin::Equation)).is_some() {
            return Err(source.error(equation.name, format!("`{name}` is defined twice")));
        }
    }
    let resolve = |span: Span| {
        let name = source.slice(span);
        variables.get(name).copied().ok_or_else(|| {
            let names = equations.iter().map(|equation| source.slice(equation.name));
            source.error(span, format!("`{name}` has no equation")).suggesting(name, names)
        })
    };
    let polarities = polarities(&nodes);
    let mut terms: Arena<NodeId, TermId> = Arena::default();
    for (id, node) in nodes.iter() {
        terms.push(match node {
            &Node::Variable(span) if polarities[id] == Polarity::Negative => {
                let name = source.slice(span);
                let message = format!("`{name}` is under an odd number of negations");
                return Err(source.error(span, message));
            }
            &Node::Variable(span) => system.variables[resolve(span)?].term,
            &Node::Not(operand) => terms[operand],
            Node::Junction(mode, operands) => {
                let operands: Vec<TermId> = operands.iter().map(|&it| terms[it]).collect();
                system.terms.add(Term::Junction(polarities[id].mode(*mode), &operands))
            }
        });
    }
    for (variable, equation) in system.variables.ids().zip(&equations) {
        system.variables[variable].body = terms[equation.body];
    }
    Ok(BooleanEquations::new(system, resolve(init)?))
}

fn polarities(nodes: &Nodes) -> Arena<NodeId, Polarity> {
    let mut polarities: Arena<NodeId, Polarity> = vec![Polarity::Positive; nodes.len()].into();
    for (id, node) in nodes.iter().rev() {
        let own = polarities[id];
        match node {
            Node::Variable(_) => {}
            &Node::Not(operand) => polarities[operand] = own.opposite(),
            Node::Junction(_, operands) => operands.iter().for_each(|&it| polarities[it] = own),
        }
    }
    polarities
}
