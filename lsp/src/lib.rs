//! The language server and debug adapter of hvmls.

/// Serves one client on standard input and output; true if it shut down before it left.
pub fn serve() -> anyhow::Result<bool> {
    anyhow::bail!("this build has no language server")
}

/// The body of a worker process.
pub fn work(_: &dyn hvmls_runtime::net::Gpu) -> anyhow::Result<()> {
    anyhow::bail!("this build has no language server")
}
