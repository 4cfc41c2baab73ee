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
