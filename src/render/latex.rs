//! LaTeX that pdflatex compiles as it is, with packages that every installation has.

use std::fmt::Write;

use super::layout::{Curve, Point, RADIUS};
use super::lesson::{Frame, Lesson};
use super::notation::{Name, Notation};
use super::picture::Picture;
use super::wording::about;
use super::wrap::wrap;
use crate::base::clipped;
use crate::logic::{Comparison, Mode, Piece, Sign, Token};

/// Up to `\begin{document}`. It defines the commands that are written below.
const PREAMBLE: &str = include_str!("templates/preamble.tex");
/// How many characters of .mcf text fill a line once they are typeset.
const WIDTH: usize = 100;
/// TeX holds a whole display in memory.
pub(super) const MOST_LINES_A_DISPLAY: usize = 40;
/// A box much wider than this many characters is beyond TeX's largest dimension.
const LONGEST_NAME: usize = 500;
const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa",
    "lambda", "mu", "nu", "xi", "mathit o", "pi", "rho", "varsigma", "sigma", "tau", "upsilon",
    "phi", "chi", "psi", "omega",
];

/// Any text, for text mode. A character that the fonts lack is given by its code point.
fn escaped(text: &str) -> String {
    let mut out = String::new();
    for character in clipped(text, LONGEST_NAME).chars() {
        _ = match character {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '(' | ')' | '.' => write!(out, "{character}"),
            'À'..='ÿ' if character.is_alphabetic() => write!(out, "{character}"),
            ' ' => write!(out, "\\ "),
            '…' => write!(out, "\\ldots{{}}"),
            // The braces keep it out of ligatures.
            '!'..='~' => write!(out, "\\symbol{{{}}}{{}}", u32::from(character)),
            'α'..='ω' => {
                write!(out, "\\ensuremath{{\\{}}}", GREEK[character as usize - 'α' as usize])
            }
            _ => write!(out, "[U+{:04X}]", u32::from(character)),
        };
    }
    out
}

/// Any text, for math mode.
fn word(text: &str) -> String {
    let is_simple = |it: char| it.is_ascii_alphanumeric() || matches!(it, '_' | ',' | '(' | ')');
    match text.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() => text.to_owned(),
        _ if text.len() > LONGEST_NAME || !text.chars().all(is_simple) => {
            format!("\\text{{\\ttfamily {}}}", escaped(text))
        }
        _ if !text.contains(|it: char| it.is_ascii_alphabetic() || it == '_') => text.to_owned(),
        _ => format!("\\mathit{{{}}}", text.replace('_', "\\_")),
    }
}

fn variable(name: &str, notation: Notation) -> String {
    let unprimed = name.trim_end_matches('\'');
    let primes = &name[unprimed.len()..];
    match notation.split(unprimed) {
        (stem, subscript) if subscript.is_empty() => word(stem) + primes,
        (stem, subscript) => format!("{}{primes}_{{{}}}", word(stem), word(&subscript)),
    }
}

fn piece(piece: &Piece, notation: Notation) -> String {
    let text = piece.text.trim();
    let symbol = match piece.token {
        Token::Variable(_) => return variable(text, notation),
        Token::Name => match Name::of(text) {
            Name::Tau => "\\tau ",
            Name::Output(channel) => return format!("\\overline{{{}}}", word(channel)),
            Name::Other(name) => return word(name),
        },
        Token::Keyword if text == "in" => "\\mathrel{\\mathsf{in}}",
        Token::Keyword | Token::Constant(_) => return format!("\\mathsf{{{text}}}"),
        Token::Sign(Sign::Least) => "\\mu ",
        Token::Sign(Sign::Greatest) => "\\nu ",
        Token::Dot => ".\\,",
        Token::Not => "\\neg ",
        Token::Junction(Mode::All) | Token::InnerJunction(Mode::All) => " \\wedge ",
        Token::Junction(Mode::Any) | Token::InnerJunction(Mode::Any) => " \\vee ",
        Token::Enter(Mode::Any) => return vec!["\\langle "; text.len()].join("\\!"),
        Token::Leave(Mode::Any) => return vec!["\\rangle "; text.len()].join("\\!"),
        Token::Enter(Mode::All) => return vec!["["; text.len()].join("\\!"),
        Token::Leave(Mode::All) => return vec!["]"; text.len()].join("\\!"),
        Token::Repeat => return format!("{{}}^{{{text}}}"),
        Token::Comparison(Comparison::AtMost) => " \\leq ",
        Token::Comparison(Comparison::AtLeast) => " \\geq ",
        Token::Comparison(Comparison::Equal) => " = ",
        Token::Comparison(Comparison::Unequal) => " \\neq ",
        Token::Punctuation if text == "~" => "{\\sim}",
        Token::Punctuation if text == "." => "{\\cdot}",
        Token::Comparison(_) | Token::Punctuation => text,
        Token::Open | Token::Close | Token::Begin | Token::End => text,
    };
    symbol.to_owned()
}

/// One line of a formula, for math mode.
pub(crate) fn formula(pieces: &[Piece], notation: Notation) -> String {
    let run = |run: &[Piece]| {
        let text: String = run.iter().map(|it| piece(it, notation)).collect();
        if run[0].is_marked && !text.is_empty() { format!("\\changed{{{text}}}") } else { text }
    };
    pieces.chunk_by(|a, b| a.is_marked == b.is_marked).map(run).collect()
}

pub(super) fn lesson(lesson: &Lesson) -> String {
    let notation = lesson.notation();
    let mut out = format!("{PREAMBLE}\n\\begin{{document}}\n\\section*{{{}}}\n", lesson.title);
    if let Some(model) = &lesson.picture {
        picture(model, &mut out);
    }
    lesson.frames.iter().for_each(|it| frame(it, notation, &mut out));
    out + "\n\\end{document}\n"
}

fn frame(frame: &Frame, notation: Notation, out: &mut String) {
    let name = format!("${}$", variable(&frame.name, notation));
    let number = frame.number.map_or_else(String::new, |number| format!("{number}.\\ "));
    let [heading, reason] =
        [frame.wording.heading, frame.wording.reason].map(|it| about(it, &name));
    _ = writeln!(out, "\n\\step{{{number}{heading}}}{{{}}}\n{reason}", frame.size);
    let lefts = frame.kept_rows().map(|row| row.left.iter().map(|it| it.text.len()).sum::<usize>());
    let width = WIDTH - lefts.max().unwrap_or(0).min(WIDTH / 2);
    let mut lines = Vec::new();
    for row in frame.kept_rows() {
        let mut left = formula(&row.left, notation) + if row.left.is_empty() { "" } else { " ={}" };
        for line in wrap(&row.right, width) {
            let indent = match line.indent {
                0 => String::new(),
                indent => format!("\\hspace{{{}em}}", indent as f64 / 2.0),
            };
            let right = formula(line.pieces, notation);
            lines.push(format!("  {{{}}} & {indent}{right}", std::mem::take(&mut left)));
        }
    }
    for display in lines.chunks(MOST_LINES_A_DISPLAY) {
        _ = writeln!(out, "\\begin{{flalign*}}\n{} &&\n\\end{{flalign*}}", display.join(" \\\\\n"));
    }
    let holdings = frame.kept_rows().filter_map(|row| {
        let name = row.left.last().map(|name| format!("${}$ ", variable(&name.text, notation)));
        let states = row.holding.as_ref()?.listing(escaped);
        Some(format!("{}in \\{{{states}\\}}", name.unwrap_or_default()))
    });
    let holdings: Vec<String> = holdings.collect();
    if !holdings.is_empty() {
        _ = writeln!(out, "\\holds{{{}}}", holdings.join(",\n"));
    }
}

fn picture(picture: &Picture, out: &mut String) {
    // In points: the text block, with room for the title.
    let unit = (470.0 / picture.size.x).min(600.0 / picture.size.y).min(0.62);
    let at = |point: Point| format!("({:.1},{:.1})", point.x, picture.size.y - point.y);
    let Point { x: width, y: height } = picture.size;
    _ = writeln!(out, "\\begin{{center}}\n\\setlength{{\\unitlength}}{{{unit:.3}pt}}");
    _ = writeln!(out, "\\fontsize{{{:.1}}}{{12}}\\selectfont", 16.0 * unit);
    _ = writeln!(out, "\\begin{{picture}}({width:.0},{height:.0})");
    let mut draw = |curve: &Curve| {
        let mut from = curve.start;
        let [left, tip, right] = curve.head();
        let head = [left, right].map(|corner| [tip, (tip + corner) * 0.5, corner]);
        let shaft = curve
            .segments
            .iter()
            .map(|&(control, to)| [std::mem::replace(&mut from, to), control, to]);
        shaft
            .chain(head)
            .for_each(|points| _ = writeln!(out, "\\qbezier{}", points.map(at).concat()));
    };
    picture.arrows.iter().map(|arrow| &arrow.curve).chain([&picture.entry]).for_each(&mut draw);
    for arrow in &picture.arrows {
        _ = writeln!(out, "\\put{}{{\\action{{{}}}}}", at(arrow.curve.label), escaped(&arrow.text));
    }
    for state in &picture.states {
        let (place, shape) = (at(state.centre), format!("{:.0},{:.0}", state.width, 2.0 * RADIUS));
        _ = writeln!(out, "\\put{place}{{\\state{{{shape}}}{{{}}}}}", escaped(&state.text));
    }
    _ = writeln!(
        out,
        "\\end{{picture}}\n\\end{{center}}\n{}",
        picture.note.as_deref().unwrap_or("")
    );
    for state in picture.key() {
        _ = writeln!(out, "\\par {} is \\texttt{{{}}}", escaped(&state.text), escaped(&state.name));
    }
}
