//! Breadth-first search for a trace of the left that the right lacks, pruned by an antichain
//! (De Wulf, Doyen, Henzinger and Raskin).

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::close;
use crate::base::{Context, Id, Interner, Result, id_type};
use crate::model::{Edge, LabelId, Space, StateId};
use crate::syntax::property::ast::Strength;

id_type!(SetId);

pub(crate) enum Inclusion {
    /// Each state of the left with sets of states of the right that have all its traces together.
    Holds(Vec<(StateId, Vec<StateId>)>),
    /// A run of the left with a shortest trace that the right lacks.
    Fails(Vec<(StateId, Edge)>),
}

#[derive(Clone, Copy)]
struct Node {
    left: StateId,
    right: SetId,
    /// The node before, and the label from there.
    from: Option<(usize, LabelId)>,
}

struct Search {
    nodes: Vec<Node>,
    sets: Interner<SetId, Vec<StateId>>,
    /// The least sets that each state of the left has been met with.
    antichains: HashMap<StateId, Vec<SetId>>,
    stored: usize,
}

fn is_subset(small: &[StateId], large: &[StateId]) -> bool {
    small.len() <= large.len() && small.iter().all(|state| large.binary_search(state).is_ok())
}

impl Search {
    /// An earlier node is never deeper, so pruning by it keeps the trace shortest.
    fn add(&mut self, node: Node) {
        let (sets, antichain) = (&self.sets, self.antichains.entry(node.left).or_default());
        if !antichain.iter().any(|&it| it == node.right || is_subset(&sets[it], &sets[node.right]))
        {
            antichain.retain(|&it| !is_subset(&sets[node.right], &sets[it]));
            antichain.push(node.right);
            self.nodes.push(node);
        }
    }

    /// Adds `node`, and for weak traces what the left reaches by `tau`, which is no deeper.
    fn add_closed(&mut self, node: Node, left: &mut Space, strength: Strength) -> Result<()> {
        let mut next = self.nodes.len();
        self.add(node);
        while let Some(&Node { left: state, right, .. }) = self.nodes.get(next) {
            left.expand(state)?;
            for edge in Edge::labelled(left.row(state), LabelId::TAU)
                .iter()
                .filter(|_| strength == Strength::Weak)
            {
                self.add(Node { left: edge.target, right, from: Some((next, LabelId::TAU)) });
            }
            next += 1;
        }
        Ok(())
    }

    fn run_to(&self, mut at: usize, last: Edge) -> Vec<(StateId, Edge)> {
        let mut run = vec![(self.nodes[at].left, last)];
        while let Some((before, label)) = self.nodes[at].from {
            run.push((self.nodes[before].left, Edge { label, target: self.nodes[at].left }));
            at = before;
        }
        run.reverse();
        run
    }
}

pub(crate) fn search(
    [left, right]: &mut [Space; 2],
    strength: Strength,
    context: &Context,
) -> Result<Inclusion> {
    let on_right: Vec<Option<LabelId>> =
        left.labels().names().map(|name| right.labels().find(name)).collect();
    let mut search = Search {
        nodes: Vec::new(),
        sets: Interner::default(),
        antichains: HashMap::new(),
        stored: 0,
    };
    let (mut set, mut seen) = (vec![right.initial()], FixedBitSet::new());
    close(right, &mut set, strength, &mut seen)?;
    let first = Node { left: left.initial(), right: search.sets.intern(set), from: None };
    search.add_closed(first, left, strength)?;
    let mut at = 0;
    while let Some(&node) = search.nodes.get(at) {
        let row = left.row(node.left).to_vec();
        for alike in row.chunk_by(|a, b| a.label == b.label) {
            let label = alike[0].label;
            if label == LabelId::TAU && strength == Strength::Weak {
                continue;
            }
            let steps = |label| search.sets[node.right].iter().map(move |&state| (state, label));
            let steps = on_right[label.index()].into_iter().flat_map(steps);
            let mut after: Vec<StateId> = steps
                .flat_map(|(state, label)| Edge::labelled(right.row(state), label))
                .map(|it| it.target)
                .collect();
            if after.is_empty() {
                return Ok(Inclusion::Fails(search.run_to(at, alike[0])));
            }
            close(right, &mut after, strength, &mut seen)?;
            let (known, size) = (search.sets.len(), after.len());
            let after = search.sets.intern(after);
            search.stored += (search.sets.len() - known) * size;
            for edge in alike {
                search.add_closed(
                    Node { left: edge.target, right: after, from: Some((at, label)) },
                    left,
                    strength,
                )?;
            }
        }
        if search.nodes.len() + search.stored / 8 > context.limits.max_positions {
            return Err(context.limits.too_many_positions());
        }
        at += 1;
        if at.is_multiple_of(1 << 10) {
            context.progress("comparing", at, "pairs");
        }
    }
    let least =
        search.nodes.iter().filter(|node| search.antichains[&node.left].contains(&node.right));
    Ok(Inclusion::Holds(least.map(|node| (node.left, search.sets[node.right].clone())).collect()))
}
