//! How to evaluate.

use std::{fmt, num::NonZeroUsize, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::Limits;

/// The machinery that reduces a program. The choice never changes a result or a count.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Backend {
    /// Interpret at first, and compile what gets hot. Never a GPU.
    #[default]
    Auto,
    /// Interpret only.
    Interp,
    /// Compile to native code, or say why that is impossible.
    Jit,
    /// An NVIDIA GPU.
    Cuda,
}

impl Backend {
    /// Every back end.
    pub const ALL: [Backend; 4] = [Backend::Auto, Backend::Interp, Backend::Jit, Backend::Cuda];

    /// The name used in flags, settings and reports.
    pub fn name(self) -> &'static str {
        match self {
            Backend::Auto => "auto",
            Backend::Interp => "interp",
            Backend::Jit => "jit",
            Backend::Cuda => "cuda",
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Backend {
    type Err = String;

    fn from_str(text: &str) -> Result<Backend, String> {
        let found = Backend::ALL.into_iter().find(|backend| backend.name() == text);
        found.ok_or_else(|| format!("`{text}` is not a back end; use auto, interp, jit or cuda"))
    }
}

/// The choices for one evaluation.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Options {
    /// What reduces the program.
    pub backend: Backend,
    /// How many threads may work; by default, one for each core.
    pub threads: Option<NonZeroUsize>,
    /// What the run may spend.
    pub limits: Limits,
    /// List the terms that a lazy language's superposed result stands for.
    pub collapse: bool,
    /// Stop collapsing after this many results.
    pub max_results: Option<usize>,
    /// Also say what the result encodes, in [`Report::decoded`](crate::Report::decoded).
    pub decode: bool,
}

impl Options {
    /// The number of threads in force.
    pub fn thread_count(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }
}
