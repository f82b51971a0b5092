//! Drawings for Graphviz.

use mufix::ModelFormat;

use super::graph::written;
use crate::support::model;

#[test]
fn a_drawing_shows_the_start_the_marks_and_what_agents_confuse() {
    let text = "state s; init t; s -a-> t; prop p: t; error e: t; agent ann: {s, t};";
    let drawing = written(&model(text), ModelFormat::Dot);
    for line in [
        "start -> 1;",
        r#"0 [label="s"];"#,
        r#"1 [label="t\n{p, e}", color=red];"#,
        r#"0 -> 1 [label="a"];"#,
        r#"0 -> 1 [label="ann", style=dashed, dir=none];"#,
    ] {
        assert!(drawing.contains(line), "{line} is not in {drawing}");
    }
}

#[test]
fn labels_stay_text() {
    let drawn =
        |label: &str| written(&model(&format!("des (0,1,1)\n(0,\"{label}\",0)")), ModelFormat::Dot);
    assert!(drawn("\"]; \\N &lt; <b>\t\\").contains(r#"[label="\"]; \\N &amp;lt; <b>␉\\"];"#));
    assert!(drawn(&"a".repeat(50_000)).split('"').all(|piece| piece.len() < 16_000));
}
