//! Gauss elimination of a property.

use super::{Model, Property, Workbench};
use crate::base::{Error, Result};
use crate::gauss::Elimination;
pub use crate::gauss::Order;
use crate::logic::{Printer, System};
pub use crate::render::Format;

/// How [`Workbench::eliminate`] works, and what it writes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EliminateOptions {
    /// Which variables are expanded where.
    pub order: Order,
    /// Also show the system after each rule. A page always does.
    pub steps: bool,
    /// The kind of [`Eliminated::document`].
    pub format: Format,
}

/// The answer of [`Workbench::eliminate`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eliminated {
    /// The closed formula, as the text of an .mcf file.
    pub formula: String,
    /// Its operators, variables and constants.
    pub size: u64,
    /// What the options asked for: the formula again, the steps, LaTeX or a page.
    pub document: String,
}

impl Workbench {
    /// Turns an equation system into one formula that holds in the same states of every model.
    ///
    /// With a `model`, each step shows the states in which each variable holds.
    pub fn eliminate(
        &self,
        property: &Property,
        model: Option<&Model>,
        options: &EliminateOptions,
    ) -> Result<Eliminated> {
        self.eliminate_system(property.lower(&self.context)?, model, options)
    }

    pub(super) fn eliminate_system(
        &self,
        system: System,
        _model: Option<&Model>,
        options: &EliminateOptions,
    ) -> Result<Eliminated> {
        if options.steps || options.format != Format::Text {
            return Err(Error::unsupported("steps"));
        }
        let mut elimination = Elimination::new(system, options.order, &self.context.limits)?;
        let closed = elimination.formula();
        let formula = Printer::new(&elimination.system).property(closed);
        Ok(Eliminated { document: formula.clone(), formula, size: elimination.size as u64 })
    }
}
