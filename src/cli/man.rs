//! `mufix man`.

use clap::CommandFactory;
use mufix::{Error, Result};

use super::Cli;
use super::shell::{Shell, Status};

/// Print a manual page, in roff
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  mufix man > ~/.local/share/man/man1/mufix.1\n  mufix man check | man -l -"
)]
pub(super) struct Man {
    /// The page of this command, instead of the overview
    command: Option<String>,
}

impl Man {
    pub(super) fn run(self, shell: &Shell) -> Result<Status> {
        let mut mufix = Cli::command().disable_help_subcommand(true);
        mufix.build();
        let command = match &self.command {
            Some(name) => mufix
                .find_subcommand(name)
                .ok_or_else(|| Error::input(format!("there is no command `{name}`")))?,
            None => &mufix,
        };
        let mut page = Vec::new();
        clap_mangen::Man::new(command.clone())
            .render(&mut page)
            .map_err(|cause| Error::io("the manual page", &cause))?;
        shell.print(&String::from_utf8_lossy(&page))?;
        Ok(Status::Yes)
    }
}
