//! The parser's actions for expressions and statements, which keep clocks where zones can follow.

use super::declare::Builder;
use super::network::*;
use crate::base::Result;
use crate::logic::Comparison;
use crate::syntax::Span;

impl Builder<'_> {
    fn expr(&mut self, form: Form, kind: Type, span: Span) -> ExprId {
        self.network.exprs.push(Expr { form, kind, span })
    }

    fn span(&self, first: ExprId, last: ExprId) -> Span {
        self.network.exprs[first].span.to(self.network.exprs[last].span)
    }

    pub(super) fn statement(&mut self, statement: Statement) -> StatementId {
        self.network.statements.push(statement)
    }

    pub(super) fn number(&self, span: Span) -> Result<i64> {
        self.source
            .slice(span)
            .parse()
            .map_err(|_| self.source.error(span, "this number is too large"))
    }

    pub(super) fn constant(&mut self, value: i64, span: Span) -> ExprId {
        self.expr(Form::Constant(value), Type::Integer, span)
    }

    pub(super) fn cell(&self, span: Span, index: Option<ExprId>) -> Result<Cell> {
        let name = self.source.slice(span);
        let Some(&variable) = self.scope.get(name) else {
            return Err(self.unknown("clock or integer", span, self.scope.keys().copied()));
        };
        if index.is_none() && self.network.variables[variable].size > 1 {
            return Err(self
                .source
                .error(span, format!("`{name}` is an array, and needs an index")));
        }
        Ok(Cell { variable, index, span })
    }

    pub(super) fn read(&mut self, cell: Cell) -> ExprId {
        let kind = match self.network.variables[cell.variable].storage {
            Storage::Clock => Type::Clocks { added: true, subtracted: false },
            _ => Type::Integer,
        };
        self.expr(Form::Read(cell), kind, cell.span)
    }

    /// `id`, which must not depend on a clock.
    pub(super) fn value(&self, id: ExprId) -> Result<ExprId> {
        match self.network.exprs[id] {
            Expr { kind: Type::Integer, .. } => Ok(id),
            Expr { span, .. } => {
                Err(self.source.unsupported(span, "a clock where an integer is needed"))
            }
        }
    }

    /// `id`, which must be true or false.
    pub(super) fn condition(&self, id: ExprId) -> Result<ExprId> {
        match self.network.exprs[id] {
            Expr { kind: Type::Clocks { .. }, span, .. } => {
                Err(self.source.error(span, "a clock must be compared with something"))
            }
            _ => Ok(id),
        }
    }

    pub(super) fn choice(
        &mut self,
        condition: ExprId,
        yes: ExprId,
        no: ExprId,
        span: Span,
    ) -> ExprId {
        self.expr(Form::Choice(condition, yes, no), Type::Integer, span)
    }

    pub(super) fn and(&mut self, left: ExprId, right: ExprId) -> Result<ExprId> {
        let kinds =
            [self.condition(left)?, self.condition(right)?].map(|it| self.network.exprs[it].kind);
        let kind = if kinds.contains(&Type::Constraint) { Type::Constraint } else { Type::Integer };
        Ok(self.expr(Form::And(left, right), kind, self.span(left, right)))
    }

    pub(super) fn not(&mut self, mark: Span, operand: ExprId) -> Result<ExprId> {
        let Expr { form, kind, span } = self.network.exprs[self.condition(operand)?];
        match (kind, form) {
            (Type::Integer, _) => Ok(self.expr(Form::Not(operand), kind, mark.to(span))),
            (_, Form::Compare(left, comparison, right)) => {
                self.compare(left, comparison.negated(), right)
            }
            _ => Err(self
                .source
                .unsupported(mark.to(span), "a negated conjunction of clock constraints")),
        }
    }

    /// The type of the result of `operator`.
    fn combined(&self, left: ExprId, operator: Operator, right: ExprId) -> Result<Type> {
        let clocks = |id: ExprId| match (self.network.exprs[id].kind, operator) {
            (Type::Clocks { added, subtracted }, Operator::Add | Operator::Subtract) => {
                Ok([added, subtracted])
            }
            _ => self.value(id).map(|_| [false; 2]),
        };
        let (first, mut second) = (clocks(left)?, clocks(right)?);
        if operator == Operator::Subtract {
            second.reverse();
        }
        if first[0] && second[0] || first[1] && second[1] {
            return Err(self.source.unsupported(self.span(left, right), "a sum of clocks"));
        }
        let (added, subtracted) = (first[0] || second[0], first[1] || second[1]);
        Ok(if added || subtracted { Type::Clocks { added, subtracted } } else { Type::Integer })
    }

    pub(super) fn arithmetic(
        &mut self,
        left: ExprId,
        operator: Operator,
        right: ExprId,
    ) -> Result<ExprId> {
        let kind = self.combined(left, operator, right)?;
        Ok(self.expr(Form::Arithmetic(left, operator, right), kind, self.span(left, right)))
    }

    pub(super) fn compare(
        &mut self,
        left: ExprId,
        comparison: Comparison,
        right: ExprId,
    ) -> Result<ExprId> {
        let span = self.span(left, right);
        let kind = match self.combined(left, Operator::Subtract, right)? {
            Type::Integer => Type::Integer,
            _ if comparison == Comparison::Unequal => {
                let error = self.source.unsupported(span, "`!=` on a clock");
                return Err(error.with_help("write one edge with `<` and one with `>`"));
            }
            _ => Type::Constraint,
        };
        Ok(self.expr(Form::Compare(left, comparison, right), kind, span))
    }

    pub(super) fn assignment(&mut self, cell: Cell, value: ExprId) -> Result<StatementId> {
        let Expr { kind, span, .. } = self.network.exprs[value];
        if let (Storage::Clock, Type::Clocks { .. }) =
            (&self.network.variables[cell.variable].storage, kind)
        {
            return Err(self
                .source
                .unsupported(cell.span.to(span), "setting a clock from a clock"));
        }
        let value = self.value(value)?;
        Ok(self.statement(Statement::Assign(cell, value)))
    }
}
