//! The bisimulation game. The weak game is the strong one on weak steps.
//!
//! The defender stays within the blocks of the stable partition. The attacker heads for pairs
//! that refinement parted sooner, and so wins in as few rounds as can be forced.

use std::borrow::Cow;
use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::{NAME_WIDTH, Player, Rules, Turn};
use crate::base::{Context, Id, Result, clipped, counted};
use crate::model::{Edge, Lts, StateId, transform};
use crate::relation::levels;
use crate::syntax::property::ast::Strength;

const SIDES: [&str; 2] = ["left", "right"];

/// A step of the left, 0, or of the right, 1.
#[derive(Clone, Copy)]
struct Step {
    side: usize,
    edge: Edge,
}

impl Step {
    fn applied(self, mut pair: [StateId; 2]) -> [StateId; 2] {
        pair[self.side] = self.edge.target;
        pair
    }
}

pub(crate) struct BisimulationGame<'a> {
    models: [Cow<'a, Lts>; 2],
    strength: Strength,
    /// How many rounds the attacker needs from a pair, if that is known to be enough.
    rounds_needed: Box<dyn Fn([StateId; 2]) -> Option<u32>>,
    passed: IndexSet<[StateId; 2], hashbrown::DefaultHashBuilder>,
    now: [StateId; 2],
    /// The attack that awaits its answer.
    attack: Option<Step>,
    moves: Vec<Step>,
}

impl<'a> BisimulationGame<'a> {
    pub(crate) fn new(
        [left, right]: [&'a Lts; 2],
        strength: Strength,
        context: &Context,
    ) -> Result<Self> {
        let board = |lts: &'a Lts| match strength {
            Strength::Weak => transform::saturate(lts, context).map(Cow::Owned),
            Strength::Strong => Ok(Cow::Borrowed(lts)),
        };
        let models = [board(left)?, board(right)?];
        let history = levels([&*models[0], &*models[1]], context);
        let offset = models[0].state_count();
        let rounds_needed = Box::new(move |[left, right]: [StateId; 2]| {
            history.parted_at(left, StateId::new(offset + right.index()))
        });
        let now = [models[0].initial, models[1].initial];
        let (passed, attack, moves) = Default::default();
        Ok(Self { models, strength, rounds_needed, passed, now, attack, moves })
    }

    fn rounds_from_start(&self) -> Option<u32> {
        (self.rounds_needed)([self.models[0].initial, self.models[1].initial])
    }

    fn attacker(&self) -> Player {
        if self.holds() { Player::User } else { Player::Tool }
    }

    fn state(&self, side: usize, state: StateId) -> String {
        clipped(&self.models[side].names.get(state), NAME_WIDTH)
    }

    fn arrow(&self, step: Step) -> String {
        let label = clipped(self.models[step.side].labels.spelling(step.edge.label), NAME_WIDTH);
        if self.strength == Strength::Weak { format!("={label}=>") } else { format!("-{label}->") }
    }

    fn words(&self, step: Step) -> String {
        let [from, to] =
            [self.now[step.side], step.edge.target].map(|it| self.state(step.side, it));
        format!("{from} {} {to} on the {}", self.arrow(step), SIDES[step.side])
    }

    fn steps(&self, side: usize) -> impl Iterator<Item = Step> {
        self.models[side].rows().row(self.now[side]).iter().map(move |&edge| Step { side, edge })
    }

    fn answers(&self, attack: Step) -> impl Iterator<Item = Step> {
        let side = 1 - attack.side;
        let name = self.models[attack.side].labels.name(attack.edge.label);
        let label = self.models[side].labels.find(name);
        self.steps(side).filter(move |step| Some(step.edge.label) == label)
    }

    /// How long the defender holds out after `answer`; for ever is the most.
    fn resistance(&self, attack: Step, answer: Step) -> u32 {
        (self.rounds_needed)(answer.applied(attack.applied(self.now))).unwrap_or(u32::MAX)
    }

    /// A proposition that one side has and the other lacks, in words.
    fn difference(&self) -> Option<String> {
        let carried = [0, 1].map(|side| {
            let all = self.models[side].annotations.propositions.iter();
            let carried = all.filter(|it| it.states[self.now[side].index()]);
            carried.map(|it| it.name.as_str()).collect::<BTreeSet<_>>()
        });
        let name = carried[0].symmetric_difference(&carried[1]).next()?;
        let side = usize::from(carried[1].contains(name));
        Some(format!("`{name}` holds on the {} and not on the {}", SIDES[side], SIDES[1 - side]))
    }

    /// The turn of `player`, whose `best` move is the one that mufix would make.
    fn offer(&self, player: Player, best: usize) -> Turn {
        match player {
            Player::Tool => Turn::Tool(best, self.words(self.moves[best])),
            Player::User => Turn::User(self.moves.iter().map(|&it| self.words(it)).collect()),
        }
    }

    fn attacking_turn(&mut self) -> Turn {
        let attacker = self.attacker();
        if let Some(difference) = self.difference() {
            return Turn::Over(attacker, difference);
        }
        if let (first, false) = self.passed.insert_full(self.now) {
            let reason = format!(
                "this is the pair of round {} again, so the play could go on for ever,\n\
                 and an endless play is the defender's",
                first + 1
            );
            return Turn::Over(attacker.other(), reason);
        }
        self.moves = self.steps(0).chain(self.steps(1)).collect();
        let defence = |&at: &usize| {
            let attack = self.moves[at];
            self.answers(attack).map(|answer| self.resistance(attack, answer)).max()
        };
        match (0..self.moves.len()).min_by_key(defence) {
            Some(best) => self.offer(attacker, best),
            None => {
                let reason =
                    format!("neither side has a step, so {} cannot attack", attacker.subject());
                Turn::Over(attacker.other(), reason)
            }
        }
    }

    fn defending_turn(&mut self, attack: Step) -> Turn {
        let (defender, side) = (self.attacker().other(), 1 - attack.side);
        self.moves = self.answers(attack).collect();
        match (0..self.moves.len()).max_by_key(|&at| self.resistance(attack, self.moves[at])) {
            Some(best) => self.offer(defender, best),
            None => {
                let reason = format!(
                    "{} on the {} has no step {}, so {} cannot answer",
                    self.state(side, self.now[side]),
                    SIDES[side],
                    self.arrow(attack),
                    defender.subject()
                );
                Turn::Over(defender.other(), reason)
            }
        }
    }
}

impl Rules for BisimulationGame<'_> {
    fn holds(&self) -> bool {
        self.rounds_from_start().is_none()
    }

    fn opening(&self) -> String {
        let related =
            if self.strength == Strength::Weak { "weakly bisimilar" } else { "bisimilar" };
        let sides = match self.rounds_from_start() {
            None => format!("The two are {related}, so you attack and I defend."),
            Some(0) => format!("The two are not {related}, as shows before any move."),
            Some(rounds) => format!(
                "The two are not {related}, so I attack and you defend. I need at most {}.",
                counted(rounds as usize, "round")
            ),
        };
        format!(
            "{sides}\nThe attacker takes a step on either side, \
             and the defender one with that label on the other.\n"
        )
    }

    fn position(&self) -> Option<String> {
        self.attack.is_none().then(|| {
            let [left, right] = [0, 1].map(|side| self.state(side, self.now[side]));
            format!("Round {}: {left} against {right}", self.passed.len() + 1)
        })
    }

    fn turn(&mut self) -> Result<Turn> {
        Ok(match self.attack {
            Some(attack) => self.defending_turn(attack),
            None => self.attacking_turn(),
        })
    }

    fn take(&mut self, choice: usize) {
        let step = self.moves[choice];
        match self.attack.take() {
            Some(attack) => self.now = step.applied(attack.applied(self.now)),
            None => self.attack = Some(step),
        }
    }
}
