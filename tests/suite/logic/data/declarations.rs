//! Sorts and functions from a specification, and what is assumed without one.

use mufix::{CheckOptions, ErrorKind, Limits, Workbench};

use super::{assert_all_hold, aut, outcome_within, refusal, verdict};
use crate::support::model;

#[test]
fn structures_have_projections_recognisers_and_an_order() {
    let data =
        "sort Message = struct ack?is_ack | frame(number: Id, last: Bool)?is_frame; Id = Nat;";
    assert_all_hold(
        data,
        &[
            "number(frame(3, true)) == 3 && is_frame(frame(3, true)) && !is_ack(frame(3, true))",
            "ack < frame(0, false) && frame(1, true) < frame(2, false)",
            "forall m: Message. is_ack(m) != is_frame(m)",
            "exists m: Message. is_frame(m) && number(m) > 1000 && !last(m)",
        ],
    );
    refusal("", data, "val(number(ack) == 0)");
}

#[test]
fn equations_may_be_conditional_recursive_non_linear_and_curried() {
    let data = "map fact: Nat -> Nat; same: Nat # Nat -> Bool; total: List(Nat) -> Nat; add: Nat -> Nat -> Nat;
        var n, m: Nat; l: List(Nat);
        eqn fact(0) = 1; n > 0 -> fact(n) = n * fact(Int2Nat(n - 1));
            same(n, n) = true; n != m -> same(n, m) = false;
            total([]) = 0; total(n |> l) = n + total(l);
            add(n)(m) = n + m;";
    assert_all_hold(
        data,
        &[
            "fact(5) == 120",
            "same(2, 2) && !same(2, 3)",
            "total([1, 2, 3]) == 6",
            "add(1)(2) == 3 && (f(2) whr f = add(1) end) == 3",
            "exists n: Nat. fact(n) == 720",
            "forall n: Nat. same(n, 4) => n == 4",
        ],
    );
}

#[test]
fn an_equation_without_a_value_leaves_it_to_the_next() {
    let data = "map f: List(Nat) -> Nat; var l: List(Nat); eqn head(l) > 0 -> f(l) = 1; f([]) = 0;";
    assert_all_hold(data, &["f([]) == 0 && f([3]) == 1"]);
}

#[test]
fn overloadings_are_told_apart_by_their_arguments_or_refused() {
    let data = "sort D = struct d; map f: D -> Nat; f: Bool -> Nat; g: Pos -> Nat; g: Int -> Nat;
        var x: D; b: Bool; p: Pos; i: Int; eqn f(x) = 1; f(b) = 2; g(p) = 1; g(i) = 2;";
    assert_all_hold(data, &["f(d) == 1 && f(true) == 2", "g(-1) == 2"]);
    refusal("", data, "val(g(1) == 1)");
}

#[test]
fn constructors_may_come_from_cons() {
    let data = "sort N; cons z: N; s: N -> N; map even: N -> Bool; var n: N; eqn even(z) = true; even(s(n)) = !even(n);";
    assert_all_hold(data, &["even(s(s(z)))", "exists n: N. n != z && even(n)"]);
    let with_equality = format!("{data} eqn s(s(z)) == z = true;");
    refusal("", &with_equality, "val(s(s(z)) == z)");
    assert_all_hold(&with_equality, &["{1} != {2}"]);
    refusal("", &format!("{data} eqn s(s(z)) = z;"), "exists n: N. val(n != z && even(n))");
}

#[test]
fn processes_and_unused_declarations_are_passed_over() {
    let data = "act a: Nat; proc P(n: Nat) = sum m: Nat. (m < n) -> a(m)@3 . P(m) <> delta ||_ $;
        map N: Nat; odd: ???; eqn N = 2; odd(1) = ) 1; sort S = List(struct x | y); init P(N);";
    assert!(verdict("0 a(2) 0", data, "<a(N)>true"));
    assert!(refusal("", data, "val(odd(1))").to_string().starts_with("spec.mcrl2:2:"));
    refusal("0 a([x]) 0", data, "forall s: S. <a(s)>true");
}

#[test]
fn a_property_may_have_declarations_of_its_own() {
    let property = "map twice: D -> List(D); var d: D; eqn twice(d) = [d, d]; form forall d: D. <a(twice(d))>true;";
    assert!(verdict("0 a([x, x]) 0; 0 a([y, y]) 0", "sort D = struct x | y;", property));
    assert!(!verdict("0 a([x, x]) 0", "sort D = struct x | y;", property));
}

#[test]
fn a_partial_function_is_needed_only_where_the_model_leads() {
    let data = "map other: Nat -> Nat; eqn other(0) = 1; other(1) = 0;";
    let property = "forall i: Nat. [wish(i)]<enter(other(i))>true";
    assert!(verdict("0 wish(0) 1; 1 enter(1) 0; 2 wish(7) 1", data, property));
    assert!(
        refusal("0 wish(7) 1; 1 enter(1) 0", data, property).to_string().contains("`other(7)`")
    );
}

#[test]
fn a_function_that_does_not_end_reaches_a_limit() {
    let mut limits = Limits::default();
    limits.max_size = 10_000;
    let data = "map f: Nat -> Bool; var n: Nat; eqn f(n) = f(n + 1);";
    assert_eq!(
        outcome_within(limits, &aut(""), data, "val(f(0))").unwrap_err().kind(),
        ErrorKind::Limit
    );
}

#[test]
fn an_undeclared_sort_is_the_values_in_the_labels() {
    let buffer = "0 get(x) 1; 0 get(y) 2; 1 put(pair(x, 0)) 0; 2 put(pair(y, 1)) 0";
    assert!(verdict(buffer, "", "forall d: D. <get(d)>true"));
    assert!(!verdict(buffer, "sort D = struct x | y | z;", "forall d: D. <get(d)>true"));
    assert!(verdict(buffer, "", "forall d: D. <true><exists n: Nat. put(pair(d, n))>true"));
    assert!(!verdict(buffer, "", "forall d: D. <absent(d)>true"));

    assert!(verdict("0 a([x, y]) 0", "", "exists l: List(D). <a(l)>val(#l == 2)"));

    let bench = Workbench::new();
    let warnings = |text: &str| {
        let property = bench.parse_property("f.mcf", text).unwrap();
        bench.check(&model(&aut(buffer)), &property, &CheckOptions::default()).unwrap();
        bench.take_warnings()
    };
    assert!(warnings("forall d: D. <get(d)>true")[0].message.contains("`D` is not declared"));
    assert_eq!(warnings("forall d: D. [get(d)]<true>true"), []);
    assert!(warnings("forall d: D. [gett(d)]false")[0].message.contains("no action `gett(_)`"));
}

#[test]
fn what_a_missing_declaration_could_change_is_refused() {
    let model = "0 get(1) 0; 0 put(x) 0";
    for property in [
        "forall d, e: D. val(d == e) || <put(d)>false",
        "forall i: Nat. [get(i)]<get(other(i))>true",
        "forall i: Nat. [get(i)][get(N)]false",
        "exists i: Nat. val(i < N) && <get(i)>true",
    ] {
        let help = refusal(model, "", property).diagnostic().help.clone();
        assert!(help.unwrap().contains("--data"), "{property}");
    }
}
