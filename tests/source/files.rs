//! Files as people really save them.

use std::fs;

use crate::Folder;

#[test]
fn a_file_is_written_back_as_it_was_stored() {
    let before = "// café\n// >>> @main\n@main=r&r~7";
    let after = "// café\n// >>> @main\n// => 7\n@main = r\n  & r ~ 7\n";
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
    ];
    let folder = Folder::with(&[]);
    let mut wanted = Vec::new();
    for encode in encodings {
        for line_end in ["\n", "\r\n", "\r"] {
            let name = format!("{}.hvm", wanted.len());
            folder.write(&name, &encode(&before.replace('\n', line_end)));
            wanted.push((name, encode(&after.replace('\n', line_end))));
        }
    }
    for call in ["check .", "fmt .", "test . --update", "test .", "fmt . --check"] {
        assert_eq!(folder.hvmls(call).status, 0, "{call}");
    }
    for (name, bytes) in wanted {
        assert_eq!(fs::read(folder.path(&name)).unwrap(), bytes, "{name}");
    }
}

#[test]
fn imports_are_followed_within_bounds() {
    let main = "import lib/one.hvm\nimport huge.hvm\nimport lib\n@main = @two\n";
    let folder = Folder::with(&[
        ("main.hvm3", main),
        ("lib/one.hvm", "import two.hvm\n@one = 1\n"),
        ("lib/two.hvm", "import ../main.hvm3\n@two = @one\n"),
    ]);
    fs::File::create(folder.path("huge.hvm")).unwrap().set_len(200 << 20).unwrap();
    let json = folder.hvmls("check main.hvm3 --json").json();
    let [huge, not_a_file] = &json["diagnostics"].as_array().unwrap()[..] else { panic!("{json}") };
    assert!(huge["message"].as_str().unwrap().contains("8 MiB"));
    assert_eq!([&huge["code"], &not_a_file["code"]], ["missing-import"; 2]);
    assert_eq!(folder.hvmls("run main.hvm3 --json --collapse").json()["results"][0], "1");
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let folder = Folder::with(&[]);
    fs::File::create(folder.path("huge.hvm")).unwrap().set_len((128 << 20) + 1).unwrap();
    assert!(folder.hvmls("check huge.hvm").stdout.contains("it is larger than 128 MiB"));
}

#[cfg(unix)]
#[test]
fn an_ignore_file_without_end_is_not_read() {
    let folder = Folder::with(&[("a.hvm", "@a = 1"), ("odd/b.hvm", ""), ("odd/below/c.hvm", "")]);
    let pipe = std::process::Command::new("mkfifo").arg(folder.path("odd/.gitignore")).status();
    assert!(pipe.unwrap().success());
    for call in ["check .", "check odd"] {
        let shown = folder.hvmls(call).shown();
        assert!(shown.contains("odd: its `.gitignore` is not a regular file"), "{shown}");
    }
    assert_eq!(folder.hvmls("check odd/below").status, 0);
}
