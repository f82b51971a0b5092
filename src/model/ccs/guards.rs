//! Refuses recursion that no prefix guards.

use std::collections::VecDeque;

use crate::base::{Components, Interner, Result, clipped};
use crate::model::ccs::DefinitionId;
use crate::syntax::ccs::ast::{Ast, Process, ProcessId};
use crate::syntax::{Source, Span};

/// `definitions` are in the order of `names`.
pub(super) fn check(
    source: &Source,
    ast: &Ast,
    names: &Interner<DefinitionId, String>,
    definitions: &[(Span, ProcessId)],
) -> Result<()> {
    let unguarded_names = |&(_, body): &(Span, ProcessId)| {
        let (mut found, mut open) = (Vec::new(), vec![body]);
        while let Some(process) = open.pop() {
            match ast.processes[process] {
                Process::Nil | Process::Prefix(..) => {}
                Process::Name(name) => found.extend(names.find(source.slice(name)).map(|it| it.0)),
                Process::Sum(left, right) | Process::Parallel(left, right) => {
                    open.extend([right, left]);
                }
                Process::Filtered(inner, _) => open.push(inner),
            }
        }
        found
    };
    let graph: Vec<Vec<u32>> = definitions.iter().map(unguarded_names).collect();
    let components = Components::new(&graph[..]);
    let cyclic = components.iter().filter(|members| Components::is_cyclic(&graph[..], members));
    let Some(&culprit) = cyclic.flatten().min() else { return Ok(()) };
    let cycle = shortest_cycle(&graph, culprit).into_iter();
    let cycle: Vec<&str> = cycle.map(|name| names[DefinitionId(name)].as_str()).collect();
    let message = format!("unguarded recursion: {}", clipped(&cycle.join(" → "), 200));
    let error = source.error(definitions[culprit as usize].0, message);
    Err(error.with_help("a process must take an action before it comes back to its own name"))
}

/// From `start` back to it.
fn shortest_cycle(graph: &[Vec<u32>], start: u32) -> Vec<u32> {
    let (mut before, mut queue) = (vec![None; graph.len()], VecDeque::from([start]));
    while let Some(name) = queue.pop_front() {
        for &next in &graph[name as usize] {
            if before[next as usize].is_none() {
                before[next as usize] = Some(name);
                queue.push_back(next);
            }
        }
    }
    let earlier = |&name: &u32| before[name as usize].filter(|&name| name != start);
    let mut cycle: Vec<u32> = std::iter::successors(Some(start), earlier).chain([start]).collect();
    cycle.reverse();
    cycle
}
