//! Max-parity games, explicit or not, and the steps in which they are solved.

use fixedbitset::FixedBitSet;

use super::{ExplicitGame, zielonka};
use crate::base::{Components, Context, Id, id_type};
use crate::logic::{Mode, Priority};

id_type!(Vertex);

/// Vertices whose predecessors are read together, so that the cache misses overlap.
pub(super) const BATCH: usize = 128;

/// `Mode::Any` is the prover, or player 0, who wins if the highest priority that recurs is even.
pub(crate) trait Game {
    /// Every vertex is below this.
    fn capacity(&self) -> usize;
    fn vertices(&self) -> impl Iterator<Item = Vertex>;
    fn owner(&self, vertex: Vertex) -> Mode;
    fn priority(&self, vertex: Vertex) -> Priority;
    /// Decides the exits: the vertices whose owner has no move, or has a winning one that leaves the
    /// game. It may go on to decide what can be forced from those, as [`Outcome::forced`] does, and
    /// returns whether nothing of that is left.
    fn start_forcing(&self, outcome: &mut Outcome, idle: Option<Mode>) -> bool;
    /// The first successor that is `wanted`.
    fn find_successor(&self, vertex: Vertex, wanted: impl FnMut(Vertex) -> bool) -> Option<Vertex>;
    /// An edge may repeat, as often here as among the successors.
    fn for_each_predecessor(&self, vertex: Vertex, visit: impl FnMut(Vertex));

    #[inline]
    fn for_each_successor(&self, vertex: Vertex, mut visit: impl FnMut(Vertex)) {
        self.find_successor(vertex, |next| {
            visit(next);
            false
        });
    }

    /// A hint that the predecessors of these are about to be read.
    fn warm_predecessors(&self, _vertices: &[Vertex]) {}
}

/// Who wins each vertex, and how.
pub(crate) struct Outcome {
    pub(super) prover_wins: FixedBitSet,
    pub(super) decided: FixedBitSet,
    /// Of a vertex that its owner wins, the winning move plus one, or 0 for an exit. Of an open
    /// one, while it is being counted, how many of its moves are not known to lose.
    pub(super) notes: Vec<u32>,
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
            let won = std::mem::take(&mut outcome.prover_wins);
            outcome.prover_wins = outcome.decided.clone();
            outcome.prover_wins.toggle_range(..);
            outcome.prover_wins.union_with(&won);
        }
        outcome
    }

    pub(super) fn undecided(capacity: usize) -> Self {
        let unset = FixedBitSet::with_capacity(capacity);
        Self { prover_wins: unset.clone(), decided: unset, notes: vec![0; capacity] }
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

    /// Decides a vertex whose note is 0, or means nothing because its owner loses.
    #[inline]
    pub(super) fn mark(&mut self, vertex: Vertex, winner: Mode) {
        self.decided.insert(vertex.index());
        self.prover_wins.set(vertex.index(), winner == Mode::Any);
    }

    #[inline]
    pub(super) fn decide(&mut self, vertex: Vertex, winner: Mode, choice: Option<Vertex>) {
        self.mark(vertex, winner);
        self.notes[vertex.index()] = choice.map_or(0, |next| next.0 + 1);
    }

    #[inline]
    pub(super) fn note_choice(&mut self, vertex: Vertex, choice: Vertex) {
        self.notes[vertex.index()] = choice.0 + 1;
    }

    #[inline]
    pub(super) fn known(&self, vertex: Vertex) -> Option<Mode> {
        self.decided.contains(vertex.index()).then(|| self.winner(vertex))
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
