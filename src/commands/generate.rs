//! `hvmls gen-c` and `hvmls gen-cu`.

use std::{
    io::{BufWriter, Write},
    path::PathBuf,
};

use hvmls_analysis::Entry;
use hvmls_kernels::{Dialect, write_standalone};
use hvmls_runtime::Program;

use crate::{
    exit::Exit,
    refusal::Refused,
    source::{LanguageArg, Opened},
    streams::Stdout,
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

pub(crate) fn run(args: Args, dialect: Dialect) -> anyhow::Result<Exit> {
    let opened = Opened::new(&args.file, &args.language).map_err(Refused::from)?;
    let Program::Net(book) = opened.into_program(&Entry::Main)? else {
        let file = args.file.display();
        let why = format!("{file} is not HVM2, the only language with standalone programs");
        return Err(Refused::wrong_call(why).into());
    };
    let mut stdout = BufWriter::new(Stdout);
    write_standalone(&book, dialect, &mut stdout)?;
    stdout.flush()?;
    Ok(Exit::Done)
}
