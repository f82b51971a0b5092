//! Reading parity games in PGSolver's format, `.pg`.

use hashbrown::HashMap;

use super::{ExplicitGame, ParityGame, Vertex};
use crate::base::{Context, Diagnostic, Error, Id, Result, clipped};
use crate::logic::{Mode, Priority};
use crate::syntax::{Input, Source, Span};

/// Whether an input is a game rather than an equation system, by its first word or else its name.
pub(crate) fn recognises(input: &Input) -> bool {
    let head = input.head();
    let mut scanner = Scanner { source: &Source::new("", head), at: 0 };
    let starts_with_number = scanner.peek().is_some_and(|byte| byte.is_ascii_digit());
    starts_with_number
        || scanner.takes("parity")
        || scanner.takes("start")
        || !scanner.takes("pbes") && crate::syntax::extension(&input.name) == "pg"
}

struct Scanner<'a> {
    source: &'a Source,
    at: usize,
}

impl Scanner<'_> {
    fn rest(&self) -> &[u8] {
        &self.source.text.as_bytes()[self.at..]
    }

    /// The next byte after any blanks and comments.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        loop {
            self.at += match *self.rest() {
                [b' ' | b'\t' | b'\n' | b'\x0c', ..] => 1,
                [0xc2, 0xa0, ..] => 2,
                [b'#' | b'%', ..] => {
                    memchr::memchr(b'\n', self.rest()).unwrap_or(self.rest().len())
                }
                _ => return self.rest().first().copied(),
            };
        }
    }

    #[inline]
    fn takes(&mut self, word: &str) -> bool {
        let is_next = self.peek().is_some() && self.rest().starts_with(word.as_bytes());
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    #[cold]
    fn expected(&self, wanted: &str) -> Error {
        let rest = &self.source.text[self.at..];
        let word = rest.split_ascii_whitespace().next().unwrap_or_default();
        let (at, found) = match word {
            "" => (self.source.text.trim_end().len(), "the end of the input".to_owned()),
            _ => (self.at, format!("`{}`", clipped(word, 30).escape_debug())),
        };
        self.source
            .error(Span::new(at, at + word.len()), format!("expected {wanted}, found {found}"))
    }

    /// A number up to `most`.
    #[inline]
    fn number(&mut self, most: u64, wanted: &str) -> Result<u64> {
        self.peek();
        let (mut value, mut length) = (Some(0u64), 0);
        for digit in self.rest().iter().take_while(|byte| byte.is_ascii_digit()) {
            value = value.and_then(|it| it.checked_mul(10)?.checked_add(u64::from(digit - b'0')));
            length += 1;
        }
        let value = value.filter(|&it| length > 0 && it <= most);
        let value = value.ok_or_else(|| self.expected(wanted))?;
        self.at += length;
        Ok(value)
    }

    #[inline]
    fn vertex(&mut self) -> Result<u64> {
        self.number(u64::MAX, "the number of a vertex")
    }

    #[inline]
    fn end(&mut self, wanted: &str) -> Result<()> {
        if self.takes(";") { Ok(()) } else { Err(self.expected(wanted)) }
    }

    /// A name may hold anything, and ends at the first quote of its line that `;` follows.
    fn skip_name(&mut self) -> Result<()> {
        let start = self.at;
        loop {
            self.at += 1;
            self.at += memchr::memchr2(b'"', b'\n', self.rest()).unwrap_or(self.rest().len());
            match self.rest() {
                [b'"', after @ ..] if after.trim_ascii_start().starts_with(b";") => break,
                [b'"', ..] => {}
                _ => {
                    let message = "this name is not closed by a quote and `;` on its line";
                    return Err(self.source.error(Span::new(start, self.at), message));
                }
            }
        }
        self.at += 1;
        Ok(())
    }
}

/// A vertex as it is written.
struct Declared {
    priority: Priority,
    owner: Mode,
    /// Where its successors end among those of all.
    end: u32,
    /// Where in the text it starts.
    at: u32,
}

#[derive(Default)]
struct Statements {
    ids: Vec<u64>,
    vertices: Vec<Declared>,
    successors: Vec<u64>,
    /// What `parity` and `start` say, and where.
    claimed: Option<(u64, Span)>,
    start: Option<(u64, Span)>,
}

impl Statements {
    fn vertex(&mut self, scanner: &mut Scanner) -> Result<()> {
        let at = scanner.at as u32;
        self.ids.push(scanner.vertex()?);
        let priority = scanner.number(Priority::MAX.into(), "a priority below 2^32")? as Priority;
        let owner = [Mode::Any, Mode::All][scanner.number(1, "the owner, 0 or 1")? as usize];
        let mut has_more = !matches!(scanner.peek(), Some(b';' | b'"'));
        while has_more {
            self.successors.push(scanner.vertex()?);
            has_more = scanner.takes(",");
        }
        if scanner.peek() == Some(b'"') {
            scanner.skip_name()?;
        }
        self.vertices.push(Declared { priority, owner, end: self.successors.len() as u32, at });
        scanner.end("`,`, a quoted name or `;`")
    }

    fn directive(&mut self, scanner: &mut Scanner) -> Result<()> {
        let from = scanner.at;
        let (slot, word) = match () {
            () if scanner.takes("parity") => (&mut self.claimed, "parity"),
            () if scanner.takes("start") => (&mut self.start, "start"),
            () => return Err(scanner.expected("`parity`, `start` or the number of a vertex")),
        };
        let (number, span) = (scanner.vertex()?, Span::new(from, scanner.at));
        if slot.replace((number, span)).is_some() {
            return Err(scanner.source.error(span, format!("`{word}` is given twice")));
        }
        scanner.end("`;`")
    }
}

pub(crate) fn read(source: &Source, context: &Context) -> Result<ParityGame> {
    let (mut scanner, mut statements) = (Scanner { source, at: 0 }, Statements::default());
    while let Some(byte) = scanner.peek() {
        match byte {
            b'0'..=b'9' => statements.vertex(&mut scanner)?,
            _ => statements.directive(&mut scanner)?,
        }
        if statements.ids.len() % (1 << 16) == 0 {
            context.progress("reading", statements.ids.len(), "vertices");
        }
    }
    let Statements { ids, vertices, successors, claimed, start } = statements;
    let Some(&highest) = ids.iter().max() else {
        return Err(Error::input(format!("{} has no vertices", source.name)));
    };
    // Tools write either the highest number or the count.
    if let Some((claimed, span)) = claimed.filter(|it| it.0 > highest.saturating_add(1)) {
        let message = format!("the header says {claimed}, but the highest vertex is {highest}");
        context.warn(Diagnostic::new(message).at(source.place(span)));
    }
    let fault = |vertex: &Declared, message: String| {
        source.error(Span { start: vertex.at, end: vertex.at + 1 }, message)
    };
    let numbering = Numbering::new(&ids)
        .map_err(|at| fault(&vertices[at], format!("vertex {} is defined twice", ids[at])))?;
    let (mut game, mut from) = (ExplicitGame::default(), 0);
    for vertex in &vertices {
        for &id in &successors[from..vertex.end as usize] {
            let missing = || fault(vertex, format!("the successor {id} is not defined"));
            game.add_move(numbering.find(id).ok_or_else(missing)?);
        }
        game.add_vertex(vertex.owner, vertex.priority);
        from = vertex.end as usize;
    }
    let start = numbering.find(start.map_or(0, |it| it.0)).ok_or_else(|| match start {
        Some((id, span)) => source.error(span, format!("vertex {id} is not defined")),
        None => Error::input(format!("{} has no vertex 0 to start from", source.name))
            .with_help("name another with a line such as `start 1;`"),
    })?;
    Ok(ParityGame { game, ids, start })
}

/// From the numbers of a file to the vertices, which are in the order of the file.
enum Numbering {
    Same(usize),
    Mapped(HashMap<u64, Vertex>),
}

impl Numbering {
    /// Fails with the place of a repeated number.
    fn new(ids: &[u64]) -> Result<Self, usize> {
        if ids.iter().copied().eq(0..ids.len() as u64) {
            return Ok(Self::Same(ids.len()));
        }
        let mut vertices = HashMap::with_capacity(ids.len());
        let is_repeat = |&at: &usize| vertices.insert(ids[at], Vertex::new(at)).is_some();
        (0..ids.len()).find(is_repeat).map_or(Ok(Self::Mapped(vertices)), Err)
    }

    #[inline]
    fn find(&self, id: u64) -> Option<Vertex> {
        match self {
            Self::Same(count) => (id < *count as u64).then_some(Vertex(id as u32)),
            Self::Mapped(vertices) => vertices.get(&id).copied(),
        }
    }
}
