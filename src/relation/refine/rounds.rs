//! Signature refinement in rounds. Blocks are grouped in parallel and split in a fixed order, so
//! the result does not depend on the number of threads.

use std::sync::atomic::AtomicU32;

use rayon::prelude::*;

use super::partition::{BlockId, History, Partition};
use super::relaid::Relaid;
use super::schedule::{Scheduler, Work};
use super::signature::{Grouper, Round};
use super::{Graph, Sketch, Taus};
use crate::base::Context;
use crate::model::StateId;

/// States that make it worth a thread's while.
const TASK_STATES: usize = 1 << 11;

/// When refinement may stop short of a stable partition.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stop {
    pub(crate) once_parted: Option<[StateId; 2]>,
    /// Stop after this many rounds, which are then sure to be levels.
    pub(crate) after_rounds: Option<u32>,
    pub(crate) past_blocks: Option<usize>,
}

impl Stop {
    pub(crate) fn is_reached(&self, history: &History) -> bool {
        self.once_parted
            .is_some_and(|[first, second]| history.block(first) != history.block(second))
            || self.past_blocks.is_some_and(|most| history.block_count() > most)
    }
}

pub(crate) struct Refinement {
    pub(crate) history: History,
    /// Whether two states part at time K exactly if K is the least depth that tells them apart.
    pub(crate) times_are_levels: bool,
}

/// The stable partition. Its history says nothing of when or why.
pub(crate) fn classes(graph: &Graph, colours: &[u32], taus: Taus, context: &Context) -> History {
    let mut sketch = Sketch::new(graph, colours, taus);
    sketch.run(context, |_| false);
    refine(graph, &sketch.classes(), taus, Stop::default(), context).history
}

pub(crate) fn refine(
    graph: &Graph,
    colours: &[u32],
    taus: Taus,
    stop: Stop,
    context: &Context,
) -> Refinement {
    let partition = Partition::new(graph.state_count(), colours);
    let mut rounds = Rounds { partition, taus, time: 0, has_put_off: false, context };
    // So many rounds are mostly of a state or two along a path. Inert steps need their order kept.
    let patience =
        if taus == Taus::Visible { (1 << 10) + graph.state_count() / 256 } else { usize::MAX };
    if !rounds.run(graph, stop, patience) {
        let relaid = Relaid::new(graph);
        rounds.partition.renumber(relaid.permuted(&rounds.partition.history.block_of));
        let once_parted = stop.once_parted.map(|states| states.map(|it| relaid.image(it)));
        rounds.run(&relaid.graph(), Stop { once_parted, ..stop }, usize::MAX);
        rounds.partition.history.block_of = relaid.restored(&rounds.partition.history.block_of);
    }
    Refinement { history: rounds.partition.history, times_are_levels: !rounds.has_put_off }
}

struct Rounds<'a> {
    partition: Partition,
    taus: Taus,
    /// How many have been taken.
    time: u32,
    has_put_off: bool,
    context: &'a Context,
}

impl Rounds<'_> {
    /// Starts with a round over every state. Returns false if it takes more rounds than `patience`.
    fn run(&mut self, graph: &Graph, stop: Stop, patience: usize) -> bool {
        let Self { partition, taus, time, has_put_off, context } = self;
        let states = graph.state_count();
        let groups: Vec<AtomicU32> =
            (0..if *taus == Taus::Inert { states } else { 0 }).map(|_| AtomicU32::new(0)).collect();
        let (mut work, mut grouper, mut splits) = <(Work, Grouper, Splits)>::default();
        let mut scheduler: Option<Scheduler> = None;
        // Predecessors cost about as much as a round over half the states, so until then rounds are full.
        let (mut spare_states, mut last_full_round) = (states / 2, states);
        for taken in 0..patience {
            let is_stable = taken > 0 && partition.moved.is_empty() && scheduler.is_none();
            if is_stable || stop.is_reached(&partition.history) || Some(*time) == stop.after_rounds
            {
                return true;
            }
            let many_moved = taken == 0 || partition.moved.len() > states / 8;
            if many_moved || last_full_round < spare_states {
                spare_states -= if many_moved { 0 } else { last_full_round };
                scheduler.iter_mut().for_each(Scheduler::forget);
                work.of_every_block(partition);
                last_full_round = work.states.len() + states / 16;
            } else {
                let new = || Scheduler::new(graph, *taus, stop.after_rounds.is_none());
                let scheduler = scheduler.get_or_insert_with(new);
                scheduler.plan(partition, &mut work);
                *has_put_off |= scheduler.has_put_off;
            }
            if work.runs.is_empty() {
                return true;
            }
            *time += 1;
            partition.moved.clear();
            let round = Round { graph, history: &partition.history, groups: &groups };
            if work.states.len() < 2 * TASK_STATES {
                splits.find(&round, &mut grouper, &work.runs, &mut work.states, usize::MAX);
                splits.apply(partition, &work.runs, &work.states, *time);
            } else {
                let giant = (work.states.len() / 4).max(8 * TASK_STATES);
                let mut tasks = tasks(&mut work);
                tasks.par_iter_mut().with_max_len(1).for_each(|(runs, states, splits)| {
                    splits.find(&round, &mut Grouper::default(), runs, states, giant);
                });
                tasks.iter().for_each(|(runs, states, splits)| {
                    splits.apply(partition, runs, states, *time)
                });
            }
            if work.states.len() > TASK_STATES || time.is_multiple_of(1 << 10) {
                context.progress("refining", partition.history.block_count(), "classes");
            }
        }
        false
    }
}

type Task<'a> = (&'a [(BlockId, u32)], &'a mut [StateId], Splits);

fn tasks(work: &mut Work) -> Vec<Task<'_>> {
    let (mut runs, mut states, mut tasks) = (&work.runs[..], &mut work.states[..], Vec::new());
    while !runs.is_empty() {
        let (mut taken, mut size) = (0, 0);
        while taken < runs.len() && size < TASK_STATES {
            size += runs[taken].1 as usize;
            taken += 1;
        }
        let (own, others) = states.split_at_mut(size);
        tasks.push((&runs[..taken], own, Splits::default()));
        (runs, states) = (&runs[taken..], others);
    }
    tasks
}

/// How some runs fall into groups.
#[derive(Default)]
struct Splits {
    /// The number of groups in each run.
    counts: Vec<u32>,
    sizes: Vec<u32>,
}

impl Splits {
    /// Sorts each run by group. One of more than `giant` states is shared among the threads.
    #[inline]
    fn find(
        &mut self,
        round: &Round,
        grouper: &mut Grouper,
        runs: &[(BlockId, u32)],
        states: &mut [StateId],
        giant: usize,
    ) {
        self.counts.clear();
        self.sizes.clear();
        let mut start = 0;
        for &(_, size) in runs {
            let (rest, size) = (&mut states[start..], size as usize);
            let count = match size > giant && round.groups.is_empty() {
                true => group_in_pieces(round, grouper, &rest[..size]),
                false => grouper.group(round, rest, size),
            };
            grouper.arrange(&mut rest[..size], count, &mut self.sizes);
            self.counts.push(count as u32);
            start += size;
        }
    }

    #[inline]
    fn apply(
        &self,
        partition: &mut Partition,
        runs: &[(BlockId, u32)],
        mut states: &[StateId],
        time: u32,
    ) {
        let mut sizes = &self.sizes[..];
        for (&(block, size), &count) in runs.iter().zip(&self.counts) {
            partition.split(block, &states[..size as usize], &sizes[..count as usize], time);
            (states, sizes) = (&states[size as usize..], &sizes[count as usize..]);
        }
    }
}

/// As [`Grouper::group`]: pieces are grouped apart, and then one state of each of their groups.
fn group_in_pieces(round: &Round, grouper: &mut Grouper, run: &[StateId]) -> usize {
    let group_piece = |piece: &[StateId]| {
        let (mut grouper, mut firsts) = (Grouper::default(), Vec::new());
        grouper.group(round, piece, piece.len());
        for (&state, &group) in piece.iter().zip(&grouper.groups) {
            if group as usize == firsts.len() {
                firsts.push(state);
            }
        }
        (grouper.groups, firsts)
    };
    let piece_size = run.len().div_ceil(2 * rayon::current_num_threads().min(TASK_STATES));
    let pieces: Vec<(Vec<u32>, Vec<StateId>)> =
        run.par_chunks(piece_size).map(group_piece).collect();
    let firsts: Vec<StateId> = pieces.iter().flat_map(|piece| piece.1.iter().copied()).collect();
    // A giant run is the last of its task, so nothing that has been gathered is still needed.
    *grouper = Grouper::default();
    let count = grouper.group(round, &firsts, firsts.len());
    let merged = std::mem::replace(&mut grouper.groups, Vec::with_capacity(run.len()));
    let mut merged = &merged[..];
    for (groups, firsts) in pieces {
        grouper.groups.extend(groups.iter().map(|&group| merged[group as usize]));
        merged = &merged[firsts.len()..];
    }
    count
}
