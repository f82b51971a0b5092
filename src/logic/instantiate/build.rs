//! The graph of instances: terms of the template, with values for their live variables.

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::HashMap;

use super::choice::Choices;
use super::{Effort, Gap, Job};
use crate::base::{Arena, Result, deep, id_type};
use crate::logic::data::{Frame, UnitId, ValueId};
use crate::logic::lower::{Hole, Slot, Uses};
use crate::logic::{Mode, Symbol, Term, TermId, VarId};
use crate::model::LabelId;

id_type!(NodeId);

impl NodeId {
    pub(super) fn constant(value: bool) -> Self {
        Self(value.into())
    }

    pub(super) fn neutral(mode: Mode) -> Self {
        Self::constant(mode == Mode::All)
    }
}

/// Values for variables, by slot.
pub(super) type Bindings = Rc<[(Slot, ValueId)]>;

fn lookup(bindings: &Bindings, slot: Slot) -> Option<ValueId> {
    bindings.binary_search_by_key(&slot, |it| it.0).ok().map(|at| bindings[at].1)
}

/// `new` replaces what it has slots for.
pub(super) fn extended(
    bindings: &Bindings,
    new: impl Iterator<Item = (Slot, ValueId)>,
) -> Bindings {
    let mut all: Vec<_> = new.chain(bindings.iter().copied()).collect();
    all.sort_by_key(|it| it.0);
    all.dedup_by_key(|it| it.0);
    all.into()
}

pub(super) fn frame(uses: &Uses, bindings: &Bindings) -> Frame {
    let variables = uses.iter().filter_map(|&(name, slot)| Some((name, lookup(bindings, slot)?)));
    Frame { unit: UnitId::PROPERTY, variables: variables.collect() }
}

/// Which part of a quantifier's body is built; see [`super::flow::Parts`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Focus {
    Whole,
    /// What the front asks of the state after a step with this label.
    After(Mode, LabelId),
    Rest(Mode),
}

/// A modality, or the front of a quantifier. What follows a label is built when the label is met.
pub(super) struct Step {
    pub(super) mode: Mode,
    pub(super) term: TermId,
    pub(super) bindings: Bindings,
    pub(super) after: BTreeMap<LabelId, NodeId>,
    /// After every label that matches, if data has no say; and without a model, after those that
    /// `after` does not have.
    pub(super) otherwise: Option<NodeId>,
}

pub(super) enum Node {
    Junction(Mode, Vec<NodeId>),
    Literal(TermId),
    Reset(Symbol, NodeId),
    Step(Box<Step>),
    /// The right-hand side is built when the instance is reached.
    Instance(VarId, Bindings, Option<NodeId>),
    Open(Gap),
}

pub(super) struct Graph<'j, 'a> {
    pub(super) job: &'j mut Job<'a>,
    pub(super) effort: Effort,
    pub(super) nodes: Arena<NodeId, Node>,
    pub(super) root: NodeId,
    /// Whether the labels that a step can have are known.
    pub(super) has_labels: bool,
    pub(super) choices: Choices,
    known: HashMap<(TermId, Bindings), NodeId>,
}

impl<'j, 'a> Graph<'j, 'a> {
    pub(super) fn new(job: &'j mut Job<'a>, effort: Effort, has_labels: bool) -> Result<Self> {
        job.evaluator.restart();
        let constants = [Mode::Any, Mode::All].map(|mode| Node::Junction(mode, Vec::new()));
        let (nodes, term) = (Vec::from(constants).into(), job.template.system.root);
        let (root, known, choices) = Default::default();
        let mut graph = Self { job, effort, nodes, root, has_labels, known, choices };
        graph.root = graph.build(term, &Bindings::default(), Focus::Whole)?;
        Ok(graph)
    }

    pub(super) fn build(
        &mut self,
        term: TermId,
        bindings: &Bindings,
        focus: Focus,
    ) -> Result<NodeId> {
        let Job { flow, context, .. } = &*self.job;
        if (self.nodes.len() + self.choices.cell_count()) as u64 > context.limits.max_size {
            return Err(context.limits.too_large_a_formula());
        }
        match focus {
            Focus::After(mode, _) if !flow.parts(term, mode).has_front => {
                return Ok(NodeId::neutral(mode));
            }
            Focus::Rest(mode) if !flow.parts(term, mode).has_rest => {
                return Ok(NodeId::neutral(mode));
            }
            Focus::Rest(mode) if !flow.parts(term, mode).has_front => {}
            Focus::Whole => {}
            _ => return deep(|| self.make(term, bindings, focus)),
        }
        if let Err(open) = self.close_earlier_choices(term, bindings)? {
            return Ok(open);
        }
        let Job { flow, evaluator, .. } = &mut *self.job;
        let live = flow.live[term].iter();
        let live =
            live.filter_map(|&slot| Some((slot, evaluator.resolved(lookup(bindings, slot)?))));
        let key = (term, live.collect());
        if let Some(&node) = self.known.get(&key) {
            return Ok(node);
        }
        let node = deep(|| self.make(term, &key.1, Focus::Whole))?;
        self.known.insert(key, node);
        Ok(node)
    }

    fn make(&mut self, term: TermId, bindings: &Bindings, focus: Focus) -> Result<NodeId> {
        let template = self.job.template;
        let node = match (template.system.terms.get(term), template.hole(term)) {
            (Term::Literal(_, polarity), Some(Hole::Test(condition, uses))) => {
                let truth = self.settle(|it| it.truth(*condition, &mut frame(uses, bindings)))?;
                return Ok(
                    truth.map_or_else(|open| open, |it| NodeId::constant(polarity.value(it)))
                );
            }
            (Term::Literal(..), _) => Node::Literal(term),
            (Term::Junction(mode, operands), _) => {
                return self.junction(mode, operands, bindings, focus);
            }
            (Term::Modal(..), _) if let Focus::After(_, label) = focus => {
                return self.after(term, bindings, label);
            }
            (Term::Modal(mode, ..), _) => return Ok(self.step(mode, term, bindings)),
            (Term::Reset(..), Some(&Hole::Quantifier(mode, _))) => {
                if focus != Focus::Whole
                    || !self.has_labels
                    || !self.job.flow.parts(term, mode).has_front
                {
                    return self.choose(term, bindings, focus);
                }
                let mut parts = vec![self.step(mode, term, bindings)];
                if self.job.flow.parts(term, mode).has_rest {
                    parts.push(self.choose(term, bindings, Focus::Rest(mode))?);
                }
                return Ok(self.join(mode, parts));
            }
            (Term::Reset(_, variable), Some(Hole::Arguments(arguments))) => {
                let mut values = Vec::new();
                for (slot, argument, uses) in arguments {
                    if self.job.flow.live[variable].binary_search(slot).is_ok() {
                        let parameter = template.slots[*slot];
                        match self.settle(|it| {
                            it.argument(*argument, &mut frame(uses, bindings), parameter)
                        })? {
                            Ok(value) => values.push((*slot, value)),
                            Err(open) => return Ok(open),
                        }
                    }
                }
                return self.build(variable, &extended(bindings, values.into_iter()), focus);
            }
            (Term::Reset(clock, body), _) => Node::Reset(clock, self.build(body, bindings, focus)?),
            (Term::Var(variable) | Term::Fix(variable, _), _) => {
                Node::Instance(variable, bindings.clone(), None)
            }
        };
        Ok(self.nodes.push(node))
    }

    fn step(&mut self, mode: Mode, term: TermId, bindings: &Bindings) -> NodeId {
        let step = Step {
            mode,
            term,
            bindings: bindings.clone(),
            after: BTreeMap::new(),
            otherwise: None,
        };
        self.nodes.push(Node::Step(Box::new(step)))
    }

    fn junction(
        &mut self,
        mode: Mode,
        operands: &[TermId],
        bindings: &Bindings,
        focus: Focus,
    ) -> Result<NodeId> {
        let is_guarded = matches!(focus, Focus::After(own, _) | Focus::Rest(own) if own != mode);
        // Guards come first, except that a label is quicker to rule values out.
        let are_guards_first = !(is_guarded && matches!(focus, Focus::After(..)));
        let mut built = vec![NodeId::neutral(mode); operands.len()];
        for wants_guards in [are_guards_first, !are_guards_first] {
            for (at, &operand) in operands.iter().enumerate() {
                if self.job.flow.is_pure[operand] == wants_guards {
                    let focus = if wants_guards && is_guarded { Focus::Whole } else { focus };
                    built[at] = self.build(operand, bindings, focus)?;
                    if built[at] == NodeId::neutral(mode.dual()) {
                        return Ok(built[at]);
                    }
                }
            }
        }
        Ok(self.join(mode, built))
    }

    pub(super) fn join(&mut self, mode: Mode, mut operands: Vec<NodeId>) -> NodeId {
        operands.retain(|&it| it != NodeId::neutral(mode));
        match operands[..] {
            [] => NodeId::neutral(mode),
            [only] => only,
            _ if operands.contains(&NodeId::neutral(mode.dual())) => NodeId::neutral(mode.dual()),
            _ => self.nodes.push(Node::Junction(mode, operands)),
        }
    }

    /// What a modality, or the front of a quantifier, asks of the state after a step with `label`.
    pub(super) fn after(
        &mut self,
        term: TermId,
        bindings: &Bindings,
        label: LabelId,
    ) -> Result<NodeId> {
        let template = self.job.template;
        let (mode, body, matches) = match (template.system.terms.get(term), template.hole(term)) {
            (Term::Modal(mode, _, body), Some(Hole::Action(formula, uses))) => (
                mode,
                body,
                self.settle(|it| it.matches(*formula, &mut frame(uses, bindings), Some(label)))?,
            ),
            (Term::Modal(mode, path, body), _) => (
                mode,
                body,
                Ok(super::explore::admits(template, path, self.job.evaluator.label_name(label))),
            ),
            (_, Some(&Hole::Quantifier(mode, _))) => {
                return self.choose(term, bindings, Focus::After(mode, label));
            }
            _ => return self.build(term, bindings, Focus::Whole),
        };
        match matches {
            Ok(true) => self.build(body, bindings, Focus::Whole),
            Ok(false) => Ok(NodeId::neutral(mode)),
            // It matters only if what follows does.
            Err(open) => {
                let body = self.build(body, bindings, Focus::Whole)?;
                Ok(self.join(mode.dual(), vec![open, body]))
            }
        }
    }
}
