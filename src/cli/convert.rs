//! `mufix convert`.

use std::path::PathBuf;

use mufix::Result;

use super::shell::{Shell, Status};

/// Write a model in another format
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mufix convert buffer.ccs:Spec buffer.aut")]
pub(super) struct Convert {
    /// The model, or FILE:State
    model: PathBuf,
    /// Where to write it; the extension picks the format
    out: PathBuf,
}

impl Convert {
    pub(super) fn run(self, shell: &Shell) -> Result<Status> {
        shell.write_model(&shell.model(&self.model)?, &self.out)?;
        Ok(Status::Yes)
    }
}
