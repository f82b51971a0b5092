//! Sweeps over a block, a word of states at a time. They read the model in order and need no
//! predecessors, and a few of them find most of what either player can force.

use super::{BlockGame, Moves};
use crate::base::Id;
use crate::logic::{Mode, Step};
use crate::model::{Rows, StateId};
use crate::solve::global::{WORD_BITS, states_where};
use crate::solve::{Outcome, Vertex};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Heading {
    /// Suits a model that is numbered in the order of its exploration.
    Down,
    Up,
}

fn bits(mut word: usize, heading: Heading) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit =
            if heading == Heading::Down { word.checked_ilog2()? } else { word.trailing_zeros() };
        word ^= 1usize.checked_shl(bit).filter(|_| word != 0)?;
        Some(bit as usize)
    })
}

impl Outcome {
    /// Of the vertices in one word, those that `player` is known to win.
    #[inline]
    fn won_in(&self, word: usize, player: Mode) -> usize {
        self.decided.as_slice()[word]
            & (self.prover_wins.as_slice()[word] ^ if player == Mode::Any { 0 } else { !0 })
    }

    #[inline]
    fn is_won(&self, vertex: Vertex, player: Mode) -> bool {
        self.won_in(vertex.index() / WORD_BITS, player) >> (vertex.index() % WORD_BITS) & 1 == 1
    }

    #[inline]
    fn mark_word(&mut self, word: usize, vertices: usize, winner: Mode) {
        self.decided.as_mut_slice()[word] |= vertices;
        self.prover_wins.as_mut_slice()[word] |= if winner == Mode::Any { vertices } else { 0 };
    }
}

impl BlockGame<'_> {
    fn word_of(&self, node: u32, word: usize) -> usize {
        self.layout.vertex(node, StateId(0)).index() / WORD_BITS + word
    }

    pub(super) fn mark_exits(&self, outcome: &mut Outcome) {
        for (node, described) in (0..).zip(&self.nodes) {
            let stuck;
            let (states, winner) = match &described.moves {
                Moves::Junction(_, wins) => (wins, described.owner),
                Moves::Modal(step, rows, _) => {
                    stuck = states_where(self.graphs.lts, |state| {
                        step.edges(rows.row(state)).next().is_none()
                    });
                    (&stuck, described.owner.dual())
                }
            };
            for (word, &vertices) in states.as_slice().iter().enumerate() {
                outcome.mark_word(self.word_of(node, word), vertices, winner);
            }
        }
    }

    /// Sweeps for as long as that shrinks the open part geometrically, and then for about what
    /// predecessors would cost. Returns whether nothing is left to force.
    pub(super) fn sweep_while_it_pays(&self, outcome: &mut Outcome, idle: Option<Mode>) -> bool {
        let all = self.nodes.len() * self.graphs.lts.state_count();
        let (mut open, mut heading) = (all - outcome.decided.count_ones(..), Heading::Down);
        let (mut spare_sweeps, mut gain_the_other_way) = (6, usize::MAX);
        while spare_sweeps > 0 {
            self.sweep(outcome, idle, heading);
            let gain = open - (all - outcome.decided.count_ones(..));
            open -= gain;
            if gain == 0 || open == 0 {
                return true;
            }
            if gain < open / 4 {
                spare_sweeps -= 1;
                if gain < gain_the_other_way {
                    heading = if heading == Heading::Down { Heading::Up } else { Heading::Down };
                    gain_the_other_way = gain;
                }
            }
        }
        false
    }

    fn sweep(&self, outcome: &mut Outcome, idle: Option<Mode>, heading: Heading) {
        let words = self.graphs.lts.state_count().div_ceil(WORD_BITS);
        // Where a model is narrow, as at its start, the steps within a word take several visits.
        let mut spare_visits = 256 + words / 4;
        for word in
            (0..words).map(|word| if heading == Heading::Down { words - 1 - word } else { word })
        {
            while self.visit(outcome, word, idle, heading)
                && spare_visits > 0
                && self.has_inner_step(word)
            {
                spare_visits -= 1;
            }
        }
    }

    fn has_inner_step(&self, word: usize) -> bool {
        let rows = self.graphs.lts.rows();
        let mut states = word * WORD_BITS..rows.state_count().min((word + 1) * WORD_BITS);
        states.any(|state| {
            rows.row(StateId::new(state)).iter().any(|edge| edge.target.index() / WORD_BITS == word)
        })
    }

    /// Returns whether some of the word's vertices were decided, and others are still open.
    fn visit(
        &self,
        outcome: &mut Outcome,
        word: usize,
        idle: Option<Mode>,
        heading: Heading,
    ) -> bool {
        let exists =
            usize::MAX >> ((word + 1) * WORD_BITS).saturating_sub(self.graphs.lts.state_count());
        let (mut gained, mut left) = (0, 0);
        for &node in &self.inside_out {
            let open_in =
                |outcome: &Outcome| exists & !outcome.decided.as_slice()[self.word_of(node, word)];
            let open = open_in(outcome);
            let visit = Visit { node, owner: self.nodes[node as usize].owner, word, open, idle };
            match &self.nodes[node as usize].moves {
                _ if open == 0 => continue,
                Moves::Junction(operands, _) => self.sweep_junction(outcome, visit, operands),
                Moves::Modal(step, rows, body) => {
                    self.sweep_modal(outcome, visit, (step, rows, *body), heading)
                }
            }
            (gained, left) = (gained | (open ^ open_in(outcome)), left | open_in(outcome));
        }
        gained != 0 && left != 0
    }

    #[inline]
    fn sweep_junction(&self, outcome: &mut Outcome, visit: Visit, operands: &[u32]) {
        let Visit { node, owner, word, mut open, .. } = visit;
        let mut lost = open;
        for &operand in operands {
            lost &= outcome.won_in(self.word_of(operand, word), owner.dual());
            let won = open & outcome.won_in(self.word_of(operand, word), owner);
            for state in bits(won, Heading::Up).map(|bit| StateId::new(word * WORD_BITS + bit)) {
                outcome.note_choice(
                    self.layout.vertex(node, state),
                    self.layout.vertex(operand, state),
                );
            }
            open &= !won;
        }
        outcome.mark_word(self.word_of(node, word), visit.open & !open, owner);
        outcome.mark_word(self.word_of(node, word), lost, owner.dual());
    }

    #[inline]
    fn sweep_modal(
        &self,
        outcome: &mut Outcome,
        visit: Visit,
        (step, rows, body): (&Step, &Rows, u32),
        heading: Heading,
    ) {
        let Visit { node, owner, word, open, idle } = visit;
        for state in bits(open, heading).map(|bit| StateId::new(word * WORD_BITS + bit)) {
            let mut successors =
                step.edges(rows.row(state)).map(|edge| self.layout.vertex(body, edge.target));
            let vertex = self.layout.vertex(node, state);
            if Some(owner) != idle
                && let Some(next) = successors.clone().find(|&next| outcome.is_won(next, owner))
            {
                outcome.decide(vertex, owner, Some(next));
            } else if Some(owner.dual()) != idle
                && successors.all(|next| outcome.is_won(next, owner.dual()))
            {
                outcome.mark(vertex, owner.dual());
            }
        }
    }
}

/// One node's open vertices in one word of states.
#[derive(Clone, Copy)]
struct Visit {
    node: u32,
    owner: Mode,
    word: usize,
    open: usize,
    idle: Option<Mode>,
}
