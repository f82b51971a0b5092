//! Random properties, and what they mean by the definitions: fixpoints by plain iteration.

use proptest::collection::vec;
use proptest::prelude::*;

use super::process::{LABELS, Process, States};

#[derive(Clone, Debug)]
pub enum Regular {
    /// The labels by their bits.
    Step(u8),
    Backward(u8),
    Confused,
    Sequence(Box<Regular>, Box<Regular>),
    Choice(Box<Regular>, Box<Regular>),
    Star(Box<Regular>),
    Plus(Box<Regular>),
}

#[derive(Clone, Debug)]
pub enum Formula {
    Constant(bool),
    P,
    Diverge,
    /// One of the variables in scope that may stand here, counted from the innermost.
    Variable(usize),
    Not(Box<Formula>),
    Junction {
        all: bool,
        operands: Vec<Formula>,
    },
    Modal {
        all: bool,
        path: Regular,
        body: Box<Formula>,
    },
    Weak {
        all: bool,
        label: usize,
        body: Box<Formula>,
    },
    Fixpoint {
        greatest: bool,
        body: Box<Formula>,
    },
}

/// Equations, each with whether it is a greatest fixpoint, and the one that is asked about.
#[derive(Clone, Debug)]
pub struct System {
    pub equations: Vec<(bool, Formula)>,
    pub init: usize,
}

/// The variable that `Variable(pick)` means, among those bound at the same polarity.
fn resolve(pick: usize, bound_at: &[bool], positive: bool) -> Option<usize> {
    let usable: Vec<usize> =
        (0..bound_at.len()).rev().filter(|&it| bound_at[it] == positive).collect();
    (!usable.is_empty()).then(|| usable[pick % usable.len()])
}

fn labels_text(bits: u8) -> String {
    let listed = |member: bool| {
        (0..4).filter(|it| (bits >> it & 1 == 1) == member).map(|it| LABELS[it]).collect::<Vec<_>>()
    };
    match bits.count_ones() {
        0 => "false".to_owned(),
        4 => "true".to_owned(),
        3 => format!("!{}", listed(false)[0]),
        _ => listed(true).join(" || "),
    }
}

impl Regular {
    fn text(&self) -> String {
        match self {
            Self::Step(bits) => labels_text(*bits),
            Self::Backward(bits) => format!("~{}", labels_text(*bits)),
            Self::Confused => "@ann".to_owned(),
            Self::Sequence(first, second) => format!("({}.{})", first.text(), second.text()),
            Self::Choice(first, second) => format!("({} + {})", first.text(), second.text()),
            Self::Star(inner) => format!("({}*)", inner.text()),
            Self::Plus(inner) => format!("({}+)", inner.text()),
        }
    }

    fn image(&self, process: &Process, from: &States) -> States {
        let labelled = |bits: u8| {
            from.iter().flat_map(move |&state| {
                (0..4).filter(move |it| bits >> it & 1 == 1).map(move |it| (state, it))
            })
        };
        match self {
            Self::Step(bits) => {
                labelled(*bits).flat_map(|(state, label)| process.after(state, label)).collect()
            }
            Self::Backward(bits) => {
                labelled(*bits).flat_map(|(state, label)| process.before(state, label)).collect()
            }
            Self::Confused => from.iter().flat_map(|&state| process.confused(state)).collect(),
            Self::Sequence(first, second) => second.image(process, &first.image(process, from)),
            Self::Choice(first, second) => {
                &first.image(process, from) | &second.image(process, from)
            }
            Self::Star(inner) => {
                iterate(from.clone(), |reached| reached | &inner.image(process, reached))
            }
            Self::Plus(inner) => {
                Self::Star(inner.clone()).image(process, &inner.image(process, from))
            }
        }
    }
}

fn iterate(mut value: States, mut next: impl FnMut(&States) -> States) -> States {
    loop {
        match next(&value) {
            same if same == value => return value,
            other => value = other,
        }
    }
}

impl Formula {
    fn text(&self, bound_at: &mut Vec<bool>, positive: bool) -> String {
        let brackets = |all: bool| if all { ["[", "]"] } else { ["<", ">"] };
        match self {
            Self::Constant(value) => value.to_string(),
            Self::P => "\"p\"".to_owned(),
            Self::Diverge => "diverge".to_owned(),
            Self::Variable(pick) => {
                resolve(*pick, bound_at, positive).map_or("true".to_owned(), |it| format!("X{it}"))
            }
            Self::Not(inner) => format!("!{}", inner.text(bound_at, !positive)),
            Self::Junction { all, operands } => {
                let operands: Vec<String> =
                    operands.iter().map(|it| it.text(bound_at, positive)).collect();
                format!("({})", operands.join(if *all { " && " } else { " || " }))
            }
            Self::Modal { all, path, body } => {
                brackets(*all).join(&path.text()) + &body.text(bound_at, positive)
            }
            Self::Weak { all, label, body } => {
                brackets(*all).map(|it| it.repeat(2)).join(LABELS[*label])
                    + &body.text(bound_at, positive)
            }
            Self::Fixpoint { greatest, body } => {
                bound_at.push(positive);
                let body = body.text(bound_at, positive);
                bound_at.pop();
                format!("({} X{}. {body})", if *greatest { "nu" } else { "mu" }, bound_at.len())
            }
        }
    }

    fn states(
        &self,
        process: &Process,
        values: &[States],
        bound_at: &[bool],
        positive: bool,
    ) -> States {
        let select =
            |holds: &dyn Fn(usize) -> bool| (0..process.states).filter(|&it| holds(it)).collect();
        let of = |formula: &Formula| formula.states(process, values, bound_at, positive);
        let over = |all: bool, reached: States, body: &States| {
            if all { reached.is_subset(body) } else { !reached.is_disjoint(body) }
        };
        match self {
            Self::Constant(value) => select(&|_| *value),
            Self::P => select(&|state| process.has_p(state)),
            Self::Diverge => select(&|state| process.diverges(state)),
            Self::Variable(pick) => {
                resolve(*pick, bound_at, positive).map_or(process.all(), |it| values[it].clone())
            }
            Self::Not(inner) => {
                &process.all() - &inner.states(process, values, bound_at, !positive)
            }
            Self::Junction { all, operands } => {
                operands.iter().map(of).reduce(|a, b| if *all { &a & &b } else { &a | &b }).unwrap()
            }
            Self::Modal { all, path, body } => {
                let body = of(body);
                select(&|state| over(*all, path.image(process, &[state].into()), &body))
            }
            Self::Weak { all, label, body } => {
                let body = of(body);
                select(&|state| over(*all, process.weak(state, *label), &body))
            }
            Self::Fixpoint { greatest, body } => iterate(select(&|_| *greatest), |value| {
                let values = [values, std::slice::from_ref(value)].concat();
                body.states(process, &values, &[bound_at, &[positive]].concat(), positive)
            }),
        }
    }
}

impl System {
    pub fn text(&self) -> String {
        let equation = |(at, (greatest, body)): (usize, &(bool, Formula))| {
            let body = body.text(&mut vec![true; self.equations.len()], true);
            format!("{} X{at} = {body};\n", if *greatest { "nu" } else { "mu" })
        };
        self.equations.iter().enumerate().map(equation).collect::<String>()
            + &format!("init X{};\n", self.init)
    }

    pub fn states(&self, process: &Process) -> States {
        self.solve(process, Vec::new()).swap_remove(self.init)
    }

    /// Every variable's value, given those of the outer ones.
    fn solve(&self, process: &Process, outer: Vec<States>) -> Vec<States> {
        let Some((greatest, body)) = self.equations.get(outer.len()) else { return outer };
        let with = |value: &States| {
            self.solve(process, [&outer[..], std::slice::from_ref(value)].concat())
        };
        let start = if *greatest { process.all() } else { States::new() };
        with(&iterate(start, |value| {
            body.states(process, &with(value), &vec![true; self.equations.len()], true)
        }))
    }
}

fn regular() -> impl Strategy<Value = Regular> {
    let single = prop_oneof![12 => (1..16u8).prop_map(Regular::Step), 1 => (0..16u8).prop_map(Regular::Backward), 1 => Just(Regular::Confused)];
    single.prop_recursive(2, 3, 2, |inner| {
        let inner = inner.prop_map(Box::new);
        prop_oneof![
            (inner.clone(), inner.clone()).prop_map(|(a, b)| Regular::Sequence(a, b)),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| Regular::Choice(a, b)),
            inner.clone().prop_map(Regular::Star),
            inner.prop_map(Regular::Plus),
        ]
    })
}

fn formula() -> impl Strategy<Value = Formula> {
    let step = (any::<bool>(), 1..16u8, 0..6usize);
    let step = step.prop_map(|(all, bits, pick)| Formula::Modal {
        all,
        path: Regular::Step(bits),
        body: Box::new(Formula::Variable(pick)),
    });
    let leaf = prop_oneof![
        10 => step,
        2 => (0..6usize).prop_map(Formula::Variable),
        2 => any::<bool>().prop_map(Formula::Constant),
        1 => Just(Formula::P),
        1 => Just(Formula::Diverge),
    ];
    leaf.prop_recursive(4, 12, 2, |inner| {
        let body = inner.clone().prop_map(Box::new);
        prop_oneof![
            6 => (any::<bool>(), vec(inner, 2..4)).prop_map(|(all, operands)| Formula::Junction { all, operands }),
            3 => (any::<bool>(), regular(), body.clone()).prop_map(|(all, path, body)| Formula::Modal { all, path, body }),
            1 => (any::<bool>(), 0..3usize, body.clone()).prop_map(|(all, label, body)| Formula::Weak { all, label, body }),
            3 => (any::<bool>(), body.clone()).prop_map(|(greatest, body)| Formula::Fixpoint { greatest, body }),
            1 => body.prop_map(Formula::Not),
        ]
    })
}

pub fn system() -> impl Strategy<Value = System> {
    (vec((any::<bool>(), formula()), 1..5), 0..12usize)
        .prop_map(|(equations, pick)| System { init: pick % equations.len(), equations })
}
