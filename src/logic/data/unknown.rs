//! Unknowns, and the cells into which they cut a quantifier's range.
//!
//! A split narrows the unknown in place and makes new cells for the rest. Whatever was decided
//! for the wider unknown holds for the narrower, so no work is ever undone. No cell is empty.

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use hashbrown::HashMap;

use super::signature::{Kind, SortRef};
use super::value::{Form, Linear, Value, Word};
use super::{Block, Eval, Evaluator, Fault, PASS_DATA, UnitId, ValueId};
use crate::base::{Id, Interner, deep, id_type};
use crate::logic::Mode;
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
    excluded: BTreeSet<i128>,
}

impl Range {
    fn new(low: i128, high: i128) -> Self {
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
    variable: (UnitId, Declaration),
    cell: CellId,
    /// How many constructors are around it.
    depth: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Split {
    /// Off with the number, or with the value of this ordinal.
    At(i128),
    Below(i128),
    Value(ValueId),
    Constructors,
}

/// A split without which an evaluation cannot go on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Need {
    pub(super) unknown: UnknownId,
    pub(super) split: Split,
    /// Whether it only tries one more of infinitely many values.
    pub(crate) endless: bool,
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

    pub(crate) fn has_unknowns(&mut self, cell: CellId) -> bool {
        self.cell(cell).iter().any(|&value| {
            let value = self.resolved(value);
            self.values.form(value) == Form::Symbolic
        })
    }

    pub(crate) fn cell_of(&self, need: Need) -> CellId {
        self.unknowns[need.unknown.index()].cell
    }

    /// Forgets all unknowns.
    pub(crate) fn restart(&mut self) {
        self.unknowns.clear();
        self.cells.clear();
    }

    /// Gives `unknown` the whole of its sort.
    fn fresh(&mut self, unknown: Unknown) -> ValueId {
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

    fn add_unknown(&mut self, unknown: Unknown) -> ValueId {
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
    fn narrowed(&mut self, id: UnknownId) {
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

    fn replacing(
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

    pub(super) fn need(&self, unknown: UnknownId, split: Split) -> Block {
        // A recursive function can ask for one bound after another.
        const DEEPEST_CALL: usize = 8;
        let is_finite = match &self.unknowns[unknown.index()].domain {
            Domain::Numbers(range) => range.is_bounded(),
            domain => matches!(domain, Domain::Listed(..)),
        };
        match split {
            Split::At(it) | Split::Below(it) if i64::try_from(it).is_err() => self.overflow(),
            _ => Block::Need(Need {
                unknown,
                split,
                endless: !is_finite && self.calls > DEEPEST_CALL,
            }),
        }
    }

    /// The split that brings an unknown closer to being known.
    pub(super) fn need_value(&self, id: UnknownId) -> Block {
        // Sorts that are not recursive are hardly ever deeper.
        const DEEPEST_STRUCTURE: usize = 4;
        let unknown = &self.unknowns[id.index()];
        let (split, endless) = match &unknown.domain {
            Domain::Numbers(range) | Domain::Listed(range, _) => {
                let end = [range.low, range.high].into_iter().find(|end| end.abs() < INFINITY);
                (end.map_or(Split::Below(0), Split::At), !range.is_bounded())
            }
            Domain::Constructed => (Split::Constructors, unknown.depth >= DEEPEST_STRUCTURE),
            Domain::Scattered(..) | Domain::Known(_) => return Block::Fault(self.unbounded(id)),
        };
        Block::Need(Need { unknown: id, split, endless })
    }

    /// The fault of a quantifier on whose values `need` was one try too many.
    pub(crate) fn gave_up(&self, need: Need) -> Rc<Fault> {
        self.unbounded(need.unknown)
    }

    pub(super) fn unbounded(&self, id: UnknownId) -> Rc<Fault> {
        let Unknown { sort, variable: (unit, variable), .. } = self.unknowns[id.index()];
        let (why, help) = match self.signature.kind(sort) {
            Kind::Undeclared(_) => {
                ("whose sort is not declared and which no action pins down", PASS_DATA)
            }
            Kind::Other | Kind::Set(_) | Kind::Real => {
                ("whose values mufix cannot list", "quantify over numbers, structures or lists")
            }
            _ => (
                "which has infinitely many cases",
                "bound it, as in `val(n < 10)`, or pin it down with an action",
            ),
        };
        let name = self.signature.name(unit, variable.name.id);
        let sort = self.signature.sort_text(SortRef(unit, variable.sort));
        let construct = format!("the quantifier over `{name}: {sort}`, {why}");
        Rc::new(Fault { unit, span: variable.name.span, construct, help: Some(help) })
    }

    /// Narrows the unknown of `need`, and returns cells for the values that it loses.
    pub(crate) fn split(&mut self, need: Need) -> Vec<CellId> {
        let id = need.unknown;
        let part = match (need.split, &mut self.unknowns[id.index()].domain) {
            (Split::At(at), Domain::Numbers(range)) => {
                range.excluded.insert(at);
                Domain::Numbers(Range::new(at, at))
            }
            (Split::At(at), Domain::Listed(range, all)) => {
                range.excluded.insert(at);
                Domain::Known(all[Ordinal(at as u32)])
            }
            (Split::Below(at), Domain::Numbers(range)) => {
                let upper =
                    Range { low: at, high: range.high, excluded: range.excluded.split_off(&at) };
                Domain::Numbers(Range { high: at - 1, ..std::mem::replace(range, upper) })
            }
            (Split::Value(value), Domain::Scattered(excluded, _)) => {
                excluded.insert(value);
                Domain::Known(value)
            }
            _ => return self.split_by_constructor(id),
        };
        let (cell, copy) = self.copy_cell(id, part);
        [id, copy].into_iter().for_each(|it| self.narrowed(it));
        vec![cell]
    }

    fn split_by_constructor(&mut self, id: UnknownId) -> Vec<CellId> {
        let sort = self.unknowns[id.index()].sort;
        let shapes: Vec<(Word, Vec<SortRef>)> = match self.signature.kind(sort) {
            Kind::List(item) => vec![(Word::CONS, vec![item, sort]), (Word::NIL, Vec::new())],
            Kind::Constructed(all) => all
                .iter()
                .map(|it| (self.values.words.intern_str(it.name), it.fields.clone()))
                .collect(),
            _ => Vec::new(),
        };
        let (cells, copies): (Vec<_>, Vec<_>) =
            shapes.iter().skip(1).map(|_| self.copy_cell(id, Domain::Constructed)).unzip();
        for (id, (constructor, fields)) in [id].into_iter().chain(copies).zip(shapes) {
            let whole = self.unknowns[id.index()].clone();
            let field =
                |sort| self.fresh(Unknown { sort, depth: whole.depth + 1, ..whole.clone() });
            let fields: Vec<ValueId> = fields.into_iter().map(field).collect();
            self.unknowns[id.index()].domain =
                Domain::Known(self.values.term(constructor, &fields));
        }
        cells
    }

    /// The cell of `id` with unknowns of its own, and the copy of `id`, which ranges over `part`.
    fn copy_cell(&mut self, id: UnknownId, part: Domain) -> (CellId, UnknownId) {
        let (cell, mut copy_of_id) = (CellId::new(self.cells.len()), id);
        let mut copy = |this: &mut Self, _, unknown: UnknownId| {
            let original = &this.unknowns[unknown.index()];
            if unknown == id {
                copy_of_id = UnknownId::new(this.unknowns.len());
            }
            let domain = if unknown == id { part.clone() } else { original.domain.clone() };
            this.add_unknown(Unknown { cell, domain, ..*original })
        };
        let original = self.cell(self.unknowns[id.index()].cell);
        let values = original
            .iter()
            .map(|&value| self.replacing(value, &mut HashMap::new(), &mut copy))
            .collect();
        self.cells.push(values);
        (cell, copy_of_id)
    }

    /// Whether `test` holds for any, or for all, values of `variables`.
    pub(super) fn quantify(
        &mut self,
        mode: Mode,
        unit: UnitId,
        variables: &[Declaration],
        mut test: impl FnMut(&mut Self, &[ValueId]) -> Eval<bool>,
    ) -> Eval<bool> {
        const MOST_TRIES: usize = 4096;
        let (outer_unknowns, outer_cells) = (self.unknowns.len(), self.cells.len());
        let mut pending = VecDeque::from([self.whole_cell(unit, variables)]);
        let (mut outcome, mut tries) = (Ok(mode == Mode::All), 0);
        while let Some(cell) = pending.pop_front() {
            match self.spend().and_then(|()| test(self, &self.cell(cell))) {
                Ok(truth) if truth == (mode == Mode::All) => {}
                Err(Block::Need(need)) if need.unknown.index() >= outer_unknowns => {
                    tries += usize::from(need.endless);
                    if need.endless && tries > MOST_TRIES {
                        outcome = Err(Block::Fault(self.gave_up(need)));
                        continue;
                    }
                    let parts = self.split(need).into_iter();
                    match need.endless {
                        true => pending.extend(parts.chain([cell])),
                        false => {
                            [cell].into_iter().chain(parts).for_each(|it| pending.push_front(it))
                        }
                    }
                }
                Err(Block::Fault(fault)) => outcome = Err(Block::Fault(fault)),
                last => {
                    outcome = last;
                    break;
                }
            }
        }
        self.unknowns.truncate(outer_unknowns);
        self.cells.truncate(outer_cells);
        outcome
    }
}
