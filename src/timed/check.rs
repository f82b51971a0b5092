//! Checking a system on a timed automaton, and saying why.

use super::automaton::{Automaton, Edge, Fault, Location};
use super::engine::{Branching, Ending, Event, Game, Play, Solution};
use super::run::Run;
use crate::base::{Context, Id, Result};
use crate::evidence::Explanation;
use crate::logic::{Atom, Direction, Mode, NameSet, Path, Polarity, Presence};
use crate::logic::{Printer, System, Term};
use crate::model::{LabelId, Marking};

/// Whether the initial state satisfies `system`, with all formula clocks at zero.
pub(crate) fn check(
    automaton: &Automaton,
    system: System,
    explain: bool,
    context: &Context,
) -> Result<(bool, Option<Explanation>)> {
    let game = Game::new(automaton, system)?;
    let solution = Solution::new(&game, context)?;
    let holds = solution.holds();
    let play = explain.then(|| solution.play(Branching::Stop));
    Ok((holds, play.and_then(|play| explanation(&game, &play, holds))))
}

/// A property that holds gets one only if a single run shows it.
fn explanation(game: &Game, play: &Play, holds: bool) -> Option<Explanation> {
    let (automaton, system) = (game.automaton, &game.system);
    let start = play.moments.first()?;
    let mut run = Run::from(automaton.state_text(start.location, start.point.values()));
    for moment in &play.moments {
        let state = || automaton.state_text(moment.location, moment.point.values());
        match moment.event {
            Event::Wait(delay) => run.wait(delay, state()),
            Event::Take(label) => run.take(automaton.labels.spelling(label), state()),
            Event::Start | Event::Enter(_) => {}
        }
    }
    if holds && (run.is_empty() || matches!(play.ending, Ending::Open | Ending::Cut)) {
        return None;
    }
    let outcome = if holds { "holds" } else { "fails" };
    let mut conclusion = match system.terms.get(play.term) {
        Term::Junction(_, []) if holds => "The property asks for such a run".to_owned(),
        Term::Junction(_, []) => "The property allows no such run".to_owned(),
        _ => format!("There `{}` {outcome}", Printer::new(system).excerpt(play.term, 100)),
    };
    let values = &play.point.values()[automaton.clocks.len()..];
    for (at, (&clock, value)) in system.clocks.iter().zip(values).enumerate() {
        let lead = if at == 0 { ", with" } else { "" };
        conclusion += &format!("{lead} {}={value}", system.terms.symbols[clock]);
    }
    if let Ending::Overdue(delay) = play.ending {
        conclusion += &format!(": the automaton cannot wait {delay}");
    }
    Some(
        run.explained(
            &format!("A timed run to where the property {outcome}:"),
            &(conclusion + "."),
        ),
    )
}

/// Whether some run takes a step that has `fault`.
pub(super) fn can_happen(automaton: &Automaton, fault: &Fault, context: &Context) -> Result<bool> {
    const FAULT: &str = "fault";
    let mut probe = automaton.clone();
    let target = probe.locations.push(Location::default());
    for (source, guard) in fault.sources.iter().cloned() {
        let edge = Edge { label: LabelId::TAU, guard, resets: Vec::new(), target };
        probe.locations[source].edges.push(edge);
    }
    let states = [target.index()].into_iter().collect();
    probe.annotations.propositions = vec![Marking { name: FAULT.to_owned(), states }];

    // <(delay + true)*>fault
    let mut system = System::default();
    let terms = &mut system.terms;
    let (delay, step) =
        (terms.path(Path::Delay), terms.step(Direction::Forward, NameSet::except([])));
    let either = terms.path(Path::Choice(delay, step));
    let (run, name) = (terms.path(Path::Star(either)), terms.symbol(FAULT));
    let arrived = terms.literal(Atom::Proposition(name, Presence::Required), Polarity::Positive);
    system.root = terms.modal(Mode::Any, run, arrived);
    Ok(check(&probe, system, false, context)?.0)
}
