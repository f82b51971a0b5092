//! Data in properties, and CAAL's dialect.

mod hml;
