//! Follows a printed run on the concrete semantics.

use mufix::RunStep;

use super::automata::{ACTIONS, Automaton, State, UNIT};

pub fn time(text: &str) -> i128 {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    UNIT / denominator.parse::<i128>().unwrap() * numerator.parse::<i128>().unwrap()
}

fn state(text: &str) -> State {
    let mut words = text.split(' ');
    let location = words.next().unwrap()[1..].parse().unwrap();
    State { location, clocks: words.map(|word| time(word.split_once('=').unwrap().1)).collect() }
}

pub fn successors(automaton: &Automaton, from: &State, label: &str) -> Vec<State> {
    match label.strip_prefix("delay ") {
        Some(delay) => Vec::from_iter(automaton.after_delay(from, time(delay))),
        None => automaton.after_action(from, ACTIONS.iter().position(|&it| it == label).unwrap()),
    }
}

/// Where column `side` of `run` ends. Every step must be one that `automaton` can take.
pub fn replay(automaton: &Automaton, run: &[RunStep], side: usize) -> State {
    let column = |text: &str| state(text.split(" | ").nth(side).unwrap());
    run.iter().fold(automaton.initial(), |current, step| {
        assert_eq!(current, column(&step.from), "{run:?}");
        let next = column(&step.to);
        assert!(successors(automaton, &current, &step.label).contains(&next), "{step:?}");
        next
    })
}
