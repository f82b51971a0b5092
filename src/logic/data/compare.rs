//! Equality, order and sort membership, on values that may hold unknowns.

use super::arithmetic::Interval;
use super::signature::{Kind, SortRef};
use super::split::Split;
use super::unknown::{Domain, UnknownId};
use super::value::{Form, Head, Linear, Value, Word};
use super::{Block, Eval, Evaluator, Frame, ValueId};
use crate::base::Id;
use crate::logic::{Comparison, Mode};
use crate::syntax::property::ast::ExprId;

/// The outcome of comparing with zero, if all numbers within the bounds agree on it.
fn against_zero(comparison: Comparison, Interval(low, high): Interval) -> Option<bool> {
    let holds = |sign: i128| comparison.holds(sign, 0);
    let first = holds(low.signum());
    (low.signum()..=high.signum()).all(|sign| holds(sign) == first).then_some(first)
}

impl Evaluator<'_> {
    pub(super) fn comparison(
        &mut self,
        comparison: Comparison,
        left: ExprId,
        right: ExprId,
        frame: &mut Frame,
    ) -> Eval<bool> {
        let outcome = self.operands(&[left, right], frame).and_then(|sides| match comparison {
            Comparison::Equal => self.equal(sides[0], sides[1]),
            Comparison::Unequal => Ok(!self.equal(sides[0], sides[1])?),
            Comparison::Less => self.precedes(sides[0], sides[1], false),
            Comparison::AtMost => self.precedes(sides[0], sides[1], true),
            Comparison::Greater => self.precedes(sides[1], sides[0], false),
            Comparison::AtLeast => self.precedes(sides[1], sides[0], true),
        });
        if let Err(Block::Need(need)) = outcome
            && self.calls <= 1
            && self.range(need.unknown).is_some()
            && let Some((left, right)) = self.bounds(left, frame).zip(self.bounds(right, frame))
            && let Some(truth) = against_zero(comparison, left.minus(right))
        {
            return Ok(truth);
        }
        outcome
    }

    fn is_number(&mut self, value: ValueId) -> bool {
        matches!(self.values.get(value), Value::Number(_)) || self.linear(value).is_some()
    }

    pub(super) fn equal(&mut self, left: ValueId, right: ValueId) -> Eval<bool> {
        let (left, right) = (self.outermost(left), self.outermost(right));
        let form = self.values.form(left).max(self.values.form(right));
        if left == right || form == Form::Canonical {
            return Ok(left == right);
        }
        if self.is_number(left) && self.is_number(right) {
            let difference = self.sum(left, -1, right)?;
            return match self.linear(difference) {
                Some(Linear { scale, offset, .. }) if offset % scale != 0 => Ok(false),
                Some(Linear { unknown, scale, offset }) => self.is_at(unknown, -offset / scale),
                None => Ok(self.integer(difference)? == 0),
            };
        }
        match (self.values.get(left), self.values.get(right)) {
            (Value::Unknown(it), _) if !self.is_number(left) => {
                self.unknown_equals(it.unknown, right)
            }
            (_, Value::Unknown(it)) if !self.is_number(right) => {
                self.unknown_equals(it.unknown, left)
            }
            (Value::Compound(a, first), Value::Compound(b, second)) => {
                match (a, b) {
                    (Head::Constructor(a), Head::Constructor(b))
                        if self.values.is_free(a) && self.values.is_free(b) =>
                    {
                        let pairs = first.iter().zip(second.iter());
                        Ok(a == b
                            && first.len() == second.len()
                            && self.junction(Mode::All, pairs, |this, (&a, &b)| {
                                this.nested(|this| this.equal(a, b))
                            })?)
                    }
                    (Head::Set(a), Head::Set(b))
                        if a == b
                            && first
                                .iter()
                                .chain(second.iter())
                                .all(|&it| self.values.form(it) == Form::Canonical) =>
                    {
                        Ok(false)
                    }
                    _ => Err(self
                        .fault("which compares values whose equality mufix cannot decide", None)),
                }
            }
            _ => Ok(false),
        }
    }

    fn is_at(&self, unknown: UnknownId, at: i128) -> Eval<bool> {
        match &self.unknowns[unknown.index()].domain {
            Domain::Numbers(range) | Domain::Listed(range, _) if range.contains(at) => {
                Err(self.need(unknown, Split::At(at)))
            }
            _ => Ok(false),
        }
    }

    fn unknown_equals(&mut self, id: UnknownId, other: ValueId) -> Eval<bool> {
        let other = self.resolved(other);
        let is_canonical = self.values.form(other) == Form::Canonical;
        let sort = self.unknowns[id.index()].sort;
        match &self.unknowns[id.index()].domain {
            _ if !is_canonical => Err(self.need_value(id)),
            Domain::Listed(_, all) => {
                all.find(&other).map_or(Ok(false), |at| self.is_at(id, at.0.into()))
            }
            Domain::Scattered(excluded, _) if excluded.contains(&other) => Ok(false),
            Domain::Scattered(excluded, most) if excluded.len() >= *most => {
                Err(self.need_value(id))
            }
            Domain::Scattered(..) => match self.is_of_sort(other, sort)? {
                true => Err(self.need(id, Split::Value(other))),
                false => Ok(false),
            },
            _ => Err(self.need(id, Split::Constructors)),
        }
    }

    /// Whether the number `value` is at least `least`.
    pub(super) fn is_at_least(&mut self, value: ValueId, least: i128) -> Eval<bool> {
        let Some(Linear { unknown, scale, offset }) = self.linear(value) else {
            return Ok(self.integer(value)? >= least);
        };
        // The answer changes between `border - 1` and `border`.
        let border = match scale > 0 {
            true => -(offset - least).div_euclid(scale),
            false => (offset - least).div_euclid(-scale) + 1,
        };
        match self.range(unknown) {
            Some(range) if range.low >= border => Ok(scale > 0),
            Some(range) if range.high < border => Ok(scale < 0),
            _ => Err(self.need(unknown, Split::Below(border))),
        }
    }

    /// `<`, or `<=` if `or_equals`: by size, by inclusion, or by constructor and then by fields.
    pub(super) fn precedes(
        &mut self,
        left: ValueId,
        right: ValueId,
        or_equals: bool,
    ) -> Eval<bool> {
        let (left, right) = (self.outermost(left), self.outermost(right));
        if self.is_number(left) || self.is_number(right) {
            let difference = self.sum(right, -1, left)?;
            return self.is_at_least(difference, i128::from(!or_equals));
        }
        let unordered =
            |this: &Self| this.fault("which compares values whose order is not known", None);
        match (self.inspect(left)?, self.inspect(right)?) {
            _ if left == right => Ok(or_equals),
            (Value::Compound(Head::Set(_), _), _) => self.is_proper_subset(left, right),
            (
                Value::Compound(Head::Constructor(a), first),
                Value::Compound(Head::Constructor(b), second),
            ) => {
                let (a_place, b_place) = self.places(a, b).ok_or_else(|| unordered(self))?;
                if a_place != b_place {
                    return Ok(a_place < b_place);
                }
                for (&a, &b) in first.iter().zip(second.iter()) {
                    if !self.equal(a, b)? {
                        return match self.inspect(a) {
                            Ok(Value::Compound(Head::Set(_), _)) => Err(unordered(self)),
                            _ => self.nested(|this| this.precedes(a, b, or_equals)),
                        };
                    }
                }
                Ok(or_equals)
            }
            _ => Err(unordered(self)),
        }
    }

    /// Where two constructors stand in the one sort that has both.
    fn places(&self, a: Word, b: Word) -> Option<(usize, usize)> {
        if a.is_reserved() && b.is_reserved() {
            return (a.max(b) < Word::FRACTION).then(|| (a.index(), b.index()));
        }
        let places =
            |it: Word| Some(&self.signature.functions.get(self.values.words[it].as_str())?.places);
        let (first, second) = (places(a)?, places(b)?);
        let mut shared = first
            .iter()
            .flat_map(|a| second.iter().filter(move |b| a.0 == b.0).map(move |b| (a.1, b.1)));
        let places = shared.next()?;
        shared.all(|it| it.0.cmp(&it.1) == places.0.cmp(&places.1)).then_some(places)
    }

    /// Looks only as deep as it takes to tell overloaded functions and actions apart.
    pub(super) fn is_of_sort(&mut self, value: ValueId, sort: SortRef) -> Eval<bool> {
        let value = self.outermost(value);
        let kind = self.signature.kind(sort);
        let own_sort = match self.values.get(value) {
            Value::Unknown(it) => Some(self.unknowns[it.unknown.index()].sort),
            _ => None,
        };
        match kind {
            Kind::Undeclared(_) | Kind::Other => return Ok(true),
            Kind::Numbers(Some(least)) if self.is_number(value) => {
                return self.is_at_least(value, least);
            }
            _ if self.is_number(value) => return Ok(matches!(kind, Kind::Numbers(_) | Kind::Real)),
            _ if own_sort.is_some_and(|own| {
                self.signature.sort_text(own) == self.signature.sort_text(sort)
            }) =>
            {
                return Ok(true);
            }
            _ => {}
        }
        let Value::Compound(head, operands) = self.inspect(value)? else { return Ok(false) };
        match (kind, head) {
            (Kind::Bool, _) => Ok(value <= ValueId::TRUE),
            (Kind::Real, head) => Ok(head == Head::Constructor(Word::FRACTION)),
            (Kind::Constructed(all), Head::Constructor(word)) => {
                let name = &self.values.words[word];
                Ok(all.iter().any(|it| it.name == name && it.fields.len() == operands.len()))
            }
            (Kind::List(_), Head::Constructor(Word::NIL)) => Ok(true),
            (Kind::List(item), Head::Constructor(Word::CONS)) => {
                self.nested(|this| this.is_of_sort(operands[0], item))
            }
            (Kind::Set(member), Head::Set(_)) => {
                self.junction(Mode::All, operands.iter(), |this, &it| {
                    this.nested(|this| this.is_of_sort(it, member))
                })
            }
            _ => Ok(false),
        }
    }
}
