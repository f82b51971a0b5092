//! `mufix completions`.

use clap::CommandFactory;
use mufix::Result;

use super::Cli;
use super::shell::{Shell, Status};

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mufix completions bash > ~/.local/share/bash-completion/completions/mufix"
)]
pub(super) struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub(super) fn run(self, shell: &Shell) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "mufix", &mut script);
        shell.print(&String::from_utf8_lossy(&script))?;
        Ok(Status::Yes)
    }
}
