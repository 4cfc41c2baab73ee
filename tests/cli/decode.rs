use crate::harness::Project;

const DATA: &str = "
    @List/Nil = ((@List/Nil/tag r) r)  @List/Nil/tag = 0  @List/Cons/tag = 1
    @String/Nil = ((@String/Nil/tag r) r)  @String/Nil/tag = 0  @String/Cons/tag = 1
    @Maybe/Some/tag = 0  @later = r & @List/Nil ~ r
";

#[track_caller]
fn check_decoded(net: &str, expected: Option<&str>) {
    let report = Project::new(format!("{DATA} @main = {net}")).report(&["--decode"]);
    assert_eq!((&report["status"], report["decoded"].as_str()), (&"ok".into(), expected));
}

#[test]
fn data() {
    check_decoded("(1 (-2 3.5))", Some("(1, -2, 3.5)"));
    check_decoded("@List/Nil", Some("[]"));
    check_decoded(
        "((@List/Cons/tag ((1 2) (((@List/Cons/tag (3 (@List/Nil b))) b) a))) a)",
        Some("[(1, 2), 3]"),
    );
    check_decoded(
        "((@String/Cons/tag (955 (((@String/Cons/tag (10 (@String/Nil b))) b) a))) a)",
        Some("\"λ\\n\""),
    );
    check_decoded("((@Maybe/Some/tag (@List/Nil a)) a)", Some("Maybe/Some([])"));
    check_decoded("((2 (7 (8 a))) a)", Some("#2(7, 8)"));
    check_decoded("((@List/Cons/tag (1 (@later a))) a)", Some("List/Cons*(1, @later)"));
}

#[test]
fn lambda_terms() {
    check_decoded("(a a)", Some("λa a"));
    check_decoded("(* (a a))", Some("λ* λa a"));
    check_decoded("({(a b) (b c)} (a c))", Some("λa λb (a (a b))"));
    check_decoded("((a (b r)) (b (a r)))", Some("λa λb λc (a c b)"));
    check_decoded("(1 (a a))", Some("(1, λa a)"));
}

#[test]
fn what_is_not_plain_is_not_guessed() {
    check_decoded("7", None);
    check_decoded("{1 2}", None);
    check_decoded("((a b) (a b))", Some("λa λb (a b)"));
    check_decoded("(?(a b) (a b))", None);
}
