//! Instantiates a template: every fixpoint with values for its variables becomes an equation.
//!
//! Where a quantifier or a counter has no end, or an expression has no value, a part is left open.
//! The system then comes twice, with false and with true for those parts. The property lies
//! between the two, so it has their verdict if they agree.

mod build;
mod choice;
mod emit;
mod explore;
mod flow;

use std::rc::Rc;

use super::data::{Evaluator, Fault};
use super::lower::{Hole, Template};
use super::{System, expand};
use crate::base::{Context, Error, Result};
use crate::model::{Annotations, Divergence, Labels, Space, StateId};
use build::Graph;
use explore::Ground;
use flow::Flow;

/// Why a part is left open.
#[derive(Clone)]
enum Gap {
    Fault(Rc<Fault>),
    /// A quantifier has had its share of tries.
    Tries(Rc<Fault>),
    Instances,
}

/// How far one attempt goes before it leaves parts open.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Effort {
    /// Of fixpoints with parameters.
    instances: usize,
    /// Values of an infinite sort that are tried one by one, for each quantifier.
    tries: usize,
}

impl Effort {
    const FIRST: Self = Self { instances: 256, tries: 8 };
    const MOST_TRIES: usize = 2048;

    fn increased(self, gaps: &[Gap], most_instances: usize) -> Self {
        let (mut next, growth) = (self, 16);
        for gap in gaps {
            match gap {
                Gap::Instances if self.instances < most_instances => {
                    next.instances = self.instances.saturating_mul(growth);
                }
                Gap::Tries(_) => next.tries = (self.tries * growth).min(Self::MOST_TRIES),
                _ => {}
            }
        }
        next
    }
}

/// A template, and what all attempts on it share.
struct Job<'a> {
    template: &'a Template<'a>,
    flow: Flow,
    evaluator: Evaluator<'a>,
    context: &'a Context,
}

impl<'a> Job<'a> {
    /// The template's modalities must be single steps.
    fn new(
        template: &'a Template<'a>,
        labels: Option<&Labels>,
        context: &'a Context,
    ) -> Result<Self> {
        let mut evaluator = Evaluator::new(&template.signature, context);
        labels.into_iter().flat_map(Labels::names).for_each(|name| _ = evaluator.add_label(name));
        evaluator.survey(template.holes.values().filter_map(|hole| match hole {
            Hole::Action(formula, uses) => {
                Some((*formula, uses.iter().map(|it| template.slots[it.1]).collect()))
            }
            _ => None,
        }));
        Ok(Self { template, flow: Flow::new(template, context)?, evaluator, context })
    }

    fn refusal(&self, gaps: &[Gap]) -> Error {
        let fault = gaps.iter().find_map(|gap| match gap {
            Gap::Fault(fault) | Gap::Tries(fault) => Some(fault),
            Gap::Instances => None,
        });
        let most = self.context.limits.max_variables;
        let message = format!("instantiating the property's data takes more than {most} variables");
        fault.map_or_else(
            || Error::limit(message, "--max-variables"),
            |it| self.template.signature.error(it),
        )
    }

    /// Tries with more and more effort, until nothing is open or `choose` picks one of the bounds.
    fn run(
        &mut self,
        ground: &mut Ground,
        mut choose: impl FnMut(&mut Ground, [System; 2]) -> Result<Option<System>>,
    ) -> Result<System> {
        let mut effort = Effort::FIRST;
        loop {
            let graph = Graph::explore(self, ground, effort)?;
            let (below, gaps) = graph.emit(false);
            if gaps.is_empty() {
                return Ok(below);
            }
            let bounds = [below, graph.emit(true).0];
            drop(graph);
            if let Some(system) = choose(ground, bounds)? {
                return Ok(system);
            }
            let next = effort.increased(&gaps, self.context.limits.max_variables);
            if next == effort {
                return Err(self.refusal(&gaps));
            }
            effort = next;
        }
    }
}

impl Template<'_> {
    /// The system that says the same on every model, or on every model with these labels.
    pub(crate) fn instantiate(
        mut self,
        labels: Option<&Labels>,
        context: &Context,
    ) -> Result<System> {
        if !self.has_data() {
            return Ok(self.system);
        }
        if labels.is_none()
            && self.system.terms.paths.iter().any(|(_, path)| flow::is_along_agents(path))
        {
            return Err(Error::unsupported("data together with agents, without a model"));
        }
        expand(
            &mut self.system,
            &Annotations { divergence: Divergence::Declared, ..Annotations::default() },
        );
        let mut ground = labels.map_or(Ground::Nothing, |it| Ground::Labels {
            count: it.len(),
            most_matches: usize::MAX,
        });
        Job::new(&self, labels, context)?.run(&mut ground, |_, _| Ok(None))
    }

    /// A system that says the same in the states `starts` of `space`, and need not in others.
    /// `satisfying` counts the ones among them in which a system holds.
    pub(crate) fn instantiate_on(
        mut self,
        space: &mut Space,
        starts: &[StateId],
        context: &Context,
        satisfying: impl Fn(System, &mut Space) -> Result<usize>,
    ) -> Result<System> {
        // Most properties need only the labels, and then even an infinite model is not explored.
        const MOST_MATCHES: usize = 50_000;
        expand(&mut self.system, space.annotations());
        let mut job = Job::new(&self, Some(space.labels()), context)?;
        let mut labels = Ground::Labels { count: space.labels().len(), most_matches: MOST_MATCHES };
        if let Ok(graph) = Graph::explore(&mut job, &mut labels, Effort::FIRST)
            && let (system, gaps) = graph.emit(false)
            && gaps.is_empty()
        {
            return Ok(system);
        }
        let rings = space.annotations().agent_rings(space.state_count());
        job.run(&mut Ground::States { space, starts, rings }, |ground, [below, above]| {
            let Ground::States { space, .. } = ground else { return Ok(None) };
            let surely = satisfying(below.clone(), space)?;
            if surely == starts.len() {
                return Ok(Some(below));
            }
            Ok((satisfying(above.clone(), space)? == surely).then_some(above))
        })
    }
}
