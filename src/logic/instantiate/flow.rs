//! What is known of a template's terms before any data is evaluated.

use hashbrown::HashSet;

use crate::base::{Arena, Context, Result};
use crate::logic::lower::{Hole, Slot, Template};
use crate::logic::{Atom, Direction, Mode, Path, Term, TermId};

pub(super) fn is_along_agents(path: &Path) -> bool {
    matches!(path, Path::Step(Direction::Agent, _))
}

impl Template<'_> {
    /// The variables of a term that is a quantifier.
    pub(super) fn bound_by(&self, term: TermId) -> &[Slot] {
        if let Some(Hole::Quantifier(_, slots)) = self.hole(term) { slots } else { &[] }
    }

    /// The hole that a term has at its top. In a single step, a hole is the only name.
    pub(super) fn hole(&self, term: TermId) -> Option<&Hole> {
        let terms = &self.system.terms;
        self.holes.get(&match terms.get(term) {
            Term::Literal(atom, _) if let Atom::Proposition(symbol, _) = terms.atoms[atom] => {
                symbol
            }
            Term::Modal(_, path, _) if let Path::Step(_, names) = terms.paths[path] => {
                *terms.name_sets[names].names.first()?
            }
            Term::Reset(symbol, _) => symbol,
            _ => return None,
        })
    }
}

/// How a term falls apart under a quantifier. Its *front* is the boxes (under `forall`) or
/// diamonds (under `exists`) that can be taken one label at a time; the rest is all else.
#[derive(Clone, Copy)]
pub(super) struct Parts {
    pub(super) has_front: bool,
    pub(super) has_rest: bool,
}

pub(super) struct Flow {
    /// The variables whose values matter to each term, in order.
    pub(super) live: Arena<TermId, Vec<Slot>>,
    /// Whether a term is the same in all states, being made of `val` alone.
    pub(super) is_pure: Arena<TermId, bool>,
    parts: Arena<TermId, [Parts; 2]>,
}

impl Flow {
    pub(super) fn new(template: &Template, context: &Context) -> Result<Self> {
        let (is_pure, parts) = Default::default();
        let mut flow = Self { live: live_slots(template, context)?, is_pure, parts };
        let terms = &template.system.terms;
        for id in terms.ids() {
            flow.is_pure.push(match (terms.get(id), template.hole(id)) {
                (_, Some(Hole::Test(..))) => true,
                (Term::Junction(..), _) | (_, Some(Hole::Quantifier(..))) => {
                    terms.children(id).iter().all(|&it| flow.is_pure[it])
                }
                _ => false,
            });
            flow.parts.push([Mode::Any, Mode::All].map(|mode| flow.find_parts(template, id, mode)));
        }
        Ok(flow)
    }

    pub(super) fn parts(&self, term: TermId, mode: Mode) -> Parts {
        self.parts[term][usize::from(mode == Mode::All)]
    }

    fn find_parts(&self, template: &Template, id: TermId, mode: Mode) -> Parts {
        let terms = &template.system.terms;
        let mut impure = terms.children(id).iter().filter(|&&it| !self.is_pure[it]);
        match (terms.get(id), template.hole(id)) {
            (Term::Modal(own, path, _), _)
                if own == mode
                    && matches!(terms.paths[path], Path::Step(Direction::Forward, _)) =>
            {
                Parts { has_front: true, has_rest: false }
            }
            (Term::Junction(own, operands), _) if own == mode => Parts {
                has_front: operands.iter().any(|&it| self.parts(it, mode).has_front),
                has_rest: operands.iter().any(|&it| self.parts(it, mode).has_rest),
            },
            // `val(g) => [a]f` is `[a](val(g) => f)`.
            (Term::Junction(..), _) if let (Some(&only), None) = (impure.next(), impure.next()) => {
                self.parts(only, mode)
            }
            (Term::Reset(_, body), Some(Hole::Quantifier(own, _))) if *own == mode => {
                self.parts(body, mode)
            }
            _ => Parts { has_front: false, has_rest: true },
        }
    }
}

/// Backward liveness analysis, in which an argument counts only if its parameter is live.
fn live_slots(template: &Template, context: &Context) -> Result<Arena<TermId, Vec<Slot>>> {
    let system = &template.system;
    let mut users: Arena<TermId, Vec<TermId>> = vec![Vec::new(); system.terms.len()].into();
    let mut pending = Vec::new();
    for id in system.terms.ids() {
        system.dependencies(id).iter().for_each(|&it| users[it].push(id));
        if let Some(Hole::Test(_, uses) | Hole::Action(_, uses)) = template.hole(id) {
            pending.extend(uses.iter().map(|it| (id, it.1)));
        }
    }
    let mut live: Arena<TermId, Vec<Slot>> = vec![Vec::new(); system.terms.len()].into();
    let mut seen = HashSet::new();
    while let Some((id, slot)) = pending.pop() {
        if !seen.insert((id, slot)) {
            continue;
        }
        if seen.len() as u64 > context.limits.max_size {
            return Err(context.limits.too_large_a_formula());
        }
        live[id].push(slot);
        for &user in &users[id] {
            match template.hole(user) {
                Some(Hole::Quantifier(_, bound)) if bound.binary_search(&slot).is_ok() => {}
                Some(Hole::Arguments(all))
                    if let Ok(at) = all.binary_search_by_key(&slot, |it| it.0) =>
                {
                    pending.extend(all[at].2.iter().map(|it| (user, it.1)));
                }
                _ => pending.push((user, slot)),
            }
        }
    }
    live.ids().for_each(|id| live[id].sort_unstable());
    Ok(live)
}
