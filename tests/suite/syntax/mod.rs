//! Encodings and formats of files, and dialects.

mod files;
mod hml;
