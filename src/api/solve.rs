//! Boolean equation systems and parity games.
