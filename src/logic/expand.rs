//! Rewrites regular, weak and agent modalities to single steps and loops, in linear size.
//!
//! A loop's variable may be innermost: a cycle that leaves the loop passes a variable of the
//! formula around it, and that one decides.

use hashbrown::HashMap;

use super::{Atom, Cover, Direction, Mode, NameSet, NameSetId, Origin, Path, PathId, Polarity};
use super::{Sign, System, Term, TermId};
use crate::base::{Arena, deep};
use crate::model::label::TAU;
use crate::model::{Annotations, DIVERGE, Divergence};

/// Afterwards every path is a `Step` or `Delay`, and an agent's step is one along its ring.
pub(crate) fn expand(system: &mut System, annotations: &Annotations) {
    let terms = &system.terms;
    let diverge =
        terms.symbols.find(DIVERGE).filter(|_| annotations.divergence == Divergence::Inferred);
    let is_single = |path: &Path| {
        matches!(path, Path::Delay | Path::Step(Direction::Forward | Direction::Backward, _))
    };
    if diverge.is_none() && terms.paths.iter().all(|(_, path)| is_single(path)) {
        return;
    }
    let (written_terms, written_variables) = (terms.ids(), system.variables.ids());
    let mut expansion =
        Expansion { system, annotations, written: TermId::FALSE, memo: HashMap::new() };
    let mut expanded: Arena<TermId, TermId> = Arena::default();
    let mut children = Vec::new();
    for id in written_terms {
        expansion.written = id;
        let terms = &mut expansion.system.terms;
        expanded.push(match terms.get(id) {
            Term::Modal(mode, path, body) => expansion.modal(mode, path, expanded[body]),
            Term::Literal(atom, polarity)
                if matches!(terms.atoms[atom], Atom::Proposition(name, _) if Some(name) == diverge) =>
            {
                expansion.divergence(polarity)
            }
            _ => {
                children.clear();
                children.extend(terms.children(id).iter().map(|&child| expanded[child]));
                terms.with_children(id, &children)
            }
        });
    }
    for variable in written_variables {
        system.variables[variable].body = expanded[system.variables[variable].body];
    }
    system.root = expanded[system.root];
}

struct Expansion<'a> {
    system: &'a mut System,
    annotations: &'a Annotations,
    /// The term that is being expanded.
    written: TermId,
    memo: HashMap<(Mode, PathId, TermId), TermId>,
}

impl Expansion<'_> {
    fn modal(&mut self, mode: Mode, path: PathId, body: TermId) -> TermId {
        if let Path::Delay | Path::Step(Direction::Forward | Direction::Backward, _) =
            self.system.terms.paths[path]
        {
            return self.system.terms.add(Term::Modal(mode, path, body));
        }
        if let Some(&known) = self.memo.get(&(mode, path, body)) {
            return known;
        }
        let term = deep(|| self.compound(mode, path, body));
        self.memo.insert((mode, path, body), term);
        term
    }

    fn compound(&mut self, mode: Mode, path: PathId, body: TermId) -> TermId {
        match self.system.terms.paths[path] {
            Path::Sequence(first, second) => {
                let rest = self.modal(mode, second, body);
                self.modal(mode, first, rest)
            }
            Path::Choice(first, second) => {
                let both = [self.modal(mode, first, body), self.modal(mode, second, body)];
                self.either(mode, both)
            }
            Path::Star(inner) => self.looping(mode, path, body, |this, again| {
                let step = this.modal(mode, inner, again);
                this.either(mode, [body, step])
            }),
            Path::Plus(inner) => self.looping(mode, path, body, |this, again| {
                let after = this.either(mode, [body, again]);
                this.modal(mode, inner, after)
            }),
            Path::Weak(names) => self.weak(mode, names, body),
            Path::Step(_, agents) => self.confused(mode, agents, body),
            Path::Delay => self.modal(mode, path, body),
        }
    }

    fn either(&mut self, mode: Mode, operands: [TermId; 2]) -> TermId {
        self.system.terms.add(Term::Junction(mode, &operands))
    }

    /// The variable for a modality that repeats, whose right-hand side `define` makes from it.
    fn looping(
        &mut self,
        mode: Mode,
        path: PathId,
        body: TermId,
        define: impl FnOnce(&mut Self, TermId) -> TermId,
    ) -> TermId {
        let sign = if mode == Mode::Any { Sign::Least } else { Sign::Greatest };
        let written = self.system.terms.add(Term::Modal(mode, path, body));
        self.recursion(sign, written, define)
    }

    fn recursion(
        &mut self,
        sign: Sign,
        written: TermId,
        define: impl FnOnce(&mut Self, TermId) -> TermId,
    ) -> TermId {
        let variable = self.system.declare("Z", sign, Origin::Loop(written));
        self.system.variables[variable].rank = u32::MAX - u32::from(sign == Sign::Least);
        let term = self.system.variables[variable].term;
        self.system.variables[variable].body = define(self, term);
        term
    }

    fn weak(&mut self, mode: Mode, names: NameSetId, body: TermId) -> TermId {
        let terms = &mut self.system.terms;
        let (tau, taus) = (terms.symbol(TAU), terms.taus());
        let names = terms.name_sets[names].clone();
        let may_stay = names.contains(tau);
        let visible = names.without(tau);
        let only_tau = may_stay && visible.is_empty();
        let step = terms.step(Direction::Forward, visible);
        let after = self.modal(mode, taus, body);
        if only_tau {
            return after;
        }
        let stepped = self.modal(mode, step, after);
        let middle = if may_stay { self.either(mode, [body, stepped]) } else { stepped };
        self.modal(mode, taus, middle)
    }

    /// An agent that the model does not name confuses a state with itself alone.
    fn confused(&mut self, mode: Mode, agents: NameSetId, body: TermId) -> TermId {
        let wanted = self.system.terms.name_sets[agents].clone();
        let mut operands = Vec::new();
        for agent in &self.annotations.agents {
            let name = self.system.terms.symbol(&agent.name);
            if wanted.contains(name) {
                let ring = self.system.terms.step(Direction::Agent, NameSet::only([name]));
                operands.push(self.looping(mode, ring, body, |this, again| {
                    let step = this.system.terms.add(Term::Modal(mode, ring, again));
                    this.either(mode, [body, step])
                }));
            }
        }
        if operands.is_empty() && (wanted.cover == Cover::Except || !wanted.names.is_empty()) {
            return body;
        }
        self.system.terms.junction(mode, operands)
    }

    /// `nu Z. <tau>Z`, or its negation.
    fn divergence(&mut self, polarity: Polarity) -> TermId {
        let sign = if polarity == Polarity::Positive { Sign::Greatest } else { Sign::Least };
        let tau = self.system.terms.action(TAU);
        self.recursion(sign, self.written, |this, again| {
            this.modal(polarity.mode(Mode::Any), tau, again)
        })
    }
}
