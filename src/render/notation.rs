//! What LaTeX and HTML agree on in setting a name.

use std::borrow::Cow;

use hashbrown::HashMap;

use crate::logic::{Piece, Token};

/// `text` with its control characters spelt out, so that none can act on a terminal or a page.
pub(super) fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return Cow::Borrowed(text);
    }
    let spelt =
        |it: char| if it.is_control() { it.escape_unicode().to_string() } else { it.into() };
    text.chars().map(spelt).collect()
}

/// A label or a proposition, as a textbook has it.
pub(super) enum Name<'a> {
    Tau,
    /// The output on a channel, which is overlined.
    Output(&'a str),
    Other(&'a str),
}

impl<'a> Name<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        match text.strip_prefix('\'') {
            _ if text == crate::model::label::TAU => Self::Tau,
            Some(channel) if !channel.is_empty() => Self::Output(channel),
            _ => Self::Other(text),
        }
    }
}

/// How the variables of one document are set.
#[derive(Clone, Copy)]
pub(crate) struct Notation {
    has_subscripts: bool,
}

impl Notation {
    /// With subscripts, unless they would make two of these variables look alike.
    pub(crate) fn new<'a>(pieces: impl IntoIterator<Item = &'a Piece>) -> Self {
        let (subscripted, mut names) = (Self { has_subscripts: true }, HashMap::new());
        let mut variables = pieces.into_iter().filter(|it| matches!(it.token, Token::Variable(_)));
        let is_alone = |it: &'a Piece| {
            *names.entry(subscripted.split(&it.text)).or_insert(&it.text) == &it.text
        };
        Self { has_subscripts: variables.all(is_alone) }
    }

    /// A variable's stem and subscript: `X3`, `Xs`, `X_Cell` and `X3_2` all have one.
    pub(super) fn split(self, name: &str) -> (&str, String) {
        let at = match name.as_bytes() {
            _ if !self.has_subscripts => None,
            [b'A'..=b'Z', b'a'..=b'z'] | [b'A'..=b'Z', b'a'..=b'z', b'_', ..] => Some(1),
            _ => {
                let stem = name.split('_').next().unwrap_or(name);
                Some(stem.trim_end_matches(|it: char| it.is_ascii_digit()).len())
            }
        };
        match at.map(|at| name.split_at(at)) {
            Some((stem, rest)) if !stem.is_empty() && !rest.trim_matches('_').is_empty() => {
                (stem, rest.strip_prefix('_').unwrap_or(rest).replace('_', ","))
            }
            _ => (name, String::new()),
        }
    }
}
