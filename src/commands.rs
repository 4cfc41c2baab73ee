//! The subcommands, one module each.

mod check;
mod doctor;
mod fmt;
mod generate;
mod test;

use clap::{Parser, Subcommand};

use crate::exit::Exit;

/// Language server, editor tooling and runtime for HVM.
#[derive(Parser)]
#[command(version)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Report the mistakes in files or folders
    Check(check::Args),
    /// Format files or folders in place
    Fmt(fmt::Args),
    /// Run the `// >>>` examples in files or folders
    Test(test::Args),
    /// Print a program as one standalone C file
    GenC(generate::Args),
    /// Print a program as one standalone CUDA file
    GenCu(generate::Args),
    /// Report what this machine can run
    Doctor(doctor::Args),
    /// Serve the Language Server Protocol on standard input and output
    Lsp {
        /// Accepted for clients that pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
    },
    /// Evaluate one program on behalf of the language server
    #[command(hide = true)]
    Worker,
}

impl Cli {
    pub(crate) fn run(self) -> anyhow::Result<Exit> {
        match self.command {
            Command::Check(args) => check::run(args),
            Command::Fmt(args) => fmt::run(args),
            Command::Test(args) => test::run(args),
            Command::GenC(args) => generate::c(args),
            Command::GenCu(args) => generate::cuda(args),
            Command::Doctor(args) => doctor::run(args),
            // The protocol asks for status 1 when `exit` comes without `shutdown`.
            Command::Lsp { .. } => Ok(if hvmls_lsp::serve()? { Exit::Done } else { Exit::Failed }),
            Command::Worker => hvmls_lsp::work(&hvmls_kernels::Cuda).map(|()| Exit::Done),
        }
    }
}
