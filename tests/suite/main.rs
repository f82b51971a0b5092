//! All tests, laid out like the source. They use the public interface and the binary alone, and
//! their naive twins share no code with the product.

mod api;
mod cli;
mod docs;
mod evidence;
mod gauss;
mod logic;
mod model;
mod relation;
mod render;
mod solve;
mod support;
mod syntax;
mod timed;
