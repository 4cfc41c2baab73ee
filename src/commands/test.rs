//! `hvmls test`.

use crate::exit::Exit;

#[derive(clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args) -> anyhow::Result<Exit> {
    Err(crate::exit::WrongCall("this build has no `test`".into()).into())
}
