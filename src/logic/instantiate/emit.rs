//! Writes the graph of instances as an equation system.

use indexmap::IndexMap;

use super::Gap;
use super::build::{Bindings, Graph, Node, NodeId, Step};
use super::explore::direction;
use crate::base::{Arena, deep};
use crate::logic::{Direction, Mode, NameSet, Origin, Path, Symbol, System, Term, TermId, VarId};

struct Emitter<'e, 'j, 'a> {
    graph: &'e Graph<'j, 'a>,
    system: System,
    terms: Arena<NodeId, Option<TermId>>,
    /// Variables whose right-hand sides are still to be written.
    pending: Vec<(VarId, NodeId)>,
    assumed: TermId,
    gaps: Vec<Gap>,
}

impl Graph<'_, '_> {
    /// The system with `assumed` for the open parts, and why each is open.
    pub(super) fn emit(&self, assumed: bool) -> (System, Vec<Gap>) {
        let template = &self.job.template.system;
        let mut system = System { clocks: template.clocks.clone(), ..System::default() };
        system.terms.symbols = template.terms.symbols.clone();
        let (terms, assumed) = (vec![None; self.nodes.len()].into(), TermId::constant(assumed));
        let mut emitter =
            Emitter { graph: self, system, terms, pending: Vec::new(), assumed, gaps: Vec::new() };
        emitter.system.root = emitter.term(self.root);
        let mut next = 0;
        while let Some(&(variable, body)) = emitter.pending.get(next) {
            emitter.system.variables[variable].body = emitter.term(body);
            next += 1;
        }
        (emitter.system, emitter.gaps)
    }
}

impl Emitter<'_, '_, '_> {
    fn term(&mut self, node: NodeId) -> TermId {
        if let Some(term) = self.terms[node] {
            return term;
        }
        let template = &self.graph.job.template.system.terms;
        let term = deep(|| match &self.graph.nodes[node] {
            Node::Junction(mode, operands) => {
                let operands: Vec<TermId> = operands.iter().map(|&it| self.term(it)).collect();
                self.system.terms.junction(*mode, operands)
            }
            Node::Literal(literal)
                if let Term::Literal(atom, polarity) = template.get(*literal) =>
            {
                self.system.terms.literal(template.atoms[atom].clone(), polarity)
            }
            Node::Reset(clock, body) => {
                let body = self.term(*body);
                self.system.terms.add(Term::Reset(*clock, body))
            }
            Node::Step(step) => self.step(step),
            Node::Instance(variable, bindings, Some(body)) => {
                self.instance(*variable, bindings, *body)
            }
            Node::Open(gap) => {
                self.gaps.push(gap.clone());
                self.assumed
            }
            // No state reaches it.
            Node::Instance(..) | Node::Literal(_) => self.assumed,
        });
        *self.terms[node].insert(term)
    }

    fn instance(&mut self, variable: VarId, bindings: &Bindings, body: NodeId) -> TermId {
        if body <= NodeId::constant(true) {
            return self.term(body);
        }
        let binder = &self.graph.job.template.system.variables[variable];
        let values: Vec<String> =
            bindings.iter().map(|it| self.graph.job.evaluator.shown(it.1)).collect();
        let name = if values.is_empty() {
            binder.name.clone()
        } else {
            format!("{}({})", binder.name, values.join(", "))
        };
        let instance = self.system.declare(name, binder.sign, Origin::Equation);
        self.system.variables[instance].rank = binder.rank;
        self.pending.push((instance, body));
        self.system.variables[instance].term
    }

    fn step(&mut self, step: &Step) -> TermId {
        let (template, mode) = (self.graph.job.template, step.mode);
        let otherwise = self.term(step.otherwise.unwrap_or(NodeId::neutral(mode)));
        if let (Term::Modal(_, path, _), None) =
            (template.system.terms.get(step.term), template.hole(step.term))
        {
            let path = match template.system.terms.paths[path] {
                Path::Step(direction, names) => self
                    .system
                    .terms
                    .step(direction, template.system.terms.name_sets[names].clone()),
                delay => self.system.terms.path(delay),
            };
            return self.system.terms.modal(mode, path, otherwise);
        }
        let mut groups: IndexMap<TermId, Vec<Symbol>> = IndexMap::new();
        for (&label, &next) in &step.after {
            let next = self.term(next);
            if next != otherwise {
                let name = self.system.terms.symbol(self.graph.job.evaluator.label_name(label));
                groups.entry(next).or_default().push(name);
            }
        }
        let direction = direction(template, step.term);
        let groups: Vec<_> = groups.into_iter().collect();
        let others = NameSet::except(names(&groups));
        let parts = [
            self.branches(mode, direction, &groups),
            self.modal(mode, direction, others, otherwise),
        ];
        self.system.terms.junction(mode, parts)
    }

    fn modal(&mut self, mode: Mode, direction: Direction, names: NameSet, body: TermId) -> TermId {
        if body == TermId::neutral(mode) {
            return body;
        }
        let path = self.system.terms.step(direction, names);
        self.system.terms.modal(mode, path, body)
    }

    /// A modality for each group of labels. Many of them become a search tree, in which a state
    /// passes over the parts whose labels it lacks.
    fn branches(
        &mut self,
        mode: Mode,
        direction: Direction,
        groups: &[(TermId, Vec<Symbol>)],
    ) -> TermId {
        const MOST_IN_A_ROW: usize = 32;
        const FAN_OUT: usize = 8;
        let mut operands = Vec::new();
        if groups.len() <= MOST_IN_A_ROW {
            for (body, names) in groups {
                operands.push(self.modal(
                    mode,
                    direction,
                    NameSet::only(names.iter().copied()),
                    *body,
                ));
            }
        } else {
            for part in groups.chunks(groups.len().div_ceil(FAN_OUT)) {
                let guard = self.modal(
                    mode,
                    direction,
                    NameSet::only(names(part)),
                    TermId::neutral(mode.dual()),
                );
                let guarded = [guard, self.branches(mode, direction, part)];
                operands.push(self.system.terms.junction(mode.dual(), guarded));
            }
        }
        self.system.terms.junction(mode, operands)
    }
}

fn names(groups: &[(TermId, Vec<Symbol>)]) -> impl Iterator<Item = Symbol> {
    groups.iter().flat_map(|group| group.1.iter().copied())
}
