//! How long a block is swept, and how, before its predecessors are worth their cost.

use super::listed::Listed;
use super::sweep::{Heading, Steps};
use super::{BlockGame, Moves};
use crate::logic::Mode;
use crate::solve::{Game, Outcome};

/// What predecessors cost for each transition and for each open vertex, in links swept.
const TRANSITION_COST: usize = 8;
const VERTEX_COST: usize = 20;

impl BlockGame<'_> {
    /// Returns whether nothing is left to force.
    pub(super) fn sweep_while_it_pays(&self, outcome: &mut Outcome, idle: Option<Mode>) -> bool {
        let open = self.vertex_total() - outcome.decided.count_ones(..);
        let mut sweeper = Sweeper { game: self, outcome, idle, open, gain: 0 };
        // With one player idle, a row is mostly left after its first steps, and rows are quickest.
        sweeper.within_states()
            || idle.is_some() && sweeper.along_rows(Heading::Down)
            || sweeper.along_lists()
            || idle.is_none() && sweeper.along_rows(Heading::Down)
            || sweeper.along_rows(Heading::Up)
    }
}

/// Sweeps, and what the last one left and gained. Each method returns whether there is no more to do.
struct Sweeper<'a> {
    game: &'a BlockGame<'a>,
    outcome: &'a mut Outcome,
    idle: Option<Mode>,
    open: usize,
    gain: usize,
}

impl Sweeper<'_> {
    fn sweep(&mut self, heading: Heading, mut steps: Steps) -> bool {
        self.game.sweep(self.outcome, self.idle, heading, &mut steps);
        let open = self.game.vertex_total() - self.outcome.decided.count_ones(..);
        self.gain = std::mem::replace(&mut self.open, open) - open;
        self.gain == 0 || open == 0 || self.outcome.is_enough(self.game)
    }

    /// Often nothing that the exits decide lies after a step, and then no step need be read.
    fn within_states(&mut self) -> bool {
        let is_stable = (0..2).any(|_| self.sweep(Heading::Up, Steps::None));
        let players = [Mode::Any, Mode::All].into_iter().filter(|&it| Some(it) != self.idle);
        let has_wins = |node: u32| {
            let mut words = (0..self.game.words()).map(|word| self.game.word_of(node, word));
            words.any(|word| players.clone().any(|it| self.outcome.won_in(word, it) != 0))
        };
        let mut moves = self.game.nodes.iter().map(|node| &node.moves);
        self.outcome.is_enough(self.game)
            || is_stable && !moves.any(|it| matches!(*it, Moves::Modal(.., body) if has_wins(body)))
    }

    fn is_best_solved_apart(&self) -> bool {
        self.idle.is_none() && self.gain < self.open / 16 && self.outcome.has_small_rest(self.game)
    }

    /// For as long as that shrinks the open part quickly. Only this follows a path within a word.
    fn along_rows(&mut self, heading: Heading) -> bool {
        if self.gain > 0 && self.is_best_solved_apart() {
            return false;
        }
        let mut slow_sweeps = 0;
        while !self.sweep(heading, Steps::Rows) {
            slow_sweeps += usize::from(self.gain < self.open / 4);
            if self.gain < self.open / 32 || slow_sweeps == 16 {
                return false;
            }
        }
        true
    }

    /// For about what predecessors would cost.
    fn along_lists(&mut self) -> bool {
        let game = self.game;
        let Some(mut listed) = Listed::new(game, self.outcome) else { return false };
        let fixed_cost = TRANSITION_COST * game.graphs.lts.rows().edge_count();
        let mut spent = 0;
        while spent < fixed_cost + VERTEX_COST * self.open {
            let gain_before = self.gain;
            if self.sweep(Heading::Down, Steps::Listed(&mut listed)) {
                return true;
            }
            if self.is_best_solved_apart() {
                break;
            }
            // A trickle that does not swell is a long path or a long tail, which predecessors do better.
            let is_hopeless = self.gain < (self.open / 64).min(gain_before + gain_before / 4 + 8);
            let work = std::mem::take(&mut listed.work) + 8 * game.words() * game.nodes.len();
            spent += if is_hopeless { 6 * work } else { work };
        }
        false
    }
}
