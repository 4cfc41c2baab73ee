//! The subcommands, one module each.

mod check;
mod doctor;
mod fmt;
mod generate;
mod graph;
mod profile;
mod run;
mod test;

use std::io::{self, Write};

use clap::{CommandFactory, Parser, Subcommand};
use hvmls_runtime::Backend;

use crate::{exit::Exit, manual::manual};

/// Language server, editor tooling and runtime for HVM.
#[derive(Parser)]
#[command(version)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Evaluate a program and print its normal form
    #[command(
        after_help = "HVM1's form works too: hvmls run -f FILE [-t THREADS] [-c true] [EXPR]"
    )]
    Run(run::Args),
    /// Report the mistakes in files or folders
    Check(check::Args),
    /// Format files or folders in place
    Fmt(fmt::Args),
    /// Run the `// >>>` examples in files or folders
    Test(test::Args),
    /// Show where a program spends its interactions, and how parallel it is
    Profile(profile::Args),
    /// `run` on the CPU, compiling what gets hot; the name that `hvm` and Bend use
    RunC(run::Args),
    /// `run --backend cuda`; the name that `hvm` and Bend use
    RunCu(run::Args),
    #[command(name = run::reference::HVM1_RUN, hide = true)]
    RunHvm1(run::reference::Hvm1Args),
    /// Draw a definition's net, as SVG or DOT
    Graph(graph::Args),
    /// Print a program as one standalone C file
    GenC(generate::Args),
    /// Print a program as one standalone CUDA file
    GenCu(generate::Args),
    /// Report what this machine can run
    Doctor(doctor::Args),
    /// Print the completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Serve the Language Server Protocol on standard input and output
    Lsp {
        /// Accepted for clients that pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
    },
    /// Serve the Debug Adapter Protocol on standard input and output
    Dap,
    /// Evaluate one program on behalf of the language server
    #[command(hide = true)]
    Worker,
}

impl Cli {
    /// The command of this process. Exits with a message if there is none.
    pub(crate) fn from_process() -> Cli {
        Cli::parse_from(run::reference::respell(std::env::args_os().collect()))
    }

    pub(crate) fn run(self) -> anyhow::Result<Exit> {
        match self.command {
            Command::Run(args) | Command::RunC(args) => run::run(args, Backend::Auto),
            Command::Profile(args) => profile::run(args),
            Command::RunCu(args) => run::run(args, Backend::Cuda),
            Command::RunHvm1(args) => run::reference::run_hvm1(args),
            Command::Completions { shell } => print_completions(shell),
            Command::Check(args) => check::run(args),
            Command::Fmt(args) => fmt::run(args),
            Command::Test(args) => test::run(args),
            Command::Graph(args) => graph::run(args),
            Command::GenC(args) => generate::c(args),
            Command::GenCu(args) => generate::cuda(args),
            Command::Doctor(args) => doctor::run(args),
            // The protocol asks for status 1 when `exit` comes without `shutdown`.
            Command::Lsp { .. } => {
                Ok(if hvmls_lsp::serve(manual())? { Exit::Done } else { Exit::Failed })
            }
            Command::Dap => hvmls_lsp::debug().map(|()| Exit::Done),
            Command::Worker => hvmls_lsp::work(&hvmls_kernels::Cuda).map(|()| Exit::Done),
        }
    }
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<Exit> {
    // The generator panics when a write fails, so it does not get the real output.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "hvmls", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Exit::Done)
}
