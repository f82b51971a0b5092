//! Saturation and unravelling, against their definitions.

use std::collections::BTreeSet;

use mufix::{ErrorKind, ModelFormat, Workbench};
use proptest::prelude::*;

use super::graph::{Graph, graphs, states_where, with_max_states, written};
use crate::support::{cases, holds, model};

const LABELS: [&str; 4] = ["tau", "tau", "a", "b"];

fn saturated(graph: &Graph) -> Graph {
    let mut edges = graph.edges.clone();
    edges.extend((0..graph.states).map(|state| (state, "tau".to_owned(), state)));
    loop {
        let mut joined = BTreeSet::new();
        for (from, first, middle) in &edges {
            for (_, second, to) in edges.iter().filter(|edge| edge.0 == *middle) {
                if first == "tau" || second == "tau" {
                    joined.insert((
                        *from,
                        if first == "tau" { second } else { first }.clone(),
                        *to,
                    ));
                }
            }
        }
        if joined == edges {
            return Graph { edges, ..*graph };
        }
        edges = joined;
    }
}

fn runs(graph: &Graph, state: usize, depth: usize) -> usize {
    let longer =
        graph.steps(state).filter(|_| depth > 0).map(|step| runs(graph, step.1, depth - 1));
    1 + longer.sum::<usize>()
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn saturation_has_a_step_for_each_weak_one(graph in graphs(&LABELS)) {
        let original = model(&graph.to_aut());
        let weak = Workbench::new().saturate(&original).unwrap();
        prop_assert_eq!(Graph::of(&weak), saturated(&graph));
        prop_assert_eq!(states_where(&weak, "diverge"), states_where(&original, "diverge"));
    }

    #[test]
    fn unravelling_is_the_tree_of_runs(graph in graphs(&LABELS), depth in 0..4usize) {
        let tree = Graph::of(&Workbench::new().unravel(&model(&graph.to_aut()), depth).unwrap());
        prop_assert_eq!(tree.states, runs(&graph, graph.initial, depth));
        prop_assert_eq!((tree.edges.len() + 1, runs(&tree, 0, depth)), (tree.states, tree.states));
        prop_assert!(tree.agrees_with(&graph, depth));
    }
}

#[test]
fn every_copy_of_a_state_has_its_annotations() {
    let original = model("init s; s -a-> t; t -a-> s; prop p: t; agent ann: {s, t};");
    let tree = Workbench::new().unravel(&original, 3).unwrap();
    assert_eq!(states_where(&tree, "p"), ["t#1", "t#3"]);
    assert!(holds(&written(&tree, ModelFormat::Alts), "[true*]<@ann>[a]false"));
}

#[test]
fn both_keep_within_the_limits() {
    let bench = with_max_states(100);
    let chain = model(&format!("P = {}0;", "tau.".repeat(90)));
    assert_eq!(bench.saturate(&chain).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(Graph::of(&bench.unravel(&chain, usize::MAX).unwrap()).states, 91);
    let error = bench.unravel(&model("P = a.P + b.P;"), usize::MAX).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}
