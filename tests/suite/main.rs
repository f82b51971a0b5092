//! All tests, laid out like the source. They use the public interface and the binary alone, and
//! their naive twins share no code with the product.

mod data;
mod docs;
mod gauss;
mod model;
mod support;
mod timed;
