//! `mufix check`.

use std::path::PathBuf;

use clap::ValueEnum;
use mufix::{CheckOptions, Engine, Result};
use serde_json::json;

use super::shell::{Shell, Status, verdict_line};

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// Local while that is cheap, then global
    Auto,
    /// On demand, from the initial state
    Local,
    /// Every state at once
    Global,
}

/// Decide whether a model satisfies a property
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mufix check protocol.aut -e '[true*.send] mu X. ([!deliver]X && <true>true)'"
)]
pub(super) struct Check {
    /// The model, or FILE:State
    model: PathBuf,
    /// The property
    #[arg(required_unless_present = "expression")]
    property: Option<PathBuf>,
    /// The property, as text
    #[arg(short, long, value_name = "TEXT", conflicts_with = "property")]
    expression: Option<String>,
    /// Which engine decides
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineName,
    /// List every state that satisfies the property
    #[arg(long)]
    states: bool,
}

impl Check {
    pub(super) fn run(self, shell: &Shell) -> Result<Status> {
        let property = match &self.property {
            Some(path) => shell.bench.load_property(path)?,
            None => {
                shell.bench.parse_property("<expression>", self.expression.unwrap_or_default())?
            }
        };
        let model = shell.model(&self.model)?;
        let mut options = CheckOptions::default();
        options.states = self.states;
        options.engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Local => Engine::Local,
            EngineName::Global => Engine::Global,
        };
        let checked = shell.bench.check(&model, &property, &options)?;
        shell.answer(
            || json!({"verdict": checked.holds, "holds_in": checked.holds_in}),
            || verdict_line(checked.holds),
        )?;
        Ok(Status::of(checked.holds))
    }
}
