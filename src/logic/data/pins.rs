//! What the labels tell about sorts and constants that are not declared.
//!
//! An action pins a variable down if it has the variable as an argument, bare or within
//! constructors and lists. An undeclared sort is taken to be the values that the labels have
//! wherever a variable of that sort is pinned.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use indexmap::IndexMap;

use super::signature::{Kind, SortRef};
use super::unknown::Ordinal;
use super::value::{Head, Value, Word};
use super::{Evaluator, UnitId, ValueId, is_built_in};
use crate::base::{Diagnostic, Interner, deep};
use crate::syntax::Span;
use crate::syntax::property::ast::{Call, Declaration, Expr, ExprId, Pattern, PatternId};

#[derive(Default)]
pub(super) struct Pins {
    /// The variables, by where they are declared.
    pinned: HashSet<Span>,
    /// Undeclared names in no label that stand where the labels have constants.
    constants: HashSet<ExprId>,
}

impl Pins {
    pub(super) fn is_taken_for_a_constant(&self, unit: UnitId, name: ExprId) -> bool {
        unit == UnitId::PROPERTY && self.constants.contains(&name)
    }
}

#[derive(Default)]
struct Survey<'a> {
    /// The arguments of each action in the labels.
    actions: HashMap<Word, Vec<Option<Vec<ValueId>>>>,
    scope: Vec<Declaration>,
    sorts: IndexMap<&'a str, Interner<Ordinal, ValueId>>,
    warnings: usize,
}

impl<'a> Evaluator<'a> {
    pub(super) fn is_pinned(&self, (unit, variable): (UnitId, Declaration)) -> bool {
        unit == UnitId::PROPERTY && self.pins.pinned.contains(&variable.name.span)
    }

    /// Holds the property's action formulae, each with its free variables, against the labels.
    pub(crate) fn survey(&mut self, formulae: impl Iterator<Item = (PatternId, Vec<Declaration>)>) {
        let mut survey = Survey::default();
        for part in self.alphabet.parts.iter().flat_map(|(_, parts)| parts.iter()) {
            survey.actions.entry(part.name).or_default().push(part.arguments.clone());
        }
        for (formula, scope) in formulae {
            survey.scope = scope;
            self.survey_formula(formula, &mut survey);
        }
        let has_labels = self.alphabet.parts.len() > 0;
        for (sort, mut values) in survey.sorts.into_iter().filter(|_| has_labels) {
            // No sort is empty.
            if values.len() == 0 {
                values.intern(self.values.named(&format!("some {sort}"), &[]));
            }
            self.listings.insert(sort, Rc::new(values));
        }
    }

    /// Says what an undeclared sort is taken to be, where a value outside the labels could matter.
    pub(crate) fn warn_if_undeclared(&self, variable: Declaration) {
        if let Kind::Undeclared(sort) =
            self.signature.kind(SortRef(UnitId::PROPERTY, variable.sort))
            && self.listings.contains_key(sort)
        {
            let message = format!(
                "`{sort}` is not declared, so it is taken to be the values in the model's labels"
            );
            self.context.warn(Diagnostic::new(message).with_help("--data gives its declaration"));
        }
    }

    fn warn(&self, survey: &mut Survey, span: Span, warning: impl FnOnce() -> Diagnostic) {
        const MOST: usize = 5;
        survey.warnings += 1;
        if survey.warnings <= MOST && !survey.actions.is_empty() {
            self.context
                .warn(warning().at(self.signature.units[UnitId::PROPERTY].source.place(span)));
        }
    }

    fn survey_formula(&mut self, id: PatternId, survey: &mut Survey<'a>) {
        deep(|| match &self.signature.units[UnitId::PROPERTY].nodes.patterns[id].kind {
            Pattern::Not(inner) => self.survey_formula(*inner, survey),
            Pattern::Binary(_, left, right) => {
                [left, right].into_iter().for_each(|&it| self.survey_formula(it, survey));
            }
            Pattern::Quantifier(_, variables, body) => {
                survey.scope.extend(variables);
                self.survey_formula(*body, survey);
                survey.scope.truncate(survey.scope.len() - variables.len());
            }
            Pattern::Action(calls) => {
                calls.iter().for_each(|call| self.survey_action(call, survey))
            }
            _ => {}
        });
    }

    fn survey_action(&mut self, call: &Call, survey: &mut Survey<'a>) {
        let (name, arity) =
            (self.signature.name(UnitId::PROPERTY, call.name.id), call.arguments.len());
        let uses = self.values.words.find(name).and_then(|word| survey.actions.get(&word));
        let uses =
            uses.into_iter().flatten().filter(|it| it.as_ref().is_none_or(|it| it.len() == arity));
        let columns: Vec<Vec<ValueId>> =
            (0..arity).map(|at| uses.clone().flatten().map(|it| it[at]).collect()).collect();
        if uses.count() == 0 && !matches!(name, "tau" | "tt" | "ff") {
            self.warn(survey, call.name.span, || {
                let blanks = if arity == 0 {
                    String::new()
                } else {
                    format!("({})", vec!["_"; arity].join(", "))
                };
                Diagnostic::new(format!("the model has no action `{name}{blanks}`"))
                    .with_nearest(name, self.alphabet.names.iter().skip(1).map(|it| it.1.as_str()))
            });
        }
        for (&argument, column) in call.arguments.iter().zip(columns) {
            self.survey_argument(argument, column, survey);
        }
    }

    fn survey_sort(&mut self, sort: SortRef, column: Vec<ValueId>, survey: &mut Survey<'a>) {
        match self.signature.kind(sort) {
            Kind::Undeclared(name) => {
                let values = survey.sorts.entry(name).or_default();
                column.into_iter().for_each(|it| _ = values.intern(it));
            }
            Kind::List(item) if let Kind::Undeclared(_) = self.signature.kind(item) => {
                self.refuel();
                let items =
                    column.into_iter().flat_map(|it| self.items(it).unwrap_or_default()).collect();
                self.survey_sort(item, items, survey);
            }
            _ => {}
        }
    }

    /// `column` is what the labels have in the place of the argument.
    fn survey_argument(&mut self, id: ExprId, column: Vec<ValueId>, survey: &mut Survey<'a>) {
        let (signature, unit) = (self.signature, UnitId::PROPERTY);
        let exprs = &signature.units[unit].nodes.exprs;
        let terms: Vec<(Word, Rc<[ValueId]>)> = (column.iter().map(|&it| self.values.get(it)))
            .filter_map(|it| match it {
                Value::Compound(Head::Constructor(word), fields) => Some((word, fields)),
                _ => None,
            })
            .collect();
        let (operands, rows): (_, Vec<Vec<ValueId>>) = match &exprs[id].kind {
            &Expr::Name(name)
                if let Some(variable) = survey.scope.iter().rfind(|it| it.name.id == name) =>
            {
                self.pins.pinned.insert(variable.name.span);
                return self.survey_sort(SortRef(unit, variable.sort), column, survey);
            }
            &Expr::Name(name) => {
                let name = signature.name(unit, name);
                let is_known = signature.functions.contains_key(name)
                    || self.alphabet.has_constructor(&self.values, name, 0);
                let has_constants =
                    terms.iter().any(|(word, fields)| fields.is_empty() && !word.is_reserved());
                if !is_known && (has_constants || column.is_empty()) {
                    self.pins.constants.insert(id);
                }
                if !is_known && has_constants {
                    self.warn(survey, exprs[id].span, || {
                        Diagnostic::new(format!("no label of the model has the value `{name}`"))
                            .with_help("if equations define it, pass them with --data")
                    });
                }
                return;
            }
            Expr::Apply(head, arguments)
                if let Expr::Name(name) = exprs[*head].kind
                    && let name = signature.name(unit, name)
                    && !signature.computes(name)
                    && !is_built_in(name) =>
            {
                let own = terms.iter().filter(|it| self.values.words[it.0] == name);
                (arguments, own.map(|it| it.1.to_vec()).collect())
            }
            Expr::List(items) => {
                self.refuel();
                (items, column.iter().filter_map(|&it| self.items(it).ok()).collect())
            }
            _ => return,
        };
        for (at, &operand) in operands.iter().enumerate() {
            let column =
                rows.iter().filter(|it| it.len() == operands.len()).map(|it| it[at]).collect();
            deep(|| self.survey_argument(operand, column, survey));
        }
    }
}
