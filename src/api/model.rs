//! Loading, describing and writing models.

use std::io::Write;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::Workbench;
use crate::base::{Context, Diagnostic, Error, Result};
use crate::model::{Lts, Space, aut, ccs, dot};
use crate::syntax::Input;
use crate::timed::{self, Automaton};

/// A process: a transition system with its initial state.
#[derive(Clone)]
pub struct Model {
    pub(super) name: String,
    pub(super) content: Content,
}

#[derive(Clone)]
pub(super) enum Content {
    Explicit(Lts),
    Process(Process),
    Timed(Arc<Automaton>),
}

/// A process of a CCS file.
#[derive(Clone)]
pub(super) struct Process {
    program: Arc<ccs::Program>,
    start: ccs::DefinitionId,
    explored: Arc<OnceLock<Lts>>,
}

impl Process {
    fn new(program: Arc<ccs::Program>, start: ccs::DefinitionId) -> Self {
        Self { program, start, explored: Arc::default() }
    }

    fn on_demand<'a>(&self, context: &'a Context) -> Space<'a> {
        let explorer = ccs::Explorer::new(Arc::clone(&self.program), self.start, &context.limits);
        Space::on_demand(Box::new(explorer), context)
    }

    fn whole(&self, context: &Context) -> Result<&Lts> {
        if let Some(lts) = self.explored.get() {
            return Ok(lts);
        }
        let mut space = self.on_demand(context);
        space.explore(usize::MAX)?;
        Ok(self.explored.get_or_init(|| space.into_lts()))
    }
}

/// A format in which a model can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// Aldebaran, `.aut`.
    Aut,
    /// A drawing for Graphviz, `.dot`.
    Dot,
}

impl ModelFormat {
    /// The format that a file's extension names, in any case and under any `.gz`.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().to_string_lossy();
        match crate::syntax::extension(&name).as_str() {
            "aut" => Ok(Self::Aut),
            "dot" => Ok(Self::Dot),
            _ => Err(Error::input(format!(
                "the extension of {name} names no format that mufix writes"
            ))
            .with_help("use .aut")),
        }
    }
}

/// A model's figures.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModelInfo {
    /// All states, reachable or not.
    pub states: usize,
    /// A repeated transition counts once.
    pub transitions: usize,
    /// The labels that some transition has, `tau` among them.
    pub labels: usize,
    /// The name of the initial state.
    pub initial: String,
    /// The states that the initial one reaches.
    pub reachable: usize,
    /// The reachable states without a transition.
    pub deadlocks: usize,
    /// The clocks of a timed automaton, whose locations and edges count as states and transitions.
    pub clocks: Option<usize>,
}

impl Model {
    pub(super) fn explicit(name: &str, lts: Lts) -> Self {
        Self { name: name.to_owned(), content: Content::Explicit(lts) }
    }

    /// The same model, started in the state or the process called `name`.
    pub fn starting_at(mut self, name: &str) -> Result<Self> {
        match &mut self.content {
            Content::Explicit(lts) => {
                let missing = || Error::input(format!("{} has no state `{name}`", self.name));
                lts.initial = lts.find_state(name).ok_or_else(missing)?;
            }
            Content::Process(process) => {
                let start = process.program.definition(name)?;
                *process = Process::new(Arc::clone(&process.program), start);
            }
            Content::Timed(automaton) => *automaton = Arc::new(automaton.starting_at(name)?),
        }
        Ok(self)
    }

    /// The whole transition system.
    pub(super) fn lts(&self, context: &Context) -> Result<&Lts> {
        match &self.content {
            Content::Explicit(lts) => Ok(lts),
            Content::Process(process) => process.whole(context),
            Content::Timed(_) => Err(Error::input(format!(
                "{} is a timed automaton, and this needs an untimed model",
                self.name
            ))),
        }
    }

    pub(super) fn timed(&self) -> Option<&Automaton> {
        if let Content::Timed(automaton) = &self.content { Some(automaton) } else { None }
    }

    /// The states, made on demand if they are not all there yet.
    pub(super) fn space<'a>(&'a self, context: &'a Context) -> Result<Space<'a>> {
        match &self.content {
            Content::Process(process) if process.explored.get().is_none() => {
                Ok(process.on_demand(context))
            }
            _ => self.lts(context).map(Space::Whole),
        }
    }

    /// For a question that abstracts from `tau`: CADP calls the internal action `i`.
    pub(super) fn warn_if_tau_may_be_i(&self, space: &Space, context: &Context) {
        if space.labels().find("i").is_some() && space.whole().is_some_and(|lts| !lts.has_tau()) {
            let warning = Diagnostic::new(format!("{} has the action `i` and no `tau`", self.name));
            context
                .warn(warning.with_help("if `i` is its internal action, as in CADP, pass --tau i"));
        }
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Model").field("name", &self.name).finish_non_exhaustive()
    }
}

impl Workbench {
    /// Reads a model from a file, or from standard input for `-`.
    pub fn load_model(&self, path: impl AsRef<Path>) -> Result<Model> {
        self.read_model(self.open(path.as_ref())?)
    }

    /// Reads a model from memory. `name` stands for the file's, in messages and as a hint of the format.
    pub fn parse_model(&self, name: &str, content: impl AsRef<[u8]>) -> Result<Model> {
        self.read_model(self.input(name, content.as_ref())?)
    }

    pub(super) fn read_model(&self, input: Input) -> Result<Model> {
        let name = input.name.clone();
        if timed::recognises(&input) {
            let automaton = timed::read(&input.into_source()?, &self.hiding, &self.context)?;
            return Ok(Model { name, content: Content::Timed(Arc::new(automaton)) });
        }
        if crate::syntax::extension(&name) == "ccs" {
            let program = ccs::read(&input.into_source()?, &self.hiding, &self.context)?;
            let start = program.last_definition();
            let process = Process::new(Arc::new(program), start);
            return Ok(Model { name, content: Content::Process(process) });
        }
        Ok(Model::explicit(&name, aut::read(input, &self.hiding, &self.context)?))
    }

    /// Counts a model's states and transitions.
    pub fn model_info(&self, model: &Model) -> Result<ModelInfo> {
        if let Some(automaton) = model.timed() {
            return self.timed_info(automaton);
        }
        let lts = model.lts(&self.context)?;
        let (rows, reachable) = (lts.rows(), lts.reachable_states());
        let mut labels = fixedbitset::FixedBitSet::with_capacity(lts.labels.len());
        labels.extend(rows.transitions().map(|(_, edge)| edge.label.0 as usize));
        Ok(ModelInfo {
            states: rows.state_count(),
            transitions: rows.edge_count(),
            labels: labels.count_ones(..),
            initial: lts.names.get(lts.initial),
            deadlocks: reachable.iter().filter(|&&state| rows.row(state).is_empty()).count(),
            reachable: reachable.len(),
            clocks: None,
        })
    }

    /// Writes a model, with a warning if the format cannot hold all of it.
    pub fn write_model(
        &self,
        model: &Model,
        format: ModelFormat,
        out: &mut dyn Write,
    ) -> Result<()> {
        if let Some(automaton) = model.timed() {
            return self.write_timed(automaton, format, out);
        }
        let lts = model.lts(&self.context)?;
        let written = match format {
            ModelFormat::Aut => aut::write(lts, out),
            ModelFormat::Dot => dot::write(lts, out),
        };
        written.map_err(|cause| Error::io("cannot write the model", &cause))
    }
}
