//! A `console` block shows what its commands print, and a picture what they draw.

use std::{
    env, fs,
    path::Path,
    process::{Command, Stdio},
};

use tempfile::TempDir;

use crate::{HVMLS, assert_none, files_below, page::pages, root};

/// Types the commands of a session into one shell, and gives all that its screen would show.
fn replay(folder: &Path, session: &str) -> String {
    let mut script = "exec 2>&1; status=0\n".to_owned();
    for command in session.lines().filter_map(|line| line.strip_prefix("$ ")) {
        let quoted = command.replace('\'', r"'\''");
        // The subshell gives the command the `$?` of the one before it.
        script += &format!("printf '$ %s\\n' '{quoted}'; (exit $status)\n{command}\nstatus=$?\n");
    }
    let ours = Path::new(HVMLS).parent().unwrap().display();
    let mut shell = Command::new("sh");
    shell.env("PATH", format!("{ours}:{}", env::var("PATH").unwrap())).env_remove("CLICOLOR_FORCE");
    let output = shell.args(["-c", &script]).current_dir(folder).stdin(Stdio::null()).output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

/// Leaves out the number after each label of a time or a speed.
fn timeless(screen: &str) -> String {
    let labels = ["TIME: ", "MIPS: ", "PERF: ", "RPS: ", "\"seconds\":"];
    labels.into_iter().fold(screen.to_owned(), |screen, label| {
        let is_numeric = |it: char| it.is_ascii_digit() || ".e-".contains(it);
        let pieces = screen.split(label).map(|piece| piece.trim_start_matches(is_numeric));
        pieces.collect::<Vec<_>>().join(label)
    })
}

#[test]
fn sessions_print_and_draw_what_is_shown() {
    let (mut faults, mut sessions, mut pictures) = (Vec::new(), 0, 0);
    for page in pages() {
        let scratch = TempDir::new().unwrap();
        let folder = scratch.path();
        for example in files_below("examples") {
            fs::create_dir_all(folder.join(example.parent().unwrap())).unwrap();
            fs::copy(root().join(&example), folder.join(&example)).unwrap();
        }
        for block in &page.blocks {
            if let Some(name) = &block.file_name {
                fs::write(folder.join(name), &block.text).unwrap();
            } else if block.kind == "console" {
                sessions += 1;
                let screen = replay(folder, &block.text);
                if timeless(&screen) != timeless(&block.text) {
                    faults.push(format!("{}: the session goes:\n{screen}", block.place));
                }
            }
        }
        for shown in page.links.iter().filter(|link| link.ends_with(".svg")) {
            let name = Path::new(shown).file_name().unwrap();
            let Ok(drawn) = fs::read(folder.join(name)) else { continue };
            pictures += 1;
            if fs::read(root().join(page.path.with_file_name(shown))).unwrap() != drawn {
                faults.push(format!("{}: {shown} is not what is drawn", page.path.display()));
            }
        }
    }
    assert_none(faults);
    assert!(sessions > 0 && pictures > 0);
}
