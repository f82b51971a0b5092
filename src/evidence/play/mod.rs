//! Games against a user, who is given the side that must lose.
//!
//! Each game judges a play by its rules alone, and asks the strategy only for mufix's moves.

mod bisimulation;
mod checking;

use std::collections::VecDeque;
use std::fmt;

pub(crate) use bisimulation::BisimulationGame;
pub(crate) use checking::{CheckingGame, captions};

use crate::base::{Error, Result, counted};

const NAME_WIDTH: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Player {
    Tool,
    User,
}

impl Player {
    fn other(self) -> Self {
        if self == Self::Tool { Self::User } else { Self::Tool }
    }

    fn subject(self) -> &'static str {
        if self == Self::Tool { "I" } else { "you" }
    }
}

pub(crate) enum Turn {
    /// The winner, and why.
    Over(Player, String),
    /// The strategy's move, by number and in words.
    Tool(usize, String),
    /// The user's moves in words. There is at least one.
    User(Vec<String>),
}

pub(crate) trait Rules {
    /// The verdict that the game is about.
    fn holds(&self) -> bool;
    /// Who plays which side, and how the game is won.
    fn opening(&self) -> String;
    /// Where the play stands, unless that was said at the turn before.
    fn position(&self) -> Option<String>;
    /// Called once for each position of the play.
    fn turn(&mut self) -> Result<Turn>;
    /// Makes one of the last turn's moves.
    fn take(&mut self, choice: usize);
}

/// A game in progress, in which mufix has the winning side. It waits whenever its opponent has
/// more than one move.
pub struct Game<'a> {
    rules: Box<dyn Rules + 'a>,
    narration: String,
    choices: Vec<String>,
}

impl<'a> Game<'a> {
    pub(crate) fn new(rules: impl Rules + 'a) -> Result<Self> {
        let mut game =
            Self { narration: rules.opening(), rules: Box::new(rules), choices: Vec::new() };
        game.advance()?;
        Ok(game)
    }

    /// Whether the property holds, or the processes are related.
    pub fn holds(&self) -> bool {
        self.rules.holds()
    }

    /// What has happened since the last choice, in lines of text. At the end, who won and why.
    pub fn narration(&self) -> &str {
        &self.narration
    }

    /// The moves to choose from. There are none once the game is over.
    pub fn choices(&self) -> &[String] {
        &self.choices
    }

    /// Makes the move at `index` of [`Game::choices`], and plays on to the next choice.
    pub fn choose(&mut self, index: usize) -> Result<()> {
        let Some(choice) = self.choices.get(index) else {
            return Err(Error::input(format!("there is no move with the index {index}")));
        };
        self.narration = format!("  You play {choice}\n");
        self.choices.clear();
        self.rules.take(index);
        self.advance()
    }

    fn advance(&mut self) -> Result<()> {
        let mut lines = Abridged::default();
        loop {
            self.rules.position().into_iter().for_each(|line| lines.push(line));
            let (choice, line) = match self.rules.turn()? {
                Turn::Tool(choice, text) => (choice, format!("  I play {text}")),
                Turn::User(only) if only.len() == 1 => {
                    (0, format!("  Your only move is {}", only[0]))
                }
                Turn::User(choices) => break self.choices = choices,
                Turn::Over(Player::Tool, why) => break lines.push(format!("I win: {why}.")),
                Turn::Over(Player::User, why) => break lines.push(format!("You win: {why}.")),
            };
            lines.push(line);
            self.rules.take(choice);
        }
        self.narration += &lines.to_string();
        Ok(())
    }
}

impl fmt::Debug for Game<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Game").field("choices", &self.choices).finish_non_exhaustive()
    }
}

/// The first and the last lines of a play that may go on for long without a choice.
#[derive(Default)]
struct Abridged {
    first: Vec<String>,
    left_out: usize,
    last: VecDeque<String>,
}

impl Abridged {
    fn push(&mut self, line: String) {
        const LINES_AN_END: usize = 30;
        if self.first.len() < LINES_AN_END {
            return self.first.push(line);
        }
        self.last.push_back(line);
        if self.last.len() > LINES_AN_END {
            self.last.pop_front();
            self.left_out += 1;
        }
    }
}

impl fmt::Display for Abridged {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let gap = (self.left_out > 0).then(|| format!("… {}", counted(self.left_out, "more line")));
        self.first.iter().chain(&gap).chain(&self.last).try_for_each(|it| writeln!(out, "{it}"))
    }
}
