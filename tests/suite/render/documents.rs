//! What the formats make of awkward names and large models, and which file gets which.

use mufix::{Format, Order};

use crate::gauss::{THREE_EQUATIONS, THREE_STATES, closed, document};
use crate::support::shell::Folder;

const AWKWARD_MODEL: &str = "des (0,1,1)\n(0,\"</script><b>&\\input{x}%$\u{1b}[1m\",0)\n";
const AWKWARD_SYSTEM: &str = "X = <\"</script><b>&\\\\input{x}%$\u{1b}[1m\">X;";

#[test]
fn labels_stay_text_in_every_format() {
    let written = |format| document(AWKWARD_SYSTEM, Some(AWKWARD_MODEL), Order::Auto, format);
    let page = written(Format::Html);
    assert_eq!(page.matches("</script>").count(), 1);
    assert!(
        page.contains("<text>&#60;/script&#62;&#60;b&#62;&#38;")
            && page.contains("<i>&#34;&#60;/script")
    );
    let latex = written(Format::Latex);
    let body = latex.split_once("\\begin{document}").unwrap().1;
    assert!(
        !body.contains("\\input") && !body.contains('%') && body.contains("\\symbol{92}{}input")
    );
    assert!(written(Format::Text).contains("%$\\u{1b}[1m\">X"));
    assert!(closed(AWKWARD_SYSTEM, Order::Auto).formula.contains('\u{1b}'));
}

#[test]
fn variables_get_subscripts_unless_two_would_look_alike() {
    let latex = |system| document(system, None, Order::Auto, Format::Latex);
    assert!(
        latex("X1 = <a>X_Cell; X_Cell = X1;").contains("\\langle a\\rangle X_{\\mathit{Cell}}")
    );
    assert!(latex("X1 = <a>X_1; X_1 = X1;").contains("\\langle a\\rangle \\mathit{X\\_1}"));
}

#[test]
fn a_large_model_is_cut_and_the_page_says_so() {
    let steps: String = (0..1000).map(|at| format!("({at},a,{})\n", (at + 1) % 1000)).collect();
    let page = |model: &str| document("X = <a>X;", Some(model), Order::Auto, Format::Html);
    let large = page(&format!("des (0,1000,1000)\n{steps}"));
    assert!(large.contains("12 of its 1000 states") && large.contains("{all 1000 states}"));
    assert_eq!(large.matches("class=\"state").count(), 12);
    assert!(!page(THREE_STATES).contains("too large"));
}

#[test]
fn the_extension_picks_the_format() {
    let folder = Folder::with(&[("s.mcf", THREE_EQUATIONS)]);
    for (flags, file, start) in [
        ("", "f.mcf", "nu Xs. "),
        ("", "f.TEX", "\\documentclass"),
        ("", "f.html", "<!DOCTYPE html>"),
        ("--format latex", "f.html", "\\documentclass"),
        ("--steps", "f.txt", "The system (size 32)"),
    ] {
        let run = folder.run(&format!("eliminate s.mcf {flags} -o {file}"));
        assert_eq!((run.code, run.out.as_str()), (0, ""), "{run:?}");
        assert!(folder.read(file).starts_with(start), "{file}");
    }
}

#[test]
fn steps_in_a_property_file_are_comments() {
    let folder = Folder::with(&[("s.mcf", THREE_EQUATIONS), ("m.aut", THREE_STATES)]);
    folder.run("eliminate s.mcf --steps -o f.mcf");
    assert!(folder.read("f.mcf").contains("% 1. Close Xu"));
    assert_eq!(
        ["m.aut", "m.aut:1"].map(|it| folder.run(&format!("check {it} f.mcf")).code),
        [0, 1]
    );
}

#[test]
fn json_holds_the_formula_and_its_size() {
    let run = Folder::with(&[]).pipe("mu X = <a>X;", "eliminate - --json");
    let object: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!((&object["formula"], &object["size"]), (&"mu X. <a>X\n".into(), &3.into()));
}

#[test]
fn a_state_with_a_long_name_gets_a_number_and_a_key() {
    let folder =
        Folder::with(&[("s.mcf", "X = <b>true;"), ("m.ccs", "P = a.b.(first.0 | second.0);")]);
    let text = folder.run("eliminate s.mcf --model m.ccs --steps").out;
    assert!(
        text.starts_with("State #1 is b.(first") && text.contains("holds: X in {#1}"),
        "{text}"
    );
}
