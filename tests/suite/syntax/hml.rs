//! CAAL's dialect.

use mufix::{Engine, Workbench};

use crate::support::{check_with, model};

const BUFFER: &str = "des (0,4,4)\n(0,\"in\",1)\n(1,\"tau\",2)\n(2,\"'out\",0)\n(2,\"tt\",3)\n";

fn verdict(file: &str, text: &str) -> bool {
    let property = Workbench::new().parse_property(file, text).unwrap();
    check_with(&model(BUFFER), &property, Engine::Auto).unwrap()
}

#[test]
fn modalities_take_lists_outputs_and_any_action() {
    assert!(verdict("f.hml", "<x,in><-><'out>T"));
    assert!(verdict("f.hml", "<in>(<<'out>>tt and ['out]F)"));
    assert!(!verdict("f.hml", "[[in]][['out]]ff;"));
    assert!(!verdict("f.hml", "<tt>tt"));
}

#[test]
fn and_binds_tighter_than_or() {
    assert!(verdict("f.hml", "tt or tt and ff"));
    assert!(verdict("f.hml", "ff and tt or tt"));
}

#[test]
fn the_property_is_a_last_bare_formula_or_else_the_first_variable() {
    let equations = "* comment\nLive max= <->T and [-]Live;\nDead-end MIN= [-]F or <->Dead-end;";
    assert!(!verdict("f.hml", equations));
    assert!(verdict("f.hml", &format!("{equations} Dead-end;")));
}

#[test]
fn a_file_may_define_t_and_f() {
    assert!(verdict("f.hml", "F min= <tt>T or <->F;"));
}

#[test]
fn the_dialect_is_told_from_the_text_when_the_name_does_not_tell() {
    assert!(verdict("property", "X min= <'out>tt or <->X;"));
    assert!(verdict("F.HML", "<in>T"));
    let error = |text| Workbench::new().parse_property("property", text).unwrap_err().to_string();
    assert!(error("X max= <a>X and;").contains("1:16"));
    assert!(error("<a>true &&").contains("`true`"));
}

#[test]
fn deep_formulae_do_not_overflow_the_stack() {
    assert!(verdict("f.hml", &format!("{}tt", "[-]".repeat(100_000))));
}
