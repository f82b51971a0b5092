//! Approximants, games, translations and pages of evidence.

mod approximants;
mod classical;
mod pages;
mod play;
mod translate;
