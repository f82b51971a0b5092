//! Plain transition systems, to hold the product's against.

use std::collections::{BTreeMap, BTreeSet};

use mufix::{CheckOptions, Error, Limits, Model, ModelFormat, Workbench};
use proptest::prelude::*;

use crate::support::property;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Graph {
    pub initial: usize,
    pub states: usize,
    pub edges: BTreeSet<(usize, String, usize)>,
}

impl Graph {
    pub fn of(model: &Model) -> Self {
        Self::from_aut(&written(model, ModelFormat::Aut))
    }

    /// Reads well-formed .aut in the most direct way.
    pub fn from_aut(text: &str) -> Self {
        let number = |text: &str| text.trim().parse::<usize>().unwrap();
        let mut lines =
            text.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).map(|line| {
                let inside = &line[line.find('(').unwrap() + 1..line.rfind(')').unwrap()];
                let (first, rest) = inside.split_once(',').unwrap();
                let (middle, last) = rest.rsplit_once(',').unwrap();
                let middle = middle.trim();
                let quoted = middle.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
                (number(first), quoted.unwrap_or(middle).to_owned(), number(last))
            });
        let (initial, _, states) = lines.next().unwrap();
        Self { initial, states, edges: lines.collect() }
    }

    pub fn to_aut(&self) -> String {
        let line =
            |(from, label, to): &(usize, String, usize)| format!("({from},\"{label}\",{to})\n");
        let header = format!("des ({},{},{})\n", self.initial, self.edges.len(), self.states);
        header + &self.edges.iter().map(line).collect::<String>()
    }

    pub fn steps(&self, state: usize) -> impl Iterator<Item = (&str, usize)> {
        let row = self.edges.range((state, String::new(), 0)..(state + 1, String::new(), 0));
        row.map(|(_, label, target)| (label.as_str(), *target))
    }

    /// Whether the initial states agree for `rounds` steps; `usize::MAX` asks for bisimilarity.
    pub fn agrees_with(&self, other: &Self, rounds: usize) -> bool {
        let sides = [self, other];
        let mut classes = sides.map(|graph| vec![0; graph.states]);
        let mut count = 1;
        for _ in 0..rounds {
            let mut signatures = BTreeMap::new();
            classes = [0, 1].map(|side| {
                let class = |state| {
                    let steps =
                        sides[side].steps(state).map(|(label, to)| (label, classes[side][to]));
                    let fresh = signatures.len();
                    *signatures.entry(steps.collect::<BTreeSet<_>>()).or_insert(fresh)
                };
                (0..sides[side].states).map(class).collect()
            });
            if std::mem::replace(&mut count, signatures.len()) == signatures.len() {
                break;
            }
        }
        classes[0][self.initial] == classes[1][other.initial]
    }
}

/// Labels that a careless writer or reader would get wrong. No two are spellings of one label.
pub const AWKWARD: [&str; 16] = [
    "tau",
    "a",
    "'a",
    "send(1, x)",
    "b|c",
    "",
    " ",
    "say \"hi\", you",
    "back\\slash\\",
    "\\u{41}",
    "é→τ",
    "100%",
    "a->b;",
    "init",
    "---",
    "<b>&amp;\t{x}",
];

pub fn graphs(labels: &'static [&'static str]) -> impl Strategy<Value = Graph> {
    (1..8usize).prop_flat_map(move |states| {
        let label = prop::sample::select(labels).prop_map(str::to_owned);
        (0..states, prop::collection::btree_set((0..states, label, 0..states), 0..14))
            .prop_map(move |(initial, edges)| Graph { initial, states, edges })
    })
}

pub fn written(model: &Model, format: ModelFormat) -> String {
    let mut text = Vec::new();
    Workbench::new().write_model(model, format, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// The names of the states that satisfy a formula, in the order of their numbers.
pub fn states_where(model: &Model, formula: &str) -> Vec<String> {
    let mut options = CheckOptions::default();
    options.states = true;
    Workbench::new().check(model, &property(formula), &options).unwrap().holds_in.unwrap()
}

pub fn refusal(name: &str, content: impl AsRef<[u8]>) -> Error {
    Workbench::new().parse_model(name, content).unwrap_err()
}

/// Each text is refused with a message that starts as given.
pub fn assert_refusals(name: &str, cases: &[(&str, &str)]) {
    for (text, start) in cases {
        let message = refusal(name, text).to_string();
        assert!(message.starts_with(start), "{text:?} gave: {message}");
    }
}

pub fn with_max_states(max_states: usize) -> Workbench {
    let mut limits = Limits::default();
    limits.max_states = max_states;
    Workbench::new().with_limits(limits)
}
