//! The backward pass: a worklist for nodes of one sign, and nested iteration where signs alternate.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::evaluate::Evaluation;
use super::game::Game;
use super::graph::{Graph, NodeId, Stamp};
use crate::base::{Arena, Components, Context, Id, Result, deep};
use crate::logic::{Sign, Term, Variable};
use crate::timed::zones::Zone;

pub(super) fn solve(game: &Game, graph: &mut Graph, context: &Context) -> Result<()> {
    let nodes: Vec<NodeId> = graph.nodes.ids().collect();
    let mut readers: Arena<NodeId, Vec<NodeId>> = vec![Vec::new(); nodes.len()].into();
    for (reader, reads) in graph.reads.iter() {
        reads.iter().for_each(|&read| readers[read].push(reader));
    }
    let idle = FixedBitSet::with_capacity(nodes.len());
    let mut solver = Solver { game, graph, context, readers, idle, now: Stamp::default() };
    solver.solve(&nodes, Standing::Final)
}

/// Whether the values that a block reads are final, or those of a round of an outer fixpoint.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Final,
    Provisional,
}

/// The signs of a block.
struct Signs {
    /// The value that the outermost variable seeks.
    sought: bool,
    /// The rank of the outermost variable of the other sign.
    rival: Option<u32>,
}

struct Solver<'a> {
    game: &'a Game<'a>,
    graph: &'a mut Graph,
    context: &'a Context,
    readers: Arena<NodeId, Vec<NodeId>>,
    /// The nodes of the block under way that are not on its worklist.
    idle: FixedBitSet,
    now: Stamp,
}

impl<'a> Solver<'a> {
    fn variable(&self, node: NodeId) -> Option<&'a Variable> {
        match self.game.system.terms.get(self.graph.nodes[node].term) {
            Term::Var(variable) => Some(&self.game.system.variables[variable]),
            _ => None,
        }
    }

    fn signs(&self, block: &[NodeId]) -> Signs {
        let variables = || block.iter().filter_map(|&node| self.variable(node));
        let sign = variables().min_by_key(|it| it.rank).map_or(Sign::Greatest, |it| it.sign);
        let rival = variables().filter(|it| it.sign != sign).map(|it| it.rank).min();
        Signs { sought: sign == Sign::Least, rival }
    }

    fn solve(&mut self, block: &[NodeId], standing: Standing) -> Result<()> {
        let signs = self.signs(block);
        if signs.rival.is_none() {
            return self.solve_uniform(block, signs.sought, standing);
        }
        for component in self.components(block) {
            match self.signs(&component) {
                Signs { sought, rival: None } => {
                    self.solve_uniform(&component, sought, standing)?
                }
                Signs { sought, rival: Some(rival) } => {
                    self.alternate(&component, sought, rival)?
                }
            }
        }
        Ok(())
    }

    /// Each after those that it reads.
    fn components(&self, block: &[NodeId]) -> Vec<Vec<NodeId>> {
        let numbers: HashMap<NodeId, u32> = block.iter().copied().zip(0..).collect();
        let reads = |&node: &NodeId| -> Vec<u32> {
            self.graph.reads[node].iter().filter_map(|read| numbers.get(read).copied()).collect()
        };
        let components = Components::new(&block.iter().map(reads).collect::<Vec<_>>()[..]);
        components.iter().map(|it| it.iter().map(|&at| block[at as usize]).collect()).collect()
    }

    fn solve_uniform(&mut self, block: &[NodeId], sought: bool, standing: Standing) -> Result<()> {
        let is_founded = standing == Standing::Final;
        block.iter().for_each(|&node| self.graph.restart(node, sought, is_founded));
        self.saturate(block, standing).map(drop)
    }

    fn alternate(&mut self, block: &[NodeId], sought: bool, rival: u32) -> Result<()> {
        let is_outer = |node: &&NodeId| self.variable(**node).is_some_and(|it| it.rank < rival);
        let (outer, inner): (Vec<NodeId>, Vec<NodeId>) = block.iter().partition(is_outer);
        outer.iter().for_each(|&node| self.graph.restart(node, sought, false));
        loop {
            deep(|| self.solve(&inner, Standing::Provisional))?;
            if !self.saturate(&outer, Standing::Provisional)? {
                return Ok(());
            }
        }
    }

    /// Updates the nodes of `block` until they are stable, or until the question is answered.
    /// Says whether any has grown.
    fn saturate(&mut self, block: &[NodeId], standing: Standing) -> Result<bool> {
        let mut queue: VecDeque<NodeId> = block.iter().copied().collect();
        let mut has_grown = false;
        while let Some(node) = queue.pop_front() {
            self.idle.insert(node.index());
            if !self.update(node)? {
                continue;
            }
            has_grown = true;
            if node == NodeId::ROOT
                && standing == Standing::Final
                && self.graph.nodes[node].found.plainly_includes(&Zone::origin(self.game.clocks))
            {
                break;
            }
            for &reader in &self.readers[node] {
                if self.idle.contains(reader.index()) {
                    self.idle.remove(reader.index());
                    queue.push_back(reader);
                }
            }
        }
        block.iter().for_each(|node| self.idle.remove(node.index()));
        Ok(has_grown)
    }

    fn update(&mut self, id: NodeId) -> Result<bool> {
        let node = &self.graph.nodes[id];
        if node.found.plainly_includes(&node.reach) {
            return Ok(false);
        }
        let evaluation =
            Evaluation { since: node.updated, ..Evaluation::new(self.game, self.graph) };
        let found = evaluation.unfolded(node.term, node.location, &node.reach, node.sought);
        self.now.0 += 1;
        self.graph.nodes[id].updated = self.now;
        if self.now.0.is_multiple_of(1024) {
            self.context.progress("solving", self.now.0 as usize, "updates");
        }
        let mut has_grown = false;
        for zone in found {
            has_grown |= self.graph.record(id, zone, self.now, &self.context.limits)?;
        }
        Ok(has_grown)
    }
}
