//! The game of one strongly connected block of terms on a whole model. No edge of it is stored:
//! a vertex is a term's number above a state's, and its edges are read off the model.

use std::cell::OnceCell;
use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::{Game, Vertex};
use crate::base::{Arena, Id};
use crate::logic::{Direction, Mode, Plan, Position, Priority, Shape, Step, TermId, favoured};
use crate::model::{Lts, Rows, StateId};

/// A model's edges in each direction, and against it.
pub(super) struct Graphs<'a> {
    pub(super) lts: &'a Lts,
    pub(super) plan: &'a Plan,
    pub(super) reversed_rings: OnceCell<Rows>,
}

impl<'a> Graphs<'a> {
    pub(super) fn along(&self, direction: Direction) -> &'a Rows {
        match direction {
            Direction::Forward => self.lts.rows(),
            Direction::Backward => self.lts.reversed(),
            Direction::Agent => self.plan.rings(),
        }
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

/// Numbers a block's positions.
pub(super) struct Layout {
    /// Highest priority first.
    pub(super) terms: Vec<TermId>,
    state_bits: u32,
}

impl Layout {
    /// `None` if the block has too many positions to number.
    pub(super) fn new(members: &[u32], plan: &Plan, states: usize) -> Option<Self> {
        let mut terms: Vec<TermId> = members.iter().map(|&member| TermId(member)).collect();
        terms.sort_by_key(|&term| Reverse(plan.priority(term)));
        // At least a word a term, so that its states can be copied out by words.
        let stride = states.next_power_of_two().max(usize::BITS as usize);
        (stride * terms.len() < u32::MAX as usize)
            .then_some(Self { terms, state_bits: stride.ilog2() })
    }

    #[inline]
    pub(super) fn vertex(&self, node: u32, state: StateId) -> Vertex {
        Vertex(node << self.state_bits | state.0)
    }

    #[inline]
    fn split(&self, vertex: Vertex) -> (usize, StateId) {
        ((vertex.0 >> self.state_bits) as usize, StateId(vertex.0 & ((1 << self.state_bits) - 1)))
    }

    pub(super) fn position(&self, vertex: Vertex) -> Position {
        let (node, state) = self.split(vertex);
        Position { term: self.terms[node], state }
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
}

impl<'a> BlockGame<'a> {
    /// `values` has the states of every term that the block depends on.
    pub(super) fn new(
        graphs: &'a Graphs,
        layout: &'a Layout,
        values: &Arena<TermId, FixedBitSet>,
    ) -> Self {
        let plan = graphs.plan;
        let node_of: HashMap<TermId, u32> = layout.terms.iter().copied().zip(0..).collect();
        // Every cycle passes a variable, so the other terms may as well have the lowest one's priority.
        let variables = layout.terms.iter().filter(|&&term| plan.is_variable(term));
        let lowest = variables.map(|&term| plan.priority(term)).min().unwrap_or(0);
        let node = |&term: &TermId| {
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
            let priority = plan.priority(term).max(lowest);
            Node { owner, priority, moves, junction_parents: Vec::new(), modal_parents: Vec::new() }
        };
        let mut nodes: Vec<Node> = layout.terms.iter().map(node).collect();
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
        Self { graphs, layout, nodes }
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

    #[inline]
    fn owner(&self, vertex: Vertex) -> Mode {
        self.nodes[self.layout.split(vertex).0].owner
    }

    #[inline]
    fn priority(&self, vertex: Vertex) -> Priority {
        self.nodes[self.layout.split(vertex).0].priority
    }

    #[inline]
    fn exit(&self, vertex: Vertex) -> Option<Mode> {
        let (node, state) = self.layout.split(vertex);
        let node = &self.nodes[node];
        match &node.moves {
            Moves::Junction(_, wins) => wins.contains(state.index()).then_some(node.owner),
            Moves::Modal(step, rows, _) => {
                step.edges(rows.row(state)).next().is_none().then_some(node.owner.dual())
            }
        }
    }

    #[inline]
    fn for_each_successor(&self, vertex: Vertex, mut visit: impl FnMut(Vertex)) {
        let (node, state) = self.layout.split(vertex);
        match &self.nodes[node].moves {
            Moves::Junction(inside, _) => {
                inside.iter().for_each(|&it| visit(self.layout.vertex(it, state)))
            }
            Moves::Modal(step, rows, body) => {
                step.edges(rows.row(state))
                    .for_each(|edge| visit(self.layout.vertex(*body, edge.target)));
            }
        }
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
