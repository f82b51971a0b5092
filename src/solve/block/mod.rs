//! The game of one strongly connected block of terms on a whole model. No edge of it is stored:
//! a vertex is a term's number above a state's, and its edges are read off the model.

mod layout;
mod listed;
mod pace;
mod sweep;

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;

use super::{Game, Outcome, Vertex};
use crate::base::{Arena, Grouped, Id};
use crate::logic::{Direction, Mode, Plan, Priority, Shape, Step, TermId, favoured};
use crate::model::{Lts, Rows, StateId};
pub(super) use layout::Layout;

/// A model's edges in each direction, and against it.
pub(super) struct Graphs<'a> {
    pub(super) lts: &'a Lts,
    pub(super) plan: &'a Plan,
    pub(super) reversed_rings: OnceCell<Rows>,
    /// The states that have each label.
    pub(super) sources: OnceCell<Grouped<StateId>>,
}

impl<'a> Graphs<'a> {
    pub(super) fn along(&self, direction: Direction) -> &'a Rows {
        match direction {
            Direction::Forward => self.lts.rows(),
            Direction::Backward => self.lts.reversed(),
            Direction::Agent => self.plan.rings(),
        }
    }

    /// The states that can take `step`, if it has one label and so many steps are asked about that
    /// a pass over the model for each would cost more than an index.
    pub(super) fn rare_sources(&self, step: &Step) -> Option<&[StateId]> {
        const FEW_PATHS: usize = 32;
        let label = step.only_forward_label().filter(|_| self.plan.step_count() > FEW_PATHS)?;
        let rows = self.lts.rows();
        let labelled = |state| {
            rows.row(state)
                .chunk_by(|a, b| a.label == b.label)
                .map(move |it| (it[0].label.index(), state))
        };
        Some(
            self.sources
                .get_or_init(|| {
                    Grouped::new(self.lts.labels.len(), || rows.states().flat_map(labelled))
                })
                .get(label.index()),
        )
    }

    #[inline]
    fn against(&self, direction: Direction) -> &Rows {
        match direction {
            Direction::Forward => self.lts.reversed(),
            Direction::Backward => self.lts.rows(),
            Direction::Agent => self.reversed_rings.get_or_init(|| self.plan.rings().reversed()),
        }
    }
}

enum Moves<'a> {
    /// The operands within the block, and where one outside it wins for the owner.
    Junction(Vec<u32>, FixedBitSet),
    Modal(&'a Step, &'a Rows, u32),
}

struct Node<'a> {
    owner: Mode,
    priority: Priority,
    moves: Moves<'a>,
    junction_parents: Vec<u32>,
    modal_parents: Vec<(u32, &'a Step)>,
}

pub(super) struct BlockGame<'a> {
    graphs: &'a Graphs<'a>,
    layout: &'a Layout,
    nodes: Vec<Node<'a>>,
    /// The nodes, each after most of those that it moves to within a state.
    inside_out: Vec<u32>,
    pub(super) goal: Option<Vertex>,
}

impl<'a> BlockGame<'a> {
    /// `values` has the states of every term that the block depends on.
    pub(super) fn new(
        graphs: &'a Graphs,
        layout: &'a Layout,
        values: &Arena<TermId, FixedBitSet>,
    ) -> Self {
        let (plan, node_of) = (graphs.plan, &layout.node_of);
        let node = |&(term, priority): &(TermId, Priority)| {
            let (owner, moves) = match plan.shape(term) {
                Shape::Modal(mode, path, body) => {
                    let step = plan.step(path);
                    (mode, Moves::Modal(step, graphs.along(step.direction), node_of[&body]))
                }
                Shape::Junction(mode, operands) => {
                    let inside =
                        operands.iter().filter_map(|it| node_of.get(it).copied()).collect();
                    let outside = operands.iter().filter(|&it| !node_of.contains_key(it));
                    let mut wins =
                        super::global::junction(mode, outside.map(|&it| &values[it]), graphs.lts);
                    if mode == Mode::All {
                        wins.toggle_range(..);
                    }
                    (mode, Moves::Junction(inside, wins))
                }
                // On no cycle, and so in no block.
                Shape::Literal(..) => (Mode::All, Moves::Junction(Vec::new(), FixedBitSet::new())),
            };
            Node { owner, priority, moves, junction_parents: Vec::new(), modal_parents: Vec::new() }
        };
        let mut nodes: Vec<Node> = layout.nodes.iter().map(node).collect();
        for parent in 0..nodes.len() {
            match nodes[parent].moves {
                Moves::Modal(step, _, body) => {
                    nodes[body as usize].modal_parents.push((parent as u32, step))
                }
                Moves::Junction(ref inside, _) => {
                    for operand in inside.clone() {
                        nodes[operand as usize].junction_parents.push(parent as u32);
                    }
                }
            }
        }
        let mut inside_out: Vec<u32> = (0..nodes.len() as u32).collect();
        inside_out.sort_by_key(|&node| match layout.nodes[node as usize].0 {
            term if plan.is_variable(term) => (true, !term.0),
            term => (false, term.0),
        });
        Self { graphs, layout, nodes, inside_out, goal: None }
    }

    /// The player whom every cycle favours, if the block does not alternate.
    pub(super) fn favoured(&self) -> Option<Mode> {
        let first = favoured(self.nodes[0].priority);
        self.nodes.iter().all(|node| favoured(node.priority) == first).then_some(first)
    }
}

impl Game for BlockGame<'_> {
    fn capacity(&self) -> usize {
        self.nodes.len() << self.layout.state_bits
    }

    fn vertices(&self) -> impl Iterator<Item = Vertex> {
        let of_node = move |node| {
            self.graphs.lts.rows().states().map(move |state| self.layout.vertex(node, state))
        };
        (0..self.nodes.len() as u32).flat_map(of_node)
    }

    fn vertex_total(&self) -> usize {
        self.nodes.len() * self.graphs.lts.state_count()
    }

    #[inline]
    fn goal(&self) -> Option<Vertex> {
        self.goal
    }

    #[inline]
    fn owner(&self, vertex: Vertex) -> Mode {
        self.nodes[self.layout.split(vertex).0].owner
    }

    #[inline]
    fn priority(&self, vertex: Vertex) -> Priority {
        self.nodes[self.layout.split(vertex).0].priority
    }

    fn start_forcing(&self, outcome: &mut Outcome, idle: Option<Mode>) -> bool {
        self.mark_exits(outcome);
        self.sweep_while_it_pays(outcome, idle)
    }

    #[inline]
    fn find_successor(
        &self,
        vertex: Vertex,
        mut wanted: impl FnMut(Vertex) -> bool,
    ) -> Option<Vertex> {
        let (node, state) = self.layout.split(vertex);
        match &self.nodes[node].moves {
            Moves::Junction(inside, _) => {
                inside.iter().map(|&it| self.layout.vertex(it, state)).find(|&it| wanted(it))
            }
            Moves::Modal(step, rows, body) => step
                .edges(rows.row(state))
                .map(|edge| self.layout.vertex(*body, edge.target))
                .find(|&it| wanted(it)),
        }
    }

    fn warm_predecessors(&self, vertices: &[Vertex]) {
        let touch = |&vertex: &Vertex| {
            let (node, state) = self.layout.split(vertex);
            let step = self.nodes[node].modal_parents.first();
            step.map_or(0, |(_, step)| self.graphs.against(step.direction).touch(state))
        };
        std::hint::black_box(vertices.iter().map(touch).fold(0, |all, touched| all ^ touched));
    }

    #[inline]
    fn for_each_predecessor(&self, vertex: Vertex, mut visit: impl FnMut(Vertex)) {
        let (node, state) = self.layout.split(vertex);
        let node = &self.nodes[node];
        node.junction_parents.iter().for_each(|&parent| visit(self.layout.vertex(parent, state)));
        for &(parent, step) in &node.modal_parents {
            for edge in self.graphs.against(step.direction).row(state) {
                if step.matches(edge.label) {
                    visit(self.layout.vertex(parent, edge.target));
                }
            }
        }
    }
}
