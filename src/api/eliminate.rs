//! Gauss elimination of a property.
