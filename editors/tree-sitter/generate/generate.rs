//! Writes `src/parser.c` in each folder given, from the `grammar.js` there. Needs Node.

use std::path::PathBuf;
use std::process::ExitCode;

use tree_sitter_generate::{OptLevel, generate_parser_in_directory};

/// The newest parser format that older editors load as well.
const ABI: usize = 14;

fn main() -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for folder in std::env::args_os().skip(1).map(PathBuf::from) {
        let mut warnings = Vec::new();
        let outcome = generate_parser_in_directory(
            &folder,
            None::<PathBuf>,
            None::<PathBuf>,
            ABI,
            None,
            Some("node"),
            true,
            OptLevel::default(),
            &mut warnings,
        );
        let problems = warnings.iter().map(ToString::to_string);
        for problem in problems.chain(outcome.err().map(|error| error.to_string())) {
            eprintln!("{}: {problem}", folder.display());
            status = ExitCode::FAILURE;
        }
    }
    status
}
