//! Max-parity games, explicit or not, and the steps in which they are solved.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::{ExplicitGame, zielonka};
use crate::base::{Components, Context, Id, id_type};
use crate::logic::{Mode, Priority};

id_type!(Vertex);

/// `Mode::Any` is the prover, or player 0, who wins if the highest priority that recurs is even.
pub(crate) trait Game {
    /// Every vertex is below this.
    fn capacity(&self) -> usize;
    fn vertices(&self) -> impl Iterator<Item = Vertex>;
    fn owner(&self, vertex: Vertex) -> Mode;
    fn priority(&self, vertex: Vertex) -> Priority;
    /// The winner, if the owner has no move or has a winning one that leaves the game.
    fn exit(&self, vertex: Vertex) -> Option<Mode>;
    /// An edge may repeat, as often here as among the predecessors.
    fn for_each_successor(&self, vertex: Vertex, visit: impl FnMut(Vertex));
    fn for_each_predecessor(&self, vertex: Vertex, visit: impl FnMut(Vertex));

    fn out_degree(&self, vertex: Vertex) -> u32 {
        let mut degree = 0;
        self.for_each_successor(vertex, |_| degree += 1);
        degree
    }

    fn find_successor(&self, vertex: Vertex, wanted: impl Fn(Vertex) -> bool) -> Option<Vertex> {
        let mut found = None;
        self.for_each_successor(vertex, |next| {
            if found.is_none() && wanted(next) {
                found = Some(next);
            }
        });
        found
    }
}

/// Who wins each vertex, and how.
pub(crate) struct Outcome {
    pub(super) prover_wins: FixedBitSet,
    pub(super) decided: FixedBitSet,
    /// Of a decided vertex, its owner's winning move plus one, or 0 for an exit or no move. Of any
    /// other, how many of its moves are not yet known to lose, or 0 before they are counted.
    notes: Vec<u32>,
}

impl Outcome {
    /// Solves any game.
    pub(crate) fn of(game: &impl Game, context: &Context) -> Self {
        let mut outcome = Self::forced(game, None);
        if !zielonka::solve(game, &mut outcome, zielonka::Effort::Bounded, context) {
            outcome.solve_by_components(game, context);
        }
        outcome
    }

    /// Solves, in linear time, a game whose cycles all favour `favoured`. Such moves of that
    /// player as merely stay in the winning region are not recorded.
    pub(super) fn of_one_sign(game: &impl Game, favoured: Mode) -> Self {
        let mut outcome = Self::forced(game, Some(favoured));
        if favoured == Mode::Any {
            let open = game.vertices().filter(|it| !outcome.decided.contains(it.index()));
            open.for_each(|vertex| outcome.prover_wins.insert(vertex.index()));
        }
        outcome
    }

    /// Decides the vertices from which a player other than `idle` can force an exit, breadth first.
    fn forced(game: &impl Game, idle: Option<Mode>) -> Self {
        let unset = FixedBitSet::with_capacity(game.capacity());
        let notes = vec![0; game.capacity()];
        let mut outcome = Self { prover_wins: unset.clone(), decided: unset, notes };
        let mut queue = VecDeque::new();
        game.vertices().for_each(|vertex| {
            if let Some(winner) = game.exit(vertex) {
                outcome.decided.insert(vertex.index());
                outcome.prover_wins.set(vertex.index(), winner == Mode::Any);
                if Some(winner) != idle {
                    queue.push_back(vertex);
                }
            }
        });
        while let Some(vertex) = queue.pop_front() {
            let winner = outcome.winner(vertex);
            game.for_each_predecessor(vertex, |before| {
                if outcome.decided.contains(before.index()) {
                    return;
                }
                let choice = if game.owner(before) == winner {
                    Some(vertex)
                } else {
                    let note = &mut outcome.notes[before.index()];
                    *note = if *note == 0 { game.out_degree(before) } else { *note } - 1;
                    if *note > 0 {
                        return;
                    }
                    None
                };
                outcome.decide(before, winner, choice);
                queue.push_back(before);
            });
        }
        outcome
    }

    /// Zielonka's algorithm is quadratic and worse on a long chain of small games; this is not.
    fn solve_by_components(&mut self, game: &impl Game, context: &Context) {
        let open: Vec<Vertex> = game.vertices().filter(|it| !self.decided[it.index()]).collect();
        let mut inner = vec![Vertex(0); game.capacity()];
        let whole = self.subgame(game, &open, &mut inner);
        for members in Components::new(&whole).iter() {
            let members: Vec<Vertex> =
                members.iter().filter_map(|&it| ExplicitGame::member(&open, Vertex(it))).collect();
            let part = self.subgame(game, &members, &mut inner);
            let mut solved = Self::forced(&part, None);
            zielonka::solve(&part, &mut solved, zielonka::Effort::Unbounded, context);
            let results = members.iter().map(|&vertex| {
                let (winner, choice) =
                    (solved.winner(inner[vertex.index()]), solved.choice(inner[vertex.index()]));
                let leaving =
                    || game.find_successor(vertex, |next| self.known(next) == Some(winner));
                (
                    vertex,
                    winner,
                    choice.and_then(|it| ExplicitGame::member(&members, it).or_else(leaving)),
                )
            });
            for (vertex, winner, choice) in results.collect::<Vec<_>>() {
                self.decide(vertex, winner, choice);
            }
        }
    }

    /// The game on `members`, whose other successors are all decided. Fills in their new numbers.
    fn subgame(&self, game: &impl Game, members: &[Vertex], inner: &mut [Vertex]) -> ExplicitGame {
        for (at, vertex) in members.iter().enumerate() {
            inner[vertex.index()] = ExplicitGame::after_sinks(at);
        }
        let mut part = ExplicitGame::with_sinks();
        for &vertex in members {
            game.for_each_successor(vertex, |next| {
                part.add_move(self.known(next).map_or(inner[next.index()], ExplicitGame::sink));
            });
            part.add_vertex(game.owner(vertex), game.priority(vertex));
        }
        part
    }

    #[inline]
    pub(super) fn decide(&mut self, vertex: Vertex, winner: Mode, choice: Option<Vertex>) {
        self.decided.insert(vertex.index());
        self.prover_wins.set(vertex.index(), winner == Mode::Any);
        self.notes[vertex.index()] = choice.map_or(0, |next| next.0 + 1);
    }

    fn known(&self, vertex: Vertex) -> Option<Mode> {
        self.decided[vertex.index()].then(|| self.winner(vertex))
    }

    #[inline]
    pub(crate) fn winner(&self, vertex: Vertex) -> Mode {
        if self.prover_wins.contains(vertex.index()) { Mode::Any } else { Mode::All }
    }

    /// The move of an owner who wins, unless it is an exit.
    pub(crate) fn choice(&self, vertex: Vertex) -> Option<Vertex> {
        let note = self.notes[vertex.index()].checked_sub(1);
        note.filter(|_| self.decided[vertex.index()]).map(Vertex)
    }
}
