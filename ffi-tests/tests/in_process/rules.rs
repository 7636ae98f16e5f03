//! Each static rule on a small file that breaks it, and the official checker's verdict on the same file.

use std::collections::HashSet;
use std::fs;

use ami_format::check::{Code, Severity, check_file};
use ami_format::library::Library;
use ffi_tests::{c_kit, fixture, ibischk, root};

const IBS: &str = "link.ibs";
const AMI: &str = "link.ami";
const PLAIN: &str = "plain.ibs";
const OLD: &str = "old.ami";
const PKG: &str = "part.pkg";
const ECHO: &str = "(echo (Usage In) (Type Float) (Range -0.25 -0.5 0))";
const AGGRESSORS: &str = "(Max_Init_Aggressors (Usage Info) (Type Integer) (Value 4))";
const VERSION: &str = "\"7.0\"))";
const LEVELS: &str = "(Modulation_Levels (Usage In) (Type Integer) (Value 4))";
const TRAINING: &str =
    "(BCI_Protocol (Usage In) (Type String) (Value \"p\")) (BCI_ID (Usage In) (Type String) (Value \"id\"))
    (BCI_State (Usage InOut) (Type String) (List \"Off\" \"Training\" \"Converged\" \"Failed\" \"Error\"))";
const TRAINING_RX: &str = "(BCI_Message_Interval_UI (Usage Info) (Type Integer) (Value 100))
    (BCI_Training_UI (Usage In) (Type Integer) (Value 1000))";
const TREES: &str =
    "[Begin Parameter Trees]\n(a (b 1)) | two of them\n(c \"x|y\")\n[End Parameter Trees]\n";

/// How ibischk's verdict compares with ours under `--strict`.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Official {
    Same,
    /// It passes the file, and we do not.
    Laxer,
    /// It fails the file, and we only warn.
    Stricter,
}
use Official::*;

/// The code, or "" for a legal file; the file, a piece of it, what replaces that piece, and the comparison.
fn cases() -> Vec<(&'static str, &'static str, &'static str, String, Official)> {
    let reserved = |name: &str, leaves: &str| format!("({name} (Usage Info) {leaves})");
    let specific = |leaves: &str| format!("(echo {leaves})");
    let mode = |format: &str| {
        format!("{TRAINING}{TRAINING_RX}(BCI_Training_Mode (Usage In) (Type String) ({format}))")
    };
    let from_7_2 = |parameters: &str| format!("\"7.2\")){parameters}");
    let long_table: String = (1..100)
        .map(|row| format!("{row}p 1.4 1.15 NA\n"))
        .collect();
    vec![
        ("T002", IBS, "[IBIS Ver]", "\u{feff}[IBIS Ver]".into(), Same),
        ("T003", IBS, "50 ohms", "50 Ω".into(), Same),
        ("T003", AMI, "Slow", "µ".into(), Same),
        ("T004", IBS, "[File Rev] 1\n", "[File Rev] 1\r".into(), Same),
        ("A001", AMI, "(Value 0))))", "(Value 0)))".into(), Same),
        ("A001", IBS, "[Component]", TREES.replace("1))", "1)") + "[Component]", Same),
        ("A002", AMI, "(Model_Specific", "(Model_Specific) (Other".into(), Same),
        ("A003", AMI, ECHO, specific("(Usage In) (Type Float) (Value 0) (Units \"V\")"), Same),
        ("A003", AMI, ECHO, specific("(Usage In) (Usage In) (Type Float) (Value 0)"), Same),
        ("A004", AMI, ECHO, specific("(Usage Input) (Type Float) (Value 0)"), Same),
        ("A005", AMI, ECHO, specific("(Usage In) (Value 0)"), Same),
        ("A006", AMI, ECHO, specific("(Usage Out) (Type Float)"), Same),
        ("A006", AMI, ECHO, specific("(Usage In) (Type Float) (Range 0 1)"), Same),
        ("A007", AMI, ECHO, specific("(Usage In) (Type Float) (Value 1n)"), Same),
        ("A007", AMI, ECHO, specific("(Usage In) (Type Integer) (Value 1.0)"), Same),
        ("A007", AMI, ECHO, specific("(Usage In) (Type Float) (Range 0 NA NA)"), Same),
        ("A007", AMI, ECHO, specific("(Usage In) (Type Float) (Value NaN)"), Laxer),
        ("A007", AMI, ECHO, specific("(Usage In) (Type Float) (Value inf)"), Laxer),
        ("A007", AMI, ECHO, specific("(Usage In) (Type Float) (Value 0x10)"), Laxer),
        ("A008", AMI, ECHO, specific("(Usage Out) (Type Float) (Corner 1 2 3)"), Same),
        ("A008", AMI, ECHO, specific("(Usage In) (Type Integer) (Gaussian 0 1)"), Same),
        ("A009", AMI, ECHO, specific("(Usage In) (Type Float) (Range 0 1 2)"), Same),
        ("A010", AMI, ECHO, specific("(Usage In) (Type Float) (Value 0) (Default 0)"), Same),
        ("A011", AMI, ECHO, specific("(Usage In) (Type Float) (List 1 2) (Default 3)"), Same),
        ("A011", AMI, ECHO, specific("(Usage In) (Type Float) (Increment 0 0 1 0.25) (Default 0.3)"), Laxer),
        ("A012", AMI, "(mode ", "(echo ".into(), Same),
        ("A013", AMI, ECHO, specific("(Usage In) (Type Tap) (Value 0)"), Same),
        ("A014", AMI, " \"Fast\"", String::new(), Same),
        ("A015", AMI, "\"7.0\"", "\"5.1\"".into(), Same),
        ("A016", AMI, ECHO, specific("(Usage In) (Type Float) (Table (1 2) (3))"), Same),
        ("A017", AMI, "(Usage Out)", "(Usage Dep)".into(), Laxer),
        ("A020", AMI, "\"7.0\"", "\"7\"".into(), Same),
        ("A020", AMI, "(AMI_Version", reserved("Ignore_Bits", "(Type Integer) (Value 1)") + "(AMI_Version", Same),
        ("A021", AMI, "\"7.0\"", "\"2.0\"".into(), Same),
        ("A022", AMI, "(GetWave_Exists (Usage Info) (Type Boolean) (Value True))", String::new(), Same),
        ("A023", AMI, "Max_Init_Aggressors", "Max_Aggressors".into(), Same),
        ("A023", AMI, ECHO, reserved("Ignore_Bits", "(Type Integer) (Value 1)"), Same),
        ("A024", AMI, AGGRESSORS, reserved("Ignore_Bits", "(Type Float) (Value 1)"), Same),
        ("A025", AMI, AGGRESSORS, "(DC_Offset (Usage In) (Type Float) (Value 0))".into(), Same),
        ("A026", AMI, AGGRESSORS, reserved("Tx_Rj", "(Type UI) (Value 0.01)"), Same),
        ("A027", AMI, AGGRESSORS, reserved("Modulation", "(Type String) (Value \"PAM4\")"), Same),
        ("A027", AMI, AGGRESSORS, reserved("Rx_R", "(Type Float) (Value 50)"), Same),
        ("A028", AMI, AGGRESSORS, reserved("Modulation", "(Type String) (Value \"PAM3\")"), Same),
        ("A029", AMI, "(Value True)", "(Value False)".into(), Laxer),
        ("I001", IBS, "[IBIS Ver] 7.0", "[IBIS Ver] 7.5".into(), Same),
        ("I002", IBS, "[Ramp]", "[Slope]\n[Ramp]".into(), Same),
        ("I003", IBS, "[IBIS Ver] 7.0", "[IBIS Ver] 8.0\n[Something New]".into(), Stricter),
        ("I004", IBS, "[Component]", "[Temperature Range] 25 NA NA\n[Component]".into(), Same),
        ("I004", IBS, "[Pullup]", " [Pullup]".into(), Same),
        ("I004", IBS, "[Model] driver", TREES.to_owned() + "[Model] driver", Same),
        ("I004", IBS, "[End]", "[Algorithmic Model]\n[End]".into(), Same),
        ("I005", IBS, "[Pulldown]", "[Voltage Range] 1.2 NA NA\n[Pulldown]".into(), Same),
        ("I005", IBS, "[End]", TREES.repeat(2) + "[End]", Same),
        ("I006", IBS, "[Manufacturer] Nobody\n", String::new(), Same),
        ("I006", IBS, "[End Algorithmic Model]\n", String::new(), Same),
        ("I006", IBS, "[Voltage Range] 1.2 NA NA\n", String::new(), Same),
        ("I006", IBS, "Model_type Output", "Model_type Output_diff".into(), Same),
        ("I006", "part.pkg", "[OEM] Nobody\n", String::new(), Same),
        ("I007", IBS, "[IBIS Ver] 7.0", "[IBIS Ver] 4.2".into(), Same),
        ("I008", IBS, "[IBIS Ver] 7.0", "[IBIS Ver] 6.1\n|".to_owned() + &"x".repeat(120), Same),
        ("I008", IBS, "| pad only", "|".repeat(1024), Laxer),
        ("I009", IBS, "[File Name] link", "[File Name] other".into(), Same),
        ("I009", IBS, " link.so", " ./link.so".into(), Laxer),
        ("I010", IBS, "[Component]", "[Comment Char] +_char\n[Component]".into(), Same),
        ("I011", IBS, "5 ground", "555555 ground".into(), Same),
        ("I012", IBS, "Model_type Output", "MODEL_TYPE Output".into(), Same),
        ("I012", IBS, "[Pulldown]", "Polarity Inverting\n[Pulldown]".into(), Same),
        ("I013", IBS, "C_comp 0.2p NA NA\n", String::new(), Same),
        ("I014", IBS, "Dynamic_clamp", "Static_clamp".into(), Same),
        ("I015", IBS, "-1.2 -24m", "-1.2 many".into(), Same),
        ("I016", IBS, "3 4 20m NA", "3 4 20m".into(), Same),
        ("I017", IBS, "2.4 48m NA NA\n", String::new(), Same),
        ("I017", "part.pkg", "[Number Of Pins] 2", "[Number Of Pins] 3".into(), Same),
        ("I018", IBS, "5 ground", "4 ground".into(), Same),
        ("I019", IBS, "4 in_n receiver", "4 in_n Receiver".into(), Same),
        ("I019", IBS, "clamp Non-Driving", "other Non-Driving".into(), Same),
        ("I019", IBS, "[Diff Pin]", "[Package Model] nowhere\n[Diff Pin]".into(), Same),
        ("I019", "board.ebd", "Pin A2", "Pin A9".into(), Same),
        ("I020", IBS, "Vmeas = 0.6\n", String::new(), Same),
        ("I021", IBS, "-1.2 -0.024 NA NA\n2.4 0.048", "-1.2 0.024 NA NA\n2.4 -0.048".into(), Same),
        ("I022", IBS, "0.36/16p", "-0.36/16p".into(), Same),
        ("I023", IBS, "0.36/15p", "0.39/15p".into(), Same),
        ("I024", IBS, "clamp Non-Driving", "clamp Driving".into(), Same),
        ("I024", IBS, "[Pulldown]", "[Add Submodel]\nclamp Non-Driving\n[Pulldown]".into(), Same),
        ("I025", IBS, "Model_type Input", "Model_type Terminator".into(), Same),
        ("I025", IBS, "[End]", "[Model] r\nModel_type Series\nC_comp 0 NA NA\n[Add Submodel]\nclamp All\n[Voltage Range] 1 NA NA\n[R Series] 5 NA NA\n[End]".into(), Same),
        ("I026", IBS, "Linux_gcc_64", "Linux_gcc_x86_64".into(), Same),
        ("I026", IBS, "Executable ", "Executable_Rx ".into(), Same),
        ("I027", IBS, "[Component]", TREES.to_owned() + "[Component]", Same),
        ("I027", IBS, "[End]", TREES.to_owned() + "[End]", Same),
        ("", PLAIN, "3.2", "4.0\n|".to_owned() + &"x".repeat(119), Same),
        ("", PLAIN, "0.1 1n 0.2p", "1.000000e-01 1.000000e-09 2.000000e-13".into(), Same),
        ("", PLAIN, "1 2 0 0", "1 2 0.000000e+00 0.000000e+00".into(), Same),
        ("", PLAIN, "[End]\n", "[End]\n| a comment\n\x1a".into(), Same),
        ("", PLAIN, "R_pkg", "r_PKG".into(), Same),
        ("", IBS, "[End]", format!("[Submodel] {}\nSubmodel_type Dynamic_clamp\n[GND Clamp]\n-1 -1 NA NA\n3 0 NA NA\n[End]", "c".repeat(40)), Same),
        ("", AMI, "(Value 0))))\n", "(Value 0))))\n\x1a".into(), Same),
        ("", AMI, ECHO, "(group (Description \"Nothing yet\"))".into(), Same),
        ("", AMI, VERSION, from_7_2(&mode("List \"GetWave\"")), Same),
        ("", AMI, AGGRESSORS, reserved("Special_Param_Names", "(Type String) (Table (\"echo\"))"), Same),
        ("", OLD, "(Default False))", format!("(Default False)){}", reserved("Use_Init_Output", "(Type Boolean) (Value True)")), Same),
        ("A002", AMI, ECHO, "(group)".into(), Same),
        ("A018", OLD, "Range 3 0 9", "Range 3 0 NA".into(), Same),
        ("A018", OLD, "(Format Value \"a\")", "(Format Value \"a\") (Default \"a\")".into(), Same),
        ("A027", OLD, "(Default False))", format!("(Default False)){}", reserved("Use_Init_Output", "(Type Boolean) (Value False)")), Laxer),
        ("A027", AMI, AGGRESSORS, ["Rx_Noise", "Rx_GaussianNoise"].map(|name| reserved(name, "(Type Float) (Value 0)")).concat(), Same),
        ("A027", AMI, VERSION, from_7_2(&(reserved("PAM4_Mapping", "(Type String) (Value \"0132\")") + LEVELS)), Same),
        ("A027", AMI, VERSION, from_7_2(&(reserved("Modulation", "(Type String) (Value \"NRZ\")") + LEVELS)), Same),
        ("A027", AMI, "True))\n    (Max_Init", format!("False)){}(Max_Init", reserved("Repeater_Type", "(Type String) (Value \"Retimer\")")), Same),
        ("A027", AMI, AGGRESSORS, TRAINING_RX.into(), Laxer),
        ("A028", AMI, AGGRESSORS, reserved("Special_Param_Names", "(Type String) (Table (\"nobody\"))"), Same),
        ("A028", AMI, VERSION, from_7_2(&mode("Value \"Both\"")), Same),
        ("A028", AMI, VERSION, from_7_2(&mode("List \"Both\" \"GetWave\"")), Same),
        ("A030", AMI, AGGRESSORS, reserved("PAM4_LowerThreshold", "(Type Float) (Value 0.2)"), Same),
        ("A031", AMI, ECHO, format!("(group {})", reserved("Ignore_Bits", "(Type Integer) (Value 1)")), Same),
        ("A032", AMI, VERSION, from_7_2("(PAM_Thresholds (Usage Out) (Type String) (Value \"\"))"), Same),
        ("I008", PLAIN, "3.2", "3.2\n|".to_owned() + &"x".repeat(80), Same),
        ("I008", PLAIN, "3.2", "4.0\n|".to_owned() + &"x".repeat(120), Same),
        ("I028", PLAIN, "1n 0.5", "1n 0.6".into(), Same),
        ("I028", PLAIN, "1.15", "1.25".into(), Same),
        ("I028", PLAIN, "[Falling", "[Rising".into(), Same),
        ("I029", PLAIN, "1n 0.5", "1n 0.55".into(), Same),
        ("I030", PLAIN, "[End]\n", "[End]\nand more\n".into(), Same),
        ("I030", PLAIN, "[End]", "[End] here".into(), Same),
        ("I031", PLAIN, "3.2", format!("3.2{:80}", ""), Same),
        ("I031", PLAIN, "driver", "d".repeat(21), Same),
        ("I031", PLAIN, "data_n", "d".repeat(21), Same),
        ("I031", PLAIN, "1n 0.5", long_table + "1n 0.5", Same),
        ("I032", IBS, "Vinl =", "Vinl".into(), Same),
        ("I032", IBS, "C_comp 0.2p", "C_comp = 0.2p".into(), Same),
        ("I032", IBS, "[Ramp]", "[ Ramp ]".into(), Same),
        ("I034", IBS, "[File Name] link", "[File Name] LINK".into(), Same),
        ("I035", PKG, "[Number Of Pins] 2\n[Pin Numbers]\n1\n", "[Number Of Sections] 1\n[Number Of Pins] 2\n[Pin Numbers]\n1 Len=0 L=1n /\n".into(), Same),
        ("L001", IBS, " link.so", " gone.so".into(), Same),
        ("L001", AMI, AGGRESSORS, reserved("Supporting_Files", "(Type String) (Table (\"gone.txt\"))"), Same),
        ("L002", IBS, "Linux_gcc_64", "Windows_gcc_64".into(), Same),
        ("L002", IBS, "Linux_gcc_64", "Linux_gcc_32".into(), Laxer),
        ("L003", AMI, AGGRESSORS, reserved("Resolve_Exists", "(Type Boolean) (Value True)"), Laxer),
    ]
}

#[test]
fn the_fixtures_are_clean() {
    let kit = c_kit("-DFAULT=NONE");
    for name in [IBS, AMI, PLAIN, OLD, PKG, "board.ebd"] {
        let findings = check_file(&kit.path().join(name), true);
        assert!(findings.is_empty(), "{findings:#?}");
        if let Some(report) = ibischk(&kit.path().join(name)) {
            assert!(
                report.contains("File Passed") && !report.contains("Warnings"),
                "{report}"
            );
        }
    }
}

#[test]
fn each_rule_catches_its_fixture_as_ibischk_does() {
    let (kit, mut compares, mut wrong) = (c_kit("-DFAULT=NONE"), true, Vec::new());
    for (code, name, old, new, official) in cases() {
        let (clean, checked) = (
            fixture(name),
            kit.path().join(if name == AMI { IBS } else { name }),
        );
        assert!(clean.contains(old), "{old}");
        fs::write(kit.path().join(name), clean.replace(old, &new)).unwrap();
        let findings = check_file(&checked, true);
        // The block of trees, the old version and training by impulse bring findings of their own.
        let is_both = new.contains("\"Both\"");
        let expected = [code, "I027", "A015", if is_both { "L003" } else { code }];
        let others = findings
            .iter()
            .filter(|finding| !expected.contains(&&*finding.code.to_string()));
        let is_found = code.is_empty()
            || findings
                .iter()
                .any(|finding| finding.code.to_string() == code);
        if !is_found || others.count() > 0 {
            wrong.push(format!(
                "{code} on `{new}`: {:?}",
                findings
                    .iter()
                    .map(|finding| (finding.code, &finding.message))
                    .collect::<Vec<_>>()
            ));
        }
        let we_pass = findings
            .iter()
            .all(|finding| finding.severity == Severity::Warning);
        let report = if compares { ibischk(&checked) } else { None };
        compares = report.is_some();
        if let Some(report) = report {
            let seen = match (we_pass, report.contains("File Passed")) {
                (false, true) => Laxer,
                (true, false) => Stricter,
                _ => Same,
            };
            let misses_ramp = code == "I023" && !report.contains("C1514");
            wrong.extend(
                (seen != official || misses_ramp)
                    .then(|| format!("{code} on `{new}`: ibischk is {seen:?}")),
            );
        }
        fs::write(kit.path().join(name), clean).unwrap();
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn what_old_files_do_with_their_names_fails_only_under_strict() {
    let kit = c_kit("-DFAULT=NONE");
    let long_name = "a_name_of_21_letters_.ibs";
    fs::write(
        kit.path().join(long_name),
        fixture(PLAIN).replace(PLAIN, long_name),
    )
    .unwrap();
    fs::rename(kit.path().join(AMI), kit.path().join("parameters")).unwrap();
    fs::write(
        kit.path().join(IBS),
        fixture(IBS).replace(AMI, "parameters"),
    )
    .unwrap();

    for (name, code) in [(long_name, Code::OldLimit), (IBS, Code::AmiExtension)] {
        for (strict, severity) in [(false, Severity::Warning), (true, Severity::Error)] {
            let findings = check_file(&kit.path().join(name), strict);
            assert!(
                matches!(&findings[..], [one] if (one.code, one.severity) == (code, severity)),
                "{findings:?}"
            );
        }
        assert!(
            ibischk(&kit.path().join(name)).is_none_or(|report| report.contains("File Failed"))
        );
    }
}

#[test]
fn a_training_transmitter_passes_here_and_cannot_pass_ibischk() {
    let kit = c_kit("-DFAULT=NONE");
    let block =
        "[Algorithmic Model]\nExecutable Linux_gcc_64 link.so link.ami\n[End Algorithmic Model]\n";
    let ibs = fixture(IBS).replace(block, "").replace(
        "[Voltage Range] 1.2 ",
        &format!("{block}[Voltage Range] 1.2 "),
    );
    fs::write(kit.path().join(IBS), ibs).unwrap();
    fs::write(
        kit.path().join(AMI),
        fixture(AMI).replace(AGGRESSORS, TRAINING),
    )
    .unwrap();

    let findings = check_file(&kit.path().join(IBS), true);
    assert!(findings.is_empty(), "{findings:?}");
    assert!(ibischk(&kit.path().join(IBS)).is_none_or(|report| report.contains("E4710")));
}

#[test]
fn every_rule_has_a_fixture_and_a_line_in_the_manual() {
    let covered: HashSet<&str> = cases()
        .into_iter()
        .map(|case| case.0)
        .chain(["T001", "I033", "L004"])
        .collect();
    let manual = fs::read_to_string(root().join("docs/checking.md")).unwrap();
    for code in Code::ALL {
        assert!(covered.contains(&*code.to_string()), "{code}");
        assert!(
            manual.contains(&format!("| {code} | {}", code.summary())),
            "{code}"
        );
    }
}

#[test]
fn a_file_past_the_limit_or_of_no_known_kind_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    fs::File::create(folder.path().join("huge.ibs"))
        .unwrap()
        .set_len((256 << 20) + 1)
        .unwrap();
    fs::write(folder.path().join("model.so"), "").unwrap();
    for (name, cause) in [
        ("huge.ibs", "larger than the limit of 256 MiB"),
        ("model.so", "does not end in"),
        ("gone.ami", "does not exist"),
        ("gone", "does not exist"),
    ] {
        let findings = check_file(&folder.path().join(name), false);
        assert!(
            matches!(&findings[..], [finding] if finding.code == Code::Unreadable && finding.message.contains(cause)),
            "{findings:?}"
        );
    }
}

#[test]
fn a_promised_get_wave_must_be_exported() {
    let findings = check_file(
        &c_kit("-DFAULT=NONE -DHIDE_GET_WAVE").path().join(IBS),
        false,
    );
    assert!(
        matches!(&findings[..], [finding] if finding.message.contains("does not export AMI_GetWave")),
        "{findings:?}"
    );
}

#[test]
fn each_direction_of_a_model_needs_an_ami_file_of_its_own() {
    let kit = c_kit("-DFAULT=NONE");
    fs::write(kit.path().join("other.ami"), fixture(AMI)).unwrap();
    let errors_with = |rx_platform: &str, rx_file: &str| {
        let block = format!(
            "[Algorithmic Model]\nExecutable_Tx Linux_gcc_64 link.so link.ami\n\
             Executable_Rx {rx_platform} link.so {rx_file}\n[End Algorithmic Model]\n[Voltage Range] 1.2 "
        );
        let ibs = fixture(IBS).replace("Output", "I/O\nVinl = 0.5\nVinh = 0.7");
        fs::write(
            kit.path().join(IBS),
            ibs.replace("[Voltage Range] 1.2 ", &block),
        )
        .unwrap();
        let findings = check_file(&kit.path().join(IBS), true).into_iter();
        Vec::from_iter(findings.map(|finding| finding.message))
    };

    assert_eq!(errors_with("Linux_gcc_64", "other.ami"), [""; 0]);
    for platform in ["Linux_gcc_64", "Linux_clang_64"] {
        assert_eq!(
            errors_with(platform, AMI),
            ["Executable_Tx and Executable_Rx both name `link.ami`"]
        );
    }
}

#[test]
fn packed_relocations_need_glibc_2_36() {
    let glibc_with = |flags: &str| {
        let kit = c_kit(&format!("-DFAULT=NONE {flags}"));
        let path = kit.path().join("link.so");
        let is_packed = String::from_utf8_lossy(&fs::read(&path).unwrap()).contains(".relr.dyn");
        (is_packed, Library::open(&path).unwrap().glibc.unwrap())
    };

    match glibc_with("-Wl,-z,pack-relative-relocs") {
        (false, _) => ffi_tests::skip("the linker packs no relocations", true),
        (true, glibc) => assert_eq!(glibc, glibc_with("").1.max(vec![2, 36])),
    }
}
