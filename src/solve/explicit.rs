//! A parity game with its edges stored.

use std::cell::OnceCell;

use super::{Game, Vertex};
use crate::base::{Digraph, Id};
use crate::logic::{Mode, Priority};

#[derive(Clone)]
struct Adjacency {
    offsets: Vec<u32>,
    targets: Vec<Vertex>,
}

impl Adjacency {
    #[inline]
    fn of(&self, vertex: Vertex) -> &[Vertex] {
        &self.targets
            [self.offsets[vertex.index()] as usize..self.offsets[vertex.index() + 1] as usize]
    }

    fn reversed(&self) -> Self {
        let count = self.offsets.len() - 1;
        let mut offsets = vec![0u32; count + 1];
        self.targets.iter().for_each(|target| offsets[target.index()] += 1);
        for vertex in 1..=count {
            offsets[vertex] += offsets[vertex - 1];
        }
        let mut targets = vec![Vertex(0); self.targets.len()];
        for source in (0..count).map(Vertex::new).rev() {
            for target in self.of(source) {
                offsets[target.index()] -= 1;
                targets[offsets[target.index()] as usize] = source;
            }
        }
        Self { offsets, targets }
    }
}

/// Built a vertex at a time: its moves, then the vertex.
#[derive(Clone)]
pub(crate) struct ExplicitGame {
    owners: Vec<Mode>,
    priorities: Vec<Priority>,
    successors: Adjacency,
    predecessors: OnceCell<Adjacency>,
}

impl Default for ExplicitGame {
    fn default() -> Self {
        let successors = Adjacency { offsets: vec![0], targets: Vec::new() };
        Self {
            owners: Vec::new(),
            priorities: Vec::new(),
            successors,
            predecessors: OnceCell::new(),
        }
    }
}

impl ExplicitGame {
    const SINKS: usize = 2;

    /// A game that starts with a dead end for each player to win.
    pub(crate) fn with_sinks() -> Self {
        let mut game = Self::default();
        game.add_vertex(Mode::All, 0);
        game.add_vertex(Mode::Any, 0);
        game
    }

    pub(crate) fn sink(winner: Mode) -> Vertex {
        Vertex(u32::from(winner == Mode::All))
    }

    /// The vertex that is added as number `at`, not counting the sinks.
    pub(crate) fn after_sinks(at: usize) -> Vertex {
        Vertex::new(at + Self::SINKS)
    }

    /// What `vertex` stands for, where the vertices after the sinks stand for `members`.
    pub(crate) fn member<T: Copy>(members: &[T], vertex: Vertex) -> Option<T> {
        vertex.index().checked_sub(Self::SINKS).map(|at| members[at])
    }

    #[inline]
    pub(crate) fn add_move(&mut self, target: Vertex) {
        self.successors.targets.push(target);
    }

    pub(crate) fn add_vertex(&mut self, owner: Mode, priority: Priority) {
        self.owners.push(owner);
        self.priorities.push(priority);
        self.successors.offsets.push(self.successors.targets.len() as u32);
    }

    pub(crate) fn moves(&self, vertex: Vertex) -> &[Vertex] {
        self.successors.of(vertex)
    }
}

impl Game for ExplicitGame {
    fn capacity(&self) -> usize {
        self.owners.len()
    }

    fn vertices(&self) -> impl Iterator<Item = Vertex> {
        (0..self.capacity()).map(Vertex::new)
    }

    fn owner(&self, vertex: Vertex) -> Mode {
        self.owners[vertex.index()]
    }

    fn priority(&self, vertex: Vertex) -> Priority {
        self.priorities[vertex.index()]
    }

    fn exit(&self, vertex: Vertex) -> Option<Mode> {
        self.moves(vertex).is_empty().then(|| self.owner(vertex).dual())
    }

    fn for_each_successor(&self, vertex: Vertex, visit: impl FnMut(Vertex)) {
        self.moves(vertex).iter().copied().for_each(visit);
    }

    fn for_each_predecessor(&self, vertex: Vertex, visit: impl FnMut(Vertex)) {
        let predecessors = self.predecessors.get_or_init(|| self.successors.reversed());
        predecessors.of(vertex).iter().copied().for_each(visit);
    }
}

impl Digraph for ExplicitGame {
    fn vertex_count(&self) -> usize {
        self.capacity()
    }

    fn successors(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.moves(Vertex(vertex)).iter().map(|next| next.0)
    }
}
