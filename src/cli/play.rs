//! `mufix play`.

use std::io::{BufRead, IsTerminal, Read};
use std::path::PathBuf;

use mufix::{Error, Game, Result};
use serde_json::json;

use super::flags::PropertyArgs;
use super::output::{has_extension, is_standard};
use super::shell::{Shell, Status, split_start};

/// Play the model-checking game or the bisimulation game against mufix
#[derive(clap::Args)]
#[command(after_help = "Moves are read from standard input, one a line.

Examples:
  mufix play protocol.aut -e 'nu X. <true>true && [true]X'
  mufix play buffer.ccs:Impl buffer.ccs:Spec -r weak-bisim")]
pub(super) struct Play {
    /// The model, or FILE:State
    model: PathBuf,
    /// A property (.mcf, .hml), or a second model
    #[arg(
        value_name = "PROPERTY|MODEL",
        required_unless_present = "expression",
        conflicts_with = "expression"
    )]
    other: Option<PathBuf>,
    #[command(flatten)]
    property: PropertyArgs,
    /// For two models: bisim or weak-bisim [default: bisim]
    #[arg(short, long)]
    relation: Option<String>,
}

impl Play {
    pub(super) fn run(self, shell: &Shell) -> Result<Status> {
        if self.other.iter().chain([&self.model]).any(|path| is_standard(split_start(path).0)) {
            return Err(Error::input("standard input carries the moves, so name a file instead"));
        }
        let other = self.other.as_deref();
        let second = other.filter(|it| !has_extension(it, "mcf") && !has_extension(it, "hml"));
        if second.is_none() && self.relation.is_some() {
            return Err(Error::input("--relation goes with two models, not with a property"));
        }
        let model = shell.model(&self.model)?;
        let mut session = Session { shell, transcript: String::new() };
        match second {
            Some(second) => {
                let relation = shell.relation(self.relation.as_deref(), &model)?;
                let second = shell.model(second)?;
                session.play(shell.bench.play_compare(&model, &second, &relation)?)?;
            }
            None => {
                let property = self.property.load(shell, other)?;
                session.play(shell.bench.play_check(&model, &property)?)?;
            }
        }
        Ok(Status::Yes)
    }
}

struct Session<'a> {
    shell: &'a Shell,
    /// Under `--json`, what would have been printed.
    transcript: String,
}

impl Session<'_> {
    fn say(&mut self, text: &str) -> Result<()> {
        if !self.shell.json {
            return self.shell.print(text);
        }
        self.transcript += text;
        Ok(())
    }

    fn play(&mut self, mut game: Game) -> Result<()> {
        self.say(game.narration())?;
        while !game.choices().is_empty() {
            let Some(choice) = self.ask(game.choices())? else {
                self.say("The game is left unfinished.\n")?;
                break;
            };
            game.choose(choice)?;
            self.say(game.narration())?;
        }
        let (holds, finished) = (game.holds(), game.choices().is_empty());
        let object =
            || json!({"verdict": holds, "finished": finished, "transcript": self.transcript});
        self.shell.answer(object, String::new)
    }

    /// The index of the user's move, or nothing if the user has left.
    fn ask(&mut self, choices: &[String]) -> Result<Option<usize>> {
        let is_typed = std::io::stdin().is_terminal();
        let menu =
            choices.iter().zip(1..).map(|(choice, number)| format!("    {number}) {choice}\n"));
        self.say(&menu.collect::<String>())?;
        loop {
            if is_typed {
                self.say("Your move: ")?;
            }
            let Some(line) = read_line()? else {
                self.say(if is_typed { "\n" } else { "" })?;
                return Ok(None);
            };
            let line = line.trim();
            let numbered = line.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            let index = numbered.or_else(|| choices.iter().position(|choice| choice == line));
            match (line, index) {
                (_, Some(index)) if index < choices.len() => return Ok(Some(index)),
                ("q" | "quit" | "exit", _) => return Ok(None),
                ("", _) => {}
                _ => {
                    self.say(&format!("  Give a number from 1 to {}, or quit.\n", choices.len()))?
                }
            }
        }
    }
}

/// The start of the next line, or nothing at the end of the input.
fn read_line() -> Result<Option<String>> {
    const LONGEST: u64 = 1 << 12;
    let failed = |cause| Error::io("standard input", &cause);
    let (mut input, mut line) = (std::io::stdin().lock(), Vec::new());
    let length = input.by_ref().take(LONGEST).read_until(b'\n', &mut line).map_err(failed)?;
    if length as u64 == LONGEST && !line.ends_with(b"\n") {
        input.skip_until(b'\n').map_err(failed)?;
    }
    Ok((length > 0).then(|| String::from_utf8_lossy(&line).into_owned()))
}
