//! Random formulae with data, against an evaluator that follows the definitions.
//!
//! The evaluator takes an infinite sort to be a window of its values. That is exact here: a
//! variable is only ordered against small numbers, and only tested for equality with the at most
//! two others, so the window's outer values stand for all beyond them.

use std::collections::HashMap;

use mufix::{CheckOptions, ErrorKind, Workbench};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use super::{aut, outcome};
use crate::support::{cases, model};

const DATA: &str = "sort S = struct none | some(Nat) | both(Bool, Nat);";
const STATES: usize = 4;
const MOST_QUANTIFIERS: usize = 3;

/// A value, as a label spells it.
type Value = String;
type States = [bool; STATES];
type Model = [(usize, String, usize)];

#[derive(Clone, Default)]
struct Scope {
    values: Vec<Value>,
    /// For each fixpoint, its states for each value of its parameter.
    fixpoints: Vec<HashMap<Value, States>>,
}

/// A piece of a formula with its meaning.
struct Piece<I: ?Sized, O>(String, Meaning<I, O>);

type Meaning<I, O> = Box<dyn Fn(&Scope, &I) -> O>;

type Term = Piece<(), Value>;
type Test = Piece<str, bool>;
type Formula = Piece<Model, States>;

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Number(&'static str, i64),
    Structure,
}

impl Sort {
    fn name(self) -> &'static str {
        if let Self::Number(name, _) = self { name } else { "S" }
    }

    fn window(self) -> Vec<Value> {
        match self {
            Self::Number(_, least) => (least..=6).map(|it| it.to_string()).collect(),
            Self::Structure => (0..=5)
                .flat_map(|it| {
                    [format!("some({it})"), format!("both(true,{it})"), format!("both(false,{it})")]
                })
                .chain(["none".to_owned()])
                .collect(),
        }
    }
}

fn number(value: Value) -> i64 {
    value.parse().unwrap()
}

fn with_value(scope: &Scope, value: &Value) -> Scope {
    let mut scope = scope.clone();
    scope.values.push(value.clone());
    scope
}

/// Makes pieces from a tape of choices.
struct Maker {
    tape: std::vec::IntoIter<u8>,
    variables: Vec<Sort>,
    quantifiers: usize,
    fixpoints: usize,
}

impl Maker {
    fn pick(&mut self, choices: usize) -> usize {
        usize::from(self.tape.next().unwrap_or(0)) % choices
    }

    fn variable(&mut self, is_number: bool) -> Option<Term> {
        let fits = |at: &usize| (self.variables[*at] != Sort::Structure) == is_number;
        let fitting: Vec<usize> = (0..self.variables.len()).filter(fits).collect();
        let at = *fitting.get(self.pick(fitting.len().max(1)))?;
        Some(Piece(format!("v{at}"), Box::new(move |scope, ()| scope.values[at].clone())))
    }

    /// One of 0, 1 and 2.
    fn small(&mut self) -> Term {
        let constant = self.pick(3);
        match (self.pick(4), self.variable(true)) {
            (2, Some(Piece(text, value))) => Piece(
                format!("max(0, min({text}, 2))"),
                Box::new(move |scope, ()| number(value(scope, &())).clamp(0, 2).to_string()),
            ),
            (3, Some(_)) => {
                let (a, b) = (self.small(), self.small());
                let text = format!("(({0} * {1} + {0} + 1) mod 3)", a.0, b.0);
                let value = move |scope: &Scope, _: &()| {
                    let (a, b) = (number(a.1(scope, &())), number(b.1(scope, &())));
                    ((a * b + a + 1) % 3).to_string()
                };
                Piece(text, Box::new(value))
            }
            _ => Piece(constant.to_string(), Box::new(move |_, ()| constant.to_string())),
        }
    }

    /// A small number, or a variable that may be shifted.
    fn number(&mut self) -> Term {
        let (choice, Some(Piece(text, value))) = (self.pick(5), self.variable(true)) else {
            return self.small();
        };
        let (text, scale, offset) = match choice {
            0 => return self.small(),
            1 => (format!("{text} + 1"), 1, 1),
            2 => (format!("2 - 2 * {text}"), -2, 2),
            _ => (text, 1, 0),
        };
        Piece(
            text,
            Box::new(move |scope, ()| (scale * number(value(scope, &())) + offset).to_string()),
        )
    }

    fn structure(&mut self) -> Term {
        let wrap = |before: &'static str, Piece(text, value): Term| -> Term {
            Piece(
                format!("{before}{text})"),
                Box::new(move |scope, ()| format!("{before}{})", value(scope, &()))),
            )
        };
        match (self.pick(5), self.variable(false)) {
            (0, _) => Piece("none".to_owned(), Box::new(|_, ()| "none".to_owned())),
            (2.., Some(variable)) => variable,
            (1 | 2, _) => wrap("both(true,", self.small()),
            _ => wrap("some(", self.small()),
        }
    }

    fn condition(&mut self) -> Test {
        let (symbol, holds): (_, fn(Value, Value) -> bool) = match self.pick(4) {
            0 => ("<", |a, b| number(a) < number(b)),
            1 => (">=", |a, b| number(a) >= number(b)),
            2 => ("==", |a, b| a == b),
            _ => ("!=", |a, b| a != b),
        };
        let (a, b) = match (symbol, self.pick(4), self.variable(true), self.variable(true)) {
            ("==" | "!=", 0, Some(a), Some(b)) => (a, b),
            ("==" | "!=", 1, ..) => (self.structure(), self.structure()),
            _ => (self.number(), self.small()),
        };
        let text = format!("val({} {symbol} {})", a.0, b.0);
        Piece(text, Box::new(move |scope, _| holds(a.1(scope, &()), b.1(scope, &()))))
    }

    /// A quantifier's text, whether it is universal, its window, and its body.
    fn quantified<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> T,
    ) -> (String, bool, Vec<Value>, T) {
        let sorts = [
            Sort::Number("Nat", 0),
            Sort::Number("Pos", 1),
            Sort::Number("Int", -4),
            Sort::Structure,
        ];
        let (sort, all) = (sorts[self.pick(4)], self.pick(2) == 0);
        let text = format!(
            "{} v{}: {}.",
            if all { "forall" } else { "exists" },
            self.variables.len(),
            sort.name()
        );
        self.variables.push(sort);
        self.quantifiers += 1;
        let body = body(self);
        self.quantifiers -= 1;
        self.variables.pop();
        (text, all, sort.window(), body)
    }

    fn action(&mut self, depth: usize) -> Test {
        match self.pick(if depth == 0 { 5 } else { 10 }) {
            0 => Piece("true".to_owned(), Box::new(|_, _| true)),
            choice @ 1..=4 => {
                let (name, arguments) = match choice {
                    1 | 2 => ("a", vec![self.number()]),
                    3 => ("b", vec![self.number(), self.number()]),
                    _ => ("a", vec![self.structure()]),
                };
                let texts: Vec<&str> = arguments.iter().map(|it| it.0.as_str()).collect();
                Piece(
                    format!("{name}({})", texts.join(", ")),
                    Box::new(move |scope, label| {
                        let values: Vec<Value> =
                            arguments.iter().map(|it| it.1(scope, &())).collect();
                        label == format!("{name}({})", values.join(","))
                    }),
                )
            }
            5 => self.condition(),
            6 | 7 => {
                let (all, a, b) =
                    (self.pick(2) == 0, self.action(depth - 1), self.action(depth - 1));
                let text = format!("({} {} {})", a.0, if all { "&&" } else { "||" }, b.0);
                Piece(
                    text,
                    Box::new(
                        move |scope, label| {
                            if a.1(scope, label) == all { b.1(scope, label) } else { !all }
                        },
                    ),
                )
            }
            8 if self.quantifiers < MOST_QUANTIFIERS => {
                let (text, all, window, body) = self.quantified(|this| this.action(depth - 1));
                Piece(
                    format!("({text} {})", body.0),
                    Box::new(move |scope, label| {
                        window.iter().all(|it| body.1(&with_value(scope, it), label) == all) == all
                    }),
                )
            }
            _ => {
                let inner = self.action(depth - 1);
                Piece(format!("!{}", inner.0), Box::new(move |scope, label| !inner.1(scope, label)))
            }
        }
    }

    fn modality(&mut self, depth: usize) -> Formula {
        let (all, repeats, action, body) =
            (self.pick(2) == 0, self.pick(4) == 0, self.action(2), self.formula(depth));
        let path = format!("{}{}", action.0, if repeats { "*" } else { "" });
        let text = if all { format!("[{path}]{}", body.0) } else { format!("<{path}>{}", body.0) };
        Piece(
            text,
            Box::new(move |scope, model| {
                let edges: Vec<_> = model.iter().filter(|it| action.1(scope, &it.1)).collect();
                let step = |after: States| {
                    std::array::from_fn(|state| {
                        edges.iter().all(|it| it.0 != state || after[it.2] == all) == all
                    })
                };
                let after = body.1(scope, model);
                if repeats {
                    (0..STATES).fold(after, |so_far, _| join(all, after, step(so_far)))
                } else {
                    step(after)
                }
            }),
        )
    }

    fn fixpoint(&mut self, depth: usize) -> Formula {
        let (greatest, start) = (self.pick(2) == 0, self.small());
        let sign = if greatest { "nu" } else { "mu" };
        let head =
            format!("{sign} X{}(v{}: Nat = {})", self.fixpoints, self.variables.len(), start.0);
        self.variables.push(Sort::Number("Nat", 0));
        self.fixpoints += 1;
        let body = self.formula(depth);
        self.fixpoints -= 1;
        self.variables.pop();
        Piece(
            format!("({head}. {})", body.0),
            Box::new(move |scope, model| {
                let mut table: HashMap<_, _> =
                    (0..3).map(|it| (it.to_string(), [greatest; STATES])).collect();
                loop {
                    let mut inner = scope.clone();
                    inner.fixpoints.push(table.clone());
                    let next = table
                        .keys()
                        .map(|it| (it.clone(), body.1(&with_value(&inner, it), model)))
                        .collect();
                    if std::mem::replace(&mut table, next) == table {
                        return table[&start.1(scope, &())];
                    }
                }
            }),
        )
    }

    fn formula(&mut self, depth: usize) -> Formula {
        match (self.pick(if depth == 0 { 3 } else { 14 }), depth) {
            (1 | 2, _) if self.fixpoints > 0 => {
                let (at, argument) = (self.pick(self.fixpoints), self.small());
                Piece(
                    format!("X{at}({})", argument.0),
                    Box::new(move |scope, _| scope.fixpoints[at][&argument.1(scope, &())]),
                )
            }
            (0, _) | (_, 0) => {
                let Piece(text, holds) = self.condition();
                Piece(text, Box::new(move |scope, _| [holds(scope, ""); STATES]))
            }
            (1..=4, _) if self.quantifiers < MOST_QUANTIFIERS => {
                let (text, all, window, body) = self.quantified(|this| this.formula(depth - 1));
                Piece(
                    format!("({text} {})", body.0),
                    Box::new(move |scope, model| {
                        let cases = window.iter().map(|it| body.1(&with_value(scope, it), model));
                        cases.fold([all; STATES], |a, b| join(all, a, b))
                    }),
                )
            }
            (5..=7, _) => {
                let (all, a, b) =
                    (self.pick(2) == 0, self.formula(depth - 1), self.formula(depth - 1));
                let text = format!("({} {} {})", a.0, if all { "&&" } else { "||" }, b.0);
                Piece(
                    text,
                    Box::new(move |scope, model| join(all, a.1(scope, model), b.1(scope, model))),
                )
            }
            (8 | 9, _) if self.fixpoints < 2 => self.fixpoint(depth - 1),
            _ => self.modality(depth - 1),
        }
    }
}

fn join(all: bool, a: States, b: States) -> States {
    std::array::from_fn(|at| if all { a[at] && b[at] } else { a[at] || b[at] })
}

fn label() -> impl Strategy<Value = String> {
    prop_oneof![
        3 => (0..3).prop_map(|it| format!("a({it})")),
        2 => (0..3, 0..3).prop_map(|(i, j)| format!("b({i},{j})")),
        1 => (0..3).prop_map(|it| format!("a(some({it}))")),
        1 => prop::sample::select(&["a(none)", "a(both(true,1))", "tau"][..]).prop_map(str::to_owned),
    ]
}

#[test]
fn verdicts_are_those_of_the_definitions() {
    // It holds, but no set of labels bounds its counter, so the model's states are consulted.
    const BY_STATES: &str = "(nu C(n: Nat = 0). val(n >= 0) && [tick]C(n + 1))";
    const CASES: u32 = 400;
    let edges = prop::collection::vec((0..STATES, label(), 0..STATES), 2..10);
    let inputs = (edges, prop::collection::vec(any::<u8>(), 300), any::<bool>(), any::<bool>());
    let refused = std::cell::Cell::new(0);
    let run = TestRunner::new(cases(CASES)).run(&inputs, |(edges, tape, by_states, negated)| {
        let mut maker =
            Maker { tape: tape.into_iter(), variables: Vec::new(), quantifiers: 0, fixpoints: 0 };
        let Piece(text, meaning) = maker.formula(5);
        let expected = meaning(&Scope::default(), &edges).map(|holds| holds != negated);
        let text = format!(
            "{}{text} && {}",
            if negated { "!" } else { "" },
            if by_states { BY_STATES } else { "true" }
        );
        let transitions: String =
            edges.iter().map(|(from, label, to)| format!("{from} {label} {to};")).collect();
        let transitions = format!("{transitions} {STATES} tick {}", STATES + 1);

        let (bench, mut options) = (Workbench::new(), CheckOptions::default());
        options.states = true;
        let property =
            bench.parse_property("f.mcf", &text)?.with_data(&bench.parse_data("s", DATA)?);
        match bench.check(&model(&aut(&transitions)), &property, &options) {
            Err(error) if error.kind() == ErrorKind::Unsupported => refused.set(refused.get() + 1),
            checked => {
                let states = checked?.holds_in.unwrap();
                let found: States =
                    std::array::from_fn(|state| states.contains(&state.to_string()));
                prop_assert_eq!(found, expected, "{} on {}", text, transitions);
                prop_assert_eq!(
                    outcome(&transitions, DATA, &text)?,
                    expected[0],
                    "{} on {}",
                    text,
                    transitions
                );
            }
        }
        Ok(())
    });
    run.unwrap();
    assert!(refused.get() < CASES / 20, "{} refusals", refused.get());
}
