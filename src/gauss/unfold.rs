//! The result of the three rules, computed from the outside in.
//!
//! Closing and substituting from the last equation to the first leaves a variable standing
//! exactly where it is under its own binder, with no earlier equation expanded in between.
//! Expanding everywhere else gives the same formula in time linear in its shared size, whereas
//! the rules as written rebuild a long right-hand side at every step.

use hashbrown::HashMap;

use super::equations::{Equations, Level};
use super::estimate;
use super::size::{Size, size_text};
use crate::base::{Arena, Error, Limits, Result};
use crate::logic::{Origin, Sign, System, Term, TermId, VarId};

/// How a system is eliminated. The formulae mean the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Among equations of one sign, never expands a variable under its own binder. The formula is
    /// never larger than that of [`Order::Given`].
    #[default]
    Auto,
    /// Close, substitute and drop, from the last equation to the first.
    Given,
}

/// The binders that are in scope, by rising level.
pub(super) struct Scope<'a> {
    levels: &'a Arena<VarId, Level>,
    /// Those from `len` on are out of scope for now.
    binders: Vec<Binder>,
    len: usize,
    slots: Arena<VarId, usize>,
}

#[derive(Clone, Copy, Default)]
struct Binder {
    variable: VarId,
    is_used: bool,
}

/// What entering a binder changed.
pub(super) struct Entered {
    len: usize,
    slot: usize,
    overwritten: Binder,
}

impl<'a> Scope<'a> {
    pub(super) fn new(levels: &'a Arena<VarId, Level>) -> Self {
        let binders = vec![Binder::default(); levels.len()];
        Self { levels, binders, len: 0, slots: vec![0; levels.len()].into() }
    }

    pub(super) fn binds(&self, variable: VarId) -> bool {
        let slot = self.slots[variable];
        slot < self.len && self.binders[slot].variable == variable
    }

    /// How many binders stay in scope under that of `variable`.
    fn kept_under(&self, variable: VarId) -> usize {
        let level = self.levels[variable];
        self.binders[..self.len].partition_point(|it| self.levels[it.variable] <= level)
    }

    pub(super) fn enter(&mut self, variable: VarId) -> Entered {
        let kept = self.kept_under(variable);
        let binder = Binder { variable, is_used: false };
        Entered {
            len: std::mem::replace(&mut self.len, kept + 1),
            slot: std::mem::replace(&mut self.slots[variable], kept),
            overwritten: std::mem::replace(&mut self.binders[kept], binder),
        }
    }

    /// Leaves the innermost binder, and says whether its variable occurred.
    pub(super) fn leave(&mut self, entered: Entered) -> bool {
        let binder = std::mem::replace(&mut self.binders[self.len - 1], entered.overwritten);
        (self.len, self.slots[binder.variable]) = (entered.len, entered.slot);
        binder.is_used
    }
}

/// What is made of an unfolding: its size, or the term.
trait Fold {
    type Value: Copy;
    fn variable(&self, variable: VarId) -> Self::Value;
    /// The right-hand side of `variable` with `values` for its mentions, under a binder or not.
    fn expansion(&mut self, variable: VarId, values: &[Self::Value], binds: bool) -> Self::Value;
    /// Asked before each expansion.
    fn gives_up(&mut self, _variable: VarId) -> bool {
        false
    }
}

struct Count<'a> {
    equations: &'a Equations,
    limit: Size,
    /// Work that is spent on an exact answer even past the limit.
    patience: usize,
    work: usize,
    /// The size is at least this.
    seen: Size,
}

impl Fold for Count<'_> {
    type Value = Size;

    fn variable(&self, _: VarId) -> Size {
        1.0
    }

    fn expansion(&mut self, variable: VarId, sizes: &[Size], binds: bool) -> Size {
        let equation = &self.equations.all[variable];
        let mentions = equation.mentions.iter().zip(sizes);
        let below: Size = mentions.map(|((_, times), size)| times * size).sum();
        let size = equation.own_size + below + Size::from(binds);
        self.seen = self.seen.max(size);
        size
    }

    fn gives_up(&mut self, variable: VarId) -> bool {
        // Equations that only rename a variable are work and add no size.
        const WORK_AN_OPERATOR: Size = 8.0;
        let equation = &self.equations.all[variable];
        self.work += 1 + equation.mentions.len();
        self.seen += equation.own_size;
        let allowed = WORK_AN_OPERATOR * (self.limit + self.equations.order.len() as Size);
        self.work > self.patience && (self.seen > self.limit || self.work as Size > allowed)
    }
}

struct Build<'a> {
    system: &'a mut System,
    equations: &'a Equations,
    images: HashMap<TermId, TermId>,
    keeps_idle_binders: bool,
}

impl Fold for Build<'_> {
    type Value = TermId;

    fn variable(&self, variable: VarId) -> TermId {
        self.system.variables[variable].term
    }

    fn expansion(&mut self, variable: VarId, values: &[TermId], binds: bool) -> TermId {
        let (terms, mut values) = (&mut self.system.terms, values.iter().copied());
        let (mut image, mut children) = (TermId::FALSE, Vec::new());
        for &term in &self.equations.all[variable].subterms {
            image = if let Term::Var(_) = terms.get(term) {
                values.next().unwrap_or(term)
            } else {
                children.clear();
                children.extend(terms.children(term).iter().map(|child| self.images[child]));
                terms.with_children(term, &children)
            };
            self.images.insert(term, image);
        }
        if binds || self.keeps_idle_binders { terms.add(Term::Fix(variable, image)) } else { image }
    }
}

/// A system in which the equations from place `first` on are eliminated.
struct Unfolding<'a, F: Fold> {
    equations: &'a Equations,
    first: usize,
    scope: Scope<'a>,
    /// Expansions under no binder, which are the same wherever they stand.
    closed: HashMap<VarId, F::Value>,
    fold: F,
}

impl<'a, F: Fold> Unfolding<'a, F> {
    fn new(
        equations: &'a Equations,
        levels: &'a Arena<VarId, Level>,
        first: usize,
        fold: F,
    ) -> Self {
        Self { equations, first, scope: Scope::new(levels), closed: HashMap::new(), fold }
    }

    /// The right-hand side of `root`, closed if its equation is among those eliminated.
    fn of(&mut self, root: VarId) -> Option<F::Value> {
        let Self { equations, first, scope, closed, fold } = self;
        let is_eliminated = |variable: VarId| equations.all[variable].place >= *first;
        let mut values = Vec::new();
        let mut path = vec![(root, 0, is_eliminated(root).then(|| scope.enter(root)))];
        while let Some(&(variable, start, _)) = path.last() {
            let Some(&(next, _)) = equations.all[variable].mentions.get(values.len() - start)
            else {
                let is_outermost = scope.len == 1;
                let binds = path.pop()?.2.map(|entered| scope.leave(entered));
                let value = fold.expansion(variable, &values[start..], binds == Some(true));
                if is_outermost && binds.is_some() {
                    closed.insert(variable, value);
                }
                values.truncate(start);
                values.push(value);
                continue;
            };
            if !is_eliminated(next) {
                values.push(fold.variable(next));
            } else if scope.binds(next) {
                scope.binders[scope.slots[next]].is_used = true;
                values.push(fold.variable(next));
            } else if scope.kept_under(next) == 0
                && let Some(&known) = closed.get(&next)
            {
                values.push(known);
            } else if fold.gives_up(next) {
                return None;
            } else {
                path.push((next, values.len(), Some(scope.enter(next))));
            }
        }
        values.pop()
    }
}

/// A system whose closed formula is known to be within the limit.
pub(crate) struct Elimination {
    pub(crate) system: System,
    pub(super) equations: Equations,
    levels: Arena<VarId, Level>,
    /// The variable that is asked about.
    pub(super) asked: VarId,
    pub(crate) size: Size,
}

impl Elimination {
    pub(crate) fn new(mut system: System, order: Order, limits: &Limits) -> Result<Self> {
        let mut variables = system.ordered_variables();
        let asked = match system.terms.get(system.root) {
            Term::Var(variable) if system.variables[variable].origin != Origin::Binder => variable,
            _ => {
                let main = system.declare("Main", Sign::Greatest, Origin::Definition);
                system.variables[main].body = system.root;
                variables.insert(0, main);
                main
            }
        };
        let equations = Equations::new(&system, &variables, &[asked], limits)?;
        let limit = limits.max_size as Size;
        let count = |levels: &Arena<VarId, Level>, limit: Size, patience: usize| {
            let fold = Count { equations: &equations, limit, patience, work: 0, seen: 0.0 };
            Unfolding::new(&equations, levels, 0, fold).of(asked)
        };
        let mut levels = equations.levels(&system, order);
        let mut size = count(&levels, limit, 1 << 22);
        if let (Order::Auto, Some(most)) = (order, size.filter(|size| size.is_finite())) {
            // Keeping a variable in scope can cost a binder that the given order does without.
            let given = equations.levels(&system, Order::Given);
            if let Some(less) = count(&given, most.min(limit), 0).filter(|&size| size < most) {
                (levels, size) = (given, Some(less));
            }
        }
        let size_text = match size {
            Some(size) if size <= limit => {
                return Ok(Self { system, equations, levels, asked, size });
            }
            Some(size) => Some(size_text(size)),
            None if order == Order::Auto => estimate::sampled(&equations, &levels, asked)
                .filter(|&size| size > limit)
                .map(estimate::rough_text),
            None => estimate::given(&equations, asked).filter(|&size| size > limit).map(size_text),
        };
        let Some(size) = size_text else { return Err(limits.too_large_a_formula()) };
        let message =
            format!("the closed formula would have {size} operators; the limit is {limit}");
        Err(Error::limit(message, "--max-size"))
    }

    /// The closed formula, without the binders whose variable does not occur.
    pub(crate) fn formula(&mut self) -> TermId {
        let (system, equations) = (&mut self.system, &self.equations);
        let fold = Build { system, equations, images: HashMap::new(), keeps_idle_binders: false };
        Unfolding::new(equations, &self.levels, 0, fold).of(self.asked).unwrap_or_default()
    }
}
