use std::{
    path::Path,
    sync::{Arc, Mutex},
};

use expect_test::expect;

use super::{imports::BUDGET, pages::PAGE_SIZE};
use crate::{
    Cancelled, Entry, FileId, Host, LARGEST_FILE, Language, TextRange, TextSize, item::Placed,
};

fn chain(length: usize) -> String {
    let link = |index| format!("@f{index} = (a r) & @f{} ~ (a r)\n", index + 1);
    (0..length).map(link).collect::<String>() + &format!("@f{length} = (a a)\n")
}

fn replace(host: &mut Host, file: FileId, old: &str, new: &str) {
    let start = TextSize::new(host.snapshot().text(file).find(old).unwrap() as u32);
    host.edit(file, TextRange::at(start, TextSize::of(old)), new);
}

#[test]
fn an_edit_recomputes_only_what_it_can_change() {
    let executed = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&executed);
    let mut host = Host::default();
    host.db.storage = salsa::Storage::new(Some(Box::new(move |event| {
        if let salsa::EventKind::WillExecute { database_key } = event.kind {
            log.lock()
                .unwrap()
                .push(format!("{database_key:?}").split('(').next().unwrap().to_owned());
        }
    })));
    let file = host.open(Path::new("a.hvm2"), chain(4 * PAGE_SIZE - 10), None);
    let mut after = |old, new| {
        let items = |host: &Host| {
            file.0
                .pages(&host.db)
                .iter()
                .flat_map(|page| page.items(&host.db).to_vec())
                .collect::<Vec<_>>()
        };
        let before = items(&host);
        replace(&mut host, file, old, new);
        host.snapshot().diagnostics(file).unwrap();
        let fresh = items(&host)
            .iter()
            .filter(|item| !before.iter().any(|it| Arc::ptr_eq(it, item)))
            .count();
        let mut names = std::mem::take(&mut *executed.lock().unwrap());
        names.sort();
        let counts =
            names.chunk_by(|a, b| a == b).map(|same| format!(", {} {}", same.len(), same[0]));
        format!("{new}: {fresh} parsed{}\n", counts.collect::<String>())
    };
    after("@f1 ", "@f1  ");
    let log = [
        after("@f200 = (a", "@f200 = (ab"),
        after("& @f300", "& @f3000"),
        after("@f400 =", "@g400 ="),
    ];
    expect![[r#"
        @f200 = (ab: 1 parsed, 1 demands, 1 eager_calls, 1 outline, 1 page_problems
        & @f3000: 1 parsed, 1 calls_on_cycles, 1 demands, 1 eager_calls, 1 outline, 1 page_problems
        @g400 =: 1 parsed, 1 calls_on_cycles, 1 demands, 1 eager_calls, 1 outline, 4 page_problems, 1 scope
    "#]]
    .assert_eq(&log.concat());
}

#[test]
fn pages_follow_large_edits_and_are_used_again() {
    let mut host = Host::default();
    let file = host.open(Path::new("a.hvm2"), String::new(), None);
    for length in [1000, 3, 700, 130, 0, 1000, 260] {
        host.set_text(file, chain(length));
        replace(&mut host, file, "@f0", &format!("{}@f0", "@x = 1\n".repeat(length / 3)));
        let items = Placed::touching(&host.db, file, None).map(|item| item.text.to_string());
        assert_eq!(items.collect::<String>(), host.snapshot().text(file));
        assert_eq!(host.snapshot().definitions(file, None).unwrap().len(), length + 1 + length / 3);
    }
    assert!(host.spare_pages.len() + file.0.pages(&host.db).len() <= 2 * 1334 / PAGE_SIZE);
}

#[test]
fn a_fingerprint_follows_only_what_is_reached() {
    let mut host = Host::default();
    let file =
        host.open(Path::new("a.hvm2"), "@main = r & @a ~ (1 r)\n@a = (x x)\n@b = 2\n".into(), None);
    let mut changes = |old, new| {
        let before = host.snapshot().fingerprint(file, &Entry::Main).unwrap();
        replace(&mut host, file, old, new);
        host.snapshot().fingerprint(file, &Entry::Main).unwrap() != before
    };
    assert!(!changes("2", "(3"));
    assert!(!changes("@a = ", "// The identity.\n@a =  // x\n "));
    assert!(changes("(x x)", "(* 5)"));
    assert!(changes("@main", "@a = *\n@main"));
}

#[test]
fn the_editor_outranks_the_disk_until_it_closes_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.hvm");
    std::fs::write(&path, "@disk = 1").unwrap();
    let mut host = Host::default();
    let file = host.open(&path, "@editor = 1".into(), None);
    host.refresh_all(std::slice::from_ref(&path));
    assert_eq!(host.load(&folder.path().join("./a.hvm"), None).unwrap(), file);
    assert_eq!(host.snapshot().text(file), "@editor = 1");
    host.close(file);
    assert_eq!((host.snapshot().text(file), host.disk_paths()), ("@disk = 1", vec![path.clone()]));
    std::fs::remove_file(&path).unwrap();
    host.refresh_all(std::slice::from_ref(&path));
    assert_eq!((host.snapshot().files(), host.snapshot().diagnostics(file)), (vec![], Ok(vec![])));
}

#[test]
fn a_change_or_a_canceller_stops_a_snapshot() {
    let mut host = Host::default();
    let file = host.open(Path::new("a.hvm2"), chain(10), None);
    let (cancelled, other) = (host.snapshot(), host.snapshot());
    cancelled.canceller().cancel();
    assert_eq!([cancelled.folds(file), cancelled.folds(file)], [Err(Cancelled), Err(Cancelled)]);
    assert!(other.folds(file).is_ok());
    drop(cancelled);
    let reader = std::thread::spawn(move || while other.diagnostics(file).is_ok() {});
    host.set_text(file, chain(1));
    reader.join().unwrap();
}

/// The codes of a file's diagnostics.
fn codes(host: &Host, file: FileId) -> Vec<&'static str> {
    host.snapshot().diagnostics(file).unwrap().iter().map(|it| it.code).collect()
}

#[test]
fn an_import_stays_within_the_budget_as_it_changes() {
    let folder = tempfile::tempdir().unwrap();
    let (main, library) = (folder.path().join("main.hvm3"), folder.path().join("lib.hvm3"));
    let large = "/".repeat(BUDGET as usize + 1);
    let mut host = Host::default();
    let file = host.open(&main, "import lib.hvm3\n".into(), None);
    for (text, is_read) in
        [(&*large, false), ("@a = 1", true), (&large, false), ("\0\0\0\x01\0", false), ("", true)]
    {
        std::fs::write(&library, text).unwrap();
        host.refresh_all(&host.disk_paths());
        assert_eq!(host.file(&library).is_some(), is_read);
        assert_eq!(codes(&host, file).is_empty(), is_read);
    }
}

#[test]
fn what_nothing_needs_is_forgotten_and_refunded() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    for (name, text) in
        [("a", "import b\n"), ("b", "import a\n"), ("c", "@c = 1"), ("d", "\0\0\0\x01\0")]
    {
        std::fs::write(path(name), text).unwrap();
    }
    let mut host = Host::default();
    let main = host.open(&path("main.hvm3"), "import a\nimport d\n".into(), None);
    let held = host.load(&path("c"), None).unwrap();
    // A change would wait for this snapshot for ever.
    let analysis = host.snapshot();
    host.retain(&[held]);
    assert_eq!(analysis.files().len(), 4);
    drop(analysis);
    host.set_text(main, String::new());
    host.retain(&[]);
    assert_eq!((host.snapshot().files(), host.imported_bytes), (vec![main], 0));
    host.set_text(main, "import c\n@main = @c".into());
    assert_eq!((codes(&host, main), host.file(&path("c"))), (vec![], Some(held)));
}

#[test]
fn an_import_that_is_opened_as_another_language_is_refused() {
    let mut host = Host::default();
    host.open(Path::new("lib.hvm"), "@a = 1".into(), None);
    let main = host.open(Path::new("main.hvm3"), "import lib.hvm\n".into(), None);
    assert_eq!(codes(&host, main), [""; 0]);
    host.open(Path::new("lib.hvm"), "@a = 1".into(), Some(Language::Hvm2));
    assert_eq!(codes(&host, main), ["missing-import"]);
}

#[test]
fn a_text_past_the_limit_is_one_error_until_it_is_cut() {
    let mut host = Host::default();
    let file = host.open(Path::new("a.hvm2"), "@a = x\n@b = y\n".into(), None);
    let filling = "(".repeat(LARGEST_FILE);
    host.edit(file, TextRange::default(), &filling);
    let [error] = &host.snapshot().diagnostics(file).unwrap()[..] else { panic!() };
    assert_eq!(error.message, "this file is larger than 128 MiB, and is not read");
    let refusal = host.snapshot().program(file, &Entry::Main).unwrap().unwrap_err();
    assert_eq!(refusal.message, format!("a.hvm2:1: {}", error.message));
    host.edit(file, TextRange::up_to(TextSize::of(&filling)), "");
    assert_eq!(codes(&host, file), ["unpaired-variable"; 2]);
}

#[test]
fn a_definition_past_the_limit_leaves_the_others_alone() {
    let mut host = Host::default();
    let text = format!("@main = 1\n@large = {}\n@wrong = x\n", "a".repeat(32 << 20));
    let file = host.open(Path::new("a.hvm2"), text, None);
    assert_eq!(codes(&host, file), ["syntax", "unpaired-variable"]);
    assert!(host.snapshot().program(file, &Entry::Main).unwrap().is_ok());
}
