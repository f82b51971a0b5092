//! Labels as data, and the action formulae that match them.

use std::rc::Rc;

use hashbrown::HashSet;

use super::candidates::LabelIndex;
use super::evaluate::names;
use super::value::{Values, Word};
use super::{Eval, Evaluator, Frame, ValueId};
use crate::base::{Arena, Interner, MAX_LABEL_BYTES, deep};
use crate::logic::{Cover, Mode};
use crate::model::LabelId;
use crate::model::label::{TAU, canonical, parts};
use crate::syntax::Source;
use crate::syntax::property::ast::{Call, Expr, ExprId, Nodes, Operator, Pattern, PatternId};
use crate::syntax::property::parse_expression;

/// One action of a multi-action.
pub(super) struct Part {
    pub(super) name: Word,
    /// `None` if they are not all values that mufix has.
    pub(super) arguments: Option<Vec<ValueId>>,
}

#[derive(Default)]
pub(super) struct Alphabet {
    pub(super) names: Interner<LabelId, String>,
    pub(super) parts: Arena<LabelId, Rc<[Part]>>,
    pub(super) index: LabelIndex,
    /// Those that occur in arguments, with their numbers of fields.
    constructors: HashSet<(Word, usize)>,
    /// While [`Evaluator::matches_the_unnamed`] runs: the labels that the formula names.
    named: Vec<String>,
}

impl Alphabet {
    pub(super) fn has_constructor(&self, values: &Values, name: &str, arity: usize) -> bool {
        values.words.find(name).is_some_and(|word| self.constructors.contains(&(word, arity)))
    }
}

impl Evaluator<'_> {
    /// Numbers a label by its canonical name, in the order of first calls.
    pub(crate) fn add_label(&mut self, name: &str) -> LabelId {
        self.alphabet.names.find(name).unwrap_or_else(|| {
            let parts =
                parts(name).unwrap_or_else(|| vec![name]).into_iter().filter(|&it| it != TAU);
            let parts = parts.map(|part| self.part(part)).collect();
            let label = self.alphabet.parts.push(parts);
            self.index_label(label);
            self.alphabet.names.intern_str(name)
        })
    }

    pub(crate) fn label_name(&self, label: LabelId) -> &str {
        &self.alphabet.names[label]
    }

    fn part(&mut self, text: &str) -> Part {
        let Some((name, arguments)) = text.strip_suffix(')').and_then(|it| it.split_once('('))
        else {
            return Part { name: self.values.words.intern_str(text), arguments: Some(Vec::new()) };
        };
        let source = Source::new("", format!("[{arguments}]"));
        let arguments =
            parse_expression(&source).and_then(|(nodes, list)| match &nodes.exprs[list].kind {
                Expr::List(items) => self.literals(items, &nodes, &source),
                _ => None,
            });
        Part { name: self.values.words.intern_str(name), arguments }
    }

    fn literals(&mut self, ids: &[ExprId], nodes: &Nodes, source: &Source) -> Option<Vec<ValueId>> {
        ids.iter().map(|&id| deep(|| self.literal(id, nodes, source))).collect()
    }

    fn literal(&mut self, id: ExprId, nodes: &Nodes, source: &Source) -> Option<ValueId> {
        let node = &nodes.exprs[id];
        let (name, fields) = match &node.kind {
            Expr::Bool(truth) => return Some(ValueId::of(*truth)),
            Expr::Number | Expr::Negate(_) => {
                let number: i64 = source.slice(node.span).parse().ok()?;
                return self.number(Some(number.into())).ok();
            }
            Expr::List(items) => {
                return self
                    .literals(items, nodes, source)
                    .map(|it| self.values.list(&it, ValueId::NIL));
            }
            Expr::Set(members) => {
                return self
                    .literals(members, nodes, source)
                    .map(|it| self.values.set(Cover::Only, it));
            }
            &Expr::Binary(Operator::Divide, above, below) => {
                let both = self.literals(&[above, below], nodes, source)?;
                return Some(self.values.term(Word::FRACTION, &both));
            }
            Expr::Name(name) => (*name, Vec::new()),
            Expr::Apply(head, fields) if let Expr::Name(name) = nodes.exprs[*head].kind => {
                (name, self.literals(fields, nodes, source)?)
            }
            _ => return None,
        };
        let word = self.values.words.intern_str(&nodes.names[name]);
        self.alphabet.constructors.insert((word, fields.len()));
        Some(self.values.term(word, &fields))
    }

    /// Without a model: the labels that an action formula names, and whether it matches the others.
    pub(crate) fn matches_the_unnamed(
        &mut self,
        id: PatternId,
        frame: &mut Frame,
    ) -> Eval<(Vec<String>, bool)> {
        self.alphabet.named.clear();
        let matches = self.matches(id, frame, None)?;
        Ok((std::mem::take(&mut self.alphabet.named), matches))
    }

    /// `None` is a label that the formula does not name.
    pub(crate) fn matches(
        &mut self,
        id: PatternId,
        frame: &mut Frame,
        label: Option<LabelId>,
    ) -> Eval<bool> {
        let nodes = self.signature.units[frame.unit].nodes;
        self.at = (frame.unit, nodes.patterns[id].span);
        self.nested(|this| match &nodes.patterns[id].kind {
            Pattern::Constant(truth) => Ok(*truth),
            Pattern::Val(condition) => this.truth(*condition, frame),
            Pattern::Not(inner) => Ok(!this.matches(*inner, frame, label)?),
            &Pattern::Binary(connective, left, right) => {
                this.connect(connective, [left, right], |this, it| this.matches(it, frame, label))
            }
            Pattern::Quantifier(mode, variables, body) => {
                this.quantify(*mode, frame.unit, variables, |this, values| {
                    frame.with(names(variables), values, |frame| this.matches(*body, frame, label))
                })
            }
            Pattern::Quoted(name) => Ok(this.is_called(label, &nodes.names[*name])),
            Pattern::Action(calls) => {
                let name = |call: &Call| nodes.names[call.name.id].as_str();
                let calls: Vec<&Call> = calls.iter().filter(|it| name(it) != TAU).collect();
                match (&calls[..], label) {
                    ([only], _)
                        if only.arguments.is_empty()
                            && matches!(name(only), "tt" | "ff")
                            && this.alphabet.names.find(name(only)).is_none() =>
                    {
                        Ok(name(only) == "tt")
                    }
                    (_, Some(label)) => this.multi_action_matches(&calls, frame, label),
                    (_, None) => this.spelling(&calls, frame).map(|it| this.is_called(None, &it)),
                }
            }
            _ => Err(this.fault("a regular formula within an action formula", None)),
        })
    }

    fn is_called(&mut self, label: Option<LabelId>, spelling: &str) -> bool {
        let name = canonical(spelling);
        if label.is_none() {
            self.alphabet.named.push(name.to_string());
        }
        label.is_some_and(|label| self.alphabet.names[label] == name)
    }

    fn spelling(&mut self, calls: &[&Call], frame: &mut Frame) -> Eval<String> {
        let mut text = TAU.to_owned();
        for call in calls {
            let arguments = self.operands(&call.arguments, frame)?;
            let action =
                self.values.named(self.signature.name(frame.unit, call.name.id), &arguments);
            let action = self.canonical(action)?;
            text.push('|');
            self.values.write(action, MAX_LABEL_BYTES, &mut text);
        }
        // A model may list a set's members in any order.
        if text.contains('{') || text.len() > MAX_LABEL_BYTES {
            return Err(self.fault("whose label cannot be spelled without a model", None));
        }
        // A lone action need not read as a multi-action: `'a` does not.
        Ok(if calls.len() == 1 { text.split_off(TAU.len() + 1) } else { text })
    }

    fn multi_action_matches(
        &mut self,
        calls: &[&Call],
        frame: &mut Frame,
        label: LabelId,
    ) -> Eval<bool> {
        let parts = self.alphabet.parts[label].clone();
        let name = |call: &Call| self.signature.name(frame.unit, call.name.id);
        let occurs =
            |call: &&Call| parts.iter().any(|part| self.values.words[part.name] == name(call));
        if calls.len() != parts.len() || !calls.iter().all(occurs) {
            return Ok(false);
        }
        self.pair_off(calls, &parts.iter().collect::<Vec<_>>(), frame)
    }

    /// Whether the actions of a formula are those of a label in some order.
    fn pair_off(&mut self, calls: &[&Call], parts: &[&Part], frame: &mut Frame) -> Eval<bool> {
        let Some((call, other_calls)) = calls.split_first() else { return Ok(true) };
        self.junction(Mode::Any, 0..parts.len(), |this, at| {
            this.junction(Mode::All, [true, false], |this, is_first| match is_first {
                true => this.action_matches(call, parts[at], frame),
                false => {
                    let other_parts = [&parts[..at], &parts[at + 1..]].concat();
                    this.nested(|this| this.pair_off(other_calls, &other_parts, frame))
                }
            })
        })
    }

    fn action_matches(&mut self, call: &Call, part: &Part, frame: &mut Frame) -> Eval<bool> {
        if self.values.words[part.name] != self.signature.name(frame.unit, call.name.id) {
            return Ok(false);
        }
        let Some(values) = &part.arguments else {
            return Err(
                self.fault("for the model has this action with data that mufix cannot read", None)
            );
        };
        Ok(values.len() == call.arguments.len()
            && self.junction(
                Mode::All,
                call.arguments.iter().zip(values),
                |this, (&argument, &value)| {
                    let argument = this.evaluate(argument, frame)?;
                    this.equal(argument, value)
                },
            )?)
    }
}
