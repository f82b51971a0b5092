//! An index of the labels by their arguments, so that `<get(d)>` for each of thousands of values
//! does not try each of thousands of labels.

use hashbrown::HashMap;

use super::evaluate::names;
use super::value::{Form, Word};
use super::{Evaluator, Frame, ValueId};
use crate::base::deep;
use crate::model::LabelId;
use crate::syntax::property::ast::{Call, Connective, NameId, Pattern, PatternId};

#[derive(Default)]
pub(super) struct LabelIndex {
    /// By an action, the place of an argument, and its value.
    by_argument: HashMap<(Word, usize, ValueId), Vec<LabelId>>,
    /// By an action, the labels in which its arguments are not all canonical.
    irregular: HashMap<Word, Vec<LabelId>>,
}

impl Evaluator<'_> {
    pub(super) fn index_label(&mut self, label: LabelId) {
        let index = &mut self.alphabet.index;
        for part in self.alphabet.parts[label].iter() {
            match &part.arguments {
                Some(values)
                    if values.iter().all(|&it| self.values.form(it) == Form::Canonical) =>
                {
                    for (at, &value) in values.iter().enumerate() {
                        index.by_argument.entry((part.name, at, value)).or_default().push(label);
                    }
                }
                _ => index.irregular.entry(part.name).or_default().push(label),
            }
        }
    }

    /// Labels outside which an action formula matches none, in order, if `most` of them will do.
    pub(crate) fn candidates(
        &mut self,
        id: PatternId,
        frame: &mut Frame,
        most: usize,
    ) -> Option<Vec<LabelId>> {
        let mut search = Search { frame, most, quantified: Vec::new(), found: Vec::new() };
        self.refuel();
        self.add_candidates(id, &mut search)?;
        search.found.sort_unstable();
        search.found.dedup();
        Some(search.found)
    }

    fn add_candidates(&mut self, id: PatternId, search: &mut Search) -> Option<()> {
        deep(|| match &self.signature.units[search.frame.unit].nodes.patterns[id].kind {
            &Pattern::Binary(Connective::Or, left, right) => {
                self.add_candidates(left, search).and_then(|()| self.add_candidates(right, search))
            }
            &Pattern::Binary(Connective::And, left, right) => {
                self.add_candidates(left, search).or_else(|| self.add_candidates(right, search))
            }
            Pattern::Quantifier(_, variables, body) => {
                search.quantified.extend(names(variables));
                self.add_candidates(*body, search)
            }
            Pattern::Action(calls) => {
                calls.iter().find_map(|call| self.add_labels_of(call, search))
            }
            _ => None,
        })
    }

    fn add_labels_of(&mut self, call: &Call, search: &mut Search) -> Option<()> {
        let nodes = self.signature.units[search.frame.unit].nodes;
        let action = self.values.words.intern_str(&nodes.names[call.name.id]);
        call.arguments.iter().enumerate().find_map(|(at, &argument)| {
            if nodes.names_in([argument]).iter().any(|it| search.quantified.contains(it)) {
                return None;
            }
            let value = self.evaluate(argument, search.frame).ok()?;
            let (value, index) = (self.resolved(value), &self.alphabet.index);
            let lists = [index.by_argument.get(&(action, at, value)), index.irregular.get(&action)];
            let count =
                search.found.len() + lists.iter().flatten().map(|it| it.len()).sum::<usize>();
            (self.values.form(value) == Form::Canonical && count <= search.most)
                .then(|| search.found.extend(lists.into_iter().flatten().flatten()))
        })
    }
}

struct Search<'a> {
    frame: &'a mut Frame,
    most: usize,
    /// Names that may not mean what they do in `frame`.
    quantified: Vec<NameId>,
    found: Vec<LabelId>,
}
