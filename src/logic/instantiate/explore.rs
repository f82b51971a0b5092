//! Finds the instances that a model reaches, by passing sets of states along the graph.
//!
//! Nothing depends on how the states are numbered, so a process that is explored on demand gets
//! the same system as its whole state space.

use std::collections::{BTreeSet, VecDeque};

use fixedbitset::FixedBitSet;
use hashbrown::{HashMap, HashSet};

use super::build::{Focus, Graph, Node, NodeId, frame};
use super::{Effort, Gap, Job};
use crate::base::{Id, Result};
use crate::logic::lower::{Hole, Template};
use crate::logic::{Cover, Direction, Path, PathId, Term, TermId};
use crate::model::{Edge, LabelId, Rows, Space, StateId};

/// What a template is instantiated against.
pub(super) enum Ground<'g, 'model> {
    Nothing,
    /// One state with a loop for each label, which reaches all that any model with them does.
    Labels {
        count: usize,
        most_matches: usize,
    },
    States {
        space: &'g mut Space<'model>,
        starts: &'g [StateId],
        rings: Rows,
    },
}

/// Whether a step without data follows the label or the agent called `name`.
pub(super) fn admits(template: &Template, path: PathId, name: &str) -> bool {
    let terms = &template.system.terms;
    let Path::Step(_, names) = terms.paths[path] else { return name == "delay" };
    let names = &terms.name_sets[names];
    terms.symbols.find(name).map_or(names.cover == Cover::Except, |symbol| names.contains(symbol))
}

pub(super) fn direction(template: &Template, term: TermId) -> Direction {
    match template.system.terms.get(term) {
        Term::Modal(_, path, _)
            if let Path::Step(direction, _) = template.system.terms.paths[path] =>
        {
            direction
        }
        _ => Direction::Forward,
    }
}

/// The states in which a node has been reached. Most have few, and some have all.
#[derive(Default)]
struct Reached {
    few: HashSet<StateId>,
    many: FixedBitSet,
    /// Those that are still to be passed on.
    fresh: Vec<StateId>,
}

impl Reached {
    fn insert(&mut self, state: StateId, state_count: usize) -> bool {
        const BITS_A_HASHED_STATE: usize = 64;
        if self.many.is_empty() && self.few.len() * BITS_A_HASHED_STATE < state_count {
            return self.few.insert(state);
        }
        if self.many.len() < state_count {
            self.many.grow(state_count.max(2 * self.many.len()));
            self.many.extend(std::mem::take(&mut self.few).into_iter().map(Id::index));
        }
        !self.many.put(state.index())
    }

    /// Sorted, since their order decides how a process that is made on demand is numbered.
    fn states(&self) -> Vec<StateId> {
        let mut states: Vec<StateId> =
            self.few.iter().copied().chain(self.many.ones().map(StateId::new)).collect();
        states.sort_unstable();
        states
    }
}

struct Explorer<'e, 'j, 'a, 'g, 'model> {
    graph: Graph<'j, 'a>,
    ground: &'e mut Ground<'g, 'model>,
    reached: Vec<Reached>,
    queue: VecDeque<NodeId>,
    /// The labels that each step without data follows, as far as they have been met.
    admitted: HashMap<(PathId, LabelId), bool>,
    /// The fixpoints that have parameters.
    parameterised: HashSet<TermId>,
    positions: usize,
    matches: usize,
    variables: usize,
    instances: usize,
}

impl<'j, 'a> Graph<'j, 'a> {
    pub(super) fn explore(
        job: &'j mut Job<'a>,
        ground: &mut Ground,
        effort: Effort,
    ) -> Result<Self> {
        let terms = &job.template.system.terms;
        let calls =
            terms.ids().filter(|&it| matches!(job.template.hole(it), Some(Hole::Arguments(_))));
        let parameterised = calls.map(|call| terms.children(call)[0]).collect();
        let graph = Self::new(job, effort, !matches!(ground, Ground::Nothing))?;
        let starts =
            if let Ground::States { starts, .. } = ground { *starts } else { &[StateId(0)] };
        let (reached, queue, admitted, positions, matches, variables, instances) =
            Default::default();
        let mut explorer = Explorer {
            graph,
            ground,
            reached,
            queue,
            admitted,
            parameterised,
            positions,
            matches,
            variables,
            instances,
        };
        explorer.reach(explorer.graph.root, starts)?;
        loop {
            while let Some((junction, operand)) = explorer.graph.grow()? {
                let states = explorer.reached.get(junction.index()).map(Reached::states);
                explorer.reach(operand, &states.unwrap_or_default())?;
            }
            let Some(node) = explorer.queue.pop_front() else { return Ok(explorer.graph) };
            explorer.pass_on(node)?;
        }
    }
}

impl Explorer<'_, '_, '_, '_, '_> {
    fn reach(&mut self, node: NodeId, states: &[StateId]) -> Result<()> {
        if node <= NodeId::constant(true) {
            return Ok(());
        }
        if self.reached.len() <= node.index() {
            self.reached.resize_with(self.graph.nodes.len(), Reached::default);
        }
        let state_count =
            if let Ground::States { space, .. } = self.ground { space.state_count() } else { 1 };
        let (reached, context) = (&mut self.reached[node.index()], self.graph.job.context);
        for &state in states {
            if reached.insert(state, state_count) {
                self.queue.extend(reached.fresh.is_empty().then_some(node));
                reached.fresh.push(state);
                self.positions += 1;
                if self.positions.is_multiple_of(1 << 16) {
                    context.progress("instantiating", self.positions, "positions");
                }
            }
        }
        if self.positions > context.limits.max_positions {
            return Err(context.limits.too_many_positions());
        }
        Ok(())
    }

    fn pass_on(&mut self, node: NodeId) -> Result<()> {
        let states = std::mem::take(&mut self.reached[node.index()].fresh);
        let next = match &self.graph.nodes[node] {
            Node::Literal(_) | Node::Open(_) => Vec::new(),
            Node::Junction(_, operands) => operands.clone(),
            Node::Reset(_, body) | Node::Instance(_, _, Some(body)) => vec![*body],
            Node::Instance(..) => Vec::from_iter(self.unfold(node)?),
            Node::Step(step) => return self.take_steps(node, step.term, &states),
        };
        next.into_iter().try_for_each(|operand| self.reach(operand, &states))
    }

    /// Builds the right-hand side of an instance, or leaves the instance open.
    fn unfold(&mut self, node: NodeId) -> Result<Option<NodeId>> {
        let Node::Instance(id, bindings, _) = &self.graph.nodes[node] else { return Ok(None) };
        let (id, bindings) = (*id, bindings.clone());
        let variable = &self.graph.job.template.system.variables[id];
        let counts = self.parameterised.contains(&variable.term);
        if counts && self.instances >= self.graph.effort.instances
            || !bindings.is_empty() && self.variables >= self.graph.job.context.limits.max_variables
        {
            self.graph.nodes[node] = Node::Open(Gap::Instances);
            return Ok(None);
        }
        self.instances += usize::from(counts);
        self.variables += usize::from(!bindings.is_empty());
        let body = self.graph.build(variable.body, &bindings, Focus::Whole)?;
        self.graph.nodes[node] = Node::Instance(id, bindings, Some(body));
        Ok(Some(body))
    }

    fn take_steps(&mut self, node: NodeId, term: TermId, states: &[StateId]) -> Result<()> {
        let template = self.graph.job.template;
        let mut edges = self.edges(node, term, states)?;
        if let (Term::Modal(_, path, body), None) =
            (template.system.terms.get(term), template.hole(term))
        {
            let is_blind = !matches!(self.ground, Ground::States { .. });
            let targets = match template.system.terms.paths[path] {
                Path::Step(Direction::Agent, _) | Path::Delay if is_blind => states.to_vec(),
                _ if !self.graph.has_labels => states.to_vec(),
                _ => edges
                    .iter()
                    .filter(|it| self.admits(term, path, it.label))
                    .map(|it| it.target)
                    .collect(),
            };
            return if targets.is_empty() {
                Ok(())
            } else {
                self.take_any_step(node, body, &targets)
            };
        }
        if !self.graph.has_labels {
            return self.take_named_steps(node, term, states);
        }
        edges.sort_unstable_by_key(|edge| edge.label);
        for alike in edges.chunk_by(|a, b| a.label == b.label) {
            let targets: Vec<StateId> = alike.iter().map(|edge| edge.target).collect();
            self.take_step(node, alike[0].label, &targets)?;
        }
        Ok(())
    }

    /// The edges from `states` that a step may take, and perhaps others.
    fn edges(&mut self, node: NodeId, term: TermId, states: &[StateId]) -> Result<Vec<Edge>> {
        let Job { template, evaluator, context, .. } = &mut *self.graph.job;
        let mut candidates = |edge_count: usize| {
            const LONG_ROW: usize = 64;
            let (Node::Step(step), Some(Hole::Action(formula, uses)), LONG_ROW..) =
                (&self.graph.nodes[node], template.hole(term), edge_count)
            else {
                return None;
            };
            evaluator.candidates(*formula, &mut frame(uses, &step.bindings), edge_count / 8)
        };
        let mut edges = Vec::new();
        match self.ground {
            Ground::Nothing => {}
            Ground::Labels { count, most_matches } => {
                let labels =
                    candidates(*count).unwrap_or_else(|| (0..*count).map(LabelId::new).collect());
                edges.extend(labels.into_iter().map(|label| Edge { label, target: StateId(0) }));
                self.matches += edges.len();
                if self.matches > *most_matches {
                    return Err(context.limits.too_many_positions());
                }
            }
            Ground::States { space, rings, .. } => {
                let direction = direction(template, term);
                for &state in states {
                    space.expand(state)?;
                    let row = space.row(state);
                    match (direction, space.whole()) {
                        (Direction::Backward, Some(lts)) => edges.extend(lts.reversed().row(state)),
                        (Direction::Agent, _) => edges.extend(rings.row(state)),
                        _ if let Some(labels) = candidates(row.len()) => {
                            edges.extend(labels.into_iter().flat_map(|it| Edge::labelled(row, it)));
                        }
                        _ => edges.extend(row),
                    }
                }
            }
        }
        Ok(edges)
    }

    fn admits(&mut self, term: TermId, path: PathId, label: LabelId) -> bool {
        let Job { template, evaluator, .. } = &*self.graph.job;
        *self.admitted.entry((path, label)).or_insert_with(|| {
            match (direction(template, term), &*self.ground) {
                (Direction::Agent, Ground::States { space, .. }) => {
                    admits(template, path, &space.annotations().agents[label.index()].name)
                }
                _ => admits(template, path, evaluator.label_name(label)),
            }
        })
    }

    fn take_any_step(&mut self, node: NodeId, body: TermId, targets: &[StateId]) -> Result<()> {
        let Node::Step(step) = &self.graph.nodes[node] else { return Ok(()) };
        let next = match step.otherwise {
            Some(next) => next,
            None => self.graph.build(body, &step.bindings.clone(), Focus::Whole)?,
        };
        self.record(node, None, next, targets)
    }

    fn take_step(&mut self, node: NodeId, label: LabelId, targets: &[StateId]) -> Result<()> {
        let Node::Step(step) = &self.graph.nodes[node] else { return Ok(()) };
        let next = match step.after.get(&label) {
            Some(&next) => return self.reach(next, targets),
            None => self.graph.after(step.term, &step.bindings.clone(), label)?,
        };
        // The table of a step takes room as positions do.
        self.positions += 1;
        self.record(node, Some(label), next, targets)
    }

    /// Without a model: steps with the labels that the action formula names, and with any other.
    fn take_named_steps(&mut self, node: NodeId, term: TermId, states: &[StateId]) -> Result<()> {
        let template = self.graph.job.template;
        let (Node::Step(step), Some(Hole::Action(formula, uses))) =
            (&self.graph.nodes[node], template.hole(term))
        else {
            return Ok(());
        };
        let bindings = step.bindings.clone();
        match self
            .graph
            .settle(|it| it.matches_the_unnamed(*formula, &mut frame(uses, &bindings)))?
        {
            Err(open) => self.record(node, None, open, states),
            Ok((named, matches_the_others)) => {
                for name in BTreeSet::from_iter(named) {
                    let label = self.graph.job.evaluator.add_label(&name);
                    self.take_step(node, label, states)?;
                }
                match matches_the_others {
                    true => {
                        self.take_any_step(node, template.system.terms.children(term)[0], states)
                    }
                    false => Ok(()),
                }
            }
        }
    }

    fn record(
        &mut self,
        node: NodeId,
        label: Option<LabelId>,
        next: NodeId,
        targets: &[StateId],
    ) -> Result<()> {
        if let Node::Step(step) = &mut self.graph.nodes[node] {
            match label {
                Some(label) => _ = step.after.insert(label, next),
                None => step.otherwise = Some(next),
            }
        }
        self.reach(next, targets)
    }
}
