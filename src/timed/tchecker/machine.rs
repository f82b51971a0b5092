//! Runs expressions and statements on the integers, and collects what they say of clocks.

use super::network::*;
use crate::base::deep;
use crate::syntax::Span;
use crate::timed::automaton::Offsets;
use crate::timed::zones::{Clock, MAX_CONSTANT, Test, checked_constant};

/// Of all the loops of one step together.
pub(super) const MAX_ROUNDS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Trouble {
    Index,
    Division,
    Overflow,
    NegativeClock,
    LargeConstant,
    EndlessLoop,
}

/// Why a step does not happen.
#[derive(Clone, Copy)]
pub(super) enum Halt {
    /// A condition is false, or an integer would leave its range.
    Disabled,
    Fault(Span, Trouble),
}

pub(super) type Outcome<T = ()> = Result<T, Halt>;

pub(super) struct Machine<'a> {
    network: &'a Network,
    pub(super) integers: Box<[i64]>,
    pub(super) offsets: Offsets,
    /// What the conditions so far ask of the clocks as they were before any reset.
    pub(super) tests: Vec<Test>,
    /// Sorted.
    pub(super) resets: Vec<Clock>,
    pub(super) rounds: usize,
    locals: Vec<i64>,
}

impl<'a> Machine<'a> {
    pub(super) fn new(network: &'a Network, integers: Box<[i64]>, offsets: Offsets) -> Self {
        let (tests, resets, locals) = (Vec::new(), Vec::new(), vec![0; network.locals]);
        Self { network, integers, offsets, tests, resets, locals, rounds: 0 }
    }

    /// Goes on only where the condition `id` holds.
    pub(super) fn require(&mut self, id: ExprId) -> Outcome {
        let Expr { form, kind, span } = self.network.exprs[id];
        match (kind, form) {
            (Type::Constraint, Form::And(left, right)) => {
                deep(|| self.require(left).and_then(|()| self.require(right)))
            }
            (Type::Constraint, Form::Compare(left, comparison, right)) => {
                let mut clocks = [Clock::ZERO; 2];
                let rest = self.linear(left, true, &mut clocks)?
                    + self.linear(right, false, &mut clocks)?;
                let constant =
                    checked_constant(-rest).ok_or(Halt::Fault(span, Trouble::LargeConstant))?;
                let [minus, clock] = clocks;
                match (Test { clock, minus, comparison, constant }).normalised() {
                    Ok(test) => self.tests.push(test),
                    Err(true) => {}
                    Err(false) => return Err(Halt::Disabled),
                }
                Ok(())
            }
            _ if self.value(id)? == 0 => Err(Halt::Disabled),
            _ => Ok(()),
        }
    }

    /// The constant part of a sum, or of its negation. The clock that it subtracts and the one
    /// that it adds go into `clocks`, unless they have just been set.
    fn linear(&self, id: ExprId, is_added: bool, clocks: &mut [Clock; 2]) -> Outcome<i128> {
        let Expr { form, kind, .. } = self.network.exprs[id];
        let value = match (kind, form) {
            (Type::Clocks { .. }, Form::Arithmetic(left, operator, right)) => {
                return deep(|| {
                    let right_is_added = is_added == (operator == Operator::Add);
                    Ok(self.linear(left, is_added, clocks)?
                        + self.linear(right, right_is_added, clocks)?)
                });
            }
            (Type::Clocks { .. }, Form::Read(cell)) => {
                let clock = Clock(self.address(cell)? + 1);
                if !self.resets.contains(&clock) {
                    clocks[usize::from(is_added)] = clock;
                }
                self.offsets.of(clock)
            }
            _ => self.value(id)?,
        };
        Ok(if is_added { i128::from(value) } else { -i128::from(value) })
    }

    fn address(&self, cell: Cell) -> Outcome<usize> {
        let variable = &self.network.variables[cell.variable];
        let index = cell.index.map_or(Ok(0), |index| self.value(index))?;
        let index = usize::try_from(index).ok().filter(|&index| index < variable.size);
        Ok(variable.first + index.ok_or(Halt::Fault(cell.span, Trouble::Index))?)
    }

    fn value(&self, id: ExprId) -> Outcome<i64> {
        let Expr { form, span, .. } = self.network.exprs[id];
        deep(|| match form {
            Form::Constant(value) => Ok(value),
            Form::Read(cell) => Ok(match self.network.variables[cell.variable].storage {
                Storage::Local => self.locals[self.address(cell)?],
                _ => self.integers[self.address(cell)?],
            }),
            Form::Arithmetic(left, operator, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                let result = match operator {
                    Operator::Add => left.checked_add(right),
                    Operator::Subtract => left.checked_sub(right),
                    Operator::Multiply => left.checked_mul(right),
                    Operator::Divide => left.checked_div(right),
                    Operator::Remainder => left.checked_rem(right),
                };
                result.ok_or(Halt::Fault(
                    span,
                    if right == 0 { Trouble::Division } else { Trouble::Overflow },
                ))
            }
            Form::Compare(left, comparison, right) => {
                Ok(comparison.holds(self.value(left)?, self.value(right)?).into())
            }
            Form::Not(operand) => Ok((self.value(operand)? == 0).into()),
            Form::And(left, right) => {
                Ok((self.value(left)? != 0 && self.value(right)? != 0).into())
            }
            Form::Choice(condition, yes, no) => {
                self.value(if self.value(condition)? != 0 { yes } else { no })
            }
        })
    }

    pub(super) fn run(&mut self, id: StatementId) -> Outcome {
        let network = self.network;
        deep(|| match network.statements[id] {
            Statement::Block(ref statements) => statements.iter().try_for_each(|&it| self.run(it)),
            Statement::Assign(cell, value) => self.assign(cell, self.value(value)?),
            Statement::Declare(variable, value) => {
                let Variable { first, size, .. } = network.variables[variable];
                let value = value.map_or(Ok(0), |value| self.value(value))?;
                self.locals[first..first + size].fill(value);
                Ok(())
            }
            Statement::If(condition, yes, no) => {
                let branch = if self.value(condition)? != 0 { Some(yes) } else { no };
                branch.map_or(Ok(()), |branch| self.run(branch))
            }
            Statement::While(condition, body) => {
                while self.value(condition)? != 0 {
                    self.rounds += 1;
                    if self.rounds > MAX_ROUNDS {
                        return Err(Halt::Fault(
                            network.exprs[condition].span,
                            Trouble::EndlessLoop,
                        ));
                    }
                    self.run(body)?;
                }
                Ok(())
            }
        })
    }

    fn assign(&mut self, cell: Cell, value: i64) -> Outcome {
        let address = self.address(cell)?;
        match &self.network.variables[cell.variable].storage {
            Storage::Local => self.locals[address] = value,
            Storage::Integer(range) if range.contains(&value) => self.integers[address] = value,
            Storage::Integer(_) => return Err(Halt::Disabled),
            Storage::Clock if value < 0 => {
                return Err(Halt::Fault(cell.span, Trouble::NegativeClock));
            }
            Storage::Clock if value > MAX_CONSTANT => {
                return Err(Halt::Fault(cell.span, Trouble::LargeConstant));
            }
            Storage::Clock => {
                let clock = Clock(address + 1);
                self.offsets.set(clock, value);
                if let Err(at) = self.resets.binary_search(&clock) {
                    self.resets.insert(at, clock);
                }
            }
        }
        Ok(())
    }
}
