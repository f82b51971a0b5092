//! Writes a scalable model as .aut: `families NAME SIZE [VARIANT]...`.
//!
//! The variants are `renumbered` (the states), `shuffled` (the lines), `wordy` (long labels with
//! arguments) and `changed` (the last transition gets a label of its own).

use std::collections::HashMap;
use std::io::{BufWriter, Write};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    Tau,
    A(u32),
    B(u32),
}

use Label::{A, B, Tau};

struct Model {
    states: u32,
    edges: Vec<(u32, Label, u32)>,
}

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|last| items.swap(last, self.below(last + 1)));
    }
}

/// The local states of up to 21 components, three bits each.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Vector(u64);

impl Vector {
    fn get(self, at: u32) -> u32 {
        (self.0 >> (3 * at) & 7) as u32
    }

    fn with(self, at: u32, local: u32) -> Self {
        Self(self.0 & !(7 << (3 * at)) | u64::from(local) << (3 * at))
    }
}

/// `steps` gives one component's steps.
fn explore(
    start: Vector,
    components: u32,
    steps: impl Fn(Vector, u32, &mut Vec<(Label, Vector)>),
) -> Model {
    let (mut found, mut numbers) = (vec![start], HashMap::from([(start, 0)]));
    let (mut edges, mut row, mut source) = (Vec::new(), Vec::new(), 0);
    while let Some(&vector) = found.get(source as usize) {
        (0..components).for_each(|component| steps(vector, component, &mut row));
        for (label, next) in row.drain(..) {
            let target = *numbers.entry(next).or_insert_with(|| {
                found.push(next);
                found.len() as u32 - 1
            });
            edges.push((source, label, target));
        }
        source += 1;
    }
    Model { states: source, edges }
}

/// Each philosopher takes two forks, the lower one first, then eats and puts both down.
fn dining(seats: u32) -> Model {
    let forks = |seat: u32| if seat + 1 == seats { [0, seat] } else { [seat, seat + 1] };
    explore(Vector(0), seats, |table, seat, row| {
        let holds = |other: u32, fork: u32| {
            forks(other).iter().take(table.get(other) as usize).any(|&it| it == fork)
        };
        match table.get(seat) {
            held @ (0 | 1) if (0..seats).any(|other| holds(other, forks(seat)[held as usize])) => {}
            held @ (0 | 1) => row.push((Tau, table.with(seat, held + 1))),
            2 => row.push((A(seat), table.with(seat, 3))),
            _ => row.push((B(seat), table.with(seat, 0))),
        }
    })
}

/// Milner's scheduler: a cycler that has the token starts, and then finishes and passes it on, in either order.
fn scheduler(cyclers: u32) -> Model {
    const WAITING: u32 = 0;
    const READY: u32 = 1;
    const STARTED: u32 = 2;
    const FINISHED: u32 = 3;
    const PASSED: u32 = 4;
    explore(Vector(0).with(0, READY), cyclers, |ring, own, row| {
        let next = (own + 1) % cyclers;
        match ring.get(own) {
            READY => row.push((A(own), ring.with(own, STARTED))),
            STARTED => row.push((B(own), ring.with(own, FINISHED))),
            PASSED => row.push((B(own), ring.with(own, WAITING))),
            _ => {}
        }
        match (ring.get(own), ring.get(next)) {
            (STARTED, WAITING) => row.push((Tau, ring.with(next, READY).with(own, PASSED))),
            (FINISHED, WAITING) => row.push((Tau, ring.with(next, READY).with(own, WAITING))),
            _ => {}
        }
    })
}

/// One-place buffers in a row, each empty or holding one of two values.
fn buffers(cells: u32) -> Model {
    explore(Vector(0), cells, |line, cell, row| match line.get(cell) {
        0 if cell == 0 => row.extend([0, 1].map(|value| (A(value), line.with(0, value + 1)))),
        0 => {}
        held if cell + 1 == cells => row.push((B(held - 1), line.with(cell, 0))),
        held if line.get(cell + 1) == 0 => row.push((Tau, line.with(cell + 1, held).with(cell, 0))),
        _ => {}
    })
}

/// A ring, and three more edges a state.
fn random(states: u32, labels: usize) -> Model {
    let mut random = Random(1);
    let edge = |number: u32| {
        let label = match random.below(labels) as u32 {
            0 => Tau,
            odd if odd % 2 == 1 => A(odd / 2),
            even => B(even / 2 - 1),
        };
        let source = number / 4;
        (
            source,
            label,
            if number.is_multiple_of(4) {
                (source + 1) % states
            } else {
                random.below(states as usize) as u32
            },
        )
    };
    Model { states, edges: (0..4 * states).map(edge).collect() }
}

fn family(name: &str, size: u32) -> Option<Model> {
    let line = |label| (0..size).map(move |state| (state, label, state + 1));
    let exits = (0..size).map(|state| (state, A(state % 3), size));
    let edges = match name {
        "dining" => return Some(dining(size)),
        "scheduler" => return Some(scheduler(size)),
        "buffers" => return Some(buffers(size)),
        "random" => return Some(random(size, 7)),
        "labels" => return Some(random(size, 50_000)),
        "chain" => line(A(0)).collect(),
        "hub" => (1..=size).map(|state| (0, B(0), state)).chain(line(A(0)).skip(1)).collect(),
        "tau-chain" => line(Tau).chain(exits).collect(),
        "tau-cycle" => {
            (0..size).map(|state| (state, Tau, (state + 1) % size)).chain(exits).collect()
        }
        _ => return None,
    };
    Some(Model { states: size + 1, edges })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [name, size, variants @ ..] = &arguments[..] else {
        return Err("usage: families NAME SIZE [VARIANT]...".into());
    };
    let Model { states, mut edges } =
        family(name, size.parse()?).ok_or("there is no such family")?;
    let is = |variant: &str| variants.iter().any(|it| it == variant);
    if let Some(last) = edges.last_mut().filter(|_| is("changed")) {
        last.1 = B(99);
    }
    if is("renumbered") {
        let mut numbers: Vec<u32> = (0..states).collect();
        Random(7).shuffle(&mut numbers[1..]);
        edges
            .iter_mut()
            .for_each(|edge| *edge = (numbers[edge.0 as usize], edge.1, numbers[edge.2 as usize]));
    }
    if is("shuffled") {
        Random(9).shuffle(&mut edges);
    } else {
        edges.sort_by_key(|edge| edge.0);
    }
    let arguments = if is("wordy") {
        "(packet(address(192, 168), payload(true, 1024)), retries(3))"
    } else {
        ""
    };
    let mut out = BufWriter::new(std::io::stdout().lock());
    writeln!(out, "des (0,{},{states})", edges.len())?;
    for (source, label, target) in edges {
        match label {
            Tau => writeln!(out, "({source},\"tau\",{target})")?,
            A(number) => writeln!(out, "({source},\"a{number}{arguments}\",{target})")?,
            B(number) => writeln!(out, "({source},\"b{number}{arguments}\",{target})")?,
        }
    }
    Ok(out.flush()?)
}
