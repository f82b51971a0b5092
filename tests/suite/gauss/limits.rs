//! Very long systems are eliminated, and very large formulae refused with their size.

use mufix::{EliminateOptions, ErrorKind, Limits, Order, Workbench};

use super::{closed, try_closed};
use crate::support::property;
use crate::support::shell::Folder;

const LONG: usize = 100_000;

fn equations(count: usize, body: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| format!("X{at} = {};\n", body(at))).collect()
}

fn complete(count: usize) -> String {
    equations(count, |_| (0..count).map(|to| format!("<a>X{to}")).collect::<Vec<_>>().join(" && "))
}

/// The size that a refusal gives.
pub(super) fn size_of(system: &str, order: Order) -> f64 {
    let mut limits = Limits::default();
    limits.max_size = 1;
    let mut options = EliminateOptions::default();
    options.order = order;
    let outcome = Workbench::new().with_limits(limits).eliminate(&property(system), None, &options);
    let message = outcome.unwrap_err().to_string();
    assert!(message.starts_with("the closed formula would have"), "{message}");
    message.split(' ').find_map(|word| word.parse().ok()).unwrap()
}

#[test]
fn a_long_ring_is_eliminated_whichever_way_it_runs() {
    let expected = format!("nu X0. {}X0\n", "<a>".repeat(LONG));
    for (stride, order) in [(1, Order::Auto), (LONG - 1, Order::Given)] {
        let ring = equations(LONG, |at| format!("<a>X{}", (at + stride) % LONG));
        assert!(closed(&ring, order).formula == expected);
    }
}

#[test]
fn deeply_nested_binders_that_all_occur_are_kept() {
    let sign = |at: usize| ["mu", "nu"][at % 2];
    let binders: String = (0..LONG).map(|at| format!("{} X{at}. ", sign(at))).collect();
    let formula = binders + &(0..LONG).map(|at| format!("X{at}")).collect::<Vec<_>>().join(" && ");
    assert!(closed(&formula, Order::Auto).formula.trim_end() == formula);
}

#[test]
fn a_refusal_gives_the_size_that_the_formula_would_have() {
    for order in [Order::Auto, Order::Given] {
        assert_eq!(size_of(&complete(4), order), closed(&complete(4), order).size as f64);
    }
    // Each equation doubles the next and adds three operators.
    let doubling = equations(40, |at| format!("<a>X{0} && [a]X{0}", at + 1)) + "X40 = true;";
    assert_eq!(size_of(&doubling, Order::Auto), 2f64.powi(42) - 3.0);
}

#[test]
fn a_formula_too_large_to_count_is_refused_with_a_figure() {
    // One expansion for each path that repeats no equation, with 30 diamonds and 29 `&&`.
    let paths: f64 = (1..30).map(f64::from).product::<f64>() * std::f64::consts::E;
    let ratio = size_of(&complete(30), Order::Auto) / (paths * (59.0 + 29.0));
    assert!((0.8..1.25).contains(&ratio), "{ratio}");
    // In the given order, each equation is substituted into all before it.
    let (mut own, mut each) = (15.0, 1.0);
    for left in (0..8).rev() {
        let closed = own + each + 1.0;
        own = if left == 0 { closed } else { own + each * closed };
        each += each * each;
    }
    assert!((0.95..1.05).contains(&(size_of(&complete(8), Order::Given) / own)));
    let error = try_closed(&complete(200), Order::Given).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(error.to_string().contains("more than 1e308 operators"), "{error}");
}

#[test]
fn steps_of_a_long_system_are_refused_and_leave_the_output_alone() {
    let ring = equations(5000, |at| format!("<a>X{}", (at + 1) % 5000));
    let folder = Folder::with(&[("ring.mcf", &ring), ("out.html", "before")]);
    let run = folder.run("eliminate ring.mcf -o out.html");
    assert_eq!((run.code, folder.read("out.html").as_str()), (3, "before"));
    assert!(run.err.contains("--max-size"), "{run:?}");
}
