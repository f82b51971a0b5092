//! Cuts a quantifier's range into the cells that its body can tell apart.
//!
//! A split narrows the unknown in place and makes new cells for the rest. Whatever was decided
//! for the wider unknown holds for the narrower, so no work is ever undone.

use std::collections::VecDeque;
use std::rc::Rc;

use hashbrown::HashMap;

use super::signature::{Kind, SortRef};
use super::unknown::{CellId, Domain, INFINITY, Ordinal, Range, Unknown, UnknownId};
use super::value::Word;
use super::{Block, Eval, Evaluator, Fault, PASS_DATA, UnitId, ValueId};
use crate::base::Id;
use crate::logic::Mode;
use crate::syntax::property::ast::Declaration;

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
    pub(crate) unknown: UnknownId,
    split: Split,
    /// Whether it only tries one more of infinitely many values.
    pub(crate) endless: bool,
}

impl Evaluator<'_> {
    /// Blocks until `unknown` is known, at least at the outside.
    pub(crate) fn require(&self, unknown: UnknownId) -> Eval<()> {
        match self.unknowns[unknown.index()].domain {
            Domain::Known(_) => Ok(()),
            _ => Err(self.need_value(unknown)),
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
                "bound it, as in `val(n < 10)`, or pin it down with an action of a model",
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
