//! Timed automata.
