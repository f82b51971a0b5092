//! Solving open vertices as a game of their own.

use super::{ExplicitGame, Game, Outcome, Vertex, zielonka};
use crate::base::{Components, Context, Id};

impl Outcome {
    /// Solves all the open vertices at once.
    pub(super) fn solve_apart(&mut self, game: &impl Game, context: &Context) {
        let open = self.open_vertices(game);
        let solved = Self::of(&self.subgame(game, &open), context);
        self.adopt(game, &open, &solved);
    }

    /// Zielonka's algorithm is quadratic and worse on a long chain of small games; this is not.
    pub(super) fn solve_by_components(&mut self, game: &impl Game, context: &Context) {
        let open = self.open_vertices(game);
        for members in Components::new(&self.subgame(game, &open)).iter() {
            let members: Vec<Vertex> =
                members.iter().filter_map(|&it| ExplicitGame::member(&open, Vertex(it))).collect();
            let part = self.subgame(game, &members);
            let mut solved = Self::forced(&part, None);
            zielonka::solve(&part, &mut solved, zielonka::Effort::Unbounded, context);
            self.adopt(game, &members, &solved);
        }
    }

    pub(super) fn open_vertices(&self, game: &impl Game) -> Vec<Vertex> {
        let mut open = Vec::with_capacity(game.vertex_total() - self.decided.count_ones(..));
        game.vertices().for_each(|it| open.extend((!self.decided[it.index()]).then_some(it)));
        open
    }

    /// The game on `members`, whose other successors are all decided.
    fn subgame(&mut self, game: &impl Game, members: &[Vertex]) -> ExplicitGame {
        for (at, vertex) in members.iter().enumerate() {
            self.notes[vertex.index()] = ExplicitGame::after_sinks(at).0;
        }
        let mut part = ExplicitGame::with_sinks();
        for &vertex in members {
            let owner = game.owner(vertex);
            game.for_each_successor(vertex, |next| match self.known(next) {
                None => part.add_move(Vertex(self.notes[next.index()])),
                Some(winner) if winner == owner => part.add_move(ExplicitGame::sink(winner)),
                Some(_) => {}
            });
            part.add_vertex(owner, game.priority(vertex));
        }
        part
    }

    /// Takes over the solution of the subgame on `members`.
    fn adopt(&mut self, game: &impl Game, members: &[Vertex], solved: &Self) {
        for (at, &vertex) in members.iter().enumerate() {
            let inner = ExplicitGame::after_sinks(at);
            // The members are still open here, so this move leaves the subgame.
            let leaving =
                || game.find_successor(vertex, |next| self.known(next) == Some(game.owner(vertex)));
            let choice =
                solved.choice(inner).filter(|_| solved.winner(inner) == game.owner(vertex));
            let choice = choice.and_then(|it| ExplicitGame::member(members, it).or_else(leaving));
            self.notes[vertex.index()] = choice.map_or(0, |next| next.0 + 1);
        }
        for (at, &vertex) in members.iter().enumerate() {
            self.mark(vertex, solved.winner(ExplicitGame::after_sinks(at)));
        }
    }
}
