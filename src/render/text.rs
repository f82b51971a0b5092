//! Steps for a terminal. What changed is coloured, and underlined for those without colour.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};
use textwrap::core::display_width;

use super::lesson::{Frame, Lesson, Row};
use super::notation::visible;
use super::wording::about;
use super::wrap::{Line, wrap};
use crate::logic::Piece;

const WIDTH: usize = 80;
const MARGIN: &str = "    ";
const HEADING: Style = Style::new().bold();
const ASIDE: Style = Style::new().dimmed();
const CHANGED: Style = AnsiColor::Magenta.on_default().bold();

pub(super) fn lesson(lesson: &Lesson) -> String {
    let frames: Vec<String> = lesson.frames.iter().map(frame).collect();
    let key = lesson.picture.iter().flat_map(|picture| picture.key());
    let key: String =
        key.map(|state| format!("State {} is {}\n", state.text, state.name)).collect();
    if key.is_empty() { frames.join("\n") } else { format!("{key}\n{}", frames.join("\n")) }
}

fn plain(pieces: &[Piece]) -> String {
    pieces.iter().map(|piece| visible(&piece.text)).collect()
}

fn frame(frame: &Frame) -> String {
    let number = frame.number.map_or_else(String::new, |number| format!("{number}. "));
    let heading = about(frame.wording.heading, &frame.name);
    let reason = textwrap::fill(&about(frame.wording.reason, &frame.name), WIDTH);
    let mut out = format!("{HEADING}{number}{heading}{HEADING:#} (size {})\n", frame.size);
    _ = writeln!(out, "{ASIDE}{reason}{ASIDE:#}\n");
    let lefts = frame.kept_rows().map(|row| display_width(&plain(&row.left)));
    let left_width = lefts.max().unwrap_or(0).min(WIDTH / 4);
    frame.kept_rows().for_each(|it| row(it, left_width, &mut out));
    let holdings = frame.kept_rows().filter_map(|row| {
        let name = row.left.last().map_or_else(String::new, |name| format!("{} ", name.text));
        let states = row.holding.as_ref()?.listing(str::to_owned);
        Some(format!("{name}in {{{states}}}"))
    });
    let holdings: Vec<String> = holdings.collect();
    if !holdings.is_empty() {
        let options =
            textwrap::Options::new(WIDTH).initial_indent(MARGIN).subsequent_indent(MARGIN);
        _ = writeln!(
            out,
            "\n{}",
            textwrap::fill(&format!("holds: {}", holdings.join(", ")), options)
        );
    }
    out
}

fn row(row: &Row, left_width: usize, out: &mut String) {
    let mut lead = match plain(&row.left) {
        left if left.is_empty() => MARGIN.to_owned(),
        left => format!("{MARGIN}{left:left_width$} = "),
    };
    let margin = display_width(&lead).min(WIDTH / 2);
    for wrapped in wrap(&row.right, WIDTH - margin) {
        line(&lead, &wrapped, out);
        lead = " ".repeat(margin);
    }
}

fn line(lead: &str, line: &Line, out: &mut String) {
    let mut text = format!("{lead}{}", " ".repeat(line.indent));
    let mut underline = " ".repeat(display_width(&text));
    let runs: Vec<&[Piece]> = line.pieces.chunk_by(|a, b| a.is_marked == b.is_marked).collect();
    for (at, pieces) in runs.iter().enumerate() {
        let run = plain(pieces);
        let run = if at == 0 { run.trim_start() } else { &run };
        let run = if at + 1 == runs.len() { run.trim_end() } else { run };
        let (style, mark) = if pieces[0].is_marked { (CHANGED, "^") } else { (Style::new(), " ") };
        _ = write!(text, "{style}{run}{style:#}");
        let inked = display_width(run.trim_end());
        underline += &(mark.repeat(inked) + &" ".repeat(display_width(run) - inked));
    }
    _ = writeln!(out, "{text}");
    if underline.contains('^') {
        _ = writeln!(out, "{CHANGED}{}{CHANGED:#}", underline.trim_end());
    }
}
