//! Equation systems as trees, with their meaning and the three rules as the definitions give them.

use std::fmt;

use proptest::collection::vec;
use proptest::prelude::*;

/// One bit a state.
pub type States = u32;

/// Variable `n` is written `Xn`.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Constant(bool),
    Var(usize),
    /// A conjunction if `true`.
    Junction(bool, Box<Formula>, Box<Formula>),
    /// A box if `true`.
    Modal(bool, char, Box<Formula>),
    /// The greatest if `true`.
    Fix(bool, usize, Box<Formula>),
}
use Formula::*;

#[derive(Clone, Debug)]
pub struct System {
    /// Each with whether it is a greatest fixpoint.
    pub equations: Vec<(bool, Formula)>,
    pub init: usize,
}

#[derive(Clone, Debug)]
pub struct Lts {
    pub states: usize,
    pub transitions: Vec<(usize, char, usize)>,
}

fn sign(is_greatest: bool) -> &'static str {
    if is_greatest { "nu" } else { "mu" }
}

impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Constant(value) => write!(out, "{value}"),
            Var(name) => write!(out, "X{name}"),
            Junction(all, left, right) => {
                write!(out, "({left} {} {right})", if *all { "&&" } else { "||" })
            }
            Modal(true, label, body) => write!(out, "[{label}]{body}"),
            Modal(false, label, body) => write!(out, "<{label}>{body}"),
            Fix(greatest, name, body) => write!(out, "({} X{name}. {body})", sign(*greatest)),
        }
    }
}

impl fmt::Display for System {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (name, (greatest, body)) in self.equations.iter().enumerate() {
            writeln!(out, "{} X{name} = {body};", sign(*greatest))?;
        }
        writeln!(out, "init X{};", self.init)
    }
}

impl fmt::Display for Lts {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "des (0,{},{})", self.transitions.len(), self.states)?;
        self.transitions
            .iter()
            .try_for_each(|(from, label, to)| writeln!(out, "({from},{label},{to})"))
    }
}

impl Lts {
    fn all(&self) -> States {
        (1 << self.states) - 1
    }

    pub fn names(&self, states: States) -> Vec<String> {
        (0..self.states).filter(|it| states >> it & 1 == 1).map(|it| it.to_string()).collect()
    }

    fn fixpoint(&self, is_greatest: bool, mut next: impl FnMut(States) -> States) -> States {
        let mut states = if is_greatest { self.all() } else { 0 };
        loop {
            match next(states) {
                same if same == states => return states,
                other => states = other,
            }
        }
    }
}

impl Formula {
    fn states(&self, lts: &Lts, values: &[States]) -> States {
        match self {
            Constant(value) => lts.all() * States::from(*value),
            Var(name) => values[*name],
            Junction(true, left, right) => left.states(lts, values) & right.states(lts, values),
            Junction(false, left, right) => left.states(lts, values) | right.states(lts, values),
            Modal(all, label, body) => {
                let body = body.states(lts, values);
                let steps = lts.transitions.iter().filter(|it| it.1 == *label);
                let deciding = steps.filter(|it| (body >> it.2 & 1 == 1) != *all);
                deciding.fold(0, |states, it| states | 1 << it.0) ^ (lts.all() * States::from(*all))
            }
            Fix(greatest, name, body) => lts.fixpoint(*greatest, |states| {
                let mut values = values.to_vec();
                values[*name] = states;
                body.states(lts, &values)
            }),
        }
    }

    fn mapped(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Constant(_) | Var(_) => self.clone(),
            Junction(all, left, right) => Junction(*all, change(left).into(), change(right).into()),
            Modal(all, label, body) => Modal(*all, *label, change(body).into()),
            Fix(greatest, name, body) => Fix(*greatest, *name, change(body).into()),
        }
    }

    /// Right only where no binder has the name of a free variable of `image`.
    fn substituted(&self, name: usize, image: &Self) -> Self {
        match self {
            Var(own) if *own == name => image.clone(),
            Fix(_, own, _) if *own == name => self.clone(),
            _ => self.mapped(|it| it.substituted(name, image)),
        }
    }
}

impl System {
    /// The states of every variable.
    pub fn solution(&self, lts: &Lts) -> Vec<States> {
        self.solution_after(lts, &[])
    }

    fn solution_after(&self, lts: &Lts, outer: &[States]) -> Vec<States> {
        let Some((greatest, body)) = self.equations.get(outer.len()) else { return outer.to_vec() };
        let given = |states| self.solution_after(lts, &[outer, &[states]].concat());
        given(lts.fixpoint(*greatest, |states| body.states(lts, &given(states))))
    }

    /// The three rules, for a system without binders.
    pub fn eliminated(&self) -> Formula {
        let (mut equations, mut asked) = (self.equations.clone(), Var(self.init));
        while let Some((greatest, body)) = equations.pop() {
            let name = equations.len();
            let occurs = body.substituted(name, &Constant(true)) != body;
            let closed = if occurs { Fix(greatest, name, body.into()) } else { body };
            equations.iter_mut().for_each(|it| it.1 = it.1.substituted(name, &closed));
            asked = asked.substituted(name, &closed);
        }
        asked
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Operators {
    Boolean,
    Modal,
    /// Binders too, which take the names of the equations and of each other.
    All,
}

fn formulae(variables: usize, operators: Operators) -> impl Strategy<Value = Formula> {
    let leaf =
        prop_oneof![1 => any::<bool>().prop_map(Constant), 7 => (0..variables).prop_map(Var)];
    leaf.prop_recursive(3, 8, 2, move |inner| {
        let parts = (0..5, any::<bool>(), inner.clone(), inner, label(), 0..variables);
        parts.prop_map(move |(kind, flag, left, right, label, name)| match kind {
            0 if operators == Operators::All => Fix(flag, name, left.into()),
            1 | 2 if operators >= Operators::Modal => Modal(flag, label, left.into()),
            _ => Junction(flag, left.into(), right.into()),
        })
    })
}

fn label() -> impl Strategy<Value = char> {
    prop_oneof![Just('a'), Just('b')]
}

pub fn systems(most: usize, operators: Operators) -> impl Strategy<Value = System> {
    (1..=most).prop_flat_map(move |count| {
        let equations = vec((any::<bool>(), formulae(count, operators)), count);
        (equations, 0..count).prop_map(|(equations, init)| System { equations, init })
    })
}

pub fn models() -> impl Strategy<Value = Lts> {
    (1..=5usize).prop_flat_map(|states| {
        vec((0..states, label(), 0..states), 0..=2 * states)
            .prop_map(move |transitions| Lts { states, transitions })
    })
}
