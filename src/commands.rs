//! The subcommands, one module each.

mod check;
mod completions;
mod doctor;
mod fmt;
mod generate;
mod graph;
mod profile;
mod run;
mod test;

use clap::{Parser, Subcommand};
use hvmls_kernels::Dialect;
use hvmls_runtime::Backend;

use self::run::reference;
use crate::{exit::Exit, manual::manual};

/// Language server, editor tooling and runtime for HVM.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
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
    /// Draw an HVM2 definition's net, as SVG or DOT
    Graph(graph::Args),
    /// `run` on the CPU, compiling what gets hot; the name that `hvm` and Bend use
    RunC(run::Args),
    /// `run --backend cuda`; the name that `hvm` and Bend use
    RunCu(run::Args),
    #[command(skip)]
    RunHvm1(reference::Hvm1Args),
    /// Print an HVM2 program as one standalone C file
    GenC(generate::Args),
    /// Print an HVM2 program as one standalone CUDA file
    GenCu(generate::Args),
    /// Report what this machine can run
    Doctor,
    /// Print the completions for a shell
    Completions(completions::Args),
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

impl Command {
    /// The command of this process. Exits with a message if there is none.
    pub(crate) fn from_process() -> Command {
        let arguments = reference::respell(std::env::args_os().collect());
        if reference::is_hvm1_form(&arguments) {
            Command::RunHvm1(reference::Hvm1Args::parse_from(&arguments[1..]))
        } else {
            Cli::parse_from(arguments).command
        }
    }

    pub(crate) fn run(self) -> anyhow::Result<Exit> {
        match self {
            Command::Run(args) | Command::RunC(args) => run::run(args, Backend::Auto),
            Command::RunCu(args) => run::run(args, Backend::Cuda),
            Command::RunHvm1(args) => reference::run_hvm1(args),
            Command::Check(args) => check::run(args),
            Command::Fmt(args) => fmt::run(args),
            Command::Test(args) => test::run(args),
            Command::Profile(args) => profile::run(args),
            Command::Graph(args) => graph::run(args),
            Command::GenC(args) => generate::run(args, Dialect::C),
            Command::GenCu(args) => generate::run(args, Dialect::Cuda),
            Command::Doctor => doctor::run(),
            Command::Completions(args) => completions::run(args),
            // The protocol asks for status 1 when `exit` comes without `shutdown`.
            Command::Lsp { .. } => {
                Ok(if hvmls_lsp::serve(manual())? { Exit::Done } else { Exit::Failed })
            }
            Command::Dap => hvmls_lsp::debug().map(|()| Exit::Done),
            Command::Worker => hvmls_lsp::work(&hvmls_kernels::Cuda).map(|()| Exit::Done),
        }
    }
}
