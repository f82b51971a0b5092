//! Small timed automata, with their semantics on concrete valuations.

use std::fmt;

use proptest::prelude::*;
use proptest::sample::select;

/// Times are whole multiples of `1 / UNIT`.
pub const UNIT: i128 = 1 << 100;
pub const LARGEST_CONSTANT: i128 = 2;
pub const CLOCKS: [&str; 2] = ["x", "y"];
pub const ACTIONS: [&str; 2] = ["a", "b"];
const LOCATIONS: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Constraint {
    pub clock: usize,
    pub minus: Option<usize>,
    pub comparison: &'static str,
    pub constant: i128,
}

impl Constraint {
    pub fn holds(&self, clocks: &[i128]) -> bool {
        let difference = clocks[self.clock] - self.minus.map_or(0, |minus| clocks[minus]);
        match difference.cmp(&(self.constant * UNIT)) {
            std::cmp::Ordering::Less => ["<", "<=", "!="].contains(&self.comparison),
            std::cmp::Ordering::Equal => ["<=", "==", ">="].contains(&self.comparison),
            std::cmp::Ordering::Greater => [">", ">=", "!="].contains(&self.comparison),
        }
    }
}

pub fn conjunction(constraints: &[Constraint], names: &[&str]) -> String {
    let text = |it: &Constraint| {
        let minus = it.minus.map_or(String::new(), |minus| format!(" - {}", names[minus]));
        format!("{}{minus} {} {}", names[it.clock], it.comparison, it.constant)
    };
    constraints.iter().map(text).collect::<Vec<_>>().join(" && ")
}

#[derive(Clone, Debug)]
pub struct Edge {
    from: usize,
    to: usize,
    action: usize,
    guard: Vec<Constraint>,
    sets: Vec<(usize, i128)>,
}

#[derive(Clone, Debug)]
pub struct Location {
    invariant: Vec<Constraint>,
    is_urgent: bool,
    pub is_marked: bool,
}

#[derive(Clone)]
pub struct Automaton {
    pub clocks: usize,
    pub locations: Vec<Location>,
    edges: Vec<Edge>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub location: usize,
    pub clocks: Vec<i128>,
}

impl Automaton {
    pub fn initial(&self) -> State {
        State { location: 0, clocks: vec![0; self.clocks] }
    }

    fn allows(&self, state: &State) -> bool {
        self.locations[state.location].invariant.iter().all(|it| it.holds(&state.clocks))
    }

    pub fn after_delay(&self, state: &State, delay: i128) -> Option<State> {
        let clocks = state.clocks.iter().map(|value| value + delay).collect();
        let later = State { location: state.location, clocks };
        let may_pass = delay == 0 || !self.locations[state.location].is_urgent;
        (may_pass && self.allows(&later)).then_some(later)
    }

    pub fn after_action(&self, state: &State, action: usize) -> Vec<State> {
        let edges = self.edges.iter().filter(|it| (it.from, it.action) == (state.location, action));
        let enabled = edges.filter(|edge| edge.guard.iter().all(|it| it.holds(&state.clocks)));
        let targets = enabled.map(|edge| {
            let mut clocks = state.clocks.clone();
            edge.sets.iter().for_each(|&(clock, value)| clocks[clock] = value * UNIT);
            State { location: edge.to, clocks }
        });
        targets.filter(|target| self.allows(target)).collect()
    }

    /// With an initial state, and with a location that has the label `p`.
    fn made_valid(mut self) -> Self {
        self.locations[0].invariant.retain(|it| it.holds(&[0; 2]));
        self.locations[LOCATIONS - 1].is_marked = true;
        self
    }
}

/// As TChecker's text.
impl fmt::Debug for Automaton {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "system:s\nevent:a\nevent:b\nprocess:P")?;
        CLOCKS[..self.clocks].iter().try_for_each(|name| writeln!(out, "clock:1:{name}"))?;
        for (at, location) in self.locations.iter().enumerate() {
            let flags = [
                (at == 0, ":initial:"),
                (location.is_urgent, ":urgent:"),
                (location.is_marked, ":labels:p"),
            ];
            let flags: String = flags.iter().filter(|it| it.0).map(|it| it.1).collect();
            let invariant = conjunction(&location.invariant, &CLOCKS);
            writeln!(out, "location:P:l{at}{{invariant:{invariant}{flags}}}")?;
        }
        for Edge { from, to, action, guard, sets } in &self.edges {
            let sets: String =
                sets.iter().map(|&(it, to)| format!("{}={to};", CLOCKS[it])).collect();
            let (action, guard) = (ACTIONS[*action], conjunction(guard, &CLOCKS));
            writeln!(out, "edge:P:l{from}:l{to}:{action}{{provided:{guard} : do:{sets}}}")?;
        }
        Ok(())
    }
}

pub fn constraint(
    clocks: usize,
    comparisons: &'static [&str],
) -> impl Strategy<Value = Constraint> + use<> {
    let minus = proptest::option::weighted(0.3, 0..clocks);
    (0..clocks, minus, select(comparisons), 0..=LARGEST_CONSTANT, any::<bool>()).prop_map(
        move |(clock, minus, comparison, constant, is_negative)| {
            let minus = minus.map(|_| (clock + 1) % clocks).filter(|&minus| minus != clock);
            let constant = if is_negative && minus.is_some() { -constant } else { constant };
            Constraint { clock, minus, comparison, constant }
        },
    )
}

fn edge(clocks: usize) -> impl Strategy<Value = Edge> {
    let guard = prop::collection::vec(constraint(clocks, &["<", "<=", "==", ">=", ">"]), 0..3);
    let sets = prop::collection::vec((0..clocks, select(&[0, 0, 0, 0, 0, 1][..])), 0..3);
    (0..LOCATIONS, 0..LOCATIONS, 0..ACTIONS.len(), guard, sets)
        .prop_map(|(from, to, action, guard, sets)| Edge { from, to, action, guard, sets })
}

fn location(clocks: usize) -> impl Strategy<Value = Location> {
    let invariant = prop::collection::vec(constraint(clocks, &["<", "<", "<=", "<=", ">="]), 0..2);
    (invariant, prop::bool::weighted(0.15), any::<bool>())
        .prop_map(|(invariant, is_urgent, is_marked)| Location { invariant, is_urgent, is_marked })
}

pub fn automaton(clocks: usize) -> impl Strategy<Value = Automaton> {
    let locations = prop::collection::vec(location(clocks), LOCATIONS);
    (locations, prop::collection::vec(edge(clocks), 3..9))
        .prop_map(move |(locations, edges)| Automaton { clocks, locations, edges }.made_valid())
}

/// An automaton and a near copy, which is about as likely to be related to it as not.
pub fn pair() -> impl Strategy<Value = (Automaton, Automaton)> {
    let change = (0..6, any::<prop::sample::Index>(), edge(2), location(2), constraint(2, &["<"]));
    (automaton(2), prop::collection::vec(change, 1..4)).prop_map(|(original, changes)| {
        let mut copy = original.clone();
        for (kind, index, fresh, location, cut) in changes {
            let edge = index.get_mut(&mut copy.edges);
            match kind {
                0 => edge.guard = fresh.guard,
                1 => edge.sets = fresh.sets,
                2 => edge.guard.push(Constraint { comparison: ">=", ..cut }),
                3 => {
                    let mut other = edge.clone();
                    edge.guard.push(cut);
                    other.guard.push(Constraint { comparison: ">=", ..cut });
                    copy.edges.push(other);
                }
                4 => copy.edges.push(fresh),
                _ => copy.locations[fresh.from] = location,
            }
        }
        (original, copy.made_valid())
    })
}
