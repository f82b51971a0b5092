//! Small random processes, kept in the plainest form that the definitions need.

use std::collections::BTreeSet;
use std::fmt::Write;

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;

pub const LABELS: [&str; 4] = ["tau", "a", "b", "c"];
pub const TAU: usize = 0;

pub type States = BTreeSet<usize>;

/// State 0 is the initial one.
#[derive(Clone, Debug)]
pub struct Process {
    pub states: usize,
    pub steps: BTreeSet<(usize, usize, usize)>,
    /// With notes it is written as .alts, and without as .aut.
    pub notes: Option<Notes>,
}

#[derive(Clone, Debug)]
pub struct Notes {
    /// Where the proposition `p` holds.
    pub p: States,
    pub diverge: States,
    pub crash: States,
    /// Each state's class for the agent `ann`.
    pub ann: Vec<usize>,
}

impl Process {
    pub fn all(&self) -> States {
        (0..self.states).collect()
    }

    pub fn after(&self, state: usize, label: usize) -> States {
        self.steps.range((state, label, 0)..(state, label + 1, 0)).map(|step| step.2).collect()
    }

    pub fn before(&self, state: usize, label: usize) -> States {
        self.steps
            .iter()
            .filter(|step| (step.1, step.2) == (label, state))
            .map(|step| step.0)
            .collect()
    }

    /// What `from` reaches by `tau` steps into states that are `allowed`.
    pub fn taus_within(&self, mut from: States, allowed: impl Fn(usize) -> bool) -> States {
        loop {
            let next: States =
                from.iter().flat_map(|&it| self.after(it, TAU)).filter(|&it| allowed(it)).collect();
            if next.is_subset(&from) {
                return from;
            }
            from.extend(next);
        }
    }

    pub fn taus(&self, from: States) -> States {
        self.taus_within(from, |_| true)
    }

    /// With at least one step.
    pub fn rooted(&self, state: usize, label: usize) -> States {
        self.taus(
            self.taus([state].into()).into_iter().flat_map(|it| self.after(it, label)).collect(),
        )
    }

    pub fn weak(&self, state: usize, label: usize) -> States {
        if label == TAU { self.taus([state].into()) } else { self.rooted(state, label) }
    }

    pub fn confused(&self, state: usize) -> States {
        let alike = |notes: &Notes| {
            (0..self.states).filter(|&it| notes.ann[it] == notes.ann[state]).collect()
        };
        self.notes.as_ref().map_or([state].into(), alike)
    }

    pub fn has_p(&self, state: usize) -> bool {
        self.notes.as_ref().is_some_and(|notes| notes.p.contains(&state))
    }

    pub fn crashes(&self, state: usize) -> bool {
        self.notes.as_ref().is_some_and(|notes| notes.crash.contains(&state))
    }

    pub fn diverges(&self, state: usize) -> bool {
        match &self.notes {
            Some(notes) => notes.diverge.contains(&state),
            None => {
                self.taus([state].into()).into_iter().any(|it| self.rooted(it, TAU).contains(&it))
            }
        }
    }

    /// The states are `0`, `1`, ... in .aut, and `s0`, `s1`, ... in .alts.
    pub fn number(name: &str) -> usize {
        name.trim_start_matches('s').parse().unwrap()
    }

    pub fn text(&self) -> String {
        let Some(notes) = &self.notes else {
            let lines = self
                .steps
                .iter()
                .map(|&(from, label, to)| format!("({from},\"{}\",{to})\n", LABELS[label]));
            return format!(
                "des (0,{},{})\n{}",
                self.steps.len(),
                self.states,
                lines.collect::<String>()
            );
        };
        let list = |states: &States| {
            states.iter().map(|state| format!("s{state}")).collect::<Vec<_>>().join(", ")
        };
        let mut text = format!("init s0;\nstate {};\norder a <= b;\n", list(&self.all()));
        for (from, label, to) in &self.steps {
            writeln!(text, "s{from} -{}-> s{to};", LABELS[*label]).unwrap();
        }
        for (name, states) in
            [("prop p", &notes.p), ("error diverge", &notes.diverge), ("error crash", &notes.crash)]
        {
            writeln!(text, "{name}{}{};", if states.is_empty() { "" } else { ": " }, list(states))
                .unwrap();
        }
        let classes: BTreeSet<String> =
            (0..self.states).map(|it| format!("{{{}}}", list(&self.confused(it)))).collect();
        text + &format!("agent ann: {};\n", Vec::from_iter(classes).join(", "))
    }
}

fn label() -> impl Strategy<Value = usize> {
    prop_oneof![4 => Just(TAU), 4 => Just(1), 2 => Just(2), 1 => Just(3)]
}

pub fn plain(most_states: usize) -> impl Strategy<Value = Process> {
    (1..=most_states).prop_flat_map(|states| {
        let steps = vec((0..states, label(), 0..states), 0..=2 * states + 1);
        steps.prop_map(move |steps| Process {
            states,
            steps: steps.into_iter().collect(),
            notes: None,
        })
    })
}

/// Half of them have notes.
pub fn process(most_states: usize) -> impl Strategy<Value = Process> {
    plain(most_states).prop_flat_map(|process| {
        let some = || btree_set(0..process.states, 0..=process.states / 2);
        let notes = (some(), some(), some(), vec(0..3usize, process.states));
        let notes = notes.prop_map(|(p, diverge, crash, ann)| Notes { p, diverge, crash, ann });
        proptest::option::of(notes).prop_map(move |notes| Process { notes, ..process.clone() })
    })
}

/// A process and a near copy, since two random ones are rarely related. The copy has some states
/// split in two, perhaps with a `tau` step between, and may gain or lose a step.
pub fn pair(most_states: usize) -> impl Strategy<Value = [Process; 2]> {
    let edits = vec((0..5usize, 0..64usize, label(), 0..64usize), 0..4);
    (process(most_states), edits, any::<bool>()).prop_map(|(left, edits, exchange)| {
        let mut right = left.clone();
        for (kind, first, label, second) in edits {
            let picked = right.steps.iter().nth(first % right.steps.len().max(1)).copied();
            match (kind, picked) {
                (0, Some(step)) => _ = right.steps.remove(&step),
                (1..=3, Some(step)) => split_target(&mut right, step, kind),
                _ => _ = right.steps.insert((first % right.states, label, second % right.states)),
            }
        }
        if exchange { [right, left] } else { [left, right] }
    })
}

fn split_target(process: &mut Process, (from, label, old): (usize, usize, usize), kind: usize) {
    let new = process.states;
    let copies: Vec<_> = process
        .steps
        .iter()
        .filter(|step| step.0 == old)
        .map(|step| (new, step.1, step.2))
        .collect();
    process.states += 1;
    process.steps.insert((from, label, new));
    match kind {
        1 => process.steps.extend(copies),
        2 => _ = process.steps.insert((new, TAU, old)),
        _ => process.steps.extend(copies.into_iter().skip(1).chain([(new, TAU, old)])),
    }
    if let Some(notes) = &mut process.notes {
        notes.ann.push(notes.ann[old]);
        for states in [&mut notes.p, &mut notes.diverge, &mut notes.crash] {
            if states.contains(&old) {
                states.insert(new);
            }
        }
    }
}
