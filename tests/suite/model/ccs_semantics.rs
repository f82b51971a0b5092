//! CCS against its rules, applied to plain terms with nothing simplified or shared.

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use mufix::Workbench;
use proptest::prelude::*;

use super::graph::{Graph, states_where};
use crate::support::{cases, model};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Term {
    Nil,
    Name(usize),
    Prefix(String, Box<Term>),
    Sum(Box<Term>, Box<Term>),
    Parallel(Box<Term>, Box<Term>),
    Restricted(Box<Term>, Vec<&'static str>),
    /// The new actions for `a`, `b` and `c`.
    Relabelled(Box<Term>, [String; 3]),
}
use Term::*;

const CHANNELS: [&str; 3] = ["a", "b", "c"];

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Nil => write!(out, "0"),
            Name(index) => write!(out, "P{index}"),
            Prefix(action, next) => write!(out, "({action}.{next})"),
            Sum(left, right) => write!(out, "({left} + {right})"),
            Parallel(left, right) => write!(out, "({left} | {right})"),
            Restricted(inner, set) => write!(out, "{inner} \\ {{{}}}", set.join(",")),
            Relabelled(inner, [a, b, c]) => write!(out, "{inner}[{a}/a, {b}/b, {c}/c]"),
        }
    }
}

fn complement(action: &str) -> String {
    match action.strip_prefix('\'') {
        Some(input) => input.to_owned(),
        None if action == "tau" => action.to_owned(),
        None => format!("'{action}"),
    }
}

fn steps(term: &Term, definitions: &[Term]) -> Vec<(String, Term)> {
    let of = |term| steps(term, definitions);
    match term {
        Nil => Vec::new(),
        Name(index) => of(&definitions[*index]),
        Prefix(action, next) => vec![(action.clone(), (**next).clone())],
        Sum(left, right) => [of(left), of(right)].concat(),
        Parallel(left, right) => {
            let both =
                |left: &Term, right: &Term| Parallel(left.clone().into(), right.clone().into());
            let (lefts, rights, mut all) = (of(left), of(right), Vec::new());
            all.extend(lefts.iter().map(|(action, next)| (action.clone(), both(next, right))));
            all.extend(rights.iter().map(|(action, next)| (action.clone(), both(left, next))));
            for (action, left) in lefts.iter().filter(|step| step.0 != "tau") {
                let partners = rights.iter().filter(|step| step.0 == complement(action));
                all.extend(partners.map(|(_, right)| ("tau".to_owned(), both(left, right))));
            }
            all
        }
        Restricted(inner, set) => of(inner)
            .into_iter()
            .filter(|(action, _)| !set.contains(&action.trim_start_matches('\'')))
            .map(|(action, next)| (action, Restricted(next.into(), set.clone())))
            .collect(),
        Relabelled(inner, images) => {
            let image = |action: String| match CHANNELS
                .iter()
                .position(|&it| it == action.trim_start_matches('\''))
            {
                Some(at) if action.starts_with('\'') => complement(&images[at]),
                Some(at) => images[at].clone(),
                None => action,
            };
            let step = |(action, next): (_, Term)| {
                (image(action), Relabelled(next.into(), images.clone()))
            };
            of(inner).into_iter().map(step).collect()
        }
    }
}

/// The last definition's states, breadth first, and the depth to which their steps are complete.
fn explore(definitions: &[Term], most_states: usize, most_depth: usize) -> (Graph, usize) {
    let mut terms = vec![Name(definitions.len() - 1)];
    let mut numbers = HashMap::from([(terms[0].clone(), 0)]);
    let (mut edges, mut done, mut depth) = (BTreeSet::new(), 0, 0);
    while done < terms.len() && terms.len() < most_states && depth < most_depth {
        for from in std::mem::replace(&mut done, terms.len())..terms.len() {
            for (action, next) in steps(&terms[from], definitions) {
                let to = *numbers.entry(next.clone()).or_insert_with(|| {
                    terms.push(next);
                    terms.len() - 1
                });
                edges.insert((from, action, to));
            }
        }
        depth += 1;
    }
    let depth = if done == terms.len() { usize::MAX } else { depth };
    (Graph { initial: 0, states: terms.len(), edges }, depth)
}

fn text(definitions: &[Term]) -> String {
    definitions.iter().enumerate().map(|(index, body)| format!("P{index} = {body};\n")).collect()
}

fn actions() -> impl Strategy<Value = String> + Clone {
    prop::sample::select(&["a", "'a", "b", "'b", "c", "'c", "tau"][..]).prop_map(str::to_owned)
}

/// Any operators over `leaves`.
fn over(leaves: BoxedStrategy<Term>, depth: u32) -> BoxedStrategy<Term> {
    let grow = |inner: BoxedStrategy<Term>| {
        let inner = inner.prop_map(Box::new).boxed();
        let set = prop::sample::subsequence(&CHANNELS[..], 0..3);
        prop_oneof![
            1 => (actions(), inner.clone()).prop_map(|(action, next)| Prefix(action, next)),
            1 => (inner.clone(), inner.clone()).prop_map(|(left, right)| Sum(left, right)),
            3 => (inner.clone(), inner.clone()).prop_map(|(left, right)| Parallel(left, right)),
            1 => (inner.clone(), set).prop_map(|(inner, set)| Restricted(inner, set)),
            1 => (inner, [actions(), actions(), actions()]).prop_map(|(inner, to)| Relabelled(inner, to)),
        ]
    };
    leaves.prop_recursive(depth, 12, 2, grow).boxed()
}

fn names(count: usize) -> BoxedStrategy<Term> {
    prop_oneof![1 => Just(Nil), 5 => (0..count).prop_map(Name)].boxed()
}

fn guarded(next: BoxedStrategy<Term>) -> BoxedStrategy<Term> {
    (actions(), next).prop_map(|(action, next)| Prefix(action, next.into())).boxed()
}

/// Three sequential processes, and two layers of any operators over them.
fn finite_programs() -> impl Strategy<Value = Vec<Term>> {
    let sequential = (guarded(names(3)), guarded(names(3)))
        .prop_map(|(left, right)| Sum(left.into(), right.into()));
    (prop::collection::vec(sequential, 3), over(names(3), 1), over(names(4), 3))
        .prop_map(|(base, middle, top)| [base, vec![middle, top]].concat())
}

/// Recursion through every operator.
fn recursive_programs() -> impl Strategy<Value = Vec<Term>> {
    prop::collection::vec(over(guarded(over(names(3), 1)), 2), 3)
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn a_finite_process_is_bisimilar_to_what_the_rules_give(program in finite_programs()) {
        let (naive, depth) = explore(&program, 400, usize::MAX);
        prop_assume!(depth == usize::MAX);
        let graph = Graph::of(&model(&text(&program)));
        prop_assert!(graph.agrees_with(&naive, depth), "{}", text(&program));
        prop_assert!(graph.states <= naive.states);
    }

    #[test]
    fn any_process_takes_the_first_steps_that_the_rules_give(program in recursive_programs()) {
        let (naive, depth) = explore(&program, 60, 4);
        let depth = depth.min(4);
        let tree = Workbench::new().unravel(&model(&text(&program)), depth).unwrap();
        prop_assert!(Graph::of(&tree).agrees_with(&naive, depth), "{}", text(&program));
    }

    #[test]
    fn a_state_s_name_is_its_own_and_is_a_term_for_it(program in finite_programs(), pick: prop::sample::Index) {
        prop_assume!(explore(&program, 200, usize::MAX).1 == usize::MAX);
        let process = model(&text(&program));
        let names = states_where(&process, "true");
        prop_assert_eq!(names.iter().collect::<BTreeSet<_>>().len(), names.len());
        let initial = pick.index(names.len());
        prop_assume!(!names[initial].contains('…'));
        let again = model(&format!("{}Again = {};", text(&program), names[initial]));
        let there = Graph { initial, ..Graph::of(&process) };
        prop_assert!(Graph::of(&again).agrees_with(&there, usize::MAX), "{}", names[initial]);
    }
}
