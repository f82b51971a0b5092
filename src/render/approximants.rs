//! Fixpoints by plain iteration, with every round written down.
//!
//! An inner fixpoint starts afresh in each round of an outer one that it depends on. One that does
//! not depend on it is found once, beforehand.

use std::fmt::Write;

use hashbrown::HashMap;

use super::notation::visible;
use crate::base::{Arena, Components, Error, Id, Result, clipped, reach};
use crate::logic::{Direction, Mode, Origin, PathId, Plan, Printer, Product, Sign};
use crate::logic::{Term, TermId, VarId};
use crate::model::{Space, StateId};

/// A set of states, a bit each.
type States = u64;

const MOST_STATES: usize = States::BITS as usize;
const MOST_SUBFORMULAE: usize = 1000;
const MOST_VARIABLES: usize = 64;
const MOST_ROWS: usize = 1000;
const FORMULA_WIDTH: usize = 400;

fn too_large(whole: &str, most: usize, parts: &str) -> Error {
    Error::fixed_limit(format!("{whole} has more than {most} {parts}, too many to show the steps"))
}

/// Refuses a model that is too large for a table, without exploring much of it.
pub(crate) fn check_room_for_approximants(space: &mut Space) -> Result<()> {
    space.explore(MOST_STATES)?;
    match space.state_count() {
        ..=MOST_STATES => Ok(()),
        _ => Err(too_large("the model", MOST_STATES, "states")),
    }
}

/// The table, for a whole model that has passed [`check_room_for_approximants`].
pub(crate) fn approximants(product: &Product) -> Result<String> {
    let system = &product.plan.system;
    let terms = system.terms_below(system.root);
    let mut variables = system.ordered_variables();
    variables.retain(|&it| terms.binary_search(&system.variables[it].term).is_ok());
    if terms.len() > MOST_SUBFORMULAE {
        return Err(too_large("the property", MOST_SUBFORMULAE, "subformulae"));
    }
    if variables.len() > MOST_VARIABLES {
        return Err(too_large("the property", MOST_VARIABLES, "variables"));
    }
    let mut printer = Printer::new(system).reusing_names();
    let mut text = |term| visible(&printer.excerpt(term, FORMULA_WIDTH)).into_owned();
    let mut table = Table::new(product, terms);
    let root = text(system.root);
    table.out = format!("The approximants of {root}");
    table.out +=
        if variables.is_empty() { ": none, as it has no fixpoint.\n" } else { ", where\n" };
    for &id in &variables {
        let variable = &system.variables[id];
        let (name, body) = (text(variable.term), text(variable.body));
        _ = writeln!(table.out, "  {} {name} = {body}", variable.sign.keyword());
        table.names.insert(id, name);
    }
    table.out += "\n";
    table.solve(&variables, 0)?;
    table.evaluate();
    let states = table.listing(table.values[system.root]);
    Ok(format!("{}So {root} holds in {states}.\n", table.out))
}

struct Table<'a> {
    plan: &'a Plan,
    state_names: Vec<String>,
    names: HashMap<VarId, String>,
    /// The terms in use, each after its operands.
    terms: Vec<TermId>,
    /// For each modality, where it leads from each state.
    images: HashMap<PathId, Vec<States>>,
    values: Arena<TermId, States>,
    rows: usize,
    out: String,
}

fn image(product: &Product, path: PathId, state: StateId) -> States {
    let step = product.plan.step(path);
    let next = |state| step.edges(product.row(step.direction, state)).map(|edge| edge.target);
    // An agent's edges only ring each class, and its modality means the whole class.
    let targets = if step.direction == Direction::Agent {
        reach([state], next)
    } else {
        next(state).collect()
    };
    targets.iter().fold(0, |states, target| states | 1 << target.0)
}

impl<'a> Table<'a> {
    fn new(product: &Product<'a, '_>, terms: Vec<TermId>) -> Self {
        let (plan, states) = (product.plan, (0..product.space.state_count()).map(StateId::new));
        let name = |state| visible(&clipped(&product.space.state_name(state), 60)).into_owned();
        let mut images = HashMap::new();
        for &term in &terms {
            if let Term::Modal(_, path, _) = plan.system.terms.get(term) {
                let all = || states.clone().map(|state| image(product, path, state)).collect();
                images.entry(path).or_insert_with(all);
            }
        }
        let values = vec![0; plan.system.terms.len()].into();
        let (names, rows, out) = Default::default();
        Self {
            plan,
            state_names: states.map(name).collect(),
            names,
            terms,
            images,
            values,
            rows,
            out,
        }
    }

    fn select(&self, holds: impl Fn(usize) -> bool) -> States {
        (0..self.state_names.len()).filter(|&it| holds(it)).fold(0, |states, it| states | 1 << it)
    }

    fn listing(&self, states: States) -> String {
        let members = self.state_names.iter().enumerate().filter(|(at, _)| states >> at & 1 == 1);
        format!("{{{}}}", members.map(|(_, name)| name.as_str()).collect::<Vec<_>>().join(", "))
    }

    /// Brings every other term up to date with the variables.
    fn evaluate(&mut self) {
        let all = self.select(|_| true);
        for &term in &self.terms {
            let value = match self.plan.system.terms.get(term) {
                Term::Var(_) | Term::Reset(..) | Term::Fix(..) => continue,
                Term::Literal(atom, polarity) => {
                    self.select(|it| self.plan.literal_holds(atom, polarity, StateId::new(it)))
                }
                Term::Junction(Mode::All, operands) => {
                    operands.iter().fold(all, |states, &it| states & self.values[it])
                }
                Term::Junction(Mode::Any, operands) => {
                    operands.iter().fold(0, |states, &it| states | self.values[it])
                }
                Term::Modal(mode, path, body) => {
                    let (images, body) = (&self.images[&path], self.values[body]);
                    self.select(|state| match mode {
                        Mode::Any => images[state] & body != 0,
                        Mode::All => images[state] & !body == 0,
                    })
                }
            };
            self.values[term] = value;
        }
    }

    /// Gives `variable` a value, and writes that down.
    fn set(&mut self, variable: VarId, value: States, row: Row) -> Result<()> {
        self.rows += 1;
        if self.rows > MOST_ROWS {
            return Err(too_large("the table", MOST_ROWS, "rows"));
        }
        self.values[self.plan.system.variables[variable].term] = value;
        let line = format!(
            "{}{}{} = {}{}\n",
            "|   ".repeat(row.depth),
            self.names[&variable],
            row.round.map_or(String::new(), |round| format!("^{round}")),
            self.listing(value),
            if row.is_stable { ", stable" } else { "" }
        );
        self.out += &line;
        Ok(())
    }

    /// Solves `variables`, which are outermost first, for the present values of all others.
    fn solve(&mut self, variables: &[VarId], depth: usize) -> Result<()> {
        let system = &self.plan.system;
        let mentioned = |&variable: &VarId| {
            let body = system.variables[variable].body;
            let below = reach([body], |term| system.terms.children(term).iter().copied());
            let is_below =
                |&at: &u32| below.contains(&system.variables[variables[at as usize]].term);
            (0..variables.len() as u32).filter(is_below).collect()
        };
        let graph: Vec<Vec<u32>> = variables.iter().map(mentioned).collect();
        for members in Components::new(&graph[..]).iter() {
            let mut places = members.to_vec();
            places.sort_unstable();
            let component: Vec<VarId> = places.iter().map(|&at| variables[at as usize]).collect();
            if Components::is_cyclic(&graph[..], members) {
                self.iterate(&component, depth)?;
            } else {
                self.evaluate();
                let value = self.values[system.variables[component[0]].body];
                self.set(component[0], value, Row { depth, round: None, is_stable: false })?;
            }
        }
        Ok(())
    }

    /// Iterates the outermost of variables that all depend on each other. Neighbouring equations
    /// of one sign go round together.
    fn iterate(&mut self, component: &[VarId], depth: usize) -> Result<()> {
        let variables = &self.plan.system.variables;
        let sign = variables[component[0]].sign;
        let joins = |&&it: &&VarId| {
            variables[it].sign == sign
                && matches!(variables[it].origin, Origin::Equation | Origin::Definition)
        };
        let (outer, inner) = component.split_at(component.iter().take_while(joins).count().max(1));
        let mut values = vec![self.select(|_| sign == Sign::Greatest); outer.len()];
        let mut is_stable = false;
        for round in 0.. {
            for (&variable, &value) in outer.iter().zip(&values) {
                self.set(variable, value, Row { depth, round: Some(round), is_stable })?;
            }
            if is_stable {
                break;
            }
            self.solve(inner, depth + 1)?;
            self.evaluate();
            let next: Vec<States> =
                outer.iter().map(|&it| self.values[variables[it].body]).collect();
            is_stable = next == values;
            values = next;
        }
        Ok(())
    }
}

struct Row {
    depth: usize,
    /// None for a variable that does not depend on itself.
    round: Option<usize>,
    is_stable: bool,
}
