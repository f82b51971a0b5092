//! Lowers what stands inside a modality: regular formulae to paths, action formulae to name sets.

use super::lower::Lowering;
use super::{Direction, NameSet, Path, PathId};
use crate::base::{Diagnostic, Result, clipped, nearest};
use crate::model::label::canonical;
use crate::syntax::Span;
use crate::syntax::property::ast::{Call, Connective, Expr, ExprId, Pattern, PatternId, Strength};

impl Lowering<'_> {
    pub(super) fn path(&mut self, id: PatternId, strength: Strength) -> Result<PathId> {
        let node = &self.ast.nodes.patterns[id];
        let path = self.nested(|this| {
            Ok(match (&node.kind, strength) {
                (&Pattern::Sequence(a, b), _) => {
                    Path::Sequence(this.path(a, strength)?, this.path(b, strength)?)
                }
                (&Pattern::Choice(a, b), _) => {
                    Path::Choice(this.path(a, strength)?, this.path(b, strength)?)
                }
                (&Pattern::Star(inner), _) => Path::Star(this.path(inner, strength)?),
                (&Pattern::Plus(inner), _) => Path::Plus(this.path(inner, strength)?),
                (Pattern::Directed(..), Strength::Weak) => {
                    return Err(this
                        .ast
                        .source
                        .error(node.span, "a weak modality only looks forward"));
                }
                (&Pattern::Directed(direction, names), Strength::Strong) => {
                    let names = this.name_set(names, direction)?;
                    Path::Step(direction, this.system.terms.name_sets.intern(names))
                }
                (Pattern::Action(parts), Strength::Strong)
                    if this.lone_name(parts) == Some("delay") =>
                {
                    Path::Delay
                }
                _ => {
                    let names = this.name_set(id, Direction::Forward)?;
                    let names = this.system.terms.name_sets.intern(names);
                    match strength {
                        Strength::Strong => Path::Step(Direction::Forward, names),
                        Strength::Weak => Path::Weak(names),
                    }
                }
            })
        })?;
        Ok(self.system.terms.path(path))
    }

    fn lone_name(&self, parts: &[Call]) -> Option<&str> {
        match parts {
            [only] if only.arguments.is_empty() => Some(self.text(only.name)),
            _ => None,
        }
    }

    fn name_set(&mut self, id: PatternId, direction: Direction) -> Result<NameSet> {
        let node = &self.ast.nodes.patterns[id];
        self.nested(|this| match &node.kind {
            Pattern::Constant(value) => Ok(NameSet::constant(*value)),
            Pattern::Not(inner) => Ok(this.name_set(*inner, direction)?.complement()),
            &Pattern::Binary(connective, left, right) => {
                let (left, right) =
                    (this.name_set(left, direction)?, this.name_set(right, direction)?);
                Ok(match connective {
                    Connective::And => left.intersection(right),
                    Connective::Or => left.union(right),
                    Connective::Implies => left.complement().union(right),
                })
            }
            Pattern::Quoted(name) => {
                Ok(this.named(&this.ast.nodes.names[*name], direction, node.span))
            }
            Pattern::Action(parts) => match this.lone_name(parts) {
                Some(word @ ("tt" | "ff"))
                    if this.vocabulary.is_none_or(|it| it.labels.find(word).is_none()) =>
                {
                    Ok(NameSet::constant(word == "tt"))
                }
                _ => {
                    let text = this.multi_action(parts)?;
                    Ok(this.named(&text, direction, node.span))
                }
            },
            Pattern::Val(_) | Pattern::Quantifier(..) => {
                Err(this.ast.source.unsupported(node.span, "data"))
            }
            _ => Err(this
                .ast
                .source
                .error(node.span, "expected an action formula, found a regular formula")),
        })
    }

    /// The set of one label or agent, with a warning if the model lacks it.
    fn named(&mut self, spelling: &str, direction: Direction, span: Span) -> NameSet {
        const MOST_WARNINGS: usize = 5;
        let name =
            if direction == Direction::Agent { spelling.into() } else { canonical(spelling) };
        let symbol = self.system.terms.symbol(&name);
        if let Some(known) = self.vocabulary
            && match direction {
                Direction::Agent => !known.agents.contains(&&*name),
                _ => known.labels.find(&name).is_none(),
            }
            && self.missing.len() < MOST_WARNINGS
            && self.missing.insert(symbol)
        {
            let (what, near) = match direction {
                Direction::Agent => ("agent", nearest(&name, known.agents.iter().copied())),
                _ => ("action", nearest(&name, known.labels.names().skip(1))),
            };
            let message = format!("the model has no {what} `{}`", clipped(&name, 80));
            let mut warning = Diagnostic::new(message).at(self.ast.source.place(span));
            warning.help = near.map(|near| format!("the nearest is `{}`", clipped(near, 80)));
            self.context.warn(warning);
        }
        NameSet::only([symbol])
    }

    fn multi_action(&mut self, parts: &[Call]) -> Result<String> {
        let mut text = String::new();
        for (at, part) in parts.iter().enumerate() {
            text.push_str(if at == 0 { "" } else { "|" });
            text.push_str(self.text(part.name));
            if !part.arguments.is_empty() {
                self.values(&part.arguments, ['(', ')'], &mut text)?;
            }
        }
        Ok(text)
    }

    fn values(
        &mut self,
        values: &[ExprId],
        [open, close]: [char; 2],
        text: &mut String,
    ) -> Result<()> {
        text.push(open);
        for (at, &value) in values.iter().enumerate() {
            text.push_str(if at == 0 { "" } else { "," });
            self.nested(|this| this.value(value, text))?;
        }
        text.push(close);
        Ok(())
    }

    fn value(&mut self, id: ExprId, text: &mut String) -> Result<()> {
        let node = &self.ast.nodes.exprs[id];
        match &node.kind {
            Expr::Bool(value) => text.push_str(if *value { "true" } else { "false" }),
            Expr::Number => text.push_str(self.ast.source.slice(node.span)),
            Expr::Name(name) => text.push_str(&self.ast.nodes.names[*name]),
            Expr::Negate(inner) => {
                text.push('-');
                self.nested(|this| this.value(*inner, text))?;
            }
            Expr::Apply(head, arguments) => {
                self.nested(|this| this.value(*head, text))?;
                self.values(arguments, ['(', ')'], text)?;
            }
            Expr::List(items) => self.values(items, ['[', ']'], text)?,
            _ => return Err(self.ast.source.unsupported(node.span, "data")),
        }
        Ok(())
    }
}
