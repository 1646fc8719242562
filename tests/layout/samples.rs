//! The reading of imports and the rules, on libraries of a few lines.

use crate::imports::Library;
use crate::rules;

/// The files are named within `src/`.
fn library(files: &[(&str, &str)]) -> Library {
    Library::read(&|wanted| {
        files.iter().find(|(file, _)| format!("src/{file}") == wanted).map(|(_, text)| text.to_string())
    })
}

/// What the file `a/x.rs` imports if it has this text, each as `NAME:LINE`.
fn imported_by(text: &str) -> String {
    let library = library(&[
        ("lib.rs", "mod a; mod b; mod c; pub use b::Public; pub use c::Inner as Renamed; pub struct Top;"),
        ("a/mod.rs", "mod x; mod y; mod z; use y::Y; pub use self::z::{z, deep::Z}; pub struct Own;"),
        ("a/x.rs", text),
        ("a/y.rs", ""),
        ("a/z.rs", "pub mod deep {}"),
        ("b.rs", ""),
        ("c/mod.rs", ""),
    ]);
    let imports = library.imports();
    let found = imports
        .iter()
        .map(|import| format!("{}{}", import.to, import.place.trim_start_matches("src/a/x.rs")));
    found.collect::<Vec<_>>().join(" ")
}

#[test]
fn every_form_of_a_path_is_followed() {
    for (text, imports) in [
        ("use crate::b::B;", "b:1"),
        ("use crate::{\n b::{self, B},\n c::C as D,\n};", "b:2 b:2 c:3"),
        ("pub(crate) use super::super::c;", "c:1"),
        ("use self::super::y::Y;", "y:1"),
        ("fn f() {\n g(crate::b::h::<crate::c::C>()) }", "b:2 c:2"),
        ("fn f() { use crate::b::Kind::*; }", "b:1"),
        ("macro_rules! m { () => { $crate::c::f() } }", "c:1"),
        ("mod inner { use super::super::y; }", "y:1"),
        ("use crate::a as up;\nfn f(_: up::y::Y) {}", "y:2"),
        ("use crate::a::{self};\nfn f(_: a::Z) {}", "z:2"),
        ("fn f<'a>() -> impl Sized + use<'a> { crate::b::g() }", "b:1"),
    ] {
        assert_eq!(imported_by(text), imports, "{text}");
    }
}

#[test]
fn a_name_from_a_parent_counts_where_it_is_defined() {
    assert_eq!(imported_by("use crate::{Public, Renamed, Top};"), "b:1 c:1 lib.rs:1");
    assert_eq!(imported_by("use super::{Own, Y, Z, z};"), "y:1 z:1 z:1");
}

#[test]
fn other_crates_and_visibilities_are_no_imports() {
    assert_eq!(
        imported_by("use std::b; use glob::glob; pub(in crate::a) fn f() { b::g(); y::g(); glob::g() }"),
        ""
    );
}

#[test]
fn comments_and_literals_hide_only_themselves() {
    for text in [
        "// crate::b::B",
        "/* /* } */ crate::b::B */",
        r#"const S: &str = "\" crate::b::B \\";"#,
        r##"const S: &[u8] = br#"" crate::b::B \"#;"##,
        r#"const C: [char; 4] = ['"', '\'', '}', 'é'];"#,
        "fn r#f<'a, 'b>(r: &'a u8) { 'x: loop {} }",
    ] {
        assert_eq!(imported_by(&format!("{text}\nuse crate::c;")), "c:2", "{text}");
    }
}

#[test]
fn test_code_hides_only_itself() {
    for text in [
        "#[cfg(test)] mod has_no_file;",
        "#[cfg(all(unix, test))] mod tests { use crate::b; }",
        "#[cfg(test)] pub(crate) use crate::{b::A, b::B};",
        "#[cfg(test)] #[inline] const fn f<A, B>() -> crate::b::B {}",
        "#[cfg(test)] static S: Pair<u8, u8> = Pair {}.with(crate::b::B);",
        "mod tests { #![cfg(test)] use crate::b; }",
    ] {
        assert_eq!(imported_by(&format!("{text}\nuse crate::c;")), "c:2", "{text}");
    }
    assert_eq!(imported_by("struct S { #[cfg(test)] b: crate::b::B, c: crate::c::C }"), "c:1");
    assert_eq!(imported_by("fn f() { #[cfg(test)] crate::b::g(); crate::c::g() }"), "c:1");
    assert_eq!(
        imported_by("#[cfg(not(test))] use crate::b; #[cfg(any(test, unix))] use crate::c;"),
        "b:1 c:1"
    );
}

#[test]
fn only_a_glob_of_an_own_module_is_found() {
    let text = "use std::io::*;\nuse super::*;\nuse crate::b::Kind::*;\nuse crate::b::{self,\n *};";
    let library = library(&[("lib.rs", "mod a; mod b;"), ("a.rs", text), ("b.rs", "")]);
    assert_eq!(library.globs(), ["src/a.rs:2", "src/a.rs:4"]);
}

#[test]
fn each_untruth_of_the_table_is_found() {
    let library = library(&[("lib.rs", "mod a; mod b;"), ("a/mod.rs", ""), ("b.rs", "\nuse crate::a::A;")]);
    let breaches = |rows: &str| {
        rules::table(&library, &format!("| `src/` | Its job | Uses |\n| --- |\n{rows}\n\n| `z` |"))
    };
    assert_eq!(breaches("| `a` | Not `b` | |\n| `b.rs` | | `a` |"), [""; 0]);
    for (rows, breach) in [
        ("| `a` | | |\n| `b` | | |", "src/b.rs:2: `b` imports `a`, which its row"),
        ("| `a` | | `b` |\n| `b` | | `a` |", "architecture.md:3: `a` is said to use `b`"),
        (
            "| `b` | | `a` |\n| `a` | | |",
            "architecture.md:3: `b` uses `a`, but a row may use only the rows above",
        ),
        ("| `a` | | |", "`b` has no row"),
        ("| `a` | | |\n| `b` | | `a` |\n| `c` | | |", "architecture.md:5: `c` is not in src/"),
        ("| `a` | | |\n| `b` | | `a` |\n| `a` | | |", "architecture.md:5: `a` has a row already"),
    ] {
        let found = breaches(rows);
        assert!(matches!(&found[..], [only] if only.contains(breach)), "{rows}\n{found:?}");
    }
    assert_eq!(rules::table(&library, "No table").len(), 2);
}

#[test]
fn a_cycle_is_found_at_any_level_and_of_any_length() {
    let breaches = |in_file: &str, in_folder: &str| {
        let library = library(&[
            ("lib.rs", "mod top;"),
            ("top/mod.rs", "mod a; mod b; mod file; use a::A;"),
            ("top/file.rs", in_file),
            ("top/a/mod.rs", "use super::b::B;"),
            ("top/b/mod.rs", "mod p; mod q; mod x; mod y; use super::file;"),
            ("top/b/p/mod.rs", "use super::q;"),
            ("top/b/q/mod.rs", in_folder),
            // Below the first level, files may import each other.
            ("top/b/x.rs", "use super::y;"),
            ("top/b/y.rs", "use super::x;"),
        ]);
        rules::cycles(&library, "top")
    };
    assert_eq!(breaches("", ""), [""; 0]);
    let long = breaches("\nuse super::A;", "");
    assert_eq!(long.len(), 3);
    assert_eq!(
        long[2],
        "src/top/file.rs:2: in src/top, `file` imports `a`, which closes the cycle file -> a -> b -> file"
    );
    let deep = breaches("", "use crate::top::b::p::P;");
    assert_eq!(deep.len(), 2);
    assert!(deep[1].starts_with("src/top/b/q/mod.rs:1: in src/top/b, `q` imports `p`"), "{deep:?}");
}
