//! Documents for people: terminal text, LaTeX and HTML.

/// The kind of document that steps are written as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Plain text. Steps are wrapped for a terminal, and coloured by ANSI escapes.
    #[default]
    Text,
    /// A whole LaTeX document.
    Latex,
    /// One page that needs no other file.
    Html,
}
