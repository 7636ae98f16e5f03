//! Reading and writing whole files: real ones, ours as people save them, and damaged ones.

use std::fs;
use std::path::Path;

use ami_format::ami::{AmiFile, Format, Role, Value};
use ami_format::check::{Code, Severity, check_file};
use ami_format::ibs::{Algorithm, Document, FileKind, parse_number};
use ami_format::{TextFile, Version};
use ffi_tests::{c_kit, fixture, shared_data};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn document(bytes: &[u8], kind: FileKind) -> Document {
    Document::read(TextFile::decode(bytes.to_vec()).unwrap(), kind)
}

#[test]
fn real_files_get_the_official_verdict_and_are_written_back_unchanged() {
    let Some(folder) = shared_data("ibis") else {
        return;
    };
    let paths: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert_eq!(paths.len(), 9);
    for path in paths {
        let errors: Vec<Code> = check_file(&path, true)
            .iter()
            .filter(|finding| finding.severity == Severity::Error)
            .map(|finding| finding.code)
            .collect();
        let names_libraries = path
            .file_name()
            .unwrap()
            .to_string_lossy()
            .starts_with("example_")
            && FileKind::of(&path).is_some();
        assert_eq!(
            errors,
            vec![Code::MissingFile; if names_libraries { 4 } else { 0 }],
            "{}",
            path.display()
        );
        let (bytes, file) = (fs::read(&path).unwrap(), TextFile::open(&path).unwrap());
        match FileKind::of(&path) {
            Some(kind) => assert_eq!(document(&bytes, kind).to_bytes(), bytes),
            None => {
                let ami = AmiFile::read(file.text(), &path).0.unwrap();
                assert!(ami.parameters().len() >= 7);
                assert_eq!(
                    AmiFile::read(&ami.to_text().unwrap(), &path).0.unwrap(),
                    ami
                );
                assert_eq!(file.encode(file.text()), bytes);
            }
        }
    }
}

/// Each way of saving a text, with the one finding it earns.
fn as_people_save(text: &str) -> Vec<(Vec<u8>, Option<Code>)> {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let keywords = |change: fn(&str) -> String| {
        let line = |line: &str| {
            line.split_once(']')
                .filter(|_| line.starts_with('['))
                .map_or(line.into(), |(name, rest)| change(name) + "]" + rest)
        };
        text.lines()
            .map(|text| line(text) + "\n")
            .collect::<String>()
            .into_bytes()
    };
    let tabs = text
        .lines()
        .map(|line| if line.starts_with('[') { line.replace("] ", "]\t") } else { line.replace(' ', "\t") } + "\n");
    vec![
        (text.replace('\n', "\r\n").into(), None),
        (text.trim_end().into(), None),
        (tabs.collect::<String>().into(), None),
        (keywords(str::to_uppercase), None),
        (keywords(|name| name.to_lowercase().replace(' ', "_")), None),
        (
            text.replace('\n', "\r").into(),
            Some(Code::BareCarriageReturn),
        ),
        (format!("\u{feff}{text}").into(), Some(Code::Encoding)),
        (
            utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            Some(Code::Encoding),
        ),
        (
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            Some(Code::Encoding),
        ),
        (utf16(text, u16::to_le_bytes), Some(Code::Encoding)),
        (
            [text.as_bytes(), b"| 5 \xb5m \x96 \x81\n| 85\xb0\n"].concat(),
            Some(Code::NotAscii),
        ),
    ]
}

#[test]
fn a_file_as_people_save_it_gives_the_same_findings_and_loses_no_byte() {
    let kit = c_kit("-DFAULT=NONE");
    for (name, old, new) in [
        ("link.ibs", "0.36/16p", "0.5/16p"),
        ("link.ami", "-0.5 0", "0 1"),
        ("part.pkg", "[Row] 2", "[Row] 3"),
        ("board.ebd", "Pin A2", "Pin B2"),
    ] {
        let (path, text) = (kit.path().join(name), fixture(name).replace(old, new));
        let findings = |bytes: &[u8]| {
            fs::write(&path, bytes).unwrap();
            check_file(&path, false)
                .into_iter()
                .map(|finding| {
                    (
                        finding.code,
                        finding.line,
                        finding.source[finding.underline].to_owned(),
                    )
                })
                .collect::<Vec<_>>()
        };
        let clean = findings(text.as_bytes());
        assert!(!clean.is_empty());
        for (bytes, code) in as_people_save(&text) {
            let (of_form, others): (Vec<_>, Vec<_>) = findings(&bytes)
                .into_iter()
                .partition(|finding| Some(finding.0) == code);
            assert_eq!(
                (of_form.len(), &others),
                (usize::from(code.is_some()), &clean),
                "{}",
                String::from_utf8_lossy(&bytes)
            );
            assert_eq!(document(&bytes, FileKind::Ibs).to_bytes(), bytes);
        }
        fs::write(&path, fixture(name)).unwrap();
    }
}

#[test]
fn sections_nest_and_the_comment_character_can_change_inside_a_table() {
    let text = fixture("link.ibs").replace(
        "2.4 48m NA NA",
        "[Comment Char] #_char\n2.4 48m NA NA # top\n[Comment Char] |_char",
    );
    let document = document(text.as_bytes(), FileKind::Ibs);
    assert!(document.check(Path::new("link.ibs")).is_empty());
    let driver = document
        .sections()
        .find(|section| section.argument() == "driver")
        .unwrap();
    assert_eq!(
        driver
            .children()
            .map(|child| child.keyword())
            .collect::<Vec<_>>(),
        ["Voltage Range", "Pulldown", "Pullup", "Ramp"]
    );
    let rows: Vec<_> = driver.child("Pulldown").unwrap().lines().collect();
    assert_eq!(rows, ["-1.2 -24m NA NA", "2.4 48m NA NA"]);
    assert_eq!(driver.subparameter("Vmeas"), Some("0.6"));
}

#[test]
fn numbers_take_the_first_letter_as_their_multiplier() {
    for (word, number) in [
        ("5pF", 5e-12),
        ("1M", 1e6),
        ("1mOhm", 1e-3),
        ("2.5e-3V", 2.5e-3),
        ("-.5k", -500.0),
        ("3fF", 3e-15),
        ("1T", 1e12),
    ] {
        approx::assert_relative_eq!(
            parse_number(word).unwrap(),
            number,
            epsilon = 0.0,
            max_relative = 1e-15
        );
    }
    assert_eq!(
        ["NA", "inf", "NaN", "1,5", "1e999", ""].map(parse_number),
        [None; 6]
    );
}

#[test]
fn an_ibis_5_0_ami_file_is_read() {
    let (ami, findings) = AmiFile::read(&ffi_tests::ami_with_old_habits(), Path::new("old.ami"));
    let ami = ami.unwrap();
    let found: Vec<_> = findings
        .iter()
        .map(|finding| (finding.code, finding.severity))
        .collect();
    assert_eq!(found, [(Code::OldHabit, Severity::Warning); 2]);
    assert_eq!(
        (ami.version(), ami.is_true("Init_Returns_Impulse")),
        (Some(Version::V5_0), true)
    );
    let strength = ami.parameters()[3].1;
    let (typ, min, max) = (3.0, 0.0, f64::INFINITY);
    assert_eq!(strength.format, Format::Range { typ, min, max });
    assert_eq!(strength.default, Some(Value::Number(5.0)));
    assert_eq!(
        ami.input_string(&[]).unwrap(),
        r#"(old_tx (Strength 5) (type "b") (taps (-1 -0.1) (0 0.8)))"#
    );
}

fn algorithm(role: Role) -> Algorithm {
    Algorithm {
        role,
        version: Version::V5_1,
        ami: "new.ami".into(),
        libraries: vec![("Linux_rustc_64".into(), "new.so".into())],
    }
}

#[test]
fn grafting_changes_the_block_the_name_and_the_version_and_no_other_byte() {
    let block =
        "[Algorithmic Model]\nExecutable Linux_rustc_64 new.so new.ami\n[End Algorithmic Model]";
    let original = fixture("link.ibs").replace("7.0", "4.2");
    let renamed = original
        .replace("4.2", "5.1")
        .replace("link.ibs", "new.ibs");
    let added = renamed.replace("C_comp 0.2p NA NA", &format!("C_comp 0.2p NA NA\n{block}"));
    let replaced = renamed.replace(
        "Linux_gcc_64 link.so link.ami",
        "Linux_rustc_64 new.so new.ami",
    );
    for (model, role, expected) in [
        ("driver", Role::Tx, added),
        ("receiver", Role::Rx, replaced),
    ] {
        // The forms that respell lines would respell the new block too.
        for index in [0, 1, 5, 6, 7, 8, 9, 10] {
            let (bytes, changes) = document(&as_people_save(&original)[index].0, FileKind::Ibs)
                .graft(model, &algorithm(role), "new.ibs")
                .unwrap();
            assert_eq!(bytes, as_people_save(&expected)[index].0);
            assert_eq!(
                changes,
                [
                    "[IBIS Ver] changes from 4.2 to 5.1",
                    "[File Name] changes from link.ibs to new.ibs"
                ]
            );
        }
    }
    let refusal = |model| {
        document(original.as_bytes(), FileKind::Ibs)
            .graft(model, &algorithm(Role::Rx), "new.ibs")
            .unwrap_err()
            .to_string()
    };
    assert!(
        refusal("driver").contains("needs an Input")
            && refusal("nobody").ends_with("driver or receiver")
    );
}

#[test]
fn grafting_one_direction_of_an_io_model_keeps_the_other() {
    let original = fixture("link.ibs")
        .replace("Model_type Input", "Model_type I/O")
        .replace("Executable ", "Executable_Rx ");
    let (bytes, _) = document(original.as_bytes(), FileKind::Ibs)
        .graft("receiver", &algorithm(Role::Tx), "link.ibs")
        .unwrap();
    let expected = original.replace(
        "Executable_Rx",
        "Executable_Tx Linux_rustc_64 new.so new.ami\nExecutable_Rx",
    );
    assert_eq!(String::from_utf8(bytes).unwrap(), expected);
}

/// A fixture with pieces cut out, repeated from elsewhere, or replaced by awkward characters.
fn damaged(name: &'static str) -> impl Strategy<Value = Vec<u8>> {
    let edit = (
        any::<prop::sample::Index>(),
        0..12usize,
        any::<prop::sample::Index>(),
        0..40usize,
        "[\\[\\]()\"|\r\n =/µ0e-]{0,2}",
    );
    prop::collection::vec(edit, 1..8).prop_map(move |edits| {
        let mut bytes = fixture(name).into_bytes();
        for (at, cut, from, length, typed) in edits {
            let at = at.index(bytes.len());
            let rest = bytes.iter().copied().skip(from.index(bytes.len()));
            let copied: Vec<u8> = rest.take(length).collect();
            bytes.splice(
                at..bytes.len().min(at + cut),
                copied.into_iter().chain(typed.bytes()),
            );
        }
        bytes
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_keyword_file_is_kept_whole_and_checked(bytes in prop_oneof![damaged("link.ibs"), damaged("part.pkg"), damaged("board.ebd")]) {
        for kind in [FileKind::Ibs, FileKind::Pkg, FileKind::Ebd] {
            let document = document(&bytes, kind);
            prop_assert_eq!(&document.to_bytes(), &bytes);
            prop_assert!(document.check(Path::new("link.ibs")).into_iter().all(|finding| finding.source.get(finding.underline).is_some()));
            let _ = document.graft("receiver", &algorithm(Role::Rx), "new.ibs");
        }
    }

    #[test]
    fn a_damaged_ami_file_that_passes_can_be_written_and_sent(bytes in prop_oneof![damaged("link.ami"), damaged("old.ami")]) {
        let file = TextFile::decode(bytes).unwrap();
        if let (Some(ami), findings) = AmiFile::read(file.text(), Path::new("x.ami")) {
            let results = (ami.to_text(), ami.input_string(&[]));
            prop_assert!(!findings.is_empty() || !file.text().is_ascii() || matches!(results, (Ok(_), Ok(_))), "{:?}", results);
        }
    }
}
