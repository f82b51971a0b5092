//! Quotients: the least model that is equivalent to a given one.

use std::borrow::Cow;

use fixedbitset::FixedBitSet;

use super::Equivalence;
use super::pair::colours;
use super::refine::{Condensed, Graph, History, Steps, Stop, Taus, classes, refine_by_splitters};
use crate::base::{Context, Grouped, Id};
use crate::model::{Edge, LabelId, Lts, Marking, Rows, StateId};

/// A model that stands in for another.
pub(crate) struct Reduced<'a> {
    pub(crate) lts: Cow<'a, Lts>,
    /// What stands for each of the other's states, if anything does; empty if the two are one.
    pub(crate) images: Vec<Option<StateId>>,
    /// The states whose steps are not known, in a part of a model that is made on demand.
    pub(crate) unexplored: FixedBitSet,
}

impl<'a> Reduced<'a> {
    pub(crate) fn same(lts: &'a Lts) -> Self {
        Self { lts: Cow::Borrowed(lts), images: Vec::new(), unexplored: FixedBitSet::new() }
    }

    /// `further` stands in for this one's model.
    fn then(&self, further: Reduced) -> Reduced<'static> {
        let images = self
            .images
            .iter()
            .map(|image| image.and_then(|it| further.images[it.index()]))
            .collect();
        Reduced {
            images,
            lts: Cow::Owned(further.lts.into_owned()),
            unexplored: FixedBitSet::new(),
        }
    }
}

/// The reachable part of `lts` modulo `equivalence`, in which states stay apart that differ in
/// their propositions or in one of `errors`. Classes are numbered breadth first from 0.
///
/// For observation congruence the result is small rather than least.
pub(crate) fn minimise(
    lts: &Lts,
    equivalence: Equivalence,
    errors: &[String],
    context: &Context,
) -> Reduced<'static> {
    let (colours, labels) = (observed_colours(lts, errors), identity(lts));
    if equivalence == Equivalence::Strong {
        return by_first_members(lts, &strong_classes(lts, &colours, context));
    }
    let condensed = Condensed::new(lts, &colours, equivalence, context);
    let graph = Graph::new((&condensed.rows, &labels), None);
    let history = classes(&graph, &condensed.colours, Taus::Inert, None, context);
    let branching = branching_quotient(lts, &condensed, &history, 0, equivalence);
    if equivalence != Equivalence::Weak || !branching.lts.has_tau() {
        return branching;
    }
    let lts = &*branching.lts;
    let graph = Graph::new((lts.rows(), &labels), None);
    let history = refine_by_splitters(
        &graph,
        &observed_colours(lts, errors),
        Steps::Weak,
        Stop::default(),
        context,
    );
    branching.then(quotient(
        lts,
        lts.rows(),
        |state| state,
        &Classes::new(&history, 0, lts.rows()),
        Members::All,
    ))
}

/// As [`minimise`] for strong bisimilarity, but a model with no two states alike is not copied.
pub(super) fn strong_quotient<'a>(
    lts: &'a Lts,
    errors: &[String],
    context: &Context,
) -> Reduced<'a> {
    let history = strong_classes(lts, &observed_colours(lts, errors), context);
    if history.block_count() == lts.state_count() {
        Reduced::same(lts)
    } else {
        by_first_members(lts, &history)
    }
}

fn strong_classes(lts: &Lts, colours: &[u32], context: &Context) -> History {
    classes(&Graph::new((lts.rows(), &identity(lts)), None), colours, Taus::Visible, None, context)
}

fn by_first_members(lts: &Lts, history: &History) -> Reduced<'static> {
    quotient(lts, lts.rows(), |state| state, &Classes::new(history, 0, lts.rows()), Members::First)
}

/// With one more label, for divergence.
fn identity(lts: &Lts) -> Vec<LabelId> {
    (0..=lts.labels.len()).map(LabelId::new).collect()
}

fn observed_colours(lts: &Lts, errors: &[String]) -> Vec<u32> {
    let errors = lts.annotations.errors.iter().filter(|it| errors.contains(&it.name));
    let markings: Vec<&Marking> = lts.annotations.propositions.iter().chain(errors).collect();
    colours(&[(lts, markings)])
}

/// The quotient of `lts` by a branching partition in which its components start at `first`.
pub(super) fn branching_quotient(
    lts: &Lts,
    condensed: &Condensed,
    history: &History,
    first: usize,
    equivalence: Equivalence,
) -> Reduced<'static> {
    let classes = Classes::new(history, first, &condensed.rows);
    let reduced =
        quotient(lts, &condensed.rows, |state| condensed.image(state), &classes, Members::Bottom);
    if equivalence == Equivalence::ObservationCongruence {
        with_own_root(lts, reduced)
    } else {
        reduced
    }
}

/// Starts `reduced` in a new state that has the first steps of `lts`, none of them left out.
fn with_own_root(lts: &Lts, reduced: Reduced) -> Reduced<'static> {
    let after_root = |state: StateId| StateId(state.0 + 1);
    let kept = [StateId(0)].into_iter().chain(reduced.lts.rows().states()).collect();
    let rooted = reduced.lts.derived(kept, |state, row| match state.0.checked_sub(1) {
        Some(old) => row.extend(
            reduced
                .lts
                .rows()
                .row(StateId(old))
                .iter()
                .map(|it| Edge { target: after_root(it.target), ..*it }),
        ),
        None => {
            let image = |edge: &Edge| {
                Some(Edge { target: after_root(reduced.images[edge.target.index()]?), ..*edge })
            };
            row.extend(lts.rows().row(lts.initial).iter().filter_map(image));
        }
    });
    let images = reduced.images.iter().map(|image| image.map(after_root)).collect();
    Reduced { lts: Cow::Owned(rooted), images, unexplored: FixedBitSet::new() }
}

/// The blocks of one model's part of a partition.
struct Classes<'a> {
    history: &'a History,
    first: usize,
    members: Grouped<StateId>,
}

impl<'a> Classes<'a> {
    fn new(history: &'a History, first: usize, rows: &Rows) -> Self {
        let entries =
            || rows.states().map(|state| (history.block_of[first + state.index()].index(), state));
        Self { history, first, members: Grouped::new(history.block_count(), entries) }
    }

    fn of(&self, state: StateId) -> usize {
        self.history.block_of[self.first + state.index()].index()
    }
}

/// Whose steps a class gets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Members {
    First,
    /// The first again, which has no inert step and so has all the steps of the class itself.
    Bottom,
    /// All, without the `tau` steps within the class.
    All,
}

/// `rows` has a state for each of `lts`, given by `row_of`, and `classes` partitions those.
fn quotient(
    lts: &Lts,
    rows: &Rows,
    row_of: impl Fn(StateId) -> StateId,
    classes: &Classes,
    members: Members,
) -> Reduced<'static> {
    let mut numbers: Vec<Option<StateId>> = vec![None; classes.members.key_count()];
    let mut order = vec![classes.of(row_of(lts.initial))];
    numbers[order[0]] = Some(StateId(0));
    let (mut new_rows, mut row) = (Rows::default(), Vec::new());
    while let Some(&class) = order.get(new_rows.state_count()) {
        let sources = classes.members.get(class);
        let sources = if members == Members::All { sources } else { &sources[..1] };
        for edge in sources.iter().flat_map(|&source| rows.row(source)) {
            let reached = classes.of(edge.target);
            if members == Members::All && edge.label == LabelId::TAU && reached == class {
                continue;
            }
            let target = *numbers[reached].get_or_insert_with(|| {
                order.push(reached);
                StateId::new(order.len() - 1)
            });
            let is_divergence =
                members == Members::Bottom && edge.label.index() == lts.labels.len();
            row.push(Edge { label: if is_divergence { LabelId::TAU } else { edge.label }, target });
        }
        new_rows.push_row(&mut row);
    }
    let images: Vec<_> =
        lts.rows().states().map(|state| numbers[classes.of(row_of(state))]).collect();
    let mut kept = vec![lts.initial; order.len()];
    for (state, image) in images.iter().enumerate().rev() {
        if let Some(image) = image.filter(|image| image.0 > 0) {
            kept[image.index()] = StateId::new(state);
        }
    }
    let mut quotient = Lts::new(lts.labels.clone(), new_rows, StateId(0));
    quotient.annotations = lts.annotations.restricted_to(&kept);
    quotient.names = lts.names.restricted_to(kept);
    Reduced { lts: Cow::Owned(quotient), images, unexplored: FixedBitSet::new() }
}
