//! The size of a term as it is printed: its operators and their leaves, without any sharing.

use crate::base::{Arena, Id};
use crate::logic::{Cover, Path, PathId, Term, TermId, Terms};

/// Sizes outgrow every integer type. They are exact up to 2^53, and infinite past 10^308.
pub(crate) type Size = f64;

pub(super) struct Sizes {
    paths: Arena<PathId, Size>,
    terms: Arena<TermId, Size>,
}

impl Sizes {
    pub(super) fn new(terms: &Terms) -> Self {
        let mut paths: Arena<PathId, Size> = Arena::default();
        for (_, path) in terms.paths.iter() {
            paths.push(match *path {
                Path::Step(_, set) | Path::Weak(set) => {
                    let set = &terms.name_sets[set];
                    let negations = usize::from(set.cover == Cover::Except);
                    (set.names.len() + negations).max(1) as Size
                }
                Path::Delay => 1.0,
                Path::Sequence(first, second) | Path::Choice(first, second) => {
                    paths[first] + paths[second]
                }
                Path::Star(inner) | Path::Plus(inner) => paths[inner] + 1.0,
            });
        }
        Self { paths, terms: Arena::default() }
    }

    pub(super) fn of(&mut self, terms: &Terms, term: TermId) -> Size {
        for id in (self.terms.len()..=term.index()).map(TermId::new) {
            let below: Size = terms.children(id).iter().map(|&child| self.terms[child]).sum();
            self.terms.push(self.of_head(terms.get(id)) + below);
        }
        self.terms[term]
    }

    /// What a term adds to the sizes of its operands.
    pub(super) fn of_head(&self, term: Term) -> Size {
        match term {
            Term::Junction(_, [_, others @ ..]) => others.len() as Size,
            Term::Modal(_, path, _) => self.paths[path],
            _ => 1.0,
        }
    }
}

/// `1234`, `about 1.2e17` or `more than 1e308`.
pub(super) fn size_text(size: Size) -> String {
    match size {
        ..1e15 => format!("{size}"),
        _ if size.is_finite() => format!("about {size:.1e}"),
        _ => "more than 1e308".to_owned(),
    }
}
