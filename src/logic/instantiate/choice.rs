//! Quantifiers in the graph of instances.

use super::Gap;
use super::build::{Bindings, Focus, Graph, Node, NodeId, extended};
use crate::base::{Arena, Error, Id, Result, id_type};
use crate::logic::TermId;
use crate::logic::data::{Block, CellId, Eval, Evaluator, UnitId};
use crate::logic::lower::Hole;

id_type!(ChoiceId);

/// A quantifier at work: a junction with an operand for each cell, which grows as cells split.
struct Choice {
    term: TermId,
    bindings: Bindings,
    focus: Focus,
    node: Option<NodeId>,
    unbuilt: Vec<CellId>,
    cells: usize,
    tries: usize,
}

#[derive(Default)]
pub(super) struct Choices {
    all: Arena<ChoiceId, Choice>,
    /// The choice of each cell.
    owners: Vec<ChoiceId>,
    /// Those that have cells to build.
    split: Vec<ChoiceId>,
    /// Tries of all quantifiers together, since nested ones multiply.
    tries: usize,
}

impl Choices {
    pub(super) fn cell_count(&self) -> usize {
        self.owners.len()
    }
}

impl<'a> Graph<'_, 'a> {
    /// Evaluates, and splits cells until that has an answer.
    pub(super) fn settle<T>(
        &mut self,
        mut evaluate: impl FnMut(&mut Evaluator<'a>) -> Eval<T>,
    ) -> Result<Result<T, NodeId>> {
        const QUANTIFIERS_IN_FULL: usize = 16;
        let gap = loop {
            let evaluator = &mut self.job.evaluator;
            evaluator.refuel();
            let need = match evaluate(evaluator) {
                Ok(value) => return Ok(Ok(value)),
                Err(Block::Limit(error)) => return Err(error),
                Err(Block::Fault(fault)) => break Gap::Fault(fault),
                Err(Block::Need(need)) => need,
            };
            let owner = self.choices.owners[evaluator.cell_of(need.unknown).index()];
            let choice = &mut self.choices.all[owner];
            if need.endless {
                (choice.tries, self.choices.tries) = (choice.tries + 1, self.choices.tries + 1);
                if choice.tries > self.effort.tries
                    || self.choices.tries > self.effort.tries * QUANTIFIERS_IN_FULL
                {
                    break Gap::Tries(evaluator.gave_up(need));
                }
            }
            let cells = evaluator.split(need);
            choice.cells += cells.len();
            let most = self.job.context.limits.max_variables;
            if choice.cells > most {
                return Err(Error::limit(
                    format!("a quantifier has more than {most} cases"),
                    "--max-variables",
                ));
            }
            self.choices.owners.extend(cells.iter().map(|_| owner));
            choice.unbuilt.extend(cells);
            self.choices.split.extend(choice.node.map(|_| owner));
        };
        Ok(Err(self.nodes.push(Node::Open(gap))))
    }

    /// A parameter can bring an unknown back to its own quantifier, which would then make another,
    /// and so on for ever. So a quantifier takes unknowns only from those declared before it.
    pub(super) fn close_earlier_choices(
        &mut self,
        term: TermId,
        bindings: &Bindings,
    ) -> Result<Result<(), NodeId>> {
        let template = self.job.template;
        let Some(own) = template.bound_by(term).first() else { return Ok(Ok(())) };
        for &(slot, value) in bindings.iter() {
            while self.job.flow.live[term].binary_search(&slot).is_ok()
                && let Some(unknown) =
                    self.job.evaluator.unknowns_in(value).into_iter().find(|&it| {
                        let owner = self.choices.owners[self.job.evaluator.cell_of(it).index()];
                        template.bound_by(self.choices.all[owner].term).first() >= Some(own)
                    })
            {
                if let Err(open) = self.settle(|evaluator| evaluator.require(unknown))? {
                    return Ok(Err(open));
                }
            }
        }
        Ok(Ok(()))
    }

    pub(super) fn choose(
        &mut self,
        term: TermId,
        bindings: &Bindings,
        focus: Focus,
    ) -> Result<NodeId> {
        let template = self.job.template;
        let Some(&Hole::Quantifier(mode, ref slots)) = template.hole(term) else {
            return self.build(term, bindings, focus);
        };
        let variables: Vec<_> = slots.iter().map(|&slot| template.slots[slot]).collect();
        if !matches!(focus, Focus::After(..)) {
            variables.iter().for_each(|&it| self.job.evaluator.warn_if_undeclared(it));
        }
        let unbuilt = vec![self.job.evaluator.whole_cell(UnitId::PROPERTY, &variables)];
        let bindings = bindings.clone();
        let id = self.choices.all.push(Choice {
            term,
            bindings,
            focus,
            node: None,
            unbuilt,
            cells: 1,
            tries: 0,
        });
        self.choices.owners.push(id);
        let (mut operands, mut may_grow) = (Vec::new(), false);
        while let Some(cell) = self.choices.all[id].unbuilt.pop() {
            let operand = self.build_cell(id, cell)?;
            if operand == NodeId::neutral(mode.dual()) {
                return Ok(operand);
            } else if operand != NodeId::neutral(mode) {
                operands.push(operand);
                may_grow |= self
                    .job
                    .evaluator
                    .cell(cell)
                    .iter()
                    .any(|&it| !self.job.evaluator.unknowns_in(it).is_empty());
            }
        }
        if !may_grow {
            return Ok(self.join(mode, operands));
        }
        Ok(*self.choices.all[id].node.insert(self.nodes.push(Node::Junction(mode, operands))))
    }

    fn build_cell(&mut self, id: ChoiceId, cell: CellId) -> Result<NodeId> {
        let (template, choice) = (self.job.template, &self.choices.all[id]);
        let slots = template.bound_by(choice.term);
        let values = self.job.evaluator.cell(cell);
        let bindings =
            extended(&choice.bindings, slots.iter().copied().zip(values.iter().copied()));
        self.build(template.system.terms.children(choice.term)[0], &bindings, choice.focus)
    }

    /// Builds a cell that was split off a finished quantifier. Gives the junction and its new operand.
    pub(super) fn grow(&mut self) -> Result<Option<(NodeId, NodeId)>> {
        while let Some(&id) = self.choices.split.last() {
            let choice = &mut self.choices.all[id];
            let Some((junction, cell)) = choice.node.zip(choice.unbuilt.pop()) else {
                self.choices.split.pop();
                continue;
            };
            let operand = self.build_cell(id, cell)?;
            if let Node::Junction(_, operands) = &mut self.nodes[junction] {
                operands.push(operand);
            }
            return Ok(Some((junction, operand)));
        }
        Ok(None)
    }
}
