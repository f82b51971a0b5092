//! Integers: exact, within 64 bits, and linear in at most one unknown.

use super::unknown::{Domain, INFINITY, Range, UnknownId};
use super::value::{Head, Linear, Value};
use super::{Block, Eval, Evaluator, Frame, ValueId};
use crate::base::{Id, deep};
use crate::syntax::property::ast::{Expr, ExprId, Operator};

/// Bounds on a number, where anything beyond 64 bits counts as no bound.
#[derive(Clone, Copy)]
pub(super) struct Interval(pub(super) i128, pub(super) i128);

impl Interval {
    const FAR: i128 = 1 << 63;

    fn spanning(ends: &[i128]) -> Self {
        let (low, high) = ends
            .iter()
            .fold((INFINITY, -INFINITY), |(low, high), &end| (low.min(end), high.max(end)));
        Self(
            if low < -Self::FAR { -INFINITY } else { low.min(Self::FAR) },
            if high > Self::FAR { INFINITY } else { high.max(-Self::FAR) },
        )
    }

    fn plus(self, other: Self) -> Self {
        Self::spanning(&[self.0.saturating_add(other.0), self.1.saturating_add(other.1)])
    }

    fn times(self, other: Self) -> Self {
        let products =
            [self.0, self.1].map(|it| [other.0, other.1].map(|by| it.saturating_mul(by)));
        Self::spanning(products.as_flattened())
    }

    pub(super) fn minus(self, other: Self) -> Self {
        self.plus(Self(-other.1, -other.0))
    }
}

impl Evaluator<'_> {
    pub(super) fn overflow(&self) -> Block {
        self.fault("which needs a number beyond 64 bits", None)
    }

    fn checked(&self, number: Option<i128>) -> Eval<i128> {
        number.filter(|&it| i64::try_from(it).is_ok()).ok_or_else(|| self.overflow())
    }

    /// `None` is a number that has overflowed.
    pub(super) fn number(&mut self, number: Option<i128>) -> Eval<ValueId> {
        Ok(self.values.add(Value::Number(self.checked(number)?)))
    }

    pub(super) fn integer(&mut self, value: ValueId) -> Eval<i128> {
        match self.inspect(value)? {
            Value::Number(number) => self.checked(Some(number)),
            _ => Err(self.mismatch(value, "an integer")),
        }
    }

    pub(super) fn range(&self, unknown: UnknownId) -> Option<&Range> {
        if let Domain::Numbers(range) = &self.unknowns[unknown.index()].domain {
            Some(range)
        } else {
            None
        }
    }

    /// `value` if it is an unknown number.
    pub(super) fn linear(&mut self, value: ValueId) -> Option<Linear> {
        let value = self.outermost(value);
        match self.values.get(value) {
            Value::Unknown(linear) => self.range(linear.unknown).map(|_| linear),
            _ => None,
        }
    }

    fn of_linear(
        &mut self,
        unknown: UnknownId,
        scale: Option<i128>,
        offset: Option<i128>,
    ) -> Eval<ValueId> {
        match (self.checked(scale)?, self.checked(offset)?) {
            (0, offset) => self.number(Some(offset)),
            (scale, offset) => {
                Ok(self.values.add(Value::Unknown(Linear { unknown, scale, offset })))
            }
        }
    }

    /// `value * factor + addend`.
    pub(super) fn scaled(&mut self, value: ValueId, factor: i128, addend: i128) -> Eval<ValueId> {
        let apply = |number: i128| number.checked_mul(factor)?.checked_add(addend);
        match self.linear(value) {
            Some(it) => self.of_linear(it.unknown, it.scale.checked_mul(factor), apply(it.offset)),
            None => self.integer(value).and_then(|it| self.number(apply(it))),
        }
    }

    /// `left + sign * right`.
    pub(super) fn sum(&mut self, left: ValueId, sign: i128, right: ValueId) -> Eval<ValueId> {
        match (self.linear(left), self.linear(right)) {
            (_, None) => self.integer(right).and_then(|it| self.scaled(left, 1, sign * it)),
            (None, _) => self.integer(left).and_then(|it| self.scaled(right, sign, it)),
            (Some(a), Some(b)) if a.unknown == b.unknown => {
                let (scale, offset) = (a.scale + sign * b.scale, a.offset + sign * b.offset);
                self.of_linear(a.unknown, Some(scale), Some(offset))
            }
            (Some(a), Some(b)) => Err(self.need_either(a.unknown, b.unknown)),
        }
    }

    /// Asks for the value of the number that has the fewer cases.
    fn need_either(&self, first: UnknownId, second: UnknownId) -> Block {
        let width = |&it: &UnknownId| match self.range(it) {
            Some(range) if range.is_bounded() => range.high - range.low,
            _ => INFINITY,
        };
        self.need_value(std::cmp::min_by_key(first, second, width))
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: ValueId,
        right: ValueId,
    ) -> Eval<ValueId> {
        let is_set = matches!(self.values.get(left), Value::Compound(Head::Set(_), _));
        match operator {
            Operator::Add | Operator::Subtract | Operator::Multiply if is_set => {
                self.combine_sets(operator, left, right)
            }
            Operator::Add => self.sum(left, 1, right),
            Operator::Subtract => self.sum(left, -1, right),
            Operator::Multiply => match (self.linear(left), self.linear(right)) {
                (_, None) => self.integer(right).and_then(|it| self.scaled(left, it, 0)),
                (None, _) => self.integer(left).and_then(|it| self.scaled(right, it, 0)),
                (Some(a), Some(b)) => Err(self.need_either(a.unknown, b.unknown)),
            },
            Operator::Div | Operator::Mod => match (self.integer(right)?, self.integer(left)?) {
                (..=0, _) => Err(self.mismatch(right, "a positive divisor")),
                (by, it) if operator == Operator::Div => self.number(it.checked_div_euclid(by)),
                (by, it) => self.number(it.checked_rem_euclid(by)),
            },
            Operator::Divide => Err(self.fault("a division of real numbers", None)),
            Operator::In => self.contains(right, left).map(ValueId::of),
            Operator::Cons => Ok(self.values.list(&[left], right)),
            Operator::Snoc => {
                let last = self.values.list(&[right], ValueId::NIL);
                self.binary(Operator::Concat, left, last)
            }
            Operator::Concat => self.items(left).map(|items| self.values.list(&items, right)),
            Operator::Element => self.element(left, right),
        }
    }

    /// Interval arithmetic, for what is not linear in one unknown.
    pub(super) fn bounds(&mut self, id: ExprId, frame: &mut Frame) -> Option<Interval> {
        use Operator::{Add, Mod, Multiply, Subtract};
        self.spend().ok()?;
        if let Expr::Binary(operator @ (Add | Subtract | Multiply | Mod), left, right) =
            self.signature.units[frame.unit].nodes.exprs[id].kind
        {
            let (left, right) = deep(|| self.bounds(left, frame).zip(self.bounds(right, frame)))?;
            return match operator {
                Add => Some(left.plus(right)),
                Subtract => Some(left.minus(right)),
                Multiply => Some(left.times(right)),
                _ => (right.0 > 0).then(|| Interval::spanning(&[0, right.1 - 1])),
            };
        }
        let value = self.operand(id, frame).ok()?;
        let Some(Linear { unknown, scale, offset }) = self.linear(value) else {
            return self.integer(value).ok().map(|it| Interval(it, it));
        };
        let range = self.range(unknown)?;
        Some(
            Interval(range.low, range.high)
                .times(Interval(scale, scale))
                .plus(Interval(offset, offset)),
        )
    }
}
