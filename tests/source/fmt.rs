use expect_test::expect;

use crate::Folder;

#[test]
fn check_names_the_file_and_changes_nothing() {
    let folder = Folder::with(&[("a.hvm", "@a = 1\n@b=r&r~2"), ("b.hvm", "@a = 1\n")]);
    assert_eq!(folder.hvmls("fmt --check a.hvm b.hvm").shown(), "a.hvm:2: not formatted\nexit 1\n");
    assert_eq!(folder.hvmls("fmt a.hvm b.hvm").shown(), "formatted a.hvm\nexit 0\n");
    assert_eq!(folder.read("a.hvm"), "@a = 1\n@b = r\n  & r ~ 2\n");
    assert_eq!(folder.hvmls("fmt --check .").shown(), "exit 0\n");
}

#[test]
fn a_lone_carriage_return_that_is_kept_does_not_fuse_with_a_line_feed() {
    let folder = Folder::with(&[("a.hvm", "@a = (\r\r\r@b=1\n")]);
    for _ in 0..2 {
        folder.hvmls("fmt a.hvm");
        assert_eq!(folder.read("a.hvm"), "@a = (\r\r@b = 1\n");
    }
}

#[test]
fn trimming_a_comment_does_not_turn_it_into_an_example() {
    let folder = Folder::with(&[("a.hvm", "// >>>\x0c\n@a = 1\n")]);
    let is_example = || folder.hvmls("check a.hvm").shown().contains("invalid-example");
    assert!(is_example());
    folder.hvmls("fmt a.hvm");
    assert_eq!((folder.read("a.hvm").as_str(), is_example()), ("// >>>\n@a = 1\n", true));
}

#[test]
fn a_broken_definition_is_left_and_reported() {
    let folder = Folder::with(&[("a.hvm", "@a=1\n@b=( x\n@c=2")]);
    expect![[r#"
        formatted a.hvm
        error[syntax]: expected `)` to close `(`
         --> a.hvm:2:7
          |
        2 | @b=( x
          |    -  ^
          |    |
          |    the node opens here

        error: a.hvm: left 1 definition with syntax errors unformatted
        exit 1
    "#]]
    .assert_eq(&folder.hvmls("fmt a.hvm").shown());
    assert_eq!(folder.read("a.hvm"), "@a = 1\n@b=( x\n@c = 2\n");
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::{fs, os::unix::fs::PermissionsExt};
    let folder = Folder::with(&[("real.hvm", "@a=1"), ("locked.hvm", "@a=1")]);
    for (name, mode) in [("real.hvm", 0o751), ("locked.hvm", 0o444)] {
        fs::set_permissions(folder.path(name), fs::Permissions::from_mode(mode)).unwrap();
    }
    std::os::unix::fs::symlink("real.hvm", folder.path("link.hvm")).unwrap();
    assert_eq!(
        folder.hvmls("fmt locked.hvm link.hvm").shown(),
        "formatted link.hvm\nerror: cannot write locked.hvm: it is read-only\nexit 1\n"
    );
    assert_eq!([folder.read("real.hvm"), folder.read("locked.hvm")], ["@a = 1\n", "@a=1"]);
    assert_eq!(folder.path("real.hvm").metadata().unwrap().permissions().mode() & 0o777, 0o751);
    assert!(folder.path("link.hvm").is_symlink());
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);
}
