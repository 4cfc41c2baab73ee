//! `hvmls gen-c` and `hvmls gen-cu`.

use crate::exit::Exit;

#[derive(clap::Args)]
pub(crate) struct Args {}

pub(crate) fn c(_: Args) -> anyhow::Result<Exit> {
    anyhow::bail!("this build has no `gen-c`")
}

pub(crate) fn cuda(_: Args) -> anyhow::Result<Exit> {
    anyhow::bail!("this build has no `gen-cu`")
}
