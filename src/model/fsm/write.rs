//! Writes .fsm.

use std::io::{Result, Write};

use super::{SEPARATOR, StateVectors};
use crate::base::Id;
use crate::model::{Lts, StateId};

pub(crate) fn write(lts: &Lts, vectors: Option<&StateVectors>, out: &mut dyn Write) -> Result<()> {
    let (rows, last) = (lts.rows(), StateId::new(lts.state_count() - 1));
    if let Some(StateVectors(sections)) = vectors {
        writeln!(out, "{sections}")?;
    } else if last == lts.initial
        || rows.transitions().any(|(from, edge)| from.max(edge.target) == last)
    {
        writeln!(out, "{SEPARATOR}\n{SEPARATOR}")?;
    } else {
        // Only a line for each state can say that there are more than the transitions mention.
        writeln!(out, "unit(1) Nat \"0\"\n{SEPARATOR}")?;
        rows.states().try_for_each(|_| out.write_all(b"0\n"))?;
        writeln!(out, "{SEPARATOR}")?;
    }
    for (from, edge) in rows.transitions() {
        let label = lts.labels.spelling(edge.label);
        writeln!(out, "{} {} \"{label}\"", from.0 + 1, edge.target.0 + 1)?;
    }
    if lts.initial != StateId(0) {
        writeln!(out, "{SEPARATOR}\n{}", lts.initial.0 + 1)?;
    }
    Ok(())
}
