//! Applies functions: mCRL2's own, those that equations define, and those that are values.

use std::rc::Rc;

use super::evaluate::names;
use super::signature::{Equation, Function, SortRef};
use super::value::{Form, Head, Value};
use super::{Block, Eval, Evaluator, Fault, Frame, PASS_DATA, ValueId};
use crate::logic::Mode;
use crate::syntax::property::ast::{Expr, ExprId, Operator};

/// The least number that a conversion such as `Int2Nat` takes.
fn conversion(name: &str) -> Option<i128> {
    let least = |sort| match sort {
        "Pos" => Some(1),
        "Nat" => Some(0),
        "Int" | "Real" => Some(i128::MIN),
        _ => None,
    };
    let (from, to) = name.split_once('2')?;
    least(from).and(least(to))
}

pub(crate) fn is_built_in(name: &str) -> bool {
    const NAMES: &str = "if min max abs succ pred exp sqrt floor ceil round head tail rhead rtail";
    NAMES.split(' ').any(|it| it == name) || conversion(name).is_some()
}

impl<'a> Evaluator<'a> {
    pub(super) fn application(
        &mut self,
        head: ExprId,
        arguments: &[ExprId],
        frame: &mut Frame,
    ) -> Eval<ValueId> {
        let name = match self.signature.units[frame.unit].nodes.exprs[head].kind {
            Expr::Name(name) if frame.get(name).is_none() => self.signature.name(frame.unit, name),
            _ => {
                let (function, arguments) =
                    (self.operand(head, frame)?, self.operands(arguments, frame)?);
                return self.apply(function, &arguments);
            }
        };
        if let ("if", &[condition, then, otherwise]) = (name, arguments) {
            let branch = if self.truth(condition, frame)? { then } else { otherwise };
            return self.evaluate(branch, frame);
        }
        let arguments = self.operands(arguments, frame)?;
        self.call(name, &arguments)
    }

    fn apply(&mut self, function: ValueId, arguments: &[ValueId]) -> Eval<ValueId> {
        match (self.inspect(function)?, arguments) {
            (Value::Compound(Head::Partial(word), given), _) => {
                let name = self.values.words[word].clone();
                self.nested(|this| this.call(&name, &[&given, arguments].concat()))
            }
            (Value::Compound(Head::Lambda(unit, id, captured), values), _)
                if let Expr::Lambda(parameters, body) =
                    &self.signature.units[unit].nodes.exprs[id].kind
                    && parameters.len() <= arguments.len() =>
            {
                let (own, further) = arguments.split_at(parameters.len());
                let values = values.iter().chain(own).copied();
                let variables =
                    captured.iter().copied().chain(names(parameters)).zip(values).collect();
                let result = self.operand(*body, &mut Frame { unit, variables })?;
                self.apply_further(result, further)
            }
            (Value::Compound(Head::Updated, parts), [argument, further @ ..]) => {
                for pair in parts[1..].chunks_exact(2) {
                    if self.equal(pair[0], *argument)? {
                        return self.apply_further(pair[1], further);
                    }
                }
                self.apply_further(parts[0], arguments)
            }
            _ => Err(self.mismatch(function, "a function")),
        }
    }

    fn apply_further(&mut self, value: ValueId, arguments: &[ValueId]) -> Eval<ValueId> {
        if arguments.is_empty() {
            Ok(value)
        } else {
            self.nested(|this| this.apply(value, arguments))
        }
    }

    /// `function[argument -> result]`, in a form that does not depend on the order of the updates.
    pub(super) fn updated(
        &mut self,
        function: ValueId,
        argument: ValueId,
        result: ValueId,
    ) -> Eval<ValueId> {
        let (argument, result) = (self.canonical(argument)?, self.resolved(result));
        let (base, mut changes) = match self.inspect(function)? {
            Value::Compound(Head::Updated, parts) => {
                (parts[0], parts[1..].as_chunks::<2>().0.to_vec())
            }
            _ => (function, Vec::new()),
        };
        changes.retain(|change| change[0] != argument);
        if self.apply(base, &[argument]).ok() != Some(result) {
            changes.push([argument, result]);
        }
        changes.sort_unstable();
        let parts = [&[base], changes.as_flattened()].concat();
        Ok(if changes.is_empty() { base } else { self.values.compound(Head::Updated, &parts) })
    }

    pub(super) fn call(&mut self, name: &str, arguments: &[ValueId]) -> Eval<ValueId> {
        let declared = self.signature.functions.get(name);
        if let Some(function) = declared
            && let Some(result) = self.declared(name, function, arguments)?
        {
            return Ok(result);
        }
        // Labels hold only normal forms, so a name that occurs in one is a constructor.
        if declared.is_none() && self.alphabet.has_constructor(&self.values, name, arguments.len())
        {
            return Ok(self.values.named(name, arguments));
        }
        if let Some(result) = self.built_in(name, arguments)? {
            return Ok(result);
        }
        if declared.is_none() {
            return Err(self.fault(format!("where `{name}` is not declared"), Some(PASS_DATA)));
        }
        let term = self.values.named(name, arguments);
        Err(self.fault(format!("for no equation gives `{}` a value", self.shown(term)), None))
    }

    fn declared(
        &mut self,
        name: &str,
        function: &'a Function<'a>,
        arguments: &[ValueId],
    ) -> Eval<Option<ValueId>> {
        if let Some((unit, span)) = function.unreadable {
            let construct = format!("this declaration of `{name}`, which mufix cannot read");
            return Err(Block::Fault(Rc::new(Fault { unit, span, construct, help: None })));
        }
        let word = self.values.words.intern_str(name);
        let arguments: Box<[ValueId]> = arguments.iter().map(|&it| self.resolved(it)).collect();
        let key = (word, arguments);
        let (arguments, is_constructor) = (&key.1, function.constructors.contains(&key.1.len()));
        if let Some(&known) = self.results.get(&key) {
            return Ok(Some(known));
        }
        if let Some(result) = self.rewrite(function, arguments)? {
            if is_constructor {
                return Err(
                    self.fault(format!("where `{name}` is a constructor and has equations"), None)
                );
            }
            if arguments.iter().all(|&it| self.values.form(it) != Form::Symbolic) {
                self.values.size += 1;
                self.results.insert(key, result);
            }
            return Ok(Some(result));
        }
        if let [only] = arguments[..]
            && function.projects.len() + function.recognises.len() > 0
            && let Value::Compound(Head::Constructor(word), fields) = self.inspect(only)?
        {
            let shape = (self.values.words[word].as_str(), fields.len());
            if let Some(projection) = function.projects.iter().find(|it| (it.0, it.1) == shape) {
                return Ok(Some(fields[projection.2]));
            } else if !function.recognises.is_empty() && !is_constructor {
                return Ok(Some(ValueId::of(function.recognises.contains(&shape))));
            }
        }
        let mut arities = function.maps.iter().chain(&function.constructors);
        let is_partial =
            arities.any(|&it| it > arguments.len()) && !function.maps.contains(&arguments.len());
        Ok(match is_constructor {
            true => Some(self.values.term(word, arguments)),
            false => is_partial.then(|| self.values.compound(Head::Partial(word), arguments)),
        })
    }

    /// The result of the first equation that applies. Those of an overloaded name must all agree,
    /// since values do not carry the sort that would choose among them.
    fn rewrite(
        &mut self,
        function: &'a Function<'a>,
        arguments: &[ValueId],
    ) -> Eval<Option<ValueId>> {
        let (at, mut outcome) = (self.at, Ok(None));
        let is_overloaded = function.maps.len() > 1;
        let is_for_this_arity = |equation: &&Equation| match equation.patterns.len() {
            taken if taken < arguments.len() => !is_overloaded || !function.maps.contains(&taken),
            taken => taken == arguments.len(),
        };
        self.calls += 1;
        for equation in function.equations.iter().filter(is_for_this_arity) {
            let result = self.by_equation(equation, arguments);
            self.at = at;
            outcome = match (outcome, result) {
                (earlier, Ok(None)) | (earlier @ (Ok(Some(_)) | Err(_)), Err(Block::Fault(_))) => {
                    earlier
                }
                (Ok(Some(earlier)), Ok(Some(later))) if earlier != later => {
                    outcome =
                        Err(self.fault("whose value depends on which overloading is meant", None));
                    break;
                }
                (_, later) => later,
            };
            // An equation that has no value here, such as one about `head([])`, leaves it to the next.
            match outcome {
                Ok(None) | Err(Block::Fault(_)) => {}
                Ok(Some(_)) if is_overloaded => {}
                _ => break,
            }
        }
        self.calls -= 1;
        outcome
    }

    fn by_equation(
        &mut self,
        equation: &'a Equation<'a>,
        arguments: &[ValueId],
    ) -> Eval<Option<ValueId>> {
        let mut frame = Frame { unit: equation.unit, variables: Vec::new() };
        let (own, further) = arguments.split_at(equation.patterns.len());
        if !self.match_all(equation, &equation.patterns, own, &mut frame)? {
            return Ok(None);
        }
        if let Some(condition) = equation.rule.condition
            && !self.truth(condition, &mut frame)?
        {
            return Ok(None);
        }
        let result = self.evaluate(equation.rule.right, &mut frame)?;
        self.apply_further(result, further).map(Some)
    }

    fn match_all(
        &mut self,
        equation: &Equation,
        patterns: &[ExprId],
        values: &[ValueId],
        frame: &mut Frame,
    ) -> Eval<bool> {
        if patterns.len() != values.len() {
            return Ok(false);
        }
        self.junction(Mode::All, patterns.iter().zip(values), |this, (&pattern, &value)| {
            this.nested(|this| this.match_one(equation, pattern, value, frame))
        })
    }

    fn match_one(
        &mut self,
        equation: &Equation,
        pattern: ExprId,
        value: ValueId,
        frame: &mut Frame,
    ) -> Eval<bool> {
        let (signature, unit) = (self.signature, frame.unit);
        let exprs = &signature.units[unit].nodes.exprs;
        match &exprs[pattern].kind {
            &Expr::Name(name)
                if frame.get(name).is_none()
                    && let Some(variable) =
                        equation.variables.iter().find(|it| it.name.id == name) =>
            {
                frame.variables.push((name, value));
                self.is_of_sort(value, SortRef(unit, variable.sort))
            }
            Expr::Apply(head, patterns)
                if let Expr::Name(name) = exprs[*head].kind
                    && let name = signature.name(unit, name)
                    && signature
                        .functions
                        .get(name)
                        .is_some_and(|it| it.constructors.contains(&patterns.len())) =>
            {
                match self.inspect(value)? {
                    Value::Compound(Head::Constructor(word), fields)
                        if self.values.words[word] == name =>
                    {
                        self.match_all(equation, patterns, &fields, frame)
                    }
                    _ => Ok(false),
                }
            }
            Expr::List(_) | Expr::Binary(Operator::Cons | Operator::Snoc, ..)
                if !self.is_list(value)? =>
            {
                Ok(false)
            }
            &Expr::Binary(Operator::Cons, first, rest) => match self.uncons(value)? {
                Some((head, tail)) => {
                    self.match_all(equation, &[first, rest], &[head, tail], frame)
                }
                None => Ok(false),
            },
            &Expr::Binary(Operator::Snoc, rest, last) => match self.items(value)?.split_last() {
                Some((&item, others)) => {
                    let others = self.values.list(others, ValueId::NIL);
                    self.match_all(equation, &[rest, last], &[others, item], frame)
                }
                None => Ok(false),
            },
            Expr::List(patterns) if !patterns.is_empty() => {
                let items = self.items(value)?;
                self.match_all(equation, patterns, &items, frame)
            }
            _ => {
                self.at = (unit, exprs[pattern].span);
                let is_variable = |name| equation.variables.iter().any(|it| it.name.id == name);
                let mut used = signature.units[unit].nodes.names_in([pattern]).into_iter();
                if used.any(|name| is_variable(name) && frame.get(name).is_none()) {
                    return Err(self.fault("a pattern that is not made of constructors", None));
                }
                let wanted = self.evaluate(pattern, frame)?;
                self.equal(value, wanted)
            }
        }
    }

    fn built_in(&mut self, name: &str, arguments: &[ValueId]) -> Eval<Option<ValueId>> {
        let result = match (name, arguments) {
            ("min" | "max", &[a, b]) => {
                Ok(if self.precedes(a, b, true)? == (name == "min") { a } else { b })
            }
            ("abs", &[it]) if self.is_at_least(it, 0)? => Ok(it),
            ("abs", &[it]) => self.scaled(it, -1, 0),
            ("succ", &[it]) => self.scaled(it, 1, 1),
            ("pred", &[it]) => self.scaled(it, 1, -1),
            ("floor" | "ceil" | "round", &[it]) => self.scaled(it, 1, 0),
            ("sqrt", &[it]) => match self.integer(it)?.checked_isqrt() {
                Some(root) => self.number(Some(root)),
                None => Err(self.undefined()),
            },
            ("exp", &[base, power]) => match (self.integer(base)?, self.integer(power)?) {
                (_, ..0) => Err(self.undefined()),
                (base, power) => {
                    self.number(power.try_into().ok().and_then(|it| base.checked_pow(it)))
                }
            },
            ("head" | "tail", &[list]) => {
                let (head, tail) = self.uncons(list)?.ok_or_else(|| self.undefined())?;
                Ok(if name == "head" { head } else { tail })
            }
            ("rhead" | "rtail", &[list]) => {
                let mut items = self.items(list)?;
                let last = items.pop().ok_or_else(|| self.undefined())?;
                Ok(if name == "rhead" { last } else { self.values.list(&items, ValueId::NIL) })
            }
            (_, &[it]) if let Some(least) = conversion(name) => {
                match least < 0 || self.is_at_least(it, least)? {
                    true => Ok(it),
                    false => Err(self.undefined()),
                }
            }
            _ => return Ok(None),
        };
        result.map(Some)
    }
}
