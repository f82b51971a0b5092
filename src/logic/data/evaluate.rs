//! Evaluates data expressions.

use std::rc::Rc;

use hashbrown::HashMap;

use super::labels::Alphabet;
use super::pins::Pins;
use super::signature::SortRef;
use super::unknown::{Listing, Unknown};
use super::value::{Head, Value, Values, Word};
use super::{Block, Eval, Fault, Signature, UnitId, ValueId};
use crate::base::{Context, Error, MAX_NESTING, clipped, deep};
use crate::logic::{Cover, Mode};
use crate::syntax::Span;
use crate::syntax::property::ast::{Connective, Declaration, Expr, ExprId, NameId};

/// The variables in scope, innermost last, and the file whose expressions use them.
pub(crate) struct Frame {
    pub(crate) unit: UnitId,
    pub(crate) variables: Vec<(NameId, ValueId)>,
}

impl Frame {
    pub(super) fn get(&self, name: NameId) -> Option<ValueId> {
        self.variables.iter().rfind(|it| it.0 == name).map(|it| it.1)
    }

    pub(super) fn with<T>(
        &mut self,
        names: impl IntoIterator<Item = NameId>,
        values: &[ValueId],
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.variables.len();
        self.variables.extend(names.into_iter().zip(values.iter().copied()));
        let outcome = inside(self);
        self.variables.truncate(outer);
        outcome
    }
}

pub(super) fn names(declarations: &[Declaration]) -> impl Iterator<Item = NameId> {
    declarations.iter().map(|declaration| declaration.name.id)
}

pub(crate) struct Evaluator<'a> {
    pub(super) signature: &'a Signature<'a>,
    pub(super) context: &'a Context,
    pub(super) values: Values,
    pub(super) alphabet: Alphabet,
    pub(super) pins: Pins,
    pub(super) unknowns: Vec<Unknown>,
    pub(super) cells: Vec<Rc<[ValueId]>>,
    pub(super) listings: HashMap<&'a str, Listing>,
    /// The results of declared functions on arguments without unknowns.
    pub(super) results: HashMap<(Word, Box<[ValueId]>), ValueId>,
    /// The expression that a fault would be about.
    pub(super) at: (UnitId, Span),
    /// How many calls of declared functions are under way.
    pub(super) calls: usize,
    depth: usize,
    steps: u64,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(signature: &'a Signature<'a>, context: &'a Context) -> Self {
        let mut values = Values::default();
        values.unfree = signature.unfree.iter().map(|name| values.words.intern_str(name)).collect();
        let (alphabet, pins, unknowns, cells, listings, results, at) = Default::default();
        let (calls, depth, steps) = (0, 0, 0);
        Self {
            signature,
            context,
            values,
            alphabet,
            pins,
            unknowns,
            cells,
            listings,
            results,
            at,
            calls,
            depth,
            steps,
        }
    }

    /// Starts the count of steps anew, for an evaluation that is not part of another.
    pub(crate) fn refuel(&mut self) {
        self.steps = 0;
    }

    pub(super) fn spend(&mut self) -> Eval<()> {
        self.steps += 1;
        let most = self.context.limits.max_size;
        let error = if self.depth > MAX_NESTING {
            Error::too_deep()
        } else if self.steps > most {
            Error::limit(
                format!("a data expression has no value within {most} steps"),
                "--max-size",
            )
        } else if self.values.size > most {
            Error::limit(format!("the data values have more than {most} parts"), "--max-size")
        } else {
            return Ok(());
        };
        Err(Block::Limit(error.at(self.signature.units[self.at.0].source.place(self.at.1))))
    }

    pub(super) fn nested<T>(&mut self, level: impl FnOnce(&mut Self) -> Eval<T>) -> Eval<T> {
        self.spend()?;
        self.depth += 1;
        let outcome = deep(|| level(self));
        self.depth -= 1;
        outcome
    }

    /// A fault of the current expression, which `why` goes on to describe.
    pub(super) fn fault(&self, why: impl std::fmt::Display, help: Option<&'static str>) -> Block {
        let (unit, span) = self.at;
        let text = clipped(self.signature.units[unit].source.slice(span), 60);
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        Block::Fault(Rc::new(Fault { unit, span, construct: format!("`{text}`, {why}"), help }))
    }

    pub(super) fn mismatch(&self, value: ValueId, wanted: &str) -> Block {
        self.fault(format!("which has `{}` where {wanted} is needed", self.shown(value)), None)
    }

    pub(super) fn undefined(&self) -> Block {
        self.fault("which has no value here", None)
    }

    /// A value for a message or a name.
    pub(crate) fn shown(&self, value: ValueId) -> String {
        const WIDTH: usize = 40;
        let mut text = String::new();
        self.values.write(value, WIDTH, &mut text);
        clipped(&text, WIDTH)
    }

    /// What `value` is at the outside, for which it must not be an unknown.
    pub(super) fn inspect(&mut self, value: ValueId) -> Eval<Value> {
        let value = self.outermost(value);
        match self.values.get(value) {
            Value::Unknown(linear) => Err(self.need_value(linear.unknown)),
            known => Ok(known),
        }
    }

    pub(super) fn boolean(&mut self, value: ValueId) -> Eval<bool> {
        self.inspect(value)?;
        match self.outermost(value) {
            ValueId::TRUE => Ok(true),
            ValueId::FALSE => Ok(false),
            other => Err(self.mismatch(other, "a Boolean")),
        }
    }

    pub(crate) fn truth(&mut self, id: ExprId, frame: &mut Frame) -> Eval<bool> {
        let value = self.evaluate(id, frame)?;
        self.boolean(value)
    }

    /// The value of an argument for `parameter`, which must be of its sort.
    pub(crate) fn argument(
        &mut self,
        id: ExprId,
        frame: &mut Frame,
        parameter: Declaration,
    ) -> Eval<ValueId> {
        let (value, sort) = (self.evaluate(id, frame)?, SortRef(frame.unit, parameter.sort));
        match self.is_of_sort(value, sort)? {
            true => Ok(value),
            false => Err(self.mismatch(value, &format!("a `{}`", self.signature.sort_text(sort)))),
        }
    }

    /// Whether any or all of `cases` pass. One that decides does so whatever blocks the others.
    pub(super) fn junction<T>(
        &mut self,
        mode: Mode,
        cases: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Eval<bool>,
    ) -> Eval<bool> {
        // Deeper down, the operand that is passed over may be what ends a recursion.
        const DEEPEST_CALL: usize = 3;
        let mut outcome = Ok(mode == Mode::All);
        for case in cases {
            match test(self, case) {
                Ok(truth) if truth == (mode == Mode::All) => {}
                Err(Block::Need(need)) if need.endless && self.calls <= DEEPEST_CALL => {
                    if !matches!(outcome, Err(Block::Need(_))) {
                        outcome = Err(Block::Need(need));
                    }
                }
                Err(Block::Fault(fault)) if self.calls <= DEEPEST_CALL => {
                    outcome = outcome.and(Err(Block::Fault(fault)));
                }
                decisive => return decisive,
            }
        }
        outcome
    }

    pub(super) fn connect<T>(
        &mut self,
        connective: Connective,
        [left, right]: [T; 2],
        mut test: impl FnMut(&mut Self, T) -> Eval<bool>,
    ) -> Eval<bool> {
        let mode = if connective == Connective::And { Mode::All } else { Mode::Any };
        let cases = [(left, connective == Connective::Implies), (right, false)];
        self.junction(mode, cases, |this, (operand, negated)| Ok(test(this, operand)? != negated))
    }

    pub(super) fn evaluate(&mut self, id: ExprId, frame: &mut Frame) -> Eval<ValueId> {
        let at = (frame.unit, self.signature.units[frame.unit].nodes.exprs[id].span);
        self.at = at;
        let value = self.nested(|this| this.expression(id, frame));
        self.at = at;
        value
    }

    /// The values of the operands of the current expression, which stays the current one.
    pub(super) fn operands(&mut self, ids: &[ExprId], frame: &mut Frame) -> Eval<Vec<ValueId>> {
        ids.iter().map(|&id| self.operand(id, frame)).collect()
    }

    pub(super) fn operand(&mut self, id: ExprId, frame: &mut Frame) -> Eval<ValueId> {
        let at = self.at;
        let value = self.evaluate(id, frame);
        self.at = at;
        Ok(self.outermost(value?))
    }

    fn expression(&mut self, id: ExprId, frame: &mut Frame) -> Eval<ValueId> {
        let unit = self.signature.units[frame.unit];
        let node = &unit.nodes.exprs[id];
        match &node.kind {
            Expr::Bool(truth) => Ok(ValueId::of(*truth)),
            Expr::Number => self.number(unit.source.slice(node.span).parse().ok()),
            Expr::Name(name) => match frame.get(*name) {
                Some(value) => Ok(value),
                None if self.pins.is_taken_for_a_constant(frame.unit, id) => {
                    Ok(self.values.named(&unit.nodes.names[*name], &[]))
                }
                None => self.call(&unit.nodes.names[*name], &[]),
            },
            Expr::Apply(head, arguments) => self.application(*head, arguments, frame),
            Expr::Not(inner) => {
                let inner = self.operand(*inner, frame)?;
                match self.inspect(inner)? {
                    Value::Compound(Head::Set(_), _) => self.complement(inner),
                    _ => Ok(ValueId::of(!self.boolean(inner)?)),
                }
            }
            Expr::Negate(inner) => {
                let inner = self.operand(*inner, frame)?;
                self.scaled(inner, -1, 0)
            }
            Expr::Size(inner) => {
                let inner = self.operand(*inner, frame)?;
                self.size(inner)
            }
            &Expr::Logical(connective, left, right) => self
                .connect(connective, [left, right], |this, it| this.truth(it, frame))
                .map(ValueId::of),
            &Expr::Compare(comparison, left, right) => {
                self.comparison(comparison, left, right, frame).map(ValueId::of)
            }
            &Expr::Binary(operator, left, right) => {
                let (left, right) = (self.operand(left, frame)?, self.operand(right, frame)?);
                self.binary(operator, left, right)
            }
            Expr::Quantifier(mode, variables, body) => {
                let unit = frame.unit;
                let test = |this: &mut Self, values: &[ValueId]| {
                    frame.with(names(variables), values, |frame| this.truth(*body, frame))
                };
                self.quantify(*mode, unit, variables, test).map(ValueId::of)
            }
            Expr::Lambda(..) => {
                let used = unit.nodes.names_in([id]).into_iter();
                let captured = used.filter_map(|name| Some((name, frame.get(name)?)));
                let (names, values): (Vec<_>, Vec<_>) = captured.unzip();
                Ok(self.values.compound(Head::Lambda(frame.unit, id, names.into()), &values))
            }
            Expr::List(items) => {
                let items = self.operands(items, frame)?;
                Ok(self.values.list(&items, ValueId::NIL))
            }
            Expr::Set(members) => {
                let members = self.operands(members, frame)?;
                let members =
                    members.into_iter().map(|it| self.canonical(it)).collect::<Eval<_>>()?;
                Ok(self.values.set(Cover::Only, members))
            }
            &Expr::Comprehension(variable, body) => self.comprehension(variable, body, frame),
            &Expr::Update(function, argument, result) => {
                let parts = self.operands(&[function, argument, result], frame)?;
                self.updated(parts[0], parts[1], parts[2])
            }
            Expr::Where(body, definitions) => {
                let values = definitions.iter().map(|it| self.operand(it.1, frame));
                let values = values.collect::<Eval<Vec<_>>>()?;
                let names = definitions.iter().map(|it| it.0.id);
                frame.with(names, &values, |frame| self.evaluate(*body, frame))
            }
            Expr::Bag(_) => Err(self.fault("a bag", None)),
            Expr::Quoted(_) => Err(self.fault("a quotation in a data expression", None)),
        }
    }
}
