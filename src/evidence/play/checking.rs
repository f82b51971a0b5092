//! The model-checking game.

use std::cmp::Reverse;

use hashbrown::HashMap;
use indexmap::IndexSet;

use super::{NAME_WIDTH, Player, Rules, Turn};
use crate::base::{Error, Result, clipped};
use crate::evidence::narrate::label_name;
use crate::logic::{Mode, Move, Origin, Plan, Position, Printer, Product, Shape, Sign};
use crate::logic::{Term, TermId};
use crate::model::Space;
use crate::solve::Solution;

/// Quoting each subformula takes quadratic time at worst.
const MOST_SUBFORMULAE: usize = 10_000;

/// The start of the text of each subformula and right-hand side, unless there are too many.
pub(crate) fn captions(plan: &Plan) -> Option<HashMap<TermId, String>> {
    let (system, subformulae) = (&plan.system, plan.subformulae());
    if subformulae.len() > MOST_SUBFORMULAE {
        return None;
    }
    let mut printer = Printer::new(system);
    let bodies = subformulae.iter().filter_map(|&term| match system.terms.get(term) {
        Term::Var(variable) => Some(system.variables[variable].body),
        _ => None,
    });
    let terms = subformulae.iter().copied().chain(bodies);
    Some(terms.map(|term| (term, printer.excerpt(term, NAME_WIDTH))).collect())
}

pub(crate) struct CheckingGame<'a> {
    plan: Plan,
    space: Space<'a>,
    solution: Solution,
    /// The side that mufix plays.
    winner: Mode,
    captions: HashMap<TermId, String>,
    passed: IndexSet<Position, hashbrown::DefaultHashBuilder>,
    now: Position,
    moves: Vec<Move>,
}

impl<'a> CheckingGame<'a> {
    pub(crate) fn new(plan: Plan, mut space: Space<'a>, solution: Solution) -> Result<Self> {
        let captions = captions(&plan).ok_or_else(|| {
            Error::fixed_limit(format!(
                "a property with more than {MOST_SUBFORMULAE} subformulae is too large to play"
            ))
        })?;
        let product = Product { plan: &plan, space: &mut space };
        let (winner, now) = (solution.victor(&product), product.start());
        let (passed, moves) = Default::default();
        Ok(Self { plan, space, solution, winner, captions, passed, now, moves })
    }

    fn player(&self, side: Mode) -> Player {
        if side == self.winner { Player::Tool } else { Player::User }
    }

    fn caption(&self, term: TermId) -> &str {
        &self.captions[&term]
    }

    fn state(&self, position: Position) -> String {
        clipped(&self.space.state_name(position.state), NAME_WIDTH)
    }

    fn words(&self, step: &Move) -> String {
        let Some(along) = step.along else { return self.caption(step.to.term).to_owned() };
        let label = clipped(&label_name(&self.space, along), NAME_WIDTH);
        format!("-{label}-> {}", self.state(step.to))
    }

    /// The end of a play whose `owner` has no move.
    fn stuck(&self, owner: Mode) -> Turn {
        let (state, loser) = (self.state(self.now), self.player(owner));
        let truth = if owner == Mode::All { "holds" } else { "fails" };
        let reason = match self.plan.shape(self.now.term) {
            Shape::Modal(..) => format!(
                "{} must take a step for `{}`, and {state} has none that fits",
                loser.subject(),
                self.caption(self.now.term)
            ),
            Shape::Literal(..) => format!("`{}` {truth} in {state}", self.caption(self.now.term)),
            Shape::Junction(..) => format!("`{}` {truth} in every state", owner == Mode::All),
        };
        Turn::Over(loser.other(), reason)
    }

    /// The end of a play that has come back to its position number `first`.
    fn repeated(&self, first: usize) -> Result<Turn> {
        let system = &self.plan.system;
        let unfolded = self.passed.iter().skip(first).filter_map(|position| {
            match system.terms.get(position.term) {
                Term::Var(variable) => Some(&system.variables[variable]),
                _ => None,
            }
        });
        let outermost = unfolded
            .min_by_key(|it| (Reverse(self.plan.priority(it.term)), it.rank))
            .ok_or_else(|| Error::unsupported("a loop that unfolds no fixpoint"))?;
        let (side, kind, rule) = match outermost.sign {
            Sign::Greatest => (Mode::Any, "greatest", "may unfold for ever"),
            Sign::Least => (Mode::All, "least", "must come to an end"),
        };
        let reason = format!(
            "this is position {} again, and the play could go round for ever.\n\
             The outermost fixpoint on the way round is `{}`, and a {kind} fixpoint {rule}",
            first + 1,
            self.caption(outermost.term)
        );
        Ok(Turn::Over(self.player(side), reason))
    }
}

impl Rules for CheckingGame<'_> {
    fn holds(&self) -> bool {
        self.winner == Mode::Any
    }

    fn opening(&self) -> String {
        let sides = match self.holds() {
            true => "The property holds, so I am the verifier and you are the refuter.",
            false => "The property fails, so I am the refuter and you are the verifier.",
        };
        format!(
            "{sides}\nThe verifier moves at || and <a>, the refuter at && and [a]. \
             Who cannot move loses.\n"
        )
    }

    fn position(&self) -> Option<String> {
        let (system, caption) = (&self.plan.system, self.caption(self.now.term));
        let formula = match system.terms.get(self.now.term) {
            Term::Var(variable) => {
                let variable = &system.variables[variable];
                let body = self.caption(variable.body);
                match variable.origin {
                    Origin::Loop(_) => format!("{caption}, that is {body}"),
                    Origin::Definition => format!("{caption} = {body}"),
                    _ => format!("{} {caption} = {body}", variable.sign.keyword()),
                }
            }
            _ => caption.to_owned(),
        };
        Some(format!("Position {}, in {}: {formula}", self.passed.len() + 1, self.state(self.now)))
    }

    fn turn(&mut self) -> Result<Turn> {
        if let (first, false) = self.passed.insert_full(self.now) {
            return self.repeated(first);
        }
        let product = &mut Product { plan: &self.plan, space: &mut self.space };
        let owner = product.moves(self.now, &mut self.moves)?;
        if self.moves.is_empty() {
            return Ok(self.stuck(owner));
        }
        if owner != self.winner {
            return Ok(Turn::User(self.moves.iter().map(|it| self.words(it)).collect()));
        }
        self.solution.follow(product, owner, self.now, &mut self.moves)?;
        Ok(Turn::Tool(0, self.words(&self.moves[0])))
    }

    fn take(&mut self, choice: usize) {
        self.now = self.moves[choice].to;
    }
}
