//! What an action formula denotes: finitely many labels, or all but finitely many. That holds for
//! any alphabet, so a system can be checked on any model.

use std::collections::BTreeSet;

use crate::base::id_type;

id_type!(
    /// The name of a label, a proposition, an agent or a clock.
    Symbol
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cover {
    Only,
    Except,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NameSet {
    pub(crate) cover: Cover,
    pub(crate) names: BTreeSet<Symbol>,
}

impl NameSet {
    pub(crate) fn only(names: impl IntoIterator<Item = Symbol>) -> Self {
        Self { cover: Cover::Only, names: names.into_iter().collect() }
    }

    pub(crate) fn except(names: impl IntoIterator<Item = Symbol>) -> Self {
        Self::only(names).complement()
    }

    pub(crate) fn constant(everything: bool) -> Self {
        if everything { Self::except([]) } else { Self::only([]) }
    }

    pub(crate) fn contains(&self, name: Symbol) -> bool {
        self.names.contains(&name) == (self.cover == Cover::Only)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.cover == Cover::Only && self.names.is_empty()
    }

    pub(crate) fn complement(self) -> Self {
        let cover = if self.cover == Cover::Only { Cover::Except } else { Cover::Only };
        Self { cover, ..self }
    }

    /// Takes time in the smaller of the two, so that a long disjunction is not quadratic.
    pub(crate) fn union(self, other: Self) -> Self {
        let (mut small, mut large) =
            if self.names.len() <= other.names.len() { (self, other) } else { (other, self) };
        match (small.cover, large.cover) {
            (Cover::Only, Cover::Only) => large.names.extend(small.names),
            (Cover::Only, Cover::Except) => {
                small.names.iter().for_each(|it| _ = large.names.remove(it))
            }
            (Cover::Except, _) => {
                small.names.retain(|&name| !large.contains(name));
                return small;
            }
        }
        large
    }

    pub(crate) fn intersection(self, other: Self) -> Self {
        self.complement().union(other.complement()).complement()
    }
}
