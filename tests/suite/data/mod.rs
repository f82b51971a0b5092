//! Data and dialects in properties.
