//! The closed formula and the steps mean what the system did.

use mufix::{CheckOptions, Format, Order, Workbench};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::naive::{Lts, Operators, models, systems};
use super::{THREE_EQUATIONS, THREE_STATES, closed, document, steps_of};
use crate::support::{cases, model, property};

const ORDERS: [Order; 2] = [Order::Auto, Order::Given];

fn holds_in(lts: &Lts, text: &str) -> Vec<String> {
    let mut options = CheckOptions::default();
    options.states = true;
    let checked = Workbench::new().check(&model(&lts.to_string()), &property(text), &options);
    checked.unwrap_or_else(|error| panic!("{error}\n{text}")).holds_in.unwrap()
}

fn binders(formula: &str) -> Vec<&str> {
    formula.split("u ").skip(1).map(|rest| rest.split('.').next().unwrap()).collect()
}

/// Every symbol but a bracket.
fn size(formula: &str) -> u64 {
    let words = formula.split(|it: char| " ()<>[]\n".contains(it));
    words.filter(|word| !matches!(*word, "" | "mu" | "nu")).count() as u64
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn the_closed_formula_holds_where_the_asked_variable_does(
        system in systems(5, Operators::All), lts in models()
    ) {
        let expected = lts.names(system.solution(&lts)[system.init]);
        let [auto, given] = ORDERS.map(|order| closed(&system.to_string(), order));
        prop_assert!(auto.size <= given.size);
        for eliminated in [auto, given] {
            prop_assert_eq!(&holds_in(&lts, &eliminated.formula), &expected);
            prop_assert_eq!(eliminated.size, size(&eliminated.formula));
            let mut names = binders(&eliminated.formula);
            names.sort_unstable();
            prop_assert!(names.is_sorted_by(|a, b| a < b), "a name is reused");
        }
    }

    #[test]
    fn the_given_order_is_the_three_rules_to_the_letter(system in systems(4, Operators::Modal)) {
        // A closed formula only has its binders renamed.
        let expected = closed(&system.eliminated().to_string(), Order::Given).formula;
        prop_assert_eq!(closed(&system.to_string(), Order::Given).formula, expected);
    }

    #[test]
    fn every_intermediate_system_has_the_solution_of_the_first(
        system in systems(4, Operators::All), lts in models(), order in 0..2usize
    ) {
        let (solution, on) = (system.solution(&lts), lts.to_string());
        let text = document(&system.to_string(), Some(&on), ORDERS[order], Format::Text);
        let mut steps = steps_of(&text);
        let result = steps.pop().unwrap();
        prop_assert_eq!(holds_in(&lts, &result.equations[0]), lts.names(solution[system.init]));
        prop_assert_eq!(steps.last().map(|it| (it.equations.len(), it.size)), Some((1, result.size)));
        for step in steps {
            let mut holds = Vec::new();
            for name in step.equations.iter().map(|equation| &equation[3..5]) {
                let expected = lts.names(solution[name[1..].parse::<usize>().unwrap()]);
                let printed = format!("{}; init {name};", step.equations.join("; "));
                prop_assert_eq!(&holds_in(&lts, &printed), &expected, "{}", text);
                holds.push(format!("{name} in {{{}}}", expected.join(", ")));
            }
            prop_assert_eq!(step.holds, holds.join(", "));
        }
    }
}

/// The characteristic system of a process with these successors under `a` and under `b`.
fn characteristic(states: &[[Vec<usize>; 2]]) -> String {
    let mut text = String::new();
    for (state, successors) in states.iter().enumerate() {
        text += &format!("X{state} = ");
        for (label, targets) in ['a', 'b'].iter().zip(successors) {
            let mut targets: Vec<String> = targets.iter().map(|it| format!("X{it}")).collect();
            targets.sort();
            targets.dedup();
            targets.iter().for_each(|target| text += &format!("<{label}>{target} && "));
            let any = if targets.is_empty() { "false".to_owned() } else { targets.join(" || ") };
            text += &format!("[{label}]({any}) && ");
        }
        text += "[!(a || b)]false;\n";
    }
    text
}

#[test]
fn auto_at_least_halves_a_typical_system_of_eight_states() {
    let processes = vec([vec(0..8usize, 0..=2), vec(0..8usize, 0..=2)], 8);
    let mut runner = TestRunner::new(cases(1));
    let mut ratios = Vec::new();
    for _ in 0..20 {
        let system = characteristic(&processes.new_tree(&mut runner).unwrap().current());
        let [auto, given] = ORDERS.map(|order| super::limits::size_of(&system, order));
        ratios.push(auto / given);
    }
    let geometric_mean = (ratios.iter().map(|it| it.ln()).sum::<f64>() / 20.0).exp();
    assert!(geometric_mean <= 0.5 && ratios.iter().all(|&it| it <= 1.0), "{ratios:?}");
}

#[test]
fn steps_name_their_rules_and_mark_what_changed() {
    let text = document(THREE_EQUATIONS, Some(THREE_STATES), Order::Given, Format::Text);
    let steps = steps_of(&text);
    let headings: Vec<&str> = steps.iter().map(|step| step.heading.as_str()).collect();
    assert_eq!(
        headings.join("; "),
        "The system; Close Xu; Simplify: Xu needs no binder; Substitute Xu; Drop Xu; Close Xt; \
         Substitute Xt; Drop Xt; Close Xs; The closed formula"
    );
    assert_eq!(
        steps[0].equations.join(";").replace(' ', "") + ";",
        THREE_EQUATIONS.replace([' ', '\n'], "")
    );
    assert!(steps[0].marked.is_empty());
    assert_eq!(steps[1].marked, ["nu Xu."]);
    assert_eq!(steps[3].marked, ["(<c>Xt && [c]Xt && [!c]false)", "<c>Xt && [c]Xt && [!c]false"]);
    assert!(text.lines().all(|line| line.len() <= 80), "{text}");
}

#[test]
fn auto_folds_a_definition_under_its_own_binder() {
    let system = "X = <a>Z; Y = <b>Z && <d>Y; Z = <c>Y;";
    assert_eq!(closed(system, Order::Given).formula, "<a><c>(nu Y. <b><c>Y && <d>Y)\n");
    let system = "X = <a>Z; Y = <b>Z; Z = <c>Y && <d>Z;";
    assert_eq!(closed(system, Order::Auto).formula, "<a>(nu Z. <c><b>Z && <d>Z)\n");
    let steps = steps_of(&document(system, None, Order::Auto, Format::Text));
    assert_eq!(steps.iter().find(|it| it.heading == "Simplify: fold").unwrap().marked, ["Z"]);
}

#[test]
fn a_binder_of_the_user_captures_nothing_and_is_shown_in_place() {
    let system = "nu X = mu Y. <a>Y || Z; nu Y = <b>Y; nu Z = Y;";
    assert_eq!(closed(system, Order::Given).formula, "mu Y. <a>Y || (nu Y_2. <b>Y_2)\n");
    let steps = steps_of(&document(system, None, Order::Given, Format::Text));
    assert_eq!(steps[0].equations[0], "nu X = mu Y_2. <a>Y_2 || Z");
}

#[test]
fn an_acyclic_system_needs_no_fixpoint() {
    assert_eq!(
        closed("X = <a>Y && [a]Y; Y = [true]false;", Order::Given).formula,
        "<a>[true]false && [a][true]false\n"
    );
}

#[test]
fn clocks_and_resets_are_kept() {
    let system = "clock u; X = u in Y; Y = [delay](u < 3 && [a]X);";
    assert_eq!(
        closed(system, Order::Auto).formula,
        "clock u;\nnu X. u in [delay](u < 3 && [a]X)\n"
    );
}
