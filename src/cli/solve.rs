//! `mufix solve`.

use super::shell::{Shell, Status};

#[derive(clap::Args)]
pub(super) struct Solve {}

impl Solve {
    pub(super) fn run(self, _shell: &Shell) -> mufix::Result<Status> {
        Err(mufix::Error::input("unsupported: `solve`"))
    }
}
