//! Zielonka's algorithm, in place and without recursion.
//!
//! The vertices that the open levels have attracted or solved lie on one trail, so a level's
//! subgame is the free vertices and the trail from the level's start on.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;

use super::game::BATCH;
use super::{Game, Outcome, Vertex};
use crate::base::{Context, Id};
use crate::logic::{Mode, favoured};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// Give up once the game has been gone over several times.
    Bounded,
    Unbounded,
}

const FREE: u32 = u32::MAX;

struct Level {
    player: Mode,
    /// The trail from here holds the player's attractor of the top priorities...
    start: usize,
    /// ...and from here the rest of the subgame, once that is solved.
    rest: usize,
    /// No vertex before this one in the order of priorities is in the subgame.
    cursor: usize,
}

struct Solver<'a, G> {
    game: &'a G,
    outcome: &'a mut Outcome,
    /// Where each vertex is on the trail, from 1; 0 if it was decided beforehand; or `FREE`.
    places: Vec<u32>,
    /// Which are free, again: most edges need no more, and this stays in the cache.
    free: FixedBitSet,
    trail: Vec<Vertex>,
    /// The free vertices whose notes count their moves that avoid the attractor being computed. The
    /// notes of the other free ones are 0.
    counted: Vec<Vertex>,
    edges: Vec<(Vertex, usize)>,
}

/// Decides the open vertices of `outcome`, which must form a game without dead ends. Returns
/// whether it did; if not, they are all left open.
pub(super) fn solve(
    game: &impl Game,
    outcome: &mut Outcome,
    effort: Effort,
    context: &Context,
) -> bool {
    let mut order = outcome.open_vertices(game);
    if order.is_empty() {
        return true;
    }
    let rank = |&vertex: &Vertex| Reverse(game.priority(vertex));
    if !order.is_sorted_by_key(rank) {
        order.sort_by_key(rank);
    }
    let (places, trail) = (vec![0; game.capacity()], Vec::with_capacity(order.len()));
    let free = FixedBitSet::with_capacity(game.capacity());
    let mut solver =
        Solver { game, outcome, places, free, trail, counted: Vec::new(), edges: Vec::new() };
    order.iter().for_each(|&vertex| solver.free(vertex));
    let (mut levels, mut cursor, mut work) = (Vec::new(), 0, 0);
    loop {
        while solver.trail.len() < order.len() {
            levels.push(solver.descend(&order, &mut cursor));
        }
        let reopened = loop {
            let Some(level) = levels.pop() else { return true };
            if !solver.secure(&level) {
                break level;
            }
        };
        work += order.len() - reopened.start + (cursor - reopened.cursor) / 8;
        if effort == Effort::Bounded && work > 12 * order.len() {
            order.iter().for_each(|vertex| solver.outcome.decided.remove(vertex.index()));
            return false;
        }
        context.progress("solving", work, "vertices");
        cursor = reopened.cursor;
        solver.concede(&reopened);
    }
}

impl<G: Game> Solver<'_, G> {
    #[inline]
    fn place(&self, vertex: Vertex) -> usize {
        self.places[vertex.index()] as usize
    }

    #[inline]
    fn is_free(&self, vertex: Vertex) -> bool {
        self.free.contains(vertex.index())
    }

    #[inline]
    fn free(&mut self, vertex: Vertex) {
        self.places[vertex.index()] = FREE;
        self.free.insert(vertex.index());
        self.outcome.notes[vertex.index()] = 0;
    }

    #[inline]
    fn claim(&mut self, vertex: Vertex, winner: Mode, choice: Option<Vertex>) {
        self.trail.push(vertex);
        self.free.remove(vertex.index());
        self.places[vertex.index()] = self.trail.len() as u32;
        self.outcome.decide(vertex, winner, choice);
    }

    /// Gives the top priorities, as long as they have one parity, and their attractor to the
    /// player whom they favour.
    fn descend(&mut self, order: &[Vertex], cursor: &mut usize) -> Level {
        let (game, start) = (self.game, self.trail.len());
        *cursor += order[*cursor..].iter().take_while(|&&vertex| !self.is_free(vertex)).count();
        let (first, player) = (*cursor, favoured(game.priority(order[*cursor])));
        loop {
            let done = self.trail.len();
            while let Some(&vertex) = order.get(*cursor).filter(|_| self.trail.len() < order.len())
            {
                if self.is_free(vertex) {
                    if favoured(game.priority(vertex)) != player {
                        break;
                    }
                    let stays = |next| self.place(next) > start;
                    let choice =
                        (game.owner(vertex) == player).then(|| game.find_successor(vertex, stays));
                    self.claim(vertex, player, choice.flatten());
                }
                *cursor += 1;
            }
            if self.trail.len() == done || self.trail.len() == order.len() {
                break;
            }
            self.attract(player, done);
        }
        self.forget_counts();
        Level { player, start, rest: self.trail.len(), cursor: first }
    }

    /// Extends the trail from `next` on to the attractor of `player`.
    fn attract(&mut self, player: Mode, mut next: usize) {
        let (game, mut edges) = (self.game, std::mem::take(&mut self.edges));
        while next < self.trail.len() {
            let batch = next..self.trail.len().min(next + BATCH);
            next = batch.end;
            game.warm_predecessors(&self.trail[batch.clone()]);
            for at in batch {
                game.for_each_predecessor(self.trail[at], |before| {
                    if self.is_free(before) {
                        edges.push((before, at));
                    }
                });
            }
            std::hint::black_box(edges.iter().fold(0, |all, edge| all ^ self.place(edge.0)));
            edges.drain(..).for_each(|(before, at)| self.pull(player, before, at));
        }
        self.edges = edges;
    }

    /// Follows back the edge from `before` to the vertex at index `at` of the trail.
    #[inline]
    fn pull(&mut self, player: Mode, before: Vertex, at: usize) {
        if !self.is_free(before) {
            return;
        }
        if self.game.owner(before) == player {
            return self.claim(before, player, Some(self.trail[at]));
        }
        let mut escapes = self.outcome.notes[before.index()];
        if escapes == 0 {
            self.game
                .for_each_successor(before, |after| escapes += u32::from(self.place(after) > at));
            self.counted.push(before);
        }
        self.outcome.notes[before.index()] = escapes - 1;
        if escapes == 1 {
            self.claim(before, player, None);
        }
    }

    fn forget_counts(&mut self) {
        let free = self.counted.drain(..).filter(|vertex| self.free[vertex.index()]);
        free.for_each(|vertex| self.outcome.notes[vertex.index()] = 0);
    }

    /// Whether the opponent won `vertex` below the level.
    #[inline]
    fn is_lost(&self, level: &Level, vertex: Vertex) -> bool {
        self.place(vertex) > level.rest && self.outcome.winner(vertex) != level.player
    }

    #[inline]
    fn is_safe(&self, level: &Level, vertex: Vertex) -> bool {
        self.place(vertex) > level.start && !self.is_lost(level, vertex)
    }

    /// How the opponent forces `vertex`, of the level's attractor, into what they won below it.
    fn capture(&self, level: &Level, vertex: Vertex) -> Option<Option<Vertex>> {
        if self.game.owner(vertex) != level.player {
            return self.game.find_successor(vertex, |next| self.is_lost(level, next)).map(Some);
        }
        self.game.find_successor(vertex, |next| self.is_safe(level, next)).is_none().then_some(None)
    }

    /// Whether the level's player can keep the whole attractor from what the opponent won below it.
    /// A move that was chosen before that was known may lead there, and is then replaced.
    fn secure(&mut self, level: &Level) -> bool {
        let attractor = if level.rest < self.trail.len() { level.start..level.rest } else { 0..0 };
        attractor.into_iter().all(|at| {
            let vertex = self.trail[at];
            if self.game.owner(vertex) != level.player {
                return self.capture(level, vertex).is_none();
            }
            let chosen = self.outcome.choice(vertex).filter(|&next| self.is_safe(level, next));
            let safe =
                chosen.or_else(|| self.game.find_successor(vertex, |it| self.is_safe(level, it)));
            safe.inspect(|&next| self.outcome.note_choice(vertex, next)).is_some()
        })
    }

    /// Keeps what the opponent won below `level`, with its attractor, and frees the rest.
    fn concede(&mut self, level: &Level) {
        let opponent = level.player.dual();
        let attractor = self.trail[level.start..level.rest].iter();
        let captured: Vec<_> =
            attractor.filter_map(|&it| Some((it, self.capture(level, it)?))).collect();
        let mut kept = level.start;
        for at in level.start..self.trail.len() {
            let vertex = self.trail[at];
            if self.outcome.winner(vertex) == opponent {
                self.trail[kept] = vertex;
                kept += 1;
                self.places[vertex.index()] = kept as u32;
            } else {
                self.free(vertex);
            }
        }
        self.trail.truncate(kept);
        captured.into_iter().for_each(|(vertex, choice)| self.claim(vertex, opponent, choice));
        self.attract(opponent, kept);
        self.forget_counts();
    }
}
