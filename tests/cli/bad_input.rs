use crate::harness::Project;

#[track_caller]
fn check_refusal(source: &str, arguments: &[&str], code: i32, words: &str) {
    let finished = Project::new(source).hvmls(arguments);
    assert_eq!(finished.code, code, "{}", finished.stderr);
    assert!(finished.stderr.contains(words), "{}", finished.stderr);
    assert_eq!(finished.stdout, "");
}

#[test]
fn what_cannot_run_is_refused_in_plain_words() {
    check_refusal("", &["run", "absent.hvm"], 2, "absent.hvm");
    check_refusal("", &["run", "main.hvm"], 1, "@main");
    check_refusal("@other = 1", &["run", "main.hvm"], 1, "@main");
    check_refusal("@fib = 1", &["run", "main.hvm", "--def", "fob"], 2, "@fib");
    check_refusal("@main = (a *)", &["run", "main.hvm"], 1, "unpaired-variable");
    check_refusal("@main = 1", &["run", "main.hvm", "7"], 2, "--expr");
}

#[test]
fn a_bad_flag_is_a_wrong_call() {
    for (flag, value, words) in [
        ("--threads", "0", "from 1 to"),
        ("--timeout", "soon", "seconds"),
        ("--timeout", "inf", "seconds"),
        ("--timeout", "-1", "seconds"),
        ("--max-interactions", "1e6", "in digits"),
        ("--memory", "lots", "512MB"),
        ("--backend", "gpu", "cuda"),
    ] {
        check_refusal("@main = 1", &["run", "main.hvm", flag, value], 2, words);
    }
}

#[test]
fn a_refusal_under_json_is_the_usual_object() {
    let finished = Project::new("@main = @absent").run(&["--json"]);
    let report = finished.json();
    let keys: Vec<&str> = report.as_object().unwrap().keys().map(String::as_str).collect();
    let contract = [
        "backend",
        "error",
        "interactions",
        "results",
        "seconds",
        "status",
        "stdout",
        "threads",
        "warnings",
    ];
    assert!(
        keys.len() == contract.len() && contract.iter().all(|it| keys.contains(it)),
        "{keys:?}"
    );
    assert_eq!((finished.code, &report["status"]), (1, &"error".into()));
}

#[test]
fn files_as_people_save_them_run_like_clean_ones() {
    let source = "// café\r\n@main = r\r\n  & 6 ~ $([*7] r)";
    let utf16 =
        [0xFEFF].into_iter().chain(source.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let latin1 = source.chars().map(|it| it as u8).collect();
    let old_mac = source.replace('\n', "").into_bytes();
    for bytes in [format!("\u{FEFF}{source}").into_bytes(), utf16, latin1, old_mac] {
        assert_eq!(Project::new(bytes).report(&[])["results"][0], "42");
    }
}

#[test]
fn completions_name_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = Project::new("").hvmls(&["completions", shell]).stdout;
        assert!(script.contains("max-interactions"), "{shell}");
    }
}

#[test]
fn what_is_hidden_stays_so() {
    let project = Project::new("");
    assert!(!project.hvmls(&["completions", "fish"]).stdout.contains("worker"));
    let help = project.hvmls(&["run", "-f", "main.hvm", "--help"]).stdout;
    assert!(help.starts_with("Evaluate a program") && help.contains("--cost"), "{help}");
}

#[test]
fn a_wrong_call_under_json_is_an_object_too() {
    for (call, pointer, code) in [
        ("check absent.hvm", "/diagnostics/0/code", "unreadable-file"),
        ("test absent.hvm", "/errors/0/code", "unreadable-file"),
        ("profile absent.hvm", "/error/code", "unreadable-file"),
        ("run main.hvm 7", "/error/code", "wrong-call"),
        ("profile main.hvm --language hvm3 --chart a.svg", "/error/code", "wrong-call"),
    ] {
        let arguments = Vec::from_iter(call.split(' ').chain(["--json"]));
        let finished = Project::new("@main = 1").hvmls(&arguments);
        assert_eq!((finished.code, finished.json().pointer(pointer)), (2, Some(&code.into())));
    }
}

#[test]
fn a_profile_never_overwrites_a_source() {
    let project = Project::new("@main = 1");
    std::fs::copy(project.path("main.hvm"), project.path("plain")).unwrap();
    for (file, output) in [("plain", "./plain"), ("plain", "main.hvm")] {
        let finished = project.hvmls(&["profile", file, "--folded", output]);
        assert!(finished.code == 2 && finished.stderr.contains("overwritten"), "{output}");
        assert_eq!(std::fs::read(project.path(output)).unwrap(), b"@main = 1");
    }
}
