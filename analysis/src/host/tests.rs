use std::{
    path::Path,
    sync::{Arc, Mutex},
};

use expect_test::expect;

use super::pages::PAGE_SIZE;
use crate::{Cancelled, Entry, FileId, Host, TextRange, TextSize, item::Placed};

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
    host.refresh(&path);
    assert_eq!(host.load(&folder.path().join("./a.hvm"), None).unwrap(), file);
    assert_eq!(host.snapshot().text(file), "@editor = 1");
    host.close(file);
    assert_eq!((host.snapshot().text(file), host.disk_paths()), ("@disk = 1", vec![path.clone()]));
    std::fs::remove_file(&path).unwrap();
    host.refresh(&path);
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
