//! Distinguishing formulae, witnesses and certificates of a comparison.

use mufix::{Route, Workbench};
use proptest::prelude::*;

use crate::relation::{compare_with, naive, relation};
use crate::support::process::{Process, States, pair};
use crate::support::{cases, holds, model, property, states};

fn formula_of(sides: &[Process; 2], name: &str, route: Route, both: bool) -> Option<String> {
    let [left, right] = sides.each_ref().map(Process::text);
    let compared = compare_with([&left, &right], &relation(name), |it| {
        (it.evidence, it.route, it.both) = (true, route, both)
    });
    let formula = compared
        .explanation
        .map(|it| it.formula.unwrap_or_else(|| panic!("no formula for {name}")));
    assert_eq!(formula.is_none(), compared.holds);
    formula.inspect(|formula| {
        assert!(holds(&left, formula) && !holds(&right, formula), "{name}: {formula}")
    })
}

proptest! {
    #![proptest_config(cases(200))]

    /// The second pair is there to show that the formula says nothing that the relation does not keep.
    #[test]
    fn a_formula_tells_the_sides_apart_in_the_relations_own_logic(sides in pair(6), mut others in pair(4), by_formula: bool) {
        if sides[0].notes.is_some() != others[0].notes.is_some() {
            others = sides.clone();
        }
        for name in naive::NAMES {
            let Some(formula) = formula_of(&sides, name, if by_formula { Route::Formula } else { Route::Auto }, false) else { continue };
            let [left, right] = others.each_ref().map(|process| states(process, &formula));
            for (p, q) in naive::pairs(name, others.each_ref()) {
                prop_assert!(!left.contains(&p) || right.contains(&q), "{} does not keep {}", name, formula);
            }
        }
    }

    #[test]
    fn a_failure_in_either_direction_gives_a_formula_of_the_left(sides in pair(5), name in prop::sample::select(&["sim", "trace", "weak-trace", "upper-sim"][..])) {
        let turned = [sides[1].clone(), sides[0].clone()];
        let each_way = [&sides, &turned].map(|sides| formula_of(sides, name, Route::Auto, false).is_none());
        prop_assert_eq!(formula_of(&sides, name, Route::Auto, true).is_none(), each_way == [true; 2]);
    }

    #[test]
    fn a_formula_for_bisim_has_the_least_depth(mut sides in pair(12), is_deterministic: bool) {
        for side in sides.iter_mut().filter(|_| is_deterministic) {
            let mut labelled = std::collections::BTreeSet::new();
            side.steps.retain(|step| labelled.insert((step.0, step.1)));
        }
        if let Some(formula) = formula_of(&sides, "bisim", Route::Auto, false) {
            let least = (0..).find(|depth| !naive::pairs(&format!("bisim:{depth}"), sides.each_ref()).contains(&(0, 0)));
            prop_assert_eq!(Some(Workbench::new().property_info(&property(&formula)).unwrap().modal_depth), least);
        }
    }

    #[test]
    fn a_witness_lists_related_states_only(sides in pair(6), name in prop::sample::select(&["bisim", "weak-bisim", "branching-bisim", "sim", "weak-sim", "convex-sim"][..])) {
        let (related, [left, right]) = (naive::pairs(name, sides.each_ref()), sides.each_ref().map(Process::text));
        let witness = compare_with([&left, &right], &relation(name), |it| it.witness = true).witness;
        prop_assert_eq!(witness.is_some(), related.contains(&(0, 0)));
        let mut listed = naive::Pairs::new();
        for (left, right) in witness.iter().flat_map(|it| it.lines()).filter_map(|line| line.split_once("} {")) {
            let set = |text: &str| text.trim_matches(['{', '}']).split(", ").map(Process::number).collect::<States>();
            listed.extend(set(left).into_iter().flat_map(|p| set(right).into_iter().map(move |q| (p, q))));
        }
        prop_assert!(listed.is_subset(&related) && listed.contains(&(0, 0)) == witness.is_some());
    }

    #[test]
    fn a_comparison_can_be_certified(sides in pair(5), name in prop::sample::select(&naive::NAMES[..])) {
        let (bench, [left, right]) = (Workbench::new(), sides.each_ref().map(Process::text));
        let compared = compare_with([&left, &right], &relation(name), |it| it.certificate = true);
        let property = bench.comparison_property(&model(&left), &model(&right), &relation(name), &Default::default()).unwrap();
        let verification = bench.verify(compared.certificate.unwrap(), &model(&right), &property).unwrap();
        prop_assert_eq!((verification.claim, verification.flaw), (compared.holds, None));
    }
}

/// Three states a level, each of which needs two of the level below, so that a tree would double.
#[test]
fn shared_parts_are_named_and_not_repeated() {
    let levels = 60;
    let mut steps: std::collections::BTreeSet<_> = [(0, 2, 0), (1, 3, 1)].into();
    for (level, own, below) in (1..=levels)
        .flat_map(|level| (0..3).flat_map(move |own| (0..3).map(move |below| (level, own, below))))
    {
        steps.extend((own != below).then_some((3 * level + own, 1, 3 * (level - 1) + below)));
    }
    let text = Process { states: 3 * levels + 3, steps, notes: None }.text();
    let [left, right] =
        [0, 1].map(|own| text.replacen("des (0,", &format!("des ({},", 3 * levels + own), 1));
    let formula = compare_with([&left, &right], &relation("bisim"), |it| it.evidence = true)
        .explanation
        .unwrap()
        .formula
        .unwrap();
    assert!(
        formula.len() < 100 * levels && holds(&left, &formula) && !holds(&right, &formula),
        "{formula}"
    );
}

/// A wide fan that does not reduce, and one step that only the left has.
#[test]
fn large_processes_that_differ_weakly_too_get_weak_modalities() {
    let fan = |last: &str| {
        let steps = (0..270_000).map(|at| format!("(1,a{at},2)\n"));
        format!("des (0,270003,3)\n(0,tau,1)\n(0,b,2)\n{}(2,{last},2)\n", String::from_iter(steps))
    };
    let (left, right) = (fan("c"), fan("d"));
    let compared =
        compare_with([&left, &right], &relation("branching-bisim"), |it| it.evidence = true);
    let formula = compared.explanation.unwrap().formula.unwrap();
    assert!(formula.contains("<<") || formula.contains("[["), "{formula}");
    assert_eq!([&left, &right].map(|it| holds(it, &formula)), [true, false]);
}

/// A start with `tau` or `b` steps to 70,000 states that all differ, and one more step.
fn wide_start(step: &str) -> String {
    const STATES: u64 = 70_000;
    let steps = (1..=STATES).map(|at| {
        let first = if at <= 5_000 { "tau" } else { "b" };
        let (far, next) = (at * at / 7 % STATES + 1, at % STATES + 1);
        format!("(0,{first},{at})\n({at},a{},{far})\n({at},c{},{next})\n", at % 263, at % 269)
    });
    format!("des (0,{},{})\n{}{step}\n", 3 * STATES + 1, STATES + 1, String::from_iter(steps))
}

#[test]
fn a_wide_branching_reason_is_sought_on_request_and_takes_the_step_with_fewest_answers() {
    let (left, right) = (wide_start("(0,d,1)"), wide_start("(0,e,1)"));
    let branching = relation("branching-bisim");
    assert!(compare_with([&left, &left], &branching, |it| it.explain = true).holds);
    assert!(!compare_with([&left, &right], &branching, |it| it.explain = true).holds);
    let full = compare_with([&left, &right], &branching, |it| it.evidence = true);
    assert_eq!(full.explanation.unwrap().formula.unwrap().trim(), "<tau*><d>true");
}
