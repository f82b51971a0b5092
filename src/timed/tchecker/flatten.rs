//! Makes one automaton of a network: a location for each combination of places and integers that
//! edges lead to, timing aside.

use std::fmt::Write;

use hashbrown::{DefaultHashBuilder, HashMap};
use indexmap::{IndexMap, IndexSet};

use super::machine::{Halt, MAX_ROUNDS, Machine, Outcome, Trouble};
use super::network::{EventId, Haste, Network, PlaceId, Storage, Transition};
use super::product::for_each_step;
use crate::base::{Arena, Context, Error, Id, Interner, Result};
use crate::model::label::TAU;
use crate::model::{Annotations, DIVERGE, Divergence, Hiding, LabelId, LabelsBuilder, Marking};
use crate::syntax::{Source, Span};
use crate::timed::automaton::{Automaton, Edge, Fault, Location, LocationId, Offsets};
use crate::timed::zones::{Test, too_large_a_constant};

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    places: Box<[PlaceId]>,
    integers: Box<[i64]>,
    offsets: Offsets,
}

pub(super) fn flatten(
    network: &Network,
    source: &Source,
    hiding: &Hiding,
    context: &Context,
) -> Result<Automaton> {
    let (states, locations, step_labels, faults) = Default::default();
    let labels = LabelsBuilder::default();
    let mut flattening = Flattening {
        network,
        source,
        hiding,
        context,
        states,
        locations,
        labels,
        step_labels,
        faults,
        weight: 0,
    };
    flattening.start()?;
    let mut next = 0;
    while next < flattening.locations.len() {
        flattening.expand(LocationId::new(next))?;
        next += 1;
        if next.is_multiple_of(4096) {
            context.progress("flattening", next, "locations");
        }
    }
    Ok(flattening.finish())
}

struct Flattening<'a> {
    network: &'a Network,
    source: &'a Source,
    hiding: &'a Hiding,
    context: &'a Context,
    states: Interner<LocationId, State>,
    locations: Arena<LocationId, Location>,
    labels: LabelsBuilder,
    step_labels: HashMap<Vec<EventId>, LabelId>,
    faults: IndexMap<(Span, Trouble), Fault, DefaultHashBuilder>,
    /// Words stored, steps tried and rounds of loops, each of which counts as a position.
    weight: usize,
}

impl<'a> Flattening<'a> {
    fn charge(&mut self, weight: usize) -> Result<()> {
        self.weight += weight;
        let limits = &self.context.limits;
        if self.weight > limits.max_positions { Err(limits.too_many_positions()) } else { Ok(()) }
    }

    fn machine(&self, state: &State) -> Machine<'a> {
        Machine::new(self.network, state.integers.clone(), state.offsets.clone())
    }

    fn require_invariants(&self, machine: &mut Machine, places: &[PlaceId]) -> Outcome {
        let mut invariants =
            places.iter().flat_map(|&place| &self.network.places[place].invariants);
        invariants.try_for_each(|&invariant| machine.require(invariant))
    }

    fn invariant(&self, state: &State) -> Outcome<Vec<Test>> {
        let mut machine = self.machine(state);
        self.require_invariants(&mut machine, &state.places)?;
        Ok(distinct(machine.tests))
    }

    /// Adds the initial location. A plain automaton keeps its unreachable ones too.
    fn start(&mut self) -> Result<()> {
        let network = self.network;
        let state = |places: &[PlaceId]| State {
            places: places.into(),
            integers: network.integers[..].into(),
            offsets: Offsets::default(),
        };
        match self.locate(state(&network.initial))? {
            Ok(_) => {}
            Err(Halt::Fault(span, trouble)) => return Err(describe(self.source, span, trouble)),
            Err(Halt::Disabled) => {
                return Err(Error::input("an initial location's invariant is false"));
            }
        }
        if network.initial.len() == 1 && network.integers.is_empty() {
            network.places.ids().try_for_each(|place| self.locate(state(&[place])).map(drop))?;
        }
        Ok(())
    }

    /// The location of `state`, unless its invariant can never hold.
    fn locate(&mut self, state: State) -> Result<Outcome<LocationId>> {
        // What a location takes besides its state, in words.
        const OVERHEAD: usize = 8;
        if let Some(known) = self.states.find(&state) {
            return Ok(Ok(known));
        }
        let invariant = match self.invariant(&state) {
            Ok(invariant) => invariant,
            Err(halt) => return Ok(Err(halt)),
        };
        if self.locations.len() >= self.context.limits.max_states.min(u32::MAX as usize) {
            return Err(self.context.limits.too_many_states());
        }
        let name = self.name(&state);
        self.charge(OVERHEAD + state.places.len() + state.integers.len() + name.len() / 8)?;
        let is_urgent = state.places.iter().any(|&it| self.network.places[it].haste != Haste::None);
        let offsets = state.offsets.clone();
        self.locations.push(Location { name, invariant, is_urgent, offsets, edges: Vec::new() });
        Ok(Ok(self.states.intern(state)))
    }

    /// Such as `idle`, or `<idle,wait> turn=2 queue=[0,1]`.
    fn name(&self, state: &State) -> String {
        let places: Vec<&str> =
            state.places.iter().map(|&it| &*self.network.places[it].name).collect();
        let mut name = if let [only] = places[..] {
            only.to_owned()
        } else {
            format!("<{}>", places.join(","))
        };
        for (_, variable) in self.network.variables.iter() {
            if let Storage::Integer(_) = variable.storage {
                _ = match &state.integers[variable.first..][..variable.size] {
                    [only] => write!(name, " {}={only}", variable.name),
                    cells => {
                        write!(name, " {}={}", variable.name, format!("{cells:?}").replace(' ', ""))
                    }
                };
            }
        }
        name
    }

    fn expand(&mut self, from: LocationId) -> Result<()> {
        let state = self.states[from].clone();
        let mut edges = Vec::new();
        for_each_step(self.network, &state.places, |step| {
            edges.extend(self.edge(from, &state, step)?);
            Ok(())
        })?;
        self.locations[from].edges = distinct(edges);
        Ok(())
    }

    fn edge(
        &mut self,
        from: LocationId,
        state: &State,
        step: &[&Transition],
    ) -> Result<Option<Edge>> {
        let (mut machine, mut places) = (self.machine(state), state.places.clone());
        for transition in step {
            places[self.network.places[transition.target].process.index()] = transition.target;
        }
        let outcome = step
            .iter()
            .flat_map(|it| &it.guards)
            .try_for_each(|&it| machine.require(it))
            .and_then(|()| {
                step.iter().flat_map(|it| &it.updates).try_for_each(|&it| machine.run(it))
            })
            .and_then(|()| self.require_invariants(&mut machine, &places));
        let Machine { integers, offsets, mut tests, resets, rounds, .. } = machine;
        tests.retain(|test| !self.locations[from].invariant.contains(test));
        self.charge(1 + 4 * tests.len() + resets.len() + rounds)?;
        let target = match outcome {
            Ok(()) => self.locate(State { places, integers, offsets })?,
            Err(halt) => Err(halt),
        };
        match target {
            Ok(target) => {
                return Ok(Some(Edge {
                    label: self.label(step),
                    guard: distinct(tests),
                    resets,
                    target,
                }));
            }
            Err(Halt::Disabled) => {}
            Err(Halt::Fault(span, trouble)) => {
                let fresh =
                    || Fault { error: describe(self.source, span, trouble), sources: Vec::new() };
                self.faults
                    .entry((span, trouble))
                    .or_insert_with(fresh)
                    .sources
                    .push((from, tests));
            }
        }
        Ok(None)
    }

    /// The multi-action of the visible events.
    fn label(&mut self, step: &[&Transition]) -> LabelId {
        let events = step.iter().map(|transition| transition.event).collect();
        *self.step_labels.entry(events).or_insert_with_key(|events| {
            let names = events.iter().map(|&event| self.network.events[event].as_str());
            let mut visible: Vec<&str> =
                names.filter(|name| self.hiding.apply(name) != TAU).collect();
            visible.sort_unstable();
            if visible.is_empty() { LabelId::TAU } else { self.labels.add(&visible.join("|")) }
        })
    }

    fn finish(mut self) -> Automaton {
        let (labels, final_ids) = self.labels.finish();
        let marking =
            |(_, name): (_, &String)| Marking { name: name.clone(), states: Default::default() };
        let mut propositions: Vec<Marking> =
            self.network.propositions.iter().map(marking).collect();
        for (id, state) in self.states.iter() {
            self.locations[id]
                .edges
                .iter_mut()
                .for_each(|edge| edge.label = final_ids[edge.label.index()]);
            for proposition in
                state.places.iter().flat_map(|&it| &self.network.places[it].propositions)
            {
                propositions[proposition.index()].states.grow_and_insert(id.index());
            }
        }
        let divergence = match self.network.propositions.find(DIVERGE) {
            Some(_) => Divergence::Declared,
            None => Divergence::Inferred,
        };
        Automaton {
            labels,
            annotations: Annotations { propositions, divergence, ..Annotations::default() },
            clocks: self.network.clocks.clone(),
            locations: self.locations,
            initial: LocationId(0),
            faults: self.faults.into_values().collect(),
        }
    }
}

/// Without repeats, in the same order.
fn distinct<T: std::hash::Hash + Eq>(items: Vec<T>) -> Vec<T> {
    if items.len() < 2 {
        return items;
    }
    items.into_iter().collect::<IndexSet<T, DefaultHashBuilder>>().into_iter().collect()
}

fn describe(source: &Source, span: Span, trouble: Trouble) -> Error {
    let error = match trouble {
        Trouble::Index => Error::input("some run uses an index beyond this array"),
        Trouble::Division => Error::input("some run divides by zero here"),
        Trouble::Overflow => Error::input("some run takes this value beyond 64 bits"),
        Trouble::NegativeClock => Error::input("some run sets this clock to a negative value"),
        Trouble::LargeConstant => too_large_a_constant(),
        Trouble::EndlessLoop => {
            Error::fixed_limit(format!("the loops of one step take more than {MAX_ROUNDS} rounds"))
        }
    };
    error.at(source.place(span))
}
