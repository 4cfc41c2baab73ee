//! Every numeric operation, interpreted and as machine code.

use crate::harness::{MODES, Project};

/// Each case is `a`, `b` and what `a ~ $(b r)` gives.
fn check_table(cases: &[(&str, &str, &str)]) {
    // Passing both through a recursive function keeps the compiler from folding them, and the
    // loop gets it compiled.
    let mut source = String::new();
    let (mut root, mut expected) = (String::from("*"), String::from("*"));
    let mut redexes = String::new();
    for (index, (a, b, result)) in cases.iter().enumerate() {
        (root, expected) = (format!("(r{index} {root})"), format!("({result} {expected})"));
        redexes += &format!("& @f{index} ~ (2000 ({a} ({b} (* r{index}))))\n");
        source += &format!(
            "\n@f{index} = (?(((* (* (r r))) @g{index}) rest) rest)
             @g{index} = (n ({{$(x last) a}} ({{x b}} (* r)))) & @f{index} ~ (n (a (b (last r))))"
        );
    }
    let project = Project::new(format!("{source}\n@main = {root}\n{redexes}"));
    for mode in MODES {
        assert_eq!(project.report(&mode)["results"][0], expected, "{mode:?}");
    }
}

#[test]
fn u24() {
    check_table(&[
        ("[+16777215]", "2", "1"),
        ("[-1]", "2", "16777215"),
        ("[:-1]", "3", "2"),
        ("[*4096]", "4097", "4096"),
        ("[/16777215]", "2", "8388607"),
        ("[:/2]", "9", "4"),
        ("[%17]", "5", "2"),
        ("[:%5]", "18", "3"),
        ("[=3]", "3", "1"),
        ("[!3]", "3", "0"),
        ("[<3]", "16777215", "1"),
        ("[>3]", "16777215", "0"),
        ("[&12]", "10", "8"),
        ("[|12]", "10", "14"),
        ("[^12]", "10", "6"),
        ("[<<1]", "24", "0"),
        ("[<<1]", "33", "2"),
        ("[>>16777215]", "20", "15"),
        ("[:<<3]", "1", "8"),
        ("[:>>1]", "9", "4"),
    ]);
}

#[test]
fn i24() {
    check_table(&[
        ("[+8388607]", "+1", "-8388608"),
        ("[-2]", "+5", "-3"),
        ("[*-3]", "-4", "+12"),
        ("[/-7]", "+2", "-3"),
        ("[/-8388608]", "-1", "-8388608"),
        ("[%-7]", "+2", "-1"),
        ("[:%-2]", "+7", "+1"),
        ("[<-1]", "+0", "1"),
        ("[>-1]", "+0", "0"),
        ("[&-1]", "+6", "+6"),
        ("[<<1]", "+3", "0"),
    ]);
}

#[test]
fn f24() {
    check_table(&[
        ("[+1.5]", "2.25", "3.75"),
        ("[:-1.5]", "1.0", "-0.5"),
        ("[*1.0e30]", "1.0e30", "+inf"),
        ("[/1.0]", "3.0", "0.33333588"),
        ("[:/0.0]", "-1.0", "-inf"),
        ("[/0.0]", "0.0", "+NaN"),
        ("[%7.5]", "-2.0", "1.5"),
        ("[=+NaN]", "+NaN", "0"),
        ("[!+NaN]", "+NaN", "1"),
        ("[<-0.0]", "0.0", "0"),
        ("[|2.0]", "8.0", "3.0"),
        ("[^2.0]", "10.0", "1024.0"),
        ("[&0.0]", "1.0", "0.0"),
        ("[<<-1.0]", "1.0", "0.0"),
        ("[:>>1.0]", "3.0", "0"),
        // Halfway cases go to the even neighbour.
        ("[+65536.0]", "1.0", "65536.0"),
        ("[+65538.0]", "1.0", "65540.0"),
    ]);
}

#[test]
fn casts_and_symbols() {
    check_table(&[
        ("[u24]", "-1", "16777215"),
        ("[u24]", "-2.5", "0"),
        ("[u24]", "+inf", "16777215"),
        ("[i24]", "-2.9", "-2"),
        ("[i24]", "+NaN", "+0"),
        ("[i24]", "-1.0e20", "-8388608"),
        ("[f24]", "16777215", "16777216.0"),
        ("[f24]", "-3", "-3.0"),
        ("[i24]", "[+5]", "+5"),
        ("[+]", "-1", "[+0x0FFFFFF]"),
        ("[*]", "[-5]", "[*0x0000005]"),
        ("1", "2", "0"),
        ("[+1]", "[+2]", "0"),
        ("[+]", "[f24]", "0"),
    ]);
}
