//! Steps as one HTML page. The templates escape all text, and `formula` the text in its markup.

use std::fmt::Write;

use askama::Template;
use askama::filters::{Html, escape};

use super::layout::{Curve, RADIUS};
use super::lesson::{Frame, Lesson, Row};
use super::notation::{Name, Notation, visible};
use super::picture::Picture;
use super::wording::about;
use crate::base::{Error, Id, Result};
use crate::gauss::Standing;
use crate::logic::{Comparison, Mode, Piece, Sign, Token, VarId};

/// Deeper operands are not indented any further.
const DEEPEST_BLOCK: usize = 8;

fn escaped(text: &str) -> String {
    let Ok(text) = escape(visible(text), Html);
    text.to_string()
}

pub(super) fn rendered(page: &impl Template) -> Result<String> {
    page.render().map_err(|cause| Error::input(format!("cannot write the page: {cause}")))
}

fn variable(name: &str, notation: Notation, is_subject: bool) -> String {
    let class = if is_subject { " class=\"subject\"" } else { "" };
    match notation.split(name) {
        (stem, subscript) if subscript.is_empty() => format!("<var{class}>{}</var>", escaped(stem)),
        (stem, subscript) => {
            format!("<var{class}>{}<sub>{}</sub></var>", escaped(stem), escaped(&subscript))
        }
    }
}

fn piece(piece: &Piece, notation: Notation, subject: VarId) -> String {
    let text = &*piece.text;
    let markup = match piece.token {
        Token::Variable(it) => return variable(text, notation, it == subject),
        Token::Name => match Name::of(text) {
            Name::Tau => "<i>τ</i>",
            Name::Output(channel) => {
                return format!("<i class=\"output\">{}</i>", escaped(channel));
            }
            Name::Other(name) => return format!("<i>{}</i>", escaped(name)),
        },
        Token::Keyword | Token::Constant(_) => return format!("<b>{text}</b>"),
        Token::Sign(Sign::Least) => "<span class=\"sign\">𝜇</span>",
        Token::Sign(Sign::Greatest) => "<span class=\"sign\">𝜈</span>",
        Token::Dot => ".&thinsp;",
        Token::Not => "¬",
        Token::Junction(Mode::All) => "<span class=\"op\">∧</span>",
        Token::Junction(Mode::Any) => "<span class=\"op\">∨</span>",
        Token::InnerJunction(Mode::All) => "&thinsp;∧&thinsp;",
        Token::InnerJunction(Mode::Any) => "&thinsp;∨&thinsp;",
        Token::Enter(Mode::Any) => return "⟨".repeat(text.len()),
        Token::Leave(Mode::Any) => return "⟩".repeat(text.len()),
        Token::Repeat if text == "+" => "<sup>+</sup>",
        Token::Comparison(Comparison::AtMost) => " ≤ ",
        Token::Comparison(Comparison::AtLeast) => " ≥ ",
        Token::Comparison(Comparison::Equal) => " = ",
        Token::Comparison(Comparison::Unequal) => " ≠ ",
        Token::Punctuation if text == "." => "·",
        _ => return escaped(text),
    };
    markup.to_owned()
}

/// Each operand is a block of its own, so that a browser breaks lines between the outermost.
fn formula(pieces: &[Piece], notation: Notation, subject: VarId) -> String {
    const OPERAND: &str = "<span class=\"operand\">";
    let (mut out, mut depth, mut is_marking) = (String::new(), 0, false);
    // The first outermost operand takes in what leads up to it, which would else stand alone.
    if pieces.iter().any(|it| it.token == Token::Begin) {
        out += OPERAND;
    }
    // A block stays open for the parentheses that close after it.
    let mut ended = 0;
    for it in pieces {
        let mut tags = String::new();
        if !matches!(it.token, Token::End | Token::Close) {
            tags = "</span>".repeat(std::mem::take(&mut ended));
        }
        depth += usize::from(it.token == Token::Begin);
        match it.token {
            Token::Junction(_) if depth > DEEPEST_BLOCK => tags += "<wbr>",
            _ if depth > DEEPEST_BLOCK => {}
            Token::Begin if depth > 1 => tags += OPERAND,
            Token::Junction(_) => _ = write!(tags, "</span>{OPERAND}"),
            Token::End => ended += 1,
            _ => {}
        }
        depth -= usize::from(it.token == Token::End);
        if is_marking && (!tags.is_empty() || !it.is_marked) {
            (out, is_marking) = (out + "</mark>", false);
        }
        out += &tags;
        if it.is_marked && !is_marking && !it.text.is_empty() {
            (out, is_marking) = (out + "<mark>", true);
        }
        out += &piece(it, notation, subject);
    }
    out + if is_marking { "</mark>" } else { "" } + &"</span>".repeat(ended)
}

/// A picture as SVG. Its states and arrows have ids, which a frame lists to light them.
#[derive(Template)]
#[template(path = "drawing.html", config = "src/render/askama.toml")]
pub(super) struct Drawing<'a> {
    pub(super) picture: &'a Picture,
    /// Tells the drawings of one page apart.
    pub(super) number: usize,
    /// For each arrow, whether it is always highlighted.
    pub(super) marked: Vec<bool>,
}

impl Drawing<'_> {
    pub(super) fn state_id(&self, at: usize) -> String {
        format!("s{}-{at}", self.number)
    }

    pub(super) fn arrow_id(&self, at: usize) -> String {
        format!("a{}-{at}", self.number)
    }

    fn shaft(curve: &Curve) -> String {
        let mut path = format!("M{:.1} {:.1}", curve.start.x, curve.start.y);
        let [left, _, right] = curve.head();
        for (at, &(control, end)) in curve.segments.iter().enumerate() {
            // A thick line would blunt the tip.
            let end = if at + 1 == curve.segments.len() {
                (left + right + end) * (1.0 / 3.0)
            } else {
                end
            };
            _ = write!(path, "Q{:.1} {:.1} {:.1} {:.1}", control.x, control.y, end.x, end.y);
        }
        path
    }

    fn head(curve: &Curve) -> String {
        curve.head().map(|corner| format!("{:.1},{:.1}", corner.x, corner.y)).join(" ")
    }
}

#[derive(Template)]
#[template(path = "lesson.html", config = "src/render/askama.toml")]
struct LessonPage<'a> {
    title: &'a str,
    lesson: &'a Lesson,
    notation: Notation,
    drawing: Option<Drawing<'a>>,
}

impl LessonPage<'_> {
    fn words(&self, text: &str, frame: &Frame) -> String {
        about(text, &variable(&frame.name, self.notation, true))
    }

    fn formula(&self, pieces: &[Piece], frame: &Frame) -> String {
        formula(pieces, self.notation, frame.variable)
    }

    fn class(row: &Row) -> &'static str {
        match row.standing {
            Standing::Open => "",
            Standing::Aside => " aside",
            Standing::Dropped => " dropped",
        }
    }

    fn listing(row: &Row) -> Option<String> {
        Some(row.holding.as_ref()?.listing(str::to_owned))
    }

    /// The ids of the drawn states in which the row's variable holds.
    fn lit(&self, row: &Row) -> String {
        let (Some(drawing), Some(holding)) = (&self.drawing, &row.holding) else {
            return String::new();
        };
        let states = drawing.picture.states.iter().enumerate();
        let lit = states.filter(|(_, state)| holding.states.contains(state.id.index()));
        lit.map(|(at, _)| drawing.state_id(at)).collect::<Vec<_>>().join(" ")
    }
}

pub(super) fn lesson(lesson: &Lesson) -> Result<String> {
    let drawing = lesson.picture.as_ref().map(|picture| Drawing {
        picture,
        number: 0,
        marked: vec![false; picture.arrows.len()],
    });
    rendered(&LessonPage { title: lesson.title, lesson, notation: lesson.notation(), drawing })
}
