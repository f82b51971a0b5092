//! Relations that users define.

use mufix::{ErrorKind, Relation, Workbench};
use proptest::prelude::*;

use super::{assert_decides, naive, relation};
use crate::support::cases;
use crate::support::process::{Process, pair};

fn parsed(name: &str, text: &str) -> Relation {
    Workbench::new().parse_relation(name, text).unwrap_or_else(|error| panic!("{error}"))
}

/// The block of `docs/own-relations.md` that is saved as `name`.
fn documented(name: &str) -> Relation {
    let page = include_str!("../../../docs/own-relations.md");
    parsed(name, page.split(&format!("file={name}\n")).nth(1).unwrap().split("```").next().unwrap())
}

/// The sets over t, f, diverge and crash by their bits, ordered as the definition of a precongruence asks.
fn precongruence(pairs: &[(usize, usize)]) -> [[bool; 16]; 16] {
    let conditional = |k: usize, u: usize, v: usize| (k & 12) | ((k & 1) * u) | ((k >> 1 & 1) * v);
    let mut below = [[false; 16]; 16];
    let mut pending: Vec<(usize, usize)> =
        (1..16).map(|set| (set, set)).chain(pairs.iter().copied()).collect();
    while let Some((x, y)) = pending.pop() {
        if !std::mem::replace(&mut below[x][y], true) {
            for (u, v) in (1..16).flat_map(|u| (1..16).map(move |v| (u, v))) {
                let places = |z| [conditional(z, u, v), conditional(u, z, v), conditional(u, v, z)];
                pending.extend(places(x).into_iter().zip(places(y)));
            }
            pending.extend((1..16).filter(|&z| below[y][z]).map(|z| (x, z)));
            pending.extend((1..16).filter(|&z| below[z][x]).map(|z| (z, y)));
        }
    }
    below
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn the_documented_relation_is_what_its_page_says(sides in pair(5)) {
        let keeps = |it: naive::Case| it.forth() && (it.sides[0].crashes(it.p) || it.enabled() == it.turned().enabled() && !it.sides[1].crashes(it.q));
        assert_decides(&sides, &documented("faithful.rel"), naive::greatest(sides.each_ref(), keeps).contains(&(0, 0)));
    }

    #[test]
    fn weak_challenges_and_inverse_targets_mean_what_they_say(sides in pair(5)) {
        let saturated = parsed("r.rel", "relation r { forth weak; back weak; }");
        assert_decides(&sides, &saturated, naive::pairs("weak-bisim", sides.each_ref()).contains(&(0, 0)));
        let symmetric = parsed("r.rel", "relation r { forth step; within inverse r; }");
        assert_decides(&sides, &symmetric, naive::pairs("bisim", sides.each_ref()).contains(&(0, 0)));
    }

    #[test]
    fn a_printed_definition_is_the_relation_without_its_shortcut(sides in pair(5), name in prop::sample::select(&naive::NAMES[..5])) {
        let copy = parsed("copy.rel", relation(name).definition().unwrap());
        assert_decides(&sides, &copy, naive::pairs(name, sides.each_ref()).contains(&(0, 0)));
    }

    #[test]
    fn a_precongruence_gives_its_similarity(sides in pair(5), pairs in prop::collection::vec((1..16usize, 1..16usize), 0..3)) {
        let set = |bits: usize| (0..4).filter(|it| bits >> it & 1 == 1).map(|it| ["t", "f", "diverge", "crash"][it]).collect::<Vec<_>>().join(", ");
        let text: String = pairs.iter().map(|&(low, high)| format!("{{{}}} <= {{{}}};\n", set(low), set(high))).collect();
        let below = precongruence(&pairs);
        let errors = |process: &Process, state| usize::from(process.diverges(state)) << 2 | usize::from(process.crashes(state)) << 3;
        let expected = naive::greatest(sides.each_ref(), |it| {
            let (e, g) = (errors(it.sides[0], it.p), errors(it.sides[1], it.q));
            below[1 | e][1 | g] && (below[3 | e][1 | g] || it.forth()) && (below[1 | e][3 | g] || it.back())
        });
        assert_decides(&sides, &parsed("o.ndbp", &format!("errors diverge, crash;\n{text}")), expected.contains(&(0, 0)));
    }
}

#[test]
fn a_wrong_definition_is_refused_at_its_place() {
    for (name, text, complaint) in [
        ("r.rel", "relation r {\n  within other;\n}", "r.rel:2:10: no relation `other`"),
        ("r.rel", "relation r { forth agent by weak; }", "r.rel:1:14: `backward` and `agent`"),
        ("r.rel", "relation r {} relation r {}", "r.rel:1:24: `r` is defined twice"),
        ("r.rel", "relation r { forth step }", "expected `by`, `to` or `;`"),
        ("o.ndbp", "{t} <= {crash};", "o.ndbp:1:9: `crash` is not"),
    ] {
        let error = Workbench::new().parse_relation(name, text).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Input && error.to_string().contains(complaint),
            "{error}"
        );
    }
}
