//! What every long computation is given: its limits, and where its warnings and progress go.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Diagnostic, Limits};

/// How far a long computation has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What is going on, such as `reading`.
    pub task: &'static str,
    /// How many of `unit` are done.
    pub done: usize,
    /// What is being counted, such as `transitions`.
    pub unit: &'static str,
}

#[derive(Default)]
pub(crate) struct Context {
    pub(crate) limits: Limits,
    pub(crate) observer: Option<Box<dyn Fn(Progress) + Send + Sync>>,
    warnings: Mutex<Vec<Diagnostic>>,
}

impl Context {
    fn warnings(&self) -> MutexGuard<'_, Vec<Diagnostic>> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn warn(&self, warning: Diagnostic) {
        // More would hide the answer, and pile up for a caller who never takes them.
        const MOST: usize = 32;
        let mut warnings = self.warnings();
        if warnings.len() < MOST && !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// With the same limits, and warnings that nobody reads.
    pub(crate) fn muted(&self) -> Self {
        Self { limits: self.limits.clone(), ..Self::default() }
    }

    pub(crate) fn take_warnings(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings())
    }

    pub(crate) fn progress(&self, task: &'static str, done: usize, unit: &'static str) {
        if let Some(observer) = &self.observer {
            observer(Progress { task, done, unit });
        }
    }
}
