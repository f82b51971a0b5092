//! Documents: approximants, steps, pages and translations.

mod approximants;
mod documents;
mod pages;
mod translate;
