//! A system made ready for one automaton, and what its moves do to zones.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use crate::base::{Arena, Error, Id, Result};
use crate::logic::{self, Atom, AtomId, ClockConstraint, Direction, Path, PathId};
use crate::logic::{Symbol, System, Term, TermId};
use crate::timed::automaton::{Automaton, Edge, LocationId, MAX_CLOCKS};
use crate::timed::zones::{Clock, Federation, Test, Zone, checked_constant, too_large_a_constant};

/// What an atom means here.
pub(super) enum Fact {
    At(FixedBitSet),
    Clock(Test),
    Waits(Vec<Test>),
}

/// The most involved thing in a term, not looking into variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Content {
    Atoms,
    Variables,
    Modalities,
}

pub(crate) struct Game<'a> {
    pub(crate) automaton: &'a Automaton,
    pub(crate) system: System,
    /// How many there are: the automaton's, and then the system's.
    pub(super) clocks: usize,
    formula_clocks: HashMap<Symbol, Clock>,
    pub(super) facts: Arena<AtomId, Fact>,
    contents: Arena<TermId, Content>,
    stored: FixedBitSet,
    /// Each label of the automaton in the system's terms.
    labels: Vec<Symbol>,
}

impl<'a> Game<'a> {
    pub(crate) fn new(automaton: &'a Automaton, mut system: System) -> Result<Self> {
        let is_sideways = |path: &Path| matches!(path, Path::Step(direction, _) if *direction != Direction::Forward);
        if system.terms.paths.iter().any(|(_, path)| is_sideways(path)) {
            return Err(Error::unsupported("backward and agent modalities on a timed automaton"));
        }
        if system.clocks.len() > MAX_CLOCKS + 1 {
            let message = format!("the property has more than {} clocks", MAX_CLOCKS + 1);
            return Err(Error::fixed_limit(message));
        }
        logic::expand(&mut system, &automaton.annotations);
        let numbers = (automaton.clocks.len() + 1..).map(Clock);
        let mut game = Self {
            automaton,
            clocks: automaton.clocks.len() + system.clocks.len(),
            formula_clocks: system.clocks.iter().copied().zip(numbers).collect(),
            facts: Arena::default(),
            contents: Arena::default(),
            stored: FixedBitSet::with_capacity(system.terms.len()),
            labels: automaton.labels.names().map(|name| system.terms.symbol(name)).collect(),
            system,
        };
        let facts = game.system.terms.atoms.iter().map(|(_, atom)| game.fact(atom));
        game.facts = facts.collect::<Result<Vec<_>>>()?.into();
        game.classify_terms();
        Ok(game)
    }

    fn classify_terms(&mut self) {
        let terms = &self.system.terms;
        self.stored.insert(self.system.root.index());
        for id in terms.ids() {
            let inner = terms.children(id).iter().map(|&child| self.contents[child]).max();
            self.contents.push(match terms.get(id) {
                Term::Var(_) => {
                    self.stored.insert(id.index());
                    Content::Variables
                }
                Term::Modal(.., body) => {
                    if inner == Some(Content::Modalities) {
                        self.stored.insert(body.index());
                    }
                    Content::Modalities
                }
                _ => inner.unwrap_or(Content::Atoms),
            });
        }
    }

    fn fact(&self, atom: &Atom) -> Result<Fact> {
        let (annotations, symbols) = (&self.automaton.annotations, &self.system.terms.symbols);
        let carriers = |name| annotations.marking(&symbols[name]).cloned().unwrap_or_default();
        Ok(match atom {
            Atom::Proposition(name, _) => Fact::At(carriers(*name)),
            Atom::Exactly(names) => {
                let wanted: Vec<FixedBitSet> = names.iter().map(|&name| carriers(name)).collect();
                let fits = |&location: &usize| {
                    let carried = annotations.markings().filter(|it| it.states.contains(location));
                    carried.count() == wanted.len() && wanted.iter().all(|it| it.contains(location))
                };
                Fact::At((0..self.automaton.locations.len()).filter(fits).collect())
            }
            Atom::Clock(constraint) => Fact::Clock(self.test(constraint)?),
            Atom::Waits(all) => {
                Fact::Waits(all.iter().map(|it| self.test(it)).collect::<Result<_>>()?)
            }
        })
    }

    fn test(&self, constraint: &ClockConstraint) -> Result<Test> {
        Ok(Test {
            clock: self.clock(constraint.clock),
            minus: constraint.minus.map_or(Clock::ZERO, |minus| self.clock(minus)),
            comparison: constraint.comparison,
            constant: checked_constant(constraint.bound.into()).ok_or_else(too_large_a_constant)?,
        })
    }

    /// Lowering has made sure that every clock is declared.
    pub(super) fn clock(&self, name: Symbol) -> Clock {
        self.formula_clocks[&name]
    }

    /// Whether a state alone decides `term`.
    pub(super) fn is_immediate(&self, term: TermId) -> bool {
        self.contents[term] == Content::Atoms
    }

    /// Whether `term` has a node of its own: the root does, variables do, and so do modalities
    /// under modalities, which would otherwise be evaluated once for each path to them.
    pub(super) fn is_stored(&self, term: TermId) -> bool {
        self.stored.contains(term.index())
    }

    pub(crate) fn is_delay(&self, path: PathId) -> bool {
        self.system.terms.paths[path] == Path::Delay
    }

    /// The edges that `path` follows from somewhere in `zone`, each with the part that it leaves.
    pub(super) fn steps<'b>(
        &'b self,
        path: PathId,
        location: LocationId,
        zone: &'b Zone,
    ) -> impl Iterator<Item = (&'a Edge, Zone)> + 'b {
        let terms = &self.system.terms;
        let follows = move |edge: &&Edge| match terms.paths[path] {
            Path::Step(_, set) => terms.name_sets[set].contains(self.labels[edge.label.index()]),
            _ => false,
        };
        let edges = self.automaton.locations[location].edges.iter().filter(follows);
        edges.filter_map(|edge| Some((edge, zone.clone().passing_all(&edge.guard)?)))
    }

    /// Where the delays that `location` allows lead from `zone`, which its invariant includes.
    pub(super) fn delayed(&self, location: LocationId, zone: &Zone) -> Zone {
        let location = &self.automaton.locations[location];
        let future = (!location.is_urgent).then(|| zone.clone().future());
        future.and_then(|it| it.passing_all(&location.invariant)).unwrap_or_else(|| zone.clone())
    }

    /// The points after `zone` that pass `tests`, less those that `location` can wait for. In an
    /// urgent location none are left out, and it is for the caller to ask for a positive delay.
    pub(super) fn overdue(&self, tests: &[Test], location: LocationId, zone: &Zone) -> Federation {
        let asked = tests.iter().fold(Federation::from(zone.clone().future()), |asked, &test| {
            asked.into_iter().flat_map(|zone| zone.split(test)).collect()
        });
        match self.automaton.locations[location].is_urgent {
            true => asked,
            false => asked.without(&self.delayed(location, zone).into()),
        }
    }
}
