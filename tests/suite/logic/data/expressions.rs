//! The operators on numbers, lists, sets and functions.

use super::{assert_all_hold, refusal, verdict};

#[test]
fn integers_are_exact() {
    assert_all_hold(
        "",
        &[
            "1 + 2 * 3 == 7 && 2 - 5 == -3",
            "-7 div 2 == -4 && -7 mod 2 == 1 && 7 mod 2 * 2 == 3",
            "max(1, 2) == 2 && min(-1, 2) == -1 && abs(-3) == 3",
            "succ(1) == 2 && pred(1) == 0 && exp(2, 10) == 1024 && sqrt(17) == 4",
            "Int2Nat(3 - 1) == 2 && Nat2Pos(1) == 1",
            "if(1 < 2, 3, 1 div 0) == 3",
            "(x * y whr x = 2, y = 3 end) == 6",
            "false < true",
        ],
    );
}

#[test]
fn numbers_beyond_64_bits_are_refused_and_never_wrap() {
    for condition in ["9223372036854775807 + 1 < 0", "exp(2, 64) == 0", "99999999999999999999 > 0"]
    {
        assert!(refusal("", "", &format!("val({condition})")).to_string().contains("64 bits"));
    }
}

#[test]
fn lists_have_their_operators() {
    assert_all_hold(
        "",
        &[
            "1 |> [2] <| 3 == [1, 2, 3] && [1] ++ [2] == [1, 2]",
            "head([1, 2]) == 1 && tail([1, 2]) == [2] && rhead([1, 2]) == 2 && rtail([1, 2]) == [1]",
            "#[4, 5] == 2 && [4, 5].1 == 5 && 5 in [4, 5] && !(6 in [4, 5])",
            "[] < [0] && [1, 5] < [2] && [1] <= [1]",
            "exists l: List(Bool). #l == 2 && l.0 != l.1",
        ],
    );
}

#[test]
fn sets_may_be_finite_or_lack_finitely_many() {
    assert_all_hold(
        "",
        &[
            "{2, 1, 2} == {1, 2} && {1} + {2} == {1, 2} && {1, 2} - {1} == {2} && {1, 2} * {2, 3} == {2}",
            "{1} < {1, 2} && {1} <= {1} && !({1} <= {2}) && !({2} <= {1}) && #{1, 2} == 2",
            "{n: Nat | 0 < n && n <= 2} == {1, 2} && {n: Nat | n > 1} == !{0, 1}",
            "5 in !{1} && !(1 in !{1}) && !{1} * {1, 2} == {2} && !{1, 2} < !{1}",
            "forall n: Pos. n > 2 || n in {1, 2}",
        ],
    );
    refusal("", "", "val(2 in {n: Nat | n mod 2 == 0})");
    refusal("", "", "val(!{true} == {false})");
    refusal("", "", "val({1: 2} == {1: 2})");
}

#[test]
fn functions_are_values() {
    assert_all_hold(
        "map zero: Nat -> Nat; var n: Nat; eqn zero(n) = 0;",
        &[
            "(lambda n: Nat. n + 1)(2) == 3",
            "zero[1 -> 5](1) == 5 && zero[1 -> 5](2) == 0 && zero[1 -> 5][1 -> 6](1) == 6",
            "zero[1 -> 5][2 -> 6] == zero[2 -> 6][1 -> 5] && zero[1 -> 0] == zero",
        ],
    );
    refusal("", "", "val((lambda n: Nat. n) == (lambda n: Nat. n + 0))");
}

#[test]
fn quantifiers_over_numbers_are_exact() {
    assert_all_hold(
        "",
        &[
            "(forall n: Pos. n > 0) && !(forall n: Nat. n > 0) && (exists n: Int. n < -1000000)",
            "forall n: Nat. 2 * n + 1 != 1000000000",
            "exists n: Nat. 3 * n == 999999999999",
            "forall n: Int. 5 - 2 * n >= 0 == (n <= 2)",
            "exists n: Nat. n * n == 49",
            "forall n: Nat. n * n < 20 => n < 5",
            "forall i, j: Nat. i + j <= 3 => i * j <= 2",
            "forall n: Nat. n mod 2 == 0 && n < 3 => n != 1",
        ],
    );
}

#[test]
fn a_quantifier_without_end_is_refused_at_its_variable() {
    let error = refusal("", "", "val(forall n: Nat. n * (n + 1) mod 2 == 0)");
    assert!(error.to_string().starts_with("f.mcf:1:12: unsupported: the quantifier over `n: Nat`"));
    refusal("", "", "forall i: Nat. exists j: Nat. val(j > i)");
    refusal("", "", "exists x: Real. val(0 < x && x < 1)");
}

#[test]
fn an_expression_without_a_value_is_refused_only_if_it_matters() {
    assert!(refusal("", "", "val(head([]) == 1)").to_string().contains("`head([])`"));
    refusal("", "", "val(Int2Nat(0 - 1) == 0)");
    refusal("", "", "val(1 / 2 < 1)");
    refusal("", "", "val(3)");
    assert!(verdict("", "", "val(head([]) == 1 || true)"));
    assert!(verdict("0 a 0", "", "val(head([]) == 1) || <a>true"));
}

#[test]
fn deep_expressions_do_not_overflow_the_stack() {
    let depth = 100_000;
    assert!(verdict("", "", &format!("val({}0 == {depth})", "1 + ".repeat(depth))));
    assert!(verdict("", "", &format!("val(#[{}0] > 0)", "0, ".repeat(depth))));
}
