//! Unknowns: values that stand for a part of a sort. A cell has one value for each variable of a
//! quantifier, and stands for all the ways to fill in its unknowns. No cell is empty.

use std::collections::BTreeSet;
use std::rc::Rc;

use hashbrown::HashMap;

use super::signature::{Kind, SortRef};
use super::value::{Form, Linear, Value};
use super::{Evaluator, UnitId, ValueId};
use crate::base::{Id, Interner, deep, id_type};
use crate::syntax::property::ast::Declaration;

id_type!(UnknownId);
id_type!(CellId);
id_type!(
    /// A value's place in a finite sort.
    Ordinal
);

/// Stands for no bound. Numbers have 64 bits, so even a product stays far below it.
pub(super) const INFINITY: i128 = i128::MAX;

pub(super) type Listing = Rc<Interner<Ordinal, ValueId>>;

/// The integers from `low` to `high` that are not excluded; the two ends never are.
#[derive(Clone, Debug)]
pub(super) struct Range {
    pub(super) low: i128,
    pub(super) high: i128,
    pub(super) excluded: BTreeSet<i128>,
}

impl Range {
    pub(super) fn new(low: i128, high: i128) -> Self {
        Self { low, high, excluded: BTreeSet::new() }
    }

    pub(super) fn contains(&self, number: i128) -> bool {
        (self.low..=self.high).contains(&number) && !self.excluded.contains(&number)
    }

    pub(super) fn is_bounded(&self) -> bool {
        -INFINITY < self.low && self.high < INFINITY
    }

    fn tighten(&mut self) {
        while self.excluded.remove(&self.low) {
            self.low += 1;
        }
        while self.excluded.remove(&self.high) {
            self.high -= 1;
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Domain {
    Numbers(Range),
    /// A finite sort, by the ordinals of its values.
    Listed(Range, Listing),
    /// Lists and structures, which are split by their outermost constructor.
    Constructed,
    /// A sort from which single values can be split, with those that were, and the most that may be.
    Scattered(BTreeSet<ValueId>, usize),
    Known(ValueId),
}

#[derive(Clone, Debug)]
pub(super) struct Unknown {
    pub(super) sort: SortRef,
    pub(super) domain: Domain,
    /// The quantified variable that this is, or is a part of.
    pub(super) variable: (UnitId, Declaration),
    pub(super) cell: CellId,
    /// How many constructors are around it.
    pub(super) depth: usize,
}

impl Evaluator<'_> {
    /// A cell that covers the whole range of `variables`.
    pub(crate) fn whole_cell(&mut self, unit: UnitId, variables: &[Declaration]) -> CellId {
        let cell = CellId::new(self.cells.len());
        let fresh = |&variable: &Declaration| {
            let (sort, domain) = (SortRef(unit, variable.sort), Domain::Constructed);
            self.fresh(Unknown { sort, domain, variable: (unit, variable), cell, depth: 0 })
        };
        let values = variables.iter().map(fresh).collect();
        self.cells.push(values);
        cell
    }

    pub(crate) fn cell(&self, cell: CellId) -> Rc<[ValueId]> {
        self.cells[cell.index()].clone()
    }

    pub(crate) fn cell_of(&self, unknown: UnknownId) -> CellId {
        self.unknowns[unknown.index()].cell
    }

    pub(crate) fn unknowns_in(&mut self, value: ValueId) -> Vec<UnknownId> {
        let mut found = Vec::new();
        self.replacing(value, &mut HashMap::new(), &mut |_, value, unknown| {
            found.push(unknown);
            value
        });
        found
    }

    /// Forgets all unknowns.
    pub(crate) fn restart(&mut self) {
        self.unknowns.clear();
        self.cells.clear();
    }

    /// Gives `unknown` the whole of its sort.
    pub(super) fn fresh(&mut self, unknown: Unknown) -> ValueId {
        let listed = |it: Listing| Domain::Listed(Range::new(0, it.len() as i128 - 1), it);
        let scattered = |size| Domain::Scattered(BTreeSet::new(), size);
        let domain = match self.signature.kind(unknown.sort) {
            Kind::Undeclared(_) if !self.is_pinned(unknown.variable) => scattered(0),
            _ if let Some(listing) = self.listing(unknown.sort) => listed(listing),
            Kind::Numbers(least) => {
                Domain::Numbers(Range::new(least.unwrap_or(-INFINITY), INFINITY))
            }
            Kind::Constructed(_) | Kind::List(_) => Domain::Constructed,
            Kind::Real => scattered(usize::MAX),
            Kind::Set(member) => scattered(match self.signature.kind(member) {
                Kind::Numbers(_) | Kind::Real | Kind::List(_) => usize::MAX,
                Kind::Constructed(all) => 2usize.saturating_pow(all.len() as u32) - 1,
                _ => 1,
            }),
            Kind::Bool | Kind::Undeclared(_) | Kind::Other => scattered(0),
        };
        self.add_unknown(Unknown { domain, ..unknown })
    }

    pub(super) fn add_unknown(&mut self, unknown: Unknown) -> ValueId {
        let id = UnknownId::new(self.unknowns.len());
        self.unknowns.push(unknown);
        self.narrowed(id);
        self.values.add(Value::Unknown(Linear { unknown: id, scale: 1, offset: 0 }))
    }

    /// The values of `Bool`, of an enumeration, or of a sort that only the labels tell.
    fn listing(&mut self, sort: SortRef) -> Option<Listing> {
        let (name, constructors) = match self.signature.kind(sort) {
            Kind::Bool => ("Bool", None),
            Kind::Undeclared(name) => return self.listings.get(name).cloned(),
            Kind::Constructed(all) => (self.signature.sort_text(sort), Some(all)),
            _ => return None,
        };
        if !self.listings.contains_key(name) {
            let mut listing = Interner::default();
            let names: Vec<&str> = match constructors {
                Some(all) if all.iter().any(|it| !it.fields.is_empty()) => return None,
                Some(all) => all.iter().map(|it| it.name).collect(),
                None => vec!["false", "true"],
            };
            names.iter().for_each(|name| _ = listing.intern(self.values.named(name, &[])));
            self.listings.insert(name, Rc::new(listing));
        }
        self.listings.get(name).cloned()
    }

    /// Makes an unknown known if one value is left.
    pub(super) fn narrowed(&mut self, id: UnknownId) {
        let domain = &mut self.unknowns[id.index()].domain;
        if let Domain::Numbers(range) | Domain::Listed(range, _) = domain {
            range.tighten();
        }
        *domain = Domain::Known(match domain {
            Domain::Numbers(range) if range.low == range.high => {
                self.values.add(Value::Number(range.low))
            }
            Domain::Listed(range, all) if range.low == range.high => all[Ordinal(range.low as u32)],
            _ => return,
        });
    }

    /// `value`, unless it is an unknown that has become known.
    pub(super) fn outermost(&mut self, value: ValueId) -> ValueId {
        let Value::Unknown(linear) = self.values.get(value) else { return value };
        let Domain::Known(known) = self.unknowns[linear.unknown.index()].domain else {
            return value;
        };
        match self.values.get(known) {
            Value::Number(it) => self.values.add(Value::Number(linear.scale * it + linear.offset)),
            _ => known,
        }
    }

    /// `value` with all that has become known filled in.
    pub(crate) fn resolved(&mut self, value: ValueId) -> ValueId {
        self.replacing(value, &mut HashMap::new(), &mut |_, unknown, _| unknown)
    }

    pub(super) fn replacing(
        &mut self,
        value: ValueId,
        done: &mut HashMap<ValueId, ValueId>,
        replace: &mut impl FnMut(&mut Self, ValueId, UnknownId) -> ValueId,
    ) -> ValueId {
        let value = self.outermost(value);
        match self.values.get(value) {
            Value::Unknown(linear) => replace(self, value, linear.unknown),
            Value::Compound(head, operands) if self.values.form(value) == Form::Symbolic => {
                if let Some(&known) = done.get(&value) {
                    return known;
                }
                let operands =
                    operands.iter().map(|&it| deep(|| self.replacing(it, done, replace)));
                let replaced = Value::Compound(head, operands.collect());
                *done.entry(value).or_insert(self.values.add(replaced))
            }
            _ => value,
        }
    }
}
