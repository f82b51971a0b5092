//! The property language without data: how it is read, printed and measured.

mod data;

use mufix::{EliminateOptions, Workbench};

use crate::support::{holds, property};

fn printed(text: &str) -> String {
    Workbench::new()
        .eliminate(&property(text), None, &EliminateOptions::default())
        .unwrap()
        .formula
        .trim_end()
        .to_owned()
}

#[test]
fn a_binder_reaches_as_far_as_its_name_is_used() {
    for (written, read, warns) in [
        ("<a> nu X. <b>true && [b]X", "<a>(nu X. <b>true && [b]X)", false),
        ("<a> nu X. <b>X && <a>true", "<a>(nu X. <b>X) && <a>true", true),
        ("p && nu X. <b>X || q", "p && (nu X. <b>X) || q", true),
        ("p || nu X. <b>X && q", "p || (nu X. <b>X && q)", false),
        ("<a> nu X. mu Y. <b>Y || <c>X", "<a>(nu X. mu Y. <b>Y || <c>X)", false),
        ("<a> nu X. <b> mu Y. <c>Y || X", "<a>(nu X. <b>(mu Y. <c>Y) || X)", true),
        ("<a> nu X. <b>X && nu X. <c>X", "<a>(nu X. <b>X) && (nu X_2. <c>X_2)", true),
    ] {
        let bench = Workbench::new();
        bench.parse_property("f.mcf", written).unwrap();
        assert_eq!(
            (printed(written).as_str(), !bench.take_warnings().is_empty()),
            (read, warns),
            "{written}"
        );
    }
}

#[test]
fn what_is_printed_prints_as_itself() {
    for text in [
        "[(a + b.c)*.(!(a || b))+]<(a*)+>false",
        "<<a>>[[tau]]<~a>[@ann]!p",
        "<a(-1,f(x,true))|b>['a][\"say \\\"hi\\\" \\\\\"]<\"\" || \"mu\" || \"tt\">true",
        "(p || q) && props(p, \"in\") || !\"r s\"",
    ] {
        assert_eq!(printed(text), text);
    }
}

#[test]
fn keywords_of_other_places_are_actions() {
    let model = "des (0,5,6)\n(0,in,1)\n(1,init,2)\n(2,end,3)\n(3,delay,4)\n(4,tt,5)\n";
    assert!(holds(model, "<in><init><end><delay><tt>tt && [tt]ff"));
}

#[test]
fn depths_count_named_parts_as_unfolded() {
    for (text, modal, alternation) in [
        ("<a>[b.c + d]true", 3, 0),
        ("X = <a>Y && [b]<c>Y; Y = <a><a>true;", 4, 0),
        ("[true*] mu X. [!a]X", 2, 1),
        ("nu X. <true*.a>X", 2, 2),
        ("nu X. mu Y. nu Z. [a]X && [b]Y && [c]Z", 1, 3),
        ("nu X. mu Y. nu Z. [a]X && [c]Z", 1, 1),
    ] {
        let info = Workbench::new().property_info(&property(text)).unwrap();
        assert_eq!((info.modal_depth, info.alternation_depth), (modal, alternation), "{text}");
    }
}

#[test]
fn a_syntax_error_says_where_and_what_was_expected() {
    let error = Workbench::new().parse_property("f.mcf", "% é\nnu X. <é>X && ) true").unwrap_err();
    assert!(error.to_string().starts_with("f.mcf:2:15: expected a name,"), "{error}");
    assert!(error.report().contains(" true"));
}

#[test]
fn a_name_of_another_dialect_is_printed_in_quotes() {
    let (bench, options) = (Workbench::new(), EliminateOptions::default());
    let closed = bench.eliminate(&bench.parse_property("f.hml", "Odd#1").unwrap(), None, &options);
    assert_eq!(closed.unwrap().formula, "\"Odd#1\"\n");
}

#[test]
fn a_zero_byte_is_refused_however_late_it_comes() {
    let (bench, padding) = (Workbench::new(), "\n".repeat(100_000));
    let in_model =
        bench.parse_model("m.aut", format!("des (0,1,1){padding}(0,\"a\0\",0)")).unwrap_err();
    let in_property = bench.parse_property("f.mcf", format!("{padding}<\"a\0\">true")).unwrap_err();
    assert!([in_model, in_property].iter().all(|error| error.to_string().contains("zero byte")));
}

#[test]
fn a_label_of_control_characters_reads_back() {
    let text = format!("<\"{}\">true", "\u{1}".repeat(20));
    assert_eq!(printed(&text), text);
}
