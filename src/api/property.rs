//! Loading and describing properties.

use std::path::Path;

use super::Workbench;
use crate::base::{Context, Result};
use crate::logic::{self, System, Vocabulary};
use crate::model::Space;
use crate::syntax::Input;
use crate::syntax::property::{self, ast::Ast};

/// A formula or an equation system. Its names are resolved when it meets a model.
#[derive(Clone, Debug)]
pub struct Property {
    pub(super) ast: Ast,
}

/// A property's figures.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PropertyInfo {
    /// Its equations and binders.
    pub variables: usize,
    /// The most steps on one branch. Named subformulae count as unfolded, and a loop counts once.
    pub modal_depth: u64,
    /// 0 without fixpoints, 1 if it is alternation-free, and one more for each alternation.
    pub alternation_depth: usize,
}

/// The states in which a lowered property must be right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Asked {
    Initial,
    Everywhere,
}

impl Property {
    /// The system that says the same on `space`.
    pub(super) fn lower_for(
        &self,
        space: &mut Space,
        _asked: Asked,
        context: &Context,
    ) -> Result<System> {
        let annotations = space.annotations();
        let vocabulary = Vocabulary {
            labels: space.labels(),
            propositions: annotations.markings().map(|marking| marking.name.as_str()).collect(),
            agents: annotations.agents.iter().map(|agent| agent.name.as_str()).collect(),
        };
        logic::lower(&self.ast, Some(&vocabulary), context)
    }

    /// The system that says the same on every model.
    pub(super) fn lower(&self, context: &Context) -> Result<System> {
        logic::lower(&self.ast, None, context)
    }
}

impl Workbench {
    /// Reads a property from a file, or from standard input for `-`.
    pub fn load_property(&self, path: impl AsRef<Path>) -> Result<Property> {
        self.read_property(self.open(path.as_ref())?)
    }

    /// Reads a property from memory. `name` stands for the file's, in messages and as a hint of
    /// the dialect.
    pub fn parse_property(&self, name: &str, content: impl AsRef<[u8]>) -> Result<Property> {
        self.read_property(self.input(name, content.as_ref())?)
    }

    pub(super) fn read_property(&self, input: Input) -> Result<Property> {
        Ok(Property { ast: property::parse(input.into_source()?, &self.context)? })
    }

    /// Measures a property.
    pub fn property_info(&self, property: &Property) -> Result<PropertyInfo> {
        let system = property.lower(&self.context)?;
        Ok(PropertyInfo {
            variables: system.variables.len(),
            modal_depth: logic::modal_depth(&system),
            alternation_depth: logic::alternation_depth(&system),
        })
    }
}
