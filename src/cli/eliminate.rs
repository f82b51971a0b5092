//! `mufix eliminate`.

use std::path::PathBuf;

use mufix::Result;

use super::flags::{PropertyArgs, StepArgs};
use super::shell::{Shell, Status};

/// Turn an equation system into one closed formula, by Gauss elimination
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mufix eliminate system.mcf -o formula.mcf
  mufix eliminate system.mcf --steps --model process.aut -o lecture.html")]
pub(super) struct Eliminate {
    /// The equation system
    #[arg(required_unless_present = "expression", conflicts_with = "expression")]
    system: Option<PathBuf>,
    #[command(flatten)]
    property: PropertyArgs,
    /// Show, at each step, the states of this model in which each variable holds
    #[arg(long, value_name = "MODEL")]
    model: Option<PathBuf>,
    #[command(flatten)]
    steps: StepArgs,
}

impl Eliminate {
    pub(super) fn run(self, shell: &Shell) -> Result<Status> {
        let property = self.property.load(shell, self.system.as_deref())?;
        let model = self.model.map(|path| shell.model(&path)).transpose()?;
        let eliminated =
            shell.bench.eliminate(&property, model.as_ref(), &self.steps.options(shell))?;
        self.steps.emit(shell, "", &eliminated)?;
        Ok(Status::Yes)
    }
}
