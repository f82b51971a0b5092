//! Both engines, against the definitions.

use mufix::{CheckOptions, EliminateOptions, Order, Workbench};
use proptest::prelude::*;

use crate::support::formula::system;
use crate::support::process::{Process, States, process};
use crate::support::{cases, holds, model, property};

fn states(process: &Process, text: &str) -> States {
    let mut options = CheckOptions::default();
    options.states = true;
    let checked =
        Workbench::new().check(&model(&process.text()), &property(text), &options).unwrap();
    checked.holds_in.unwrap().iter().map(|name| Process::number(name)).collect()
}

proptest! {
    #![proptest_config(cases(1500))]

    #[test]
    fn every_engine_agrees_with_plain_iteration(process in process(7), system in system()) {
        let expected = system.states(&process);
        prop_assert_eq!(holds(&process.text(), &system.text()), expected.contains(&0));
        prop_assert_eq!(states(&process, &system.text()), expected);
    }
}

proptest! {
    #![proptest_config(cases(150))]

    /// Large enough for the local engine to review its graph more than once.
    #[test]
    fn the_engines_agree_on_larger_models(process in process(120), system in system()) {
        prop_assert_eq!(holds(&process.text(), &system.text()), states(&process, &system.text()).contains(&0));
    }

    #[test]
    fn the_closed_formula_means_what_its_system_does(process in process(5), system in system(), given: bool) {
        let mut options = EliminateOptions::default();
        options.order = if given { Order::Given } else { Order::Auto };
        let closed = Workbench::new().eliminate(&property(&system.text()), None, &options).unwrap();
        prop_assert_eq!(states(&process, &closed.formula), system.states(&process));
    }
}

/// Each rung is a small game of its own, which Zielonka's algorithm alone takes one pass each for.
#[test]
fn a_ladder_of_small_games_is_solved_a_rung_at_a_time() {
    let rungs = 20_000;
    let ladder = |last_label: &str| {
        let steps = (0..rungs)
            .map(|at| format!("({at},b,{at})\n({at},a,{})\n", at + 1))
            .collect::<String>();
        format!("des (0,{},{})\n{steps}({rungs},{last_label},{rungs})\n", 2 * rungs + 1, rungs + 1)
    };
    let infinitely_often_a = "nu X. mu Y. <a>X || <b>Y";
    assert!(!holds(&ladder("b"), infinitely_often_a));
    assert!(holds(&ladder("a"), infinitely_often_a));
}

#[test]
fn the_local_engine_answers_on_an_infinite_process() {
    let counter = model("P = up.(down.0 | P) + idle.P;");
    let verdict = |text| {
        Workbench::new().check(&counter, &property(text), &CheckOptions::default()).unwrap().holds
    };
    assert!(verdict("<true*.down.down.down>true"));
    assert!(!verdict("[true*.down]false"));
    assert!(verdict("nu X. mu Y. <down>X || <up>Y || <idle>X"));
    assert!(!verdict("mu X. [true]X"));
}
