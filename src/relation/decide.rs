//! Decides a relation on two whole models: by refinement where that will do, and otherwise by
//! checking one side's characteristic system on the other.

use hashbrown::HashMap;

use super::characteristic::{Characteristic, Request, Style, characterize};
use super::minimise::{Reduced, branching_quotient, minimise, strong_quotient};
use super::refine::{
    Condensed, Graph, History, Sketch, Steps, Stop, Taus, Walk, in_lockstep, refine,
    refine_by_splitters,
};
use super::{Definition, Equivalence, Goal, LabelOrder, Moves, Pair, Side};
use crate::base::{Components, Context, Grouped, Id, Result, both, reach};
use crate::logic::{Plan, Product, Term, VarId};
use crate::model::{Edge, LabelId, Lts, Space, StateId};
use crate::solve::{self, Engine, Solution};

/// How a comparison is decided. The verdict is the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// Partition refinement for the bisimilarities that it decides, and else as `Formula`.
    #[default]
    Auto,
    /// Minimises each side where that is sound, and checks one's characteristic system on the other.
    Formula,
}

/// For which verdicts the grounds are to be kept.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted {
    pub(crate) if_related: bool,
    pub(crate) if_unrelated: bool,
    /// A reason that takes more pairs of states is of no use.
    pub(crate) most_pairs: usize,
}

impl Wanted {
    pub(super) fn when(self, related: bool) -> bool {
        if related { self.if_related } else { self.if_unrelated }
    }
}

/// What a verdict rests on, in terms of the states of [`Decision::sides`].
pub(crate) enum Grounds {
    /// Over the states of both sides, the left's first.
    Partition(History),
    /// The pairs that the verdict needs, by the left's goal and each side's own state. If they are
    /// unrelated, each is so because of pairs with lower numbers.
    Pairs(HashMap<(Goal, [StateId; 2]), u32>),
}

pub(crate) struct Decision<'a> {
    pub(crate) related: bool,
    pub(crate) sides: [Reduced<'a>; 2],
    pub(crate) grounds: Option<Grounds>,
}

pub(crate) fn decide<'a>(
    models: [&'a Lts; 2],
    definition: &Definition,
    route: Route,
    wanted: Wanted,
    context: &Context,
) -> Result<Decision<'a>> {
    let by_refinement = |equivalence| match equivalence {
        Equivalence::Strong => strongly(models, definition.depth, wanted, context),
        _ => up_to_tau(models, equivalence, wanted, context),
    };
    match (definition.shortcut, route) {
        (None, _) => by_formula(models, definition, wanted, context),
        (Some(equivalence), Route::Auto) => Ok(if_deterministic(models, definition, wanted)
            .unwrap_or_else(|| by_refinement(equivalence))),
        (Some(equivalence), Route::Formula) => {
            // Refinement gives the better reasons, the least modal depth among them.
            let decision = by_formula(models, definition, Wanted::default(), context)?;
            let related = decision.related;
            Ok(if wanted.when(related) {
                Decision { related, ..by_refinement(equivalence) }
            } else {
                decision
            })
        }
    }
}

/// Strongly bisimilar processes are equivalent in every way that refinement decides.
fn if_deterministic<'a>(
    models: [&'a Lts; 2],
    definition: &Definition,
    wanted: Wanted,
) -> Option<Decision<'a>> {
    let pair = Pair::new(models);
    let colours = pair.colours();
    let is_strong = definition.shortcut == Some(Equivalence::Strong) && definition.depth.is_none();
    let (related, grounds) = match in_lockstep(&pair.graph(), &colours, pair.initials()) {
        Walk::Bisimilar if !wanted.if_related => (true, None),
        // A proposition can show a difference one step sooner than the way that was found.
        Walk::Apart(way) if is_strong && (colours.is_empty() || !wanted.if_unrelated) => {
            let is_wanted = wanted.if_unrelated && way.len() <= wanted.most_pairs;
            let key = |[left, right]: [StateId; 2]| {
                (definition.goal(Side::Left), [left, pair.parted(right).1])
            };
            (false, is_wanted.then(|| Grounds::Pairs(way.into_iter().map(key).zip(1..).collect())))
        }
        _ => return None,
    };
    Some(Decision { related, sides: models.map(Reduced::same), grounds })
}

/// The level of strong bisimilarity at which any two states of the models part, as far as the
/// level at which the initial ones do.
pub(crate) fn levels(models: [&Lts; 2], context: &Context) -> History {
    let pair = Pair::new(models);
    let stop = Stop {
        once_parted: Some(pair.initials()),
        after_rounds: Some(u32::MAX),
        past_blocks: None,
    };
    refine(&pair.graph(), &pair.colours(), Taus::Visible, stop, context).history
}

fn strongly<'a>(
    models: [&'a Lts; 2],
    depth: Option<u32>,
    wanted: Wanted,
    context: &Context,
) -> Decision<'a> {
    let pair = Pair::new(models);
    let (graph, colours) = (pair.graph(), pair.colours());
    let stop = Stop { once_parted: Some(pair.initials()), after_rounds: depth, past_blocks: None };
    // A sketch has no levels to give a reason by, so it is dropped at the first sign of a difference.
    let sketched = depth.is_none().then(|| Sketch::new(&graph, &colours, Taus::Visible));
    let sketched = sketched.and_then(|mut sketch| {
        (!sketch.run(context, Sketch::is_lopsided)).then(|| sketch.classes())
    });
    let start = sketched.as_ref().unwrap_or(&colours);
    let mut refinement = refine(&graph, start, Taus::Visible, stop, context);
    let related = !stop.is_reached(&refinement.history);
    if !related && wanted.if_unrelated && (sketched.is_some() || !refinement.times_are_levels) {
        refinement.history = levels(models, context);
    }
    let grounds = wanted.when(related).then_some(Grounds::Partition(refinement.history));
    Decision { related, sides: models.map(Reduced::same), grounds }
}

/// Branching bisimilarity first, which settles most questions and leaves small quotients for the rest.
fn up_to_tau<'a>(
    models: [&'a Lts; 2],
    equivalence: Equivalence,
    wanted: Wanted,
    context: &Context,
) -> Decision<'a> {
    let is_branching =
        matches!(equivalence, Equivalence::Branching | Equivalence::DivergenceBranching);
    let pair = Pair::new(models);
    let colours = pair.colours();
    let (left_colours, right_colours) =
        colours.split_at(colours.len().min(models[0].state_count()));
    let condense = |at: usize, colours| Condensed::new(models[at], colours, equivalence, context);
    let (left, right) = both(
        pair.graph().state_count(),
        || condense(0, left_colours),
        || condense(1, right_colours),
    );
    let graph =
        Graph::new((&left.rows, &pair.label_maps[0]), Some((&right.rows, &pair.label_maps[1])));
    let second = left.rows.state_count();
    let starts = [
        left.image(models[0].initial),
        StateId::new(second + right.image(models[1].initial).index()),
    ];
    let colours = [&left.colours[..], &right.colours].concat();
    let mut sketch = Sketch::new(&graph, &colours, Taus::Inert);
    let mut is_seen_at_once = None;
    sketch.run(context, |it| {
        is_seen_at_once.get_or_insert(it.parts(starts));
        is_branching && !wanted.if_unrelated && it.parts(starts)
    });
    let sketched = sketch.classes();
    let mut wanted = wanted;
    if is_branching && wanted.if_unrelated && is_seen_at_once != Some(true) {
        wanted.if_unrelated = !is_past_explaining(&graph, starts, &sketched, wanted.most_pairs);
    }
    let once_parted = (is_branching && !wanted.if_unrelated).then_some(starts);
    let stop = Stop { once_parted, ..Stop::default() };
    let history = refine(&graph, &sketched, Taus::Inert, stop, context).history;
    drop(sketched);
    let related = history.block(starts[0]) == history.block(starts[1]);
    let is_settled = is_branching || related && equivalence == Equivalence::Weak;
    if is_settled && !wanted.when(related) {
        return Decision { related, sides: models.map(Reduced::same), grounds: None };
    }
    let quotient = |at: usize, condensed, first| {
        branching_quotient(models[at], condensed, &history, first, equivalence)
    };
    let sides = both(graph.state_count(), || quotient(0, &left, 0), || quotient(1, &right, second));
    let sides: [Reduced; 2] = sides.into();
    if !is_branching {
        return weakly(sides, equivalence, context);
    }
    // Only the reason is still open, and a brief one should not take much longer than the verdict.
    let edges = sides.iter().map(|side| side.lts.rows().edge_count()).sum::<usize>();
    let most_work = if related {
        usize::MAX
    } else {
        wanted.most_pairs.saturating_mul(1 << 8).saturating_add(edges / 4)
    };
    let pair = Pair::new([&sides[0].lts, &sides[1].lts]);
    let [left, right] = pair.initials();
    let history = on_quotients(&pair, Steps::Branching, (Some([left, right]), most_work), context);
    let is_complete = related || history.block(left) != history.block(right);
    Decision { related, sides, grounds: is_complete.then_some(Grounds::Partition(history)) }
}

/// A branching formula looks at all that `tau` steps reach. Whether that is more than `most` states,
/// among so many `classes` that it would take several times as long as the verdict to try.
fn is_past_explaining(graph: &Graph, starts: [StateId; 2], classes: &[u32], most: usize) -> bool {
    let mut visited = 0;
    let onward = |state| {
        visited += 1;
        let edges = graph.edges(state).take(if visited <= most { usize::MAX } else { 0 });
        edges.filter(|edge| edge.label == LabelId::TAU).map(|edge| edge.target)
    };
    classes.iter().any(|&class| class as usize / 16 > most) && reach(starts, onward).len() > most
}

fn on_quotients(
    pair: &Pair,
    steps: Steps,
    until: (Option<[StateId; 2]>, usize),
    context: &Context,
) -> History {
    let (graph, colours) = (pair.graph(), pair.colours());
    if pair.models.iter().any(|lts| lts.has_tau()) {
        return refine_by_splitters(&graph, &colours, steps, until, context);
    }
    let stop = Stop { once_parted: until.0, ..Stop::default() };
    refine(&graph, &colours, Taus::Visible, stop, context).history
}

/// Weak bisimilarity or observation congruence, on quotients modulo branching bisimilarity.
fn weakly<'a>(
    sides: [Reduced<'a>; 2],
    equivalence: Equivalence,
    context: &Context,
) -> Decision<'a> {
    let pair = Pair::new([&sides[0].lts, &sides[1].lts]);
    let [left, right] = pair.initials();
    let is_rooted = equivalence == Equivalence::ObservationCongruence;
    let history = on_quotients(
        &pair,
        Steps::Weak,
        ((!is_rooted).then_some([left, right]), usize::MAX),
        context,
    );
    let offers = |moves, state| {
        let offer = |edge: Edge| (edge.label, history.block(edge.target));
        pair.moves(moves, state).into_iter().map(offer).collect::<hashbrown::HashSet<_>>()
    };
    let is_answered = |challenger, other| {
        offers(Moves::Step, challenger).is_subset(&offers(Moves::Rooted, other))
    };
    let related = history.block(left) == history.block(right)
        && (!is_rooted || is_answered(left, right) && is_answered(right, left));
    Decision { related, sides, grounds: Some(Grounds::Partition(history)) }
}

/// `lts`, minimised as far as is sound for `definition`.
pub(super) fn minimised<'a>(
    lts: &'a Lts,
    definition: &Definition,
    context: &Context,
) -> Reduced<'a> {
    match definition.invariance() {
        Some(Equivalence::Strong) => strong_quotient(lts, &definition.errors, context),
        Some(equivalence) => minimise(lts, equivalence, &definition.errors, context),
        None => Reduced::same(lts),
    }
}

fn by_formula<'a>(
    models: [&'a Lts; 2],
    definition: &Definition,
    wanted: Wanted,
    context: &Context,
) -> Result<Decision<'a>> {
    let minimal = |at: usize| minimised(models[at], definition, context);
    let (left, right) =
        both(models[0].state_count() + models[1].state_count(), || minimal(0), || minimal(1));
    let request = Request {
        lts: &left.lts,
        definition,
        order: &LabelOrder::of(models.map(|lts| &lts.annotations)),
        sides: &[Side::Left],
        propositions: models.iter().any(|lts| !lts.annotations.propositions.is_empty()),
        style: Style::Bare,
        unexplored: None,
    };
    let Characteristic { system, mut subjects } = characterize(request, context)?;
    if !wanted.if_related && !wanted.if_unrelated {
        subjects = Vec::new();
    }
    let mut space = Space::Whole(&right.lts);
    let mut product =
        Product { plan: &Plan::new(system, &space)?.never_printed(), space: &mut space };
    let solution = solve::solve(&mut product, Engine::Auto, context)?;
    let related = solution.holds(&product);
    let grounds = wanted
        .when(related)
        .then(|| pairs(&solution, &mut product, &subjects, Side::Left, context));
    // The verdict stands even if its grounds are too many to list.
    Ok(Decision { related, grounds: grounds.and_then(Result::ok), sides: [left, right] })
}

/// The pairs that the winning strategy passes, where `known` is the side that the system is of.
pub(super) fn pairs(
    solution: &Solution,
    product: &mut Product,
    subjects: &[(VarId, Goal, StateId)],
    known: Side,
    context: &Context,
) -> Result<Grounds> {
    let (mut graph, mut found) = (Grouped::<u32>::default(), Vec::new());
    let start = (product.start(), solution.victor(product));
    solution.walk(product, start, context, |product, visit| {
        if let Term::Var(variable) = product.plan.system.terms.get(visit.position.term)
            && let Ok(at) = subjects.binary_search_by_key(&variable, |subject| subject.0)
        {
            let (_, goal, state) = subjects[at];
            let side = known.first([goal.side, goal.side.other()])[0];
            found.push((
                (Goal { side, ..goal }, known.first([state, visit.position.state])),
                graph.key_count(),
            ));
        }
        graph.values.extend_from_slice(visit.targets);
        graph.close_group();
    })?;
    // A refutation has no cycle through these variables, so their components are in its order.
    let components = Components::new(&graph);
    Ok(Grounds::Pairs(
        found.into_iter().map(|(pair, vertex)| (pair, components.of[vertex] + 1)).collect(),
    ))
}
