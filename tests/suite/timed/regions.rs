//! Alur and Dill's regions, with differences of clocks, each kept as one concrete member.

use std::collections::HashMap;

use super::automata::{LARGEST_CONSTANT, State, UNIT};

/// Setting a clock to 1 makes a difference depend on one unit more of the other clock.
const HORIZON: i128 = LARGEST_CONSTANT + 1;

/// Two states whose clocks run together.
pub type Joint = [State; 2];

fn clocks(joint: &Joint) -> impl Iterator<Item = i128> + Clone {
    joint.iter().flat_map(|state| state.clocks.iter().copied())
}

/// Which integer `value` is or which two it lies between, up to `largest`.
fn class(value: i128, largest: i128) -> i8 {
    let doubled = 2 * (value >> UNIT.trailing_zeros()) + i128::from(value & (UNIT - 1) != 0);
    doubled.clamp(-2 * largest - 1, 2 * largest + 1) as i8
}

/// Zero, and a positive delay into each region that lies ahead.
pub fn delays(joint: &Joint) -> Vec<i128> {
    let crossings = clocks(joint).flat_map(|value| (0..=HORIZON).map(move |it| it * UNIT - value));
    let mut times: Vec<i128> = crossings.filter(|&delay| delay > 0).chain([0]).collect();
    times.sort_unstable();
    times.dedup();
    times.push(times[times.len() - 1] + UNIT);
    assert!(times.iter().all(|time| time % 2 == 0), "the unit is too coarse");
    times.windows(2).flat_map(|pair| [pair[0], (pair[0] + pair[1]) / 2]).collect()
}

#[derive(Default)]
pub struct Regions {
    numbers: HashMap<Vec<i8>, usize>,
    pub members: Vec<Joint>,
}

impl Regions {
    pub fn number(&mut self, joint: Joint) -> usize {
        let mut key = vec![joint[0].location as i8, joint[1].location as i8];
        for (at, value) in clocks(&joint).enumerate() {
            key.push(class(value, HORIZON));
            key.extend(clocks(&joint).take(at).map(|other| class(value - other, LARGEST_CONSTANT)));
        }
        *self.numbers.entry(key).or_insert_with(|| {
            self.members.push(joint);
            self.members.len() - 1
        })
    }

    /// What `describe` says of each region that it numbers, from that of `start` on.
    pub fn explore<T>(start: Joint, mut describe: impl FnMut(&mut Self, Joint) -> T) -> Vec<T> {
        let (mut regions, mut descriptions) = (Self::default(), Vec::new());
        regions.number(start);
        while let Some(member) = regions.members.get(descriptions.len()).cloned() {
            descriptions.push(describe(&mut regions, member));
        }
        descriptions
    }
}
