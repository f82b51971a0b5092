//! The flags of every command.

use std::num::NonZeroUsize;

use mufix::Limits;

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub(in crate::cli) struct Common {
    /// Print one JSON object
    #[arg(long, global = true)]
    pub(in crate::cli) json: bool,
    /// Print the answer alone, with no explanation, warnings or progress
    #[arg(short, long, global = true)]
    pub(in crate::cli) quiet: bool,
    /// Hide these actions, with any arguments, in every model; put commas between them
    #[arg(long, global = true, value_name = "NAMES")]
    tau: Vec<String>,
    /// Threads to use [default: one a core]
    #[arg(long, global = true, value_name = "N")]
    pub(in crate::cli) threads: Option<NonZeroUsize>,
    /// Most states to generate
    #[arg(long, global = true, hide_short_help = true, value_name = "N", default_value_t = Limits::default().max_states)]
    max_states: usize,
    /// Most operators in a generated formula
    #[arg(long, global = true, hide_short_help = true, value_name = "N", default_value_t = Limits::default().max_size)]
    max_size: u64,
    /// Most variables that data may be instantiated to
    #[arg(long, global = true, hide_short_help = true, value_name = "N", default_value_t = Limits::default().max_variables)]
    max_variables: usize,
    /// Most positions of a game to store
    #[arg(long, global = true, hide_short_help = true, value_name = "N", default_value_t = Limits::default().max_positions)]
    max_positions: usize,
    /// Most bytes of one input, decompressed
    #[arg(long, global = true, hide_short_help = true, value_name = "N", default_value_t = Limits::default().max_bytes)]
    max_bytes: u64,
}

impl Common {
    /// Cut at the commas that are not within an action's arguments.
    pub(in crate::cli) fn hidden(&self) -> impl Iterator<Item = &str> {
        self.tau.iter().flat_map(|names| {
            let mut depth = 0;
            names.split(move |character| {
                depth += i32::from(character == '(') - i32::from(character == ')');
                character == ',' && depth <= 0
            })
        })
    }

    pub(in crate::cli) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.max_states = self.max_states;
        limits.max_size = self.max_size;
        limits.max_variables = self.max_variables;
        limits.max_positions = self.max_positions;
        limits.max_bytes = self.max_bytes;
        limits
    }
}
