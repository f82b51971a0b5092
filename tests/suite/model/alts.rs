//! Reading and writing .alts.

use mufix::{ModelFormat, Workbench};
use proptest::prelude::*;

use super::graph::{AWKWARD, Graph, assert_refusals, graphs, states_where, written};
use crate::support::{cases, holds, model};

const ANNOTATED: &str = "% a comment
    init s; state s, t, u, alone;
    s -b-> t;  t -a-> s, u;  u -\"send(1)\"-> t;
    prop ready: s; prop never; prop ready: t;
    error diverge: u;
    agent ann: {s, t}, {u};
    order a <= b;";

fn warnings(text: &str, format: ModelFormat) -> Vec<String> {
    let bench = Workbench::new();
    bench.write_model(&model(text), format, &mut Vec::new()).unwrap();
    bench.take_warnings().iter().map(ToString::to_string).collect()
}

#[test]
fn every_kind_of_statement_means_what_it_says() {
    let model = model(ANNOTATED);
    assert_eq!(states_where(&model, "ready && !never"), ["s", "t"]);
    assert_eq!(states_where(&model, "diverge && <send(1)>true"), ["u"]);
    assert_eq!(states_where(&model, "<@ann><b>true"), ["s", "t"]);
    assert_eq!(states_where(&model, "[~true]false"), ["alone"]);
    assert!(written(&model, ModelFormat::Alts).ends_with("order a <= b;\n"));
}

#[test]
fn names_and_arrows_may_be_written_freely() {
    let text = "init init; init -'a-> prop; prop --get(1, 2)--> 0; 0 - \"x\" -> \"two words\";
        \"two words\"-τ->état;; état -a|b-> init";
    assert!(holds(text, "nu X. <'a><get(1,2)><x><tau><b|a>X"));
}

#[test]
fn faults_are_shown_where_they_are() {
    assert_refusals(
        "m.alts",
        &[
            ("s -a-> t;", "m.alts has no initial state"),
            ("init s;\ninit t;", "m.alts:2:6: `t` is a second initial state"),
            ("init s; s -a, b-> t;", "m.alts:1:11: `-a, b->` does not hold one label"),
            ("init s; s --> t;", "m.alts:1:11: `-->` does not hold one label"),
            ("init s; s -> t;", "m.alts:1:11: this dash starts no arrow"),
            ("init s; s -\"\\u{a}\"-> t;", "m.alts:1:11: `-\"\\u{a}\"->` has a line break"),
            ("init s\ns -a-> t;", "m.alts:2:1: expected `;`"),
            ("init s; prop p; error p;", "m.alts:1:23: `p` is both a proposition and an error"),
            ("init s; agent i: {s, t}, {t};", "m.alts:1:27: `t` is in two classes"),
            ("\n", "m.alts is empty"),
        ],
    );
}

#[test]
fn divergence_is_declared_and_survives_conversion() {
    assert!(holds("init s; s -tau-> s; error diverge;", "!diverge"));
    for text in ["des (0,3,3)\n(0,a,1)\n(1,tau,2)\n(2,tau,2)", "Q = tau.Q; P = a.tau.Q;"] {
        let converted = written(&model(text), ModelFormat::Alts);
        assert!(holds(&converted, "!diverge && <a>(diverge && <tau>diverge)"));
        assert_eq!(warnings(&converted, ModelFormat::Aut), [""; 0]);
    }
}

#[test]
fn a_conversion_says_what_it_loses() {
    let all = "the propositions (ready, never), the agents (ann), where `diverge` holds, \
        the order on labels";
    assert_eq!(warnings(ANNOTATED, ModelFormat::Aut), [format!("writing .aut loses {all}")]);
    assert_eq!(warnings(ANNOTATED, ModelFormat::Fsm), [format!("writing .fsm loses {all}")]);
    assert_eq!(warnings(ANNOTATED, ModelFormat::Dot), ["writing .dot loses the order on labels"]);
    assert_eq!(warnings(ANNOTATED, ModelFormat::Alts), [""; 0]);
}

fn quoted(name: &str) -> String {
    let escaped = name.chars().map(|character| character.escape_unicode().to_string());
    format!("\"{}\"", escaped.collect::<String>())
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn what_is_written_reads_back(
        graph in graphs(&AWKWARD),
        names in prop::collection::btree_set("(?s)state|[a\"\\\\u{}0%;>\\-]{0,6}|.{0,3}", 8),
        marks in prop::collection::vec(0..3usize, 8),
    ) {
        let names: Vec<String> = names.into_iter().take(graph.states).collect();
        let marked = |mark: usize| (0..graph.states).filter(|&state| marks[state] == mark).collect::<Vec<_>>();
        let list = |states: Vec<usize>| states.iter().map(|&it| quoted(&names[it])).collect::<Vec<_>>().join(",");
        let mut text = format!("state {};", list((0..graph.states).collect()));
        text += &format!("init {}; prop p: {};", list(vec![graph.initial]), list(marked(0)));
        text += &format!("error e: {}; agent i: {{{}}};", list(marked(1)), list([marked(0), marked(2)].concat()));
        for (from, label, to) in &graph.edges {
            text += &format!("{} -{}-> {};", quoted(&names[*from]), quoted(label), quoted(&names[*to]));
        }
        let once = written(&model(&text), ModelFormat::Alts);
        let again = model(&once);
        let named = |states: Vec<usize>| states.iter().map(|&it| names[it].clone()).collect::<Vec<_>>();
        prop_assert_eq!(&Graph::of(&again), &graph);
        prop_assert_eq!(&states_where(&again, "true"), &names);
        prop_assert_eq!(states_where(&again, "p"), named(marked(0)));
        prop_assert_eq!(states_where(&again, "e"), named(marked(1)));
        let confused = if marked(0).is_empty() { Vec::new() } else { marked(2) };
        prop_assert_eq!(states_where(&again, "!p && <@i>p"), named(confused));
        prop_assert_eq!(written(&again, ModelFormat::Alts), once);
    }
}
