//! `hvmls gen-c` and `hvmls gen-cu`.

use std::{
    io::{self, BufWriter, Write},
    path::PathBuf,
};

use hvmls_kernels::{Dialect, write_standalone};
use hvmls_runtime::Program;

use crate::{
    exit::{Exit, WrongCall},
    source::{self, LanguageArg},
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The HVM2 program
    file: PathBuf,
    #[command(flatten)]
    language: LanguageArg,
    /// Accepted and ignored, since a program that asks for effects always has them
    #[arg(long)]
    io: bool,
}

pub(crate) fn c(args: Args) -> anyhow::Result<Exit> {
    generate(&args, Dialect::C)
}

pub(crate) fn cuda(args: Args) -> anyhow::Result<Exit> {
    generate(&args, Dialect::Cuda)
}

fn generate(args: &Args, dialect: Dialect) -> anyhow::Result<Exit> {
    let program = match source::program(&args.file, &args.language, &source::entry(None, None)) {
        Ok(program) => program,
        Err(refused) => return Ok(refused.print()),
    };
    let Program::Net(book) = &program else {
        let file = args.file.display();
        let why = format!("{file} is not HVM2, the only language with standalone programs");
        return Err(WrongCall(why).into());
    };
    let mut stdout = BufWriter::new(io::stdout().lock());
    write_standalone(book, dialect, &mut stdout)?;
    stdout.flush()?;
    Ok(Exit::Done)
}
