//! `mufix eliminate`.

use super::shell::{Shell, Status};

#[derive(clap::Args)]
pub(super) struct Eliminate {}

impl Eliminate {
    pub(super) fn run(self, _shell: &Shell) -> mufix::Result<Status> {
        Err(mufix::Error::input("unsupported: `eliminate`"))
    }
}
