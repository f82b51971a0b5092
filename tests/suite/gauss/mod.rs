//! Elimination, its records, and Boolean systems.
