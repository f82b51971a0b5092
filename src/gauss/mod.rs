//! Gauss elimination.
