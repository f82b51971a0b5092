//! `mufix info`.

use std::path::PathBuf;

use mufix::Result;
use serde_json::{Value, json};

use super::output::has_extension;
use super::shell::{Shell, Status};

/// Show the figures of a model or a property
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mufix info protocol.aut")]
pub(super) struct Info {
    /// A model, FILE:State, or a property
    file: PathBuf,
}

impl Info {
    pub(super) fn run(self, shell: &Shell) -> Result<Status> {
        let figures = if has_extension(&self.file, "mcf") {
            let info = shell.bench.property_info(&shell.bench.load_property(&self.file)?)?;
            json!({
                "variables": info.variables,
                "modal_depth": info.modal_depth,
                "alternation_depth": info.alternation_depth,
            })
        } else {
            let info = shell.bench.model_info(&shell.model(&self.file)?)?;
            json!({
                "states": info.states,
                "transitions": info.transitions,
                "labels": info.labels,
                "initial": info.initial,
                "reachable": info.reachable,
                "deadlocks": info.deadlocks,
            })
        };
        shell.answer(|| figures.clone(), || table(&figures))?;
        Ok(Status::Yes)
    }
}

fn table(figures: &Value) -> String {
    let row = |(name, value): (&String, &Value)| {
        let value = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        format!("{:<18} {value}\n", name.replace('_', " "))
    };
    figures.as_object().into_iter().flatten().map(row).collect()
}
