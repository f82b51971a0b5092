//! An elimination as the frames that every format shows.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::notation::Notation;
use super::picture::Picture;
use super::wording::{self, Wording};
use super::{Format, html, latex, text};
use crate::base::{Context, Id, Limits, Result};
use crate::gauss::{Derivation, Elimination, Rule, Standing, Step, most_shown, too_much_to_show};
use crate::logic::{Piece, Plan, Printer, Sign, System, TermId, VarId};
use crate::model::{Lts, Space, StateId};
use crate::solve::Global;

/// The states in which a variable holds.
pub(super) struct Holding {
    pub(super) states: FixedBitSet,
    /// The names of the first few.
    names: Vec<String>,
}

impl Holding {
    fn new(states: FixedBitSet, lts: &Lts, picture: &Picture) -> Self {
        const MOST_LISTED: usize = 8;
        let name = |state| picture.name(lts, StateId::new(state));
        Self { names: states.ones().take(MOST_LISTED).map(name).collect(), states }
    }

    /// `0, 2`, `0, 1, 2 and 5 more` or `all 9 states`, with each name as `written` gives it.
    pub(super) fn listing(&self, written: impl Fn(&str) -> String) -> String {
        let names: Vec<String> = self.names.iter().map(|name| written(name)).collect();
        match self.states.count_ones(..) - names.len() {
            0 => names.join(", "),
            _ if self.states.is_full() => format!("all {} states", self.states.len()),
            more => format!("{} and {more} more", names.join(", ")),
        }
    }
}

pub(super) struct Row {
    pub(super) variable: VarId,
    /// The sign, if there is one, and the variable; nothing for the closed formula.
    pub(super) left: Vec<Piece>,
    pub(super) right: Vec<Piece>,
    pub(super) standing: Standing,
    pub(super) holding: Option<Rc<Holding>>,
}

pub(super) struct Frame {
    /// From 1. The system and the closed formula have none.
    pub(super) number: Option<usize>,
    pub(super) wording: Wording,
    pub(super) variable: VarId,
    pub(super) name: Box<str>,
    pub(super) rows: Vec<Row>,
    pub(super) size: u64,
}

impl Frame {
    pub(super) fn kept_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.standing != Standing::Dropped)
    }
}

pub(crate) struct Lesson {
    pub(super) title: &'static str,
    pub(super) frames: Vec<Frame>,
    pub(super) picture: Option<Picture>,
}

impl Lesson {
    const MODAL_TITLE: &str = "Gauss elimination";

    /// The steps and the closed formula.
    pub(crate) fn modal(elimination: &Elimination, derivation: &Derivation) -> Result<Self> {
        let mut frames = frames(&elimination.system, derivation, wording::modal)?;
        frames.push(result(elimination, frames[0].name.clone())?);
        Ok(Self { title: Self::MODAL_TITLE, frames, picture: None })
    }

    /// The closed formula alone.
    pub(crate) fn of_result(elimination: &Elimination, limits: &Limits) -> Result<Self> {
        if elimination.size > most_shown(limits) {
            return Err(too_much_to_show(most_shown(limits)));
        }
        let name = elimination.system.variables[elimination.asked].name.as_str().into();
        Ok(Self {
            title: Self::MODAL_TITLE,
            frames: vec![result(elimination, name)?],
            picture: None,
        })
    }

    pub(crate) fn boolean(system: &System, derivation: &Derivation) -> Result<Self> {
        let frames = frames(system, derivation, wording::boolean)?;
        Ok(Self { title: "Gauss elimination of a Boolean system", frames, picture: None })
    }

    /// Draws `lts`, and solves each step's system on it afresh.
    pub(crate) fn evaluate(
        &mut self,
        elimination: &Elimination,
        derivation: &Derivation,
        lts: &Lts,
        context: &Context,
    ) -> Result<()> {
        let picture = self.picture.insert(Picture::new(lts, &[]));
        let closed = elimination.closed_step();
        let mut latest: Vec<Option<Rc<Holding>>> = vec![None; elimination.system.variables.len()];
        for (frame, step) in self.frames.iter_mut().zip(derivation.steps.iter().chain([&closed])) {
            let rows = frame.rows.iter_mut().filter(|row| row.standing != Standing::Dropped);
            for (row, states) in rows.zip(solution(step, &elimination.system, lts, context)?) {
                // Equal sets are stored once.
                let latest = &mut latest[row.variable.index()];
                if latest.as_ref().is_none_or(|latest| latest.states != states) {
                    *latest = Some(Rc::new(Holding::new(states, lts, picture)));
                }
                row.holding = latest.clone();
            }
        }
        Ok(())
    }

    /// Only text can be `styled`, by ANSI escapes.
    pub(crate) fn write(&self, format: Format, styled: bool) -> Result<String> {
        match format {
            Format::Text if styled => Ok(text::lesson(self)),
            Format::Text => Ok(anstream::adapter::strip_str(&text::lesson(self)).to_string()),
            Format::Latex => Ok(latex::lesson(self)),
            Format::Html => html::lesson(self),
        }
    }

    pub(super) fn notation(&self) -> Notation {
        let rows =
            self.frames.first().into_iter().chain(self.frames.last()).flat_map(|it| &it.rows);
        Notation::new(rows.flat_map(|row| row.left.iter().chain(&row.right)))
    }

    pub(super) fn step_count(&self) -> usize {
        self.frames.iter().filter(|frame| frame.number.is_some()).count()
    }
}

/// The states of the variable of each line that `step` keeps.
fn solution(step: &Step, whole: &System, lts: &Lts, context: &Context) -> Result<Vec<FixedBitSet>> {
    let plan = Plan::new(step.system(whole), &Space::Whole(lts))?;
    let variables = plan.system.variables.iter().zip(step.kept_lines());
    let roots: Vec<TermId> = variables.map(|((_, variable), _)| variable.term).collect();
    let global = Global::solve(&plan, lts, &roots, context)?;
    Ok(roots.iter().map(|&root| global.states(root).clone()).collect())
}

fn frames(
    system: &System,
    derivation: &Derivation,
    wording: fn(Rule, Sign) -> Wording,
) -> Result<Vec<Frame>> {
    let mut printer = Printer::new(system).reusing_names();
    let mut frames = Vec::new();
    for (number, step) in derivation.steps.iter().enumerate() {
        let mut rows = Vec::new();
        for line in &step.lines {
            let left = printer.heading(line.variable)?;
            let right = printer.pieces(line.body, line.before)?;
            rows.push(Row {
                variable: line.variable,
                left,
                right,
                standing: line.standing,
                holding: None,
            });
        }
        let subject = &system.variables[step.variable];
        frames.push(Frame {
            number: (number > 0).then_some(number),
            wording: wording(step.rule, subject.sign),
            variable: step.variable,
            name: printer.pieces(subject.term, subject.term)?.remove(0).text,
            rows,
            size: step.size,
        });
    }
    Ok(frames)
}

fn result(elimination: &Elimination, name: Box<str>) -> Result<Frame> {
    let Elimination { system, formula, size, asked: variable, .. } = elimination;
    let right = Printer::new(system).pieces(*formula, *formula)?;
    let row = Row {
        variable: *variable,
        left: Vec::new(),
        right,
        standing: Standing::Open,
        holding: None,
    };
    Ok(Frame {
        number: None,
        wording: wording::RESULT,
        variable: *variable,
        name,
        rows: vec![row],
        size: *size,
    })
}
