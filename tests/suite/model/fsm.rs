//! Reading and writing .fsm.

use mufix::{ErrorKind, ModelFormat};
use proptest::prelude::*;

use super::graph::{AWKWARD, Graph, assert_refusals, graphs, refusal, states_where, written};
use crate::support::shell::Folder;
use crate::support::{cases, holds, model};

const LAMP: &str = "lit(2) Bool \"false\" \"true\"\nspare(0) List(Nat)\n---\n0 7\n1 9\n0 8\n---\n\
    1 2 \"on\"\n2 1 \"off\"\n---\n2\n";

#[test]
fn states_are_numbered_from_one_and_the_last_section_picks_the_start() {
    assert_eq!(states_where(&model(LAMP), "[off]false"), ["1", "3"]);
    assert!(holds(LAMP, "<off><on>true"));
    assert!(holds("---\n\n\n---\n2 1 \"b\"\n1 2 \"a\"\n", "<a><b>true"));
}

#[test]
fn parameters_are_written_back_or_reported_lost() {
    let folder = Folder::with(&[("lamp.fsm", LAMP)]);
    let copy = folder.run("convert lamp.fsm - --format fsm");
    assert_eq!((copy.out.as_str(), copy.err.as_str()), (LAMP, ""));
    let run = folder.run("convert lamp.fsm lamp.aut");
    assert!(run.err.contains("loses the values of the state parameters"), "{run:?}");
}

#[test]
fn faults_are_shown_where_they_are() {
    assert_refusals(
        "m.fsm",
        &[
            ("1 2 \"a\"", "m.fsm:1:1: expected `---` or a parameter"),
            ("b(2) Bool\n---\n0\n", "m.fsm has no line `---` after its states"),
            ("b(2) Bool\n---\n0 1\n---", "m.fsm:3:1: expected `---` or a state, as 1 number"),
            ("b(2) Bool\n---\n2\n---", "m.fsm:3:1: expected the index of a value, below 2"),
            ("b(2) Bool\n---\n0\n---\n1 2 \"a\"", "m.fsm:5:3: expected a state number from 1 to 1"),
            ("---\n---\n0 1 \"a\"", "m.fsm:3:1: expected a state number from 1"),
            ("---\n---\n1 1 \"a", "m.fsm:3:5: expected a label"),
            ("---\n---\n1", "m.fsm:3:2: expected a state number"),
            ("---\n---\n1 [1 1/2 2 1/2] \"a\"", "m.fsm:3:3: unsupported: probabilistic"),
            ("---\n---\n---\n1\n2", "m.fsm:5:1: expected the end of the file"),
        ],
    );
    assert_eq!(refusal("m.fsm", "---\n---\n1 1999999999 \"a\"").kind(), ErrorKind::Limit);
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn what_is_written_reads_back(graph in graphs(&AWKWARD)) {
        let text = written(&model(&graph.to_aut()), ModelFormat::Fsm);
        prop_assert_eq!(Graph::of(&model(&text)), graph);
    }
}
