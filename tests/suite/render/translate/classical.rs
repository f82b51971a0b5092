//! Reads printed first-order and second-order formulae, and evaluates them by trying every state
//! and every set of states.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::support::process::{LABELS, Process, States};

type NodeId = usize;
/// A state by its number, or a set by its bits.
type Valuation<'a> = BTreeMap<&'a str, usize>;

#[derive(Clone, Copy)]
enum Node<'a> {
    Constant(bool),
    Not(NodeId),
    Binary(&'a str, NodeId, NodeId),
    Quantifier { all: bool, is_set: bool, name: &'a str, body: NodeId },
    Steps { labels: &'a str, from: &'a str, to: &'a str },
    Confused(&'a str, &'a str),
    Equal(&'a str, &'a str),
    Member { set: &'a str, state: &'a str },
}

struct Reader<'a> {
    rest: &'a str,
    /// Each with its free names.
    nodes: Vec<(Node<'a>, BTreeSet<&'a str>)>,
}

impl<'a> Reader<'a> {
    fn takes(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn until(&mut self, end: &str) -> &'a str {
        let (before, rest) = self.rest.split_once(end).unwrap();
        self.rest = rest;
        before
    }

    fn word(&mut self) -> &'a str {
        let (word, rest) = self.rest.split_at(self.rest.find([' ', '(', ')', '\n']).unwrap());
        self.rest = rest;
        word
    }

    fn add(&mut self, node: Node<'a>) -> NodeId {
        let free = match node {
            Node::Constant(_) => BTreeSet::new(),
            Node::Not(inner) => self.nodes[inner].1.clone(),
            Node::Binary(_, left, right) => &self.nodes[left].1 | &self.nodes[right].1,
            Node::Quantifier { name, body, .. } => &self.nodes[body].1 - &[name].into(),
            Node::Steps { from: first, to: second, .. }
            | Node::Confused(first, second)
            | Node::Equal(first, second)
            | Node::Member { set: first, state: second } => [first, second].into(),
        };
        self.nodes.push((node, free));
        self.nodes.len() - 1
    }

    /// `operators` are the loosest first.
    fn binary(&mut self, operators: &[&'a str]) -> NodeId {
        let Some((&operator, tighter)) = operators.split_first() else { return self.unary() };
        let left = self.binary(tighter);
        if !self.takes(operator) {
            return left;
        }
        let right = self.binary(operators);
        self.add(Node::Binary(operator, left, right))
    }

    fn formula(&mut self) -> NodeId {
        self.binary(&[" => ", " || ", " && "])
    }

    fn unary(&mut self) -> NodeId {
        let node = if self.takes("(") {
            let inner = self.formula();
            assert!(self.takes(")"), "{}", self.rest);
            return inner;
        } else if self.takes("!") {
            Node::Not(self.unary())
        } else if self.takes("E[") {
            Node::Steps { labels: self.until("]("), from: self.until(", "), to: self.until(")") }
        } else if self.takes("K[ann](") {
            Node::Confused(self.until(", "), self.until(")"))
        } else {
            match self.word() {
                word @ ("true" | "false") => Node::Constant(word == "true"),
                word @ ("forall" | "exists") => {
                    let (is_set, name) = (self.takes(" set"), self.until(". ").trim());
                    Node::Quantifier { all: word == "forall", is_set, name, body: self.unary() }
                }
                left if self.takes(" = ") => Node::Equal(left, self.word()),
                set => Node::Member { set, state: &self.until(")")[1..] },
            }
        };
        self.add(node)
    }
}

struct Evaluator<'a> {
    process: &'a Process,
    nodes: &'a [(Node<'a>, BTreeSet<&'a str>)],
    known: HashMap<(NodeId, Vec<Option<usize>>), bool>,
}

impl<'a> Evaluator<'a> {
    fn holds(&mut self, id: NodeId, values: &Valuation<'a>) -> bool {
        let (process, (node, free)) = (self.process, &self.nodes[id]);
        match *node {
            Node::Constant(value) => value,
            Node::Not(inner) => !self.holds(inner, values),
            Node::Binary(" && ", left, right) => {
                self.holds(left, values) && self.holds(right, values)
            }
            Node::Binary(" || ", left, right) => {
                self.holds(left, values) || self.holds(right, values)
            }
            Node::Binary(_, left, right) => !self.holds(left, values) || self.holds(right, values),
            Node::Quantifier { all, is_set, name, body } => {
                let key = (id, free.iter().map(|it| values.get(it).copied()).collect());
                if let Some(&known) = self.known.get(&key) {
                    return known;
                }
                let mut values = values.clone();
                let mut range = 0..if is_set { 1 << process.states } else { process.states };
                let is_decided = range.any(|value| {
                    values.insert(name, value);
                    self.holds(body, &values) != all
                });
                self.known.insert(key, is_decided != all);
                is_decided != all
            }
            Node::Steps { labels, from, to } => (0..LABELS.len()).any(|label| {
                let admits = |part: &str| match part.strip_prefix('!') {
                    Some(other) => other != LABELS[label],
                    None => part == "true" || part == LABELS[label],
                };
                labels.split(" && ").all(admits)
                    && process.steps.contains(&(values[from], label, values[to]))
            }),
            Node::Confused(from, to) => process.confused(values[from]).contains(&values[to]),
            Node::Equal(left, right) => values[left] == values[right],
            Node::Member { set: "\"p\"", state } => process.has_p(values[state]),
            Node::Member { set: "diverge", state } => process.diverges(values[state]),
            Node::Member { set, state } => values[set] >> values[state] & 1 == 1,
        }
    }
}

/// The values of `x` for which `text` holds.
pub fn satisfying(text: &str, process: &Process) -> States {
    let mut reader = Reader { rest: text, nodes: Vec::new() };
    let root = reader.formula();
    assert_eq!(reader.rest, "\n", "{text}");
    let mut evaluator = Evaluator { process, nodes: &reader.nodes, known: HashMap::new() };
    (0..process.states).filter(|&state| evaluator.holds(root, &[("x", state)].into())).collect()
}
