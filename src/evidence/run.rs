//! The run that decides a check: a shortest way to where the reason ends, loops or branches.
//!
//! It passes only positions at which the opponent has no real choice, so the winner can keep to it.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use crate::base::{Components, Id, Result};
use crate::logic::{Mode, Move, Position, Product, Shape, favoured};
use crate::solve::{PositionMap, PositionSet, Solution};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// The opponent is stuck.
    Stuck,
    /// The moves from this index on repeat for ever.
    Loop(usize),
    /// The opponent can choose, and the winner's strategy answers each choice.
    Branching,
}

pub(crate) struct Run {
    pub(super) winner: Mode,
    pub(super) start: Position,
    pub(super) moves: Vec<Move>,
    pub(super) ending: Ending,
}

/// What a position offers a run.
#[derive(PartialEq, Eq)]
enum Offer {
    Onward,
    End(Ending),
}

struct Finder<'a, 'b, 'model> {
    product: &'a mut Product<'b, 'model>,
    solution: &'a Solution,
    winner: Mode,
    /// The moves of the position that was last offered.
    moves: Vec<Move>,
}

impl Run {
    pub(crate) fn find(product: &mut Product, solution: &Solution) -> Result<Self> {
        /// How far to search a model that may be infinite for a shorter run than the strategy's.
        const ON_DEMAND_POSITIONS: usize = 1 << 18;
        let (plan, start, winner) = (product.plan, product.start(), solution.victor(product));
        let budget = if product.space.whole().is_some() { usize::MAX } else { ON_DEMAND_POSITIONS };
        let mut recurs = FixedBitSet::with_capacity(plan.system.terms.len());
        for members in Components::reachable(plan, [start.term.0])
            .iter()
            .filter(|it| Components::is_cyclic(plan, it))
        {
            recurs.extend(members.iter().map(|&term| term as usize));
        }
        let may_loop = |position: Position| {
            plan.is_variable(position.term)
                && recurs[position.term.index()]
                && favoured(plan.priority(position.term)) == winner
        };
        let mut finder = Finder { product, solution, winner, moves: Vec::new() };
        let is_end = |position, offer: &Offer, is_won: bool| match offer {
            Offer::End(Ending::Stuck) => true,
            Offer::End(_) => is_won,
            Offer::Onward => is_won && may_loop(position),
        };
        // A limit that is met on the way is no reason to give up the strategy's own run.
        let stem = finder.shortest(start, budget, |_| true, is_end).ok().flatten();
        let mut run =
            Self { winner, start, moves: stem.unwrap_or_default(), ending: Ending::Branching };
        finder.finish(&mut run)?;
        if let Ending::Loop(from) = run.ending {
            _ = finder.tighten(&mut run, from);
        }
        Ok(run)
    }

    pub(super) fn end(&self) -> Position {
        self.moves.last().map_or(self.start, |last| last.to)
    }
}

impl Finder<'_, '_, '_> {
    /// Whether the opponent is stuck at `position`, whose state has been expanded.
    #[inline]
    fn is_stuck(&self, position: Position) -> bool {
        self.product.owner(position) != self.winner
            && match self.product.plan.shape(position.term) {
                Shape::Literal(..) => true,
                Shape::Junction(_, operands) => operands.is_empty(),
                Shape::Modal(_, path, _) => {
                    let step = self.product.plan.step(path);
                    step.edges(self.product.row(step.direction, position.state)).next().is_none()
                }
            }
    }

    #[inline]
    fn offer(&mut self, position: Position) -> Result<Offer> {
        self.product.space.expand(position.state)?;
        if self.product.moves(position, &mut self.moves)? == self.winner {
            return Ok(Offer::Onward);
        }
        let mut moves = std::mem::take(&mut self.moves);
        moves.retain(|it| it.along.is_some() || !self.is_stuck(it.to));
        self.moves = moves;
        Ok(match self.moves[..] {
            [] => Offer::End(Ending::Stuck),
            [Move { along: None, .. }] => Offer::Onward,
            _ => Offer::End(Ending::Branching),
        })
    }

    /// The way with the fewest steps from `from`, by positions that are `allowed`, to one that
    /// `is_end`. That is told the position, its offer, and whether it is known to be won.
    fn shortest(
        &mut self,
        from: Position,
        budget: usize,
        allowed: impl Fn(Position) -> bool,
        mut is_end: impl FnMut(Position, &Offer, bool) -> bool,
    ) -> Result<Option<Vec<Move>>> {
        let (mut visited, mut stepped_to) =
            (PositionSet::new(self.product), PositionSet::new(self.product));
        let mut arrivals: Vec<(u32, Move)> = Vec::new();
        // A move within a state costs nothing, and goes to the front.
        let mut queue = VecDeque::from([(0, Move { to: from, along: None })]);
        while let Some((before, arrival)) = queue.pop_front().filter(|_| arrivals.len() < budget) {
            let (position, number) = (arrival.to, arrivals.len() as u32);
            let is_new = visited.insert(position);
            if !is_new && position != from {
                continue;
            }
            let offer = self.offer(position)?;
            if is_end(
                position,
                &offer,
                self.solution.winner(self.product, position) == Some(self.winner),
            ) {
                let earlier = |&(at, _): &(u32, Move)| (at > 0).then(|| arrivals[at as usize]);
                let mut way: Vec<Move> =
                    std::iter::successors((number > 0).then_some((before, arrival)), earlier)
                        .map(|it| it.1)
                        .collect();
                way.reverse();
                return Ok(Some(way));
            }
            if !is_new {
                continue;
            }
            arrivals.push((before, arrival));
            for &step in self.moves.iter().filter(|_| offer == Offer::Onward) {
                let is_lost =
                    || self.solution.winner(self.product, step.to) == Some(self.winner.dual());
                match step.along {
                    Some(_) if stepped_to.insert(step.to) && allowed(step.to) && !is_lost() => {
                        queue.push_back((number, step))
                    }
                    None if allowed(step.to) && !is_lost() => queue.push_front((number, step)),
                    _ => {}
                }
            }
        }
        Ok(None)
    }

    /// Goes on by the strategy, for as long as that is one run.
    fn finish(&mut self, run: &mut Run) -> Result<()> {
        let mut places = PositionMap::new(self.product);
        loop {
            let (position, length) = (run.end(), run.moves.len());
            let first_visit = places.get_or_insert(position, length as u32) as usize;
            let offer = if first_visit < length {
                Offer::End(Ending::Loop(first_visit))
            } else {
                self.offer(position)?
            };
            if let Offer::End(ending) = offer {
                run.ending = ending;
                return Ok(());
            }
            if self.moves.len() != 1 {
                self.solution.follow(self.product, self.winner, position, &mut self.moves)?;
            }
            run.moves.push(self.moves[0]);
        }
    }

    /// Looks nearby for a shorter stem and loop through the loop's outermost fixpoint.
    fn tighten(&mut self, run: &mut Run, from: usize) -> Result<()> {
        let budget = (1 << 12) + self.product.space.state_count() / 16;
        let plan = self.product.plan;
        let rank =
            |position: Position| (plan.priority(position.term), plan.is_variable(position.term));
        let places = (from..run.moves.len()).rev();
        let Some(top) = places.max_by_key(|&at| rank(run.moves[at].to)) else { return Ok(()) };
        // The loop's last move arrives where it starts, which the stem reaches soonest.
        let top =
            if rank(run.end()) == rank(run.moves[top].to) { run.moves.len() - 1 } else { top };
        let (pivot, mut arrivals) = (run.moves[top].to, 0);
        let is_back = |position, _: &Offer, _| {
            arrivals += usize::from(position == pivot);
            arrivals == 2
        };
        let cycle = self.shortest(pivot, budget, |it| rank(it).0 <= rank(pivot).0, is_back)?;
        let stem =
            self.shortest(run.start, budget, |_| true, |position, _, _| position == pivot)?;
        let cycle =
            cycle.unwrap_or_else(|| [&run.moves[top + 1..], &run.moves[from..=top]].concat());
        let stem = stem.unwrap_or_else(|| {
            run.moves[..if top + 1 == run.moves.len() { from } else { top + 1 }].to_vec()
        });
        if stem.iter().chain(&cycle).filter(|it| it.along.is_some()).count()
            < run.moves.iter().filter(|it| it.along.is_some()).count()
        {
            run.ending = Ending::Loop(stem.len());
            run.moves = [stem, cycle].concat();
        }
        Ok(())
    }
}
