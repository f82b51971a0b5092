//! Hash-consed data values.

use std::rc::Rc;

use hashbrown::HashSet;

use super::UnitId;
use super::unknown::UnknownId;
use crate::base::{Arena, Id, Interner, deep, id_type};
use crate::logic::Cover;
use crate::syntax::property::ast::{ExprId, NameId};

id_type!(ValueId);
id_type!(
    /// The name of a constructor, a function or an action.
    Word
);

const RESERVED: [&str; 5] = ["false", "true", "[]", "|>", "/"];

impl Word {
    pub(super) const NIL: Self = Self(2);
    pub(super) const CONS: Self = Self(3);
    /// A `Real` that is not whole, as a label has it.
    pub(super) const FRACTION: Self = Self(4);

    pub(super) fn is_reserved(self) -> bool {
        self.index() < RESERVED.len()
    }
}

impl ValueId {
    pub(super) const FALSE: Self = Self(0);
    pub(super) const TRUE: Self = Self(1);
    pub(super) const NIL: Self = Self(2);

    pub(super) fn of(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Constructor(Word),
    /// Over its members, or those that it lacks, in the order of their ids.
    Set(Cover),
    /// A declared function, over the arguments that it has so far.
    Partial(Word),
    /// Over the values of these variables.
    Lambda(UnitId, ExprId, Rc<[NameId]>),
    /// Over a function, and then arguments and their new results in turn.
    Updated,
}

/// `scale * unknown + offset`. Only a number has a scale other than 1, or an offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Linear {
    pub(super) unknown: UnknownId,
    pub(super) scale: i128,
    pub(super) offset: i128,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Number(i128),
    Unknown(Linear),
    Compound(Head, Rc<[ValueId]>),
}

/// How much a value's id says about it, from most to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    /// Equal to no other such value.
    Canonical,
    /// Holds something that has many spellings, such as a function or an infinite set.
    Ground,
    Symbolic,
}

pub(super) struct Values {
    pub(super) words: Interner<Word, String>,
    table: Interner<ValueId, Value>,
    forms: Arena<ValueId, Form>,
    /// Constructors whose terms may be equal without looking the same.
    pub(super) unfree: HashSet<Word>,
    /// The values and all their operands.
    pub(super) size: u64,
}

impl Default for Values {
    fn default() -> Self {
        let (words, table, forms, unfree, size) = Default::default();
        let mut values = Self { words, table, forms, unfree, size };
        let words = RESERVED.map(|word| values.words.intern_str(word));
        words[..=Word::NIL.index()].iter().for_each(|&word| _ = values.term(word, &[]));
        values
    }
}

impl Values {
    pub(super) fn get(&self, id: ValueId) -> Value {
        self.table[id].clone()
    }

    pub(super) fn form(&self, id: ValueId) -> Form {
        self.forms[id]
    }

    pub(super) fn is_free(&self, constructor: Word) -> bool {
        !self.unfree.contains(&constructor)
    }

    pub(super) fn add(&mut self, value: Value) -> ValueId {
        let (form, operands) = match &value {
            Value::Number(_) => (Form::Canonical, 0),
            Value::Unknown(_) => (Form::Symbolic, 0),
            Value::Compound(head, operands) => {
                let is_canonical = match head {
                    Head::Constructor(word) => self.is_free(*word),
                    other => *other == Head::Set(Cover::Only),
                };
                let own = if is_canonical { Form::Canonical } else { Form::Ground };
                (operands.iter().map(|&it| self.forms[it]).fold(own, Form::max), operands.len())
            }
        };
        let id = self.table.intern(value);
        if id.index() == self.forms.len() {
            self.forms.push(form);
            self.size += 1 + operands as u64;
        }
        id
    }

    pub(super) fn compound(&mut self, head: Head, operands: &[ValueId]) -> ValueId {
        self.add(Value::Compound(head, operands.into()))
    }

    pub(super) fn term(&mut self, constructor: Word, fields: &[ValueId]) -> ValueId {
        self.compound(Head::Constructor(constructor), fields)
    }

    pub(super) fn named(&mut self, constructor: &str, fields: &[ValueId]) -> ValueId {
        let word = self.words.intern_str(constructor);
        self.term(word, fields)
    }

    /// `items` in front of the list `rest`.
    pub(super) fn list(&mut self, items: &[ValueId], rest: ValueId) -> ValueId {
        items.iter().rfold(rest, |list, &item| self.term(Word::CONS, &[item, list]))
    }

    pub(super) fn set(&mut self, cover: Cover, mut members: Vec<ValueId>) -> ValueId {
        members.sort_unstable();
        members.dedup();
        self.compound(Head::Set(cover), &members)
    }

    /// As mCRL2 writes it, with `_` for what is unknown. It stops soon after `width` bytes.
    pub(super) fn write(&self, id: ValueId, width: usize, out: &mut String) {
        let (brackets, items): (_, Vec<ValueId>) = match &self.table[id] {
            Value::Number(number) => return out.push_str(&number.to_string()),
            Value::Unknown(_) => return out.push('_'),
            Value::Compound(Head::Constructor(Word::CONS), _) => {
                let cell = |id: ValueId| match &self.table[id] {
                    Value::Compound(Head::Constructor(Word::CONS), pair) => {
                        Some((pair[0], pair[1]))
                    }
                    _ => None,
                };
                let cells = std::iter::successors(cell(id), |&(_, rest)| cell(rest));
                (["[", "]"], cells.map(|cell| cell.0).take(width).collect())
            }
            Value::Compound(Head::Constructor(word) | Head::Partial(word), fields) => {
                out.push_str(&self.words[*word]);
                (if fields.is_empty() { ["", ""] } else { ["(", ")"] }, fields.to_vec())
            }
            Value::Compound(Head::Set(cover), members) => {
                ([if *cover == Cover::Only { "{" } else { "!{" }, "}"], members.to_vec())
            }
            Value::Compound(Head::Lambda(..) | Head::Updated, _) => return out.push_str("lambda"),
        };
        out.push_str(brackets[0]);
        for (at, &item) in items.iter().enumerate() {
            if out.len() > width {
                break;
            }
            out.push_str(if at == 0 { "" } else { ", " });
            deep(|| self.write(item, width, out));
        }
        out.push_str(brackets[1]);
    }
}
