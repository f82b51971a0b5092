//! Terminal text, LaTeX, SVG and HTML.
