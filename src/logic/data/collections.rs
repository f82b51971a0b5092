//! Lists, and sets that are finite or lack only finitely many values.

use std::rc::Rc;

use super::value::{Form, Head, Value, Word};
use super::{Block, Eval, Evaluator, Frame, PASS_DATA, ValueId};
use crate::logic::{Cover, Mode};
use crate::syntax::property::ast::{Declaration, ExprId, Operator};

impl Evaluator<'_> {
    pub(super) fn is_list(&mut self, value: ValueId) -> Eval<bool> {
        let value = self.inspect(value)?;
        Ok(matches!(value, Value::Compound(Head::Constructor(Word::NIL | Word::CONS), _)))
    }

    /// The head and the tail of a list that is not empty.
    pub(super) fn uncons(&mut self, list: ValueId) -> Eval<Option<(ValueId, ValueId)>> {
        self.spend()?;
        match self.inspect(list)? {
            Value::Compound(Head::Constructor(Word::NIL), _) => Ok(None),
            Value::Compound(Head::Constructor(Word::CONS), pair) => Ok(Some((pair[0], pair[1]))),
            _ => Err(self.mismatch(list, "a list")),
        }
    }

    pub(super) fn items(&mut self, mut list: ValueId) -> Eval<Vec<ValueId>> {
        let mut items = Vec::new();
        while let Some((item, rest)) = self.uncons(list)? {
            items.push(item);
            list = rest;
        }
        Ok(items)
    }

    pub(super) fn element(&mut self, mut list: ValueId, index: ValueId) -> Eval<ValueId> {
        let mut at = 0;
        while let Some((item, rest)) = self.uncons(list)? {
            let here = self.number(Some(at))?;
            if self.equal(index, here)? {
                return Ok(item);
            }
            (list, at) = (rest, at + 1);
        }
        Err(self.undefined())
    }

    pub(super) fn size(&mut self, collection: ValueId) -> Eval<ValueId> {
        let size = match self.inspect(collection)? {
            Value::Compound(Head::Set(Cover::Only), members) => members.len(),
            _ => self.items(collection)?.len(),
        };
        self.number(Some(size as i128))
    }

    pub(super) fn contains(&mut self, collection: ValueId, value: ValueId) -> Eval<bool> {
        let value = self.resolved(value);
        let (cover, members) = match self.inspect(collection)? {
            Value::Compound(Head::Set(cover), members)
                if self.values.form(value) == Form::Canonical =>
            {
                return Ok(members.binary_search(&value).is_ok() == (cover == Cover::Only));
            }
            Value::Compound(Head::Set(cover), members) => (cover, members),
            _ => (Cover::Only, self.items(collection)?.into()),
        };
        let is_listed =
            self.junction(Mode::Any, members.iter(), |this, &it| this.equal(it, value))?;
        Ok(is_listed == (cover == Cover::Only))
    }

    /// `value` in the one form that it has, as a set's members must be.
    pub(super) fn canonical(&mut self, value: ValueId) -> Eval<ValueId> {
        let value = self.resolved(value);
        let mut part = value;
        while self.values.form(part) == Form::Symbolic
            && let Value::Compound(_, operands) = self.inspect(part)?
        {
            part =
                operands.iter().copied().max_by_key(|&it| self.values.form(it)).unwrap_or_default();
        }
        match self.values.form(value) {
            Form::Canonical => Ok(value),
            _ => Err(self.mismatch(value, "a value whose equality mufix can decide")),
        }
    }

    fn set(&mut self, value: ValueId) -> Eval<(Cover, Rc<[ValueId]>)> {
        match self.inspect(value)? {
            Value::Compound(Head::Set(cover), members) => Ok((cover, members)),
            _ => Err(self.mismatch(value, "a set")),
        }
    }

    pub(super) fn complement(&mut self, set: ValueId) -> Eval<ValueId> {
        let (cover, members) = self.set(set)?;
        Ok(self.values.compound(Head::Set(cover.opposite()), &members))
    }

    /// Union, difference or intersection.
    pub(super) fn combine_sets(
        &mut self,
        operator: Operator,
        left: ValueId,
        right: ValueId,
    ) -> Eval<ValueId> {
        let sets = [self.set(left)?, self.set(right)?];
        let has = |value: Option<&ValueId>| {
            let [left, right] = sets.each_ref().map(|(cover, members)| {
                value.is_some_and(|it| members.binary_search(it).is_ok()) == (*cover == Cover::Only)
            });
            match operator {
                Operator::Add => left || right,
                Operator::Subtract => left && !right,
                _ => left && right,
            }
        };
        let has_the_unlisted = has(None);
        let listed = sets.iter().flat_map(|set| set.1.iter());
        let members = listed.filter(|&it| has(Some(it)) != has_the_unlisted).copied().collect();
        Ok(self.values.set(if has_the_unlisted { Cover::Except } else { Cover::Only }, members))
    }

    /// Of two sets that are spelled differently.
    pub(super) fn is_proper_subset(&mut self, left: ValueId, right: ValueId) -> Eval<bool> {
        // With covers that differ, it depends on how large the sort is.
        if self.set(left)?.0 != self.set(right)?.0 {
            return Err(self.fault("which compares a finite set with a complement", None));
        }
        let difference = self.combine_sets(Operator::Subtract, left, right)?;
        Ok(self.set(difference)?.1.is_empty())
    }

    pub(super) fn comprehension(
        &mut self,
        variable: Declaration,
        body: ExprId,
        frame: &mut Frame,
    ) -> Eval<ValueId> {
        let at = self.at;
        for cover in [Cover::Only, Cover::Except] {
            let mut members = Vec::new();
            let listed = self.quantify(Mode::All, frame.unit, &[variable], |this, values| {
                let holds =
                    frame.with([variable.name.id], values, |frame| this.truth(body, frame))?;
                if holds == (cover == Cover::Only) {
                    members.push(this.canonical(values[0])?);
                }
                Ok(true)
            });
            if !matches!(&listed, Err(Block::Fault(fault)) if fault.help != Some(PASS_DATA)) {
                return listed.map(|_| self.values.set(cover, members));
            }
        }
        self.at = at;
        Err(self.fault("a set that mufix cannot list, nor its complement", None))
    }
}
