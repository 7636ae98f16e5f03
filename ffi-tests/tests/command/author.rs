//! An author's loop: the debugger, the messages for common mistakes, and C code in a model.

use std::fs;
use std::process::Command;

use ffi_tests::{blocks_of, cli, has_tool, root, run};

use crate::{ami, write};

const SIM: &str = "sim --rate 16G --loss 8 --symbols 2000 --json";

#[test]
#[ignore = "it builds many times; .ci/run includes it"]
fn two_projects_of_one_name_can_share_a_target_folder() {
    let [first, second] = [(); 2].map(|()| cli!().project("namesake", "", &[]));
    second.edit("src/lib.rs", "default = 0.0", "default = 6.0");

    for (project, gain) in [(&first, "1.000"), (&second, "1.995"), (&first, "1.000")] {
        project
            .run(SIM)
            .exits(0)
            .says(&format!("the gain is {gain}"));
    }
}

#[test]
#[ignore = "it builds many times; .ci/run includes it"]
fn two_projects_of_one_name_can_share_a_build_dir() {
    // Each takes a factor from a crate of its own workspace, and both are older than any build.
    let projects = [("0.0", "1.0"), ("6.0", "2.0")].map(|(decibels, factor)| {
        let project = cli!().project("in_build_dir", "", &[]);
        fs::create_dir_all(project.folder.join("blocks/src")).unwrap();
        let manifest = "[package]\nname = 'blocks'\nversion = '0.1.0'\nedition = '2024'\n";
        write(&project, "blocks/Cargo.toml", manifest);
        let source = format!("pub const FACTOR: f64 = {factor};");
        write(&project, "blocks/src/lib.rs", &source);

        let dependency = "[dependencies]\nblocks.path = 'blocks'";
        project.edit("Cargo.toml", "[dependencies]", dependency);
        project.edit("Cargo.toml", "[profile.dev]", "[workspace]\n[profile.dev]");
        project.edit(
            "src/lib.rs",
            "default = 0.0",
            &format!("default = {decibels}"),
        );
        project.edit("src/lib.rs", "let gain = ", "let gain = blocks::FACTOR * ");
        project
    });

    for (index, gain) in [(0, "1.000"), (1, "3.991"), (0, "1.000")] {
        let mut command = cli!().command(&projects[index].folder);
        command
            .env_remove("CARGO_TARGET_DIR")
            .env("CARGO_BUILD_BUILD_DIR", cli!().scratch);
        run(command.args(SIM.split(' ')))
            .exits(0)
            .says(&format!("the gain is {gain}"));
    }
}

#[test]
#[ignore = "it needs gdb; .ci/run includes it"]
fn gdb_reaches_a_breakpoint_and_a_panic_shows_its_backtrace() {
    let project = cli!().project("debugged", "", &[]);
    project.edit(
        "src/lib.rs",
        "wave.iter_mut().for_each(|sample| *sample *= self.gain);",
        "self.amplify(wave);",
    );
    let method = "impl Equaliser { fn amplify(&self, wave: &mut [f64]) {\n wave[wave.len()] = self.gain;\n } }";
    project.edit(
        "src/lib.rs",
        "export_model!",
        &format!("{method}\nexport_model!"),
    );

    let with_backtrace = |arguments: &str, value: &str| {
        let finished = run(cli!()
            .command(&project.folder)
            .args(arguments.split(' '))
            .env("RUST_BACKTRACE", value));
        finished
            .exits(1)
            .says("index out of bounds")
            .stderr
            .contains("debugged::Equaliser::amplify")
    };
    assert!(with_backtrace("sim --rate 10G --debug", "1") && with_backtrace("check --debug", "1"));
    assert!(
        !with_backtrace("sim --rate 10G --debug", "0") && !with_backtrace("sim --rate 10G", "1")
    );

    if !has_tool("gdb", &["--version"]) {
        return;
    }
    project
        .run("build --debug --out out")
        .exits(0)
        .says("a debug library is slow");
    for arguments in [
        "sim --rate 10G --debug",
        "check --debug",
        "check --debug out/debugged",
    ] {
        let mut gdb = Command::new("gdb");
        gdb.args([
            "-batch",
            "-ex",
            "set breakpoint pending on",
            "-ex",
            "break debugged::Equaliser::amplify",
        ]);
        gdb.args(["-ex", "run", "-ex", "print *self", "--args", cli!().program])
            .args(arguments.split(' '));
        run(gdb
            .current_dir(&project.folder)
            .env("CARGO_TARGET_DIR", cli!().scratch))
        .says("Equaliser {gain: 1}");
    }
}

#[test]
#[ignore = "it builds many times; .ci/run includes it"]
fn each_mistake_in_a_chain_is_named() {
    let project = cli!().project("chained", "", &[]);
    for (end, fields, status, messages) in [
        (
            "Tx",
            "#[ami(with(taps(default = [0.0, 1.0, 0.0])))] ffe: Ffe<-1, 2>",
            1,
            &["`ffe.taps`", "3 values", "4 taps"][..],
        ),
        (
            "Tx",
            "#[ami(with(taps(ranges = [0.0..=1.0])))] ffe: Ffe<0, 1>",
            1,
            &["`ranges` has 1 values", "2 taps"],
        ),
        (
            "Tx",
            "ffe: Ffe<1, 2>",
            1,
            &["did you mean Ffe<-1, 2>?", "gives no signal"],
        ),
        ("Tx", "dfe: Dfe<1>", 0, &["a Tx has no clock or decisions"]),
        (
            "Rx",
            "dfe: Dfe<1>, cdr: Cdr",
            1,
            &[
                "AMI_Init returned 0",
                "two blocks recover a clock, `dfe` and `cdr`",
            ],
        ),
    ] {
        project.write_model(&format!(
            "#[derive(Params, Chain)] struct Blocks {{ {fields} }} export_model!({end}<Blocks>);"
        ));
        messages
            .iter()
            .fold(project.run("check").exits(status), |finished, message| {
                finished.says(message)
            });
    }

    project.write_model(
        "#[derive(Params)] struct Firmware { #[ami(skip)] count: u32 }
        #[derive(Params, Chain)] struct Blocks { vga: Vga, #[ami(usage = In, with(count(default = 1)))] firmware: Firmware }
        export_model!(Rx<Blocks>);",
    );
    project.run("check").exits(1).says("cannot change `count`");

    project.write_model("#[derive(Params)] struct Blocks { vga: Vga } export_model!(Rx<Blocks>);");
    project.run("check").exits(1).says("lacks `derive(Chain)`");
}

#[test]
#[ignore = "it builds many times; .ci/run includes it"]
fn the_build_refuses_reserved_parameters_that_contradict_each_other() {
    let project = cli!().project("refused", "", &[]);
    let training = "#[ami(reserved = BCI_Protocol)] a: String, #[ami(reserved = BCI_ID)] b: String,
        #[ami(reserved = BCI_State, list = [\"Off\", \"Training\"])] c: String, #[ami(reserved = BCI_Training_UI)] d: u32,
        #[ami(reserved = BCI_Message_Interval_UI)] e: u32";
    let mode = |option: &str| {
        format!("{training}, #[ami(reserved = BCI_Training_Mode, {option})] f: String")
    };

    for (fields, export, message) in [
        (
            "#[ami(reserved = Rx_Noise)] a: f64, #[ami(reserved = Rx_GaussianNoise)] b: f64",
            "Rx<Blocks>",
            "cannot stand with",
        ),
        (
            "#[ami(reserved = Modulation_Levels, default = 4)] a: u8, #[ami(reserved = PAM4_Mapping, default = \"0132\")] b: String",
            "Rx<Blocks>",
            "cannot stand with",
        ),
        (
            "#[ami(reserved = Repeater_Type, default = \"Retimer\")] a: String",
            "Rx<Blocks>, init_only",
            "needs GetWave",
        ),
        (
            "#[ami(reserved = Special_Param_Names, default = [\"x\"])] a: Vec<String>",
            "Rx<Blocks>",
            "lists `x`",
        ),
        (
            &mode("default = \"Both\""),
            "Rx<Blocks>",
            "needs AMI_Impulse",
        ),
        (
            &mode("list = [\"Both\", \"GetWave\"]"),
            "Rx<Blocks>",
            "needs AMI_Impulse",
        ),
        (
            "#[ami(reserved = Rx_Noise, usage = Dep)] a: f64",
            "Rx<Blocks>",
            "implement Resolve",
        ),
        (
            "#[ami(reserved = Tx_Impulse_Input, default = \"Separate\")] a: String",
            "Tx<Blocks>",
            "not supported",
        ),
    ] {
        project.write_model(&format!(
            "#[derive(Params, Chain)] struct Blocks {{ vga: Vga, {fields} }} export_model!({export});"
        ));
        project.run("check --static").exits(1).says(message);
    }
}

#[test]
fn a_path_that_does_not_exist_is_called_so() {
    for arguments in [
        "check nowhere",
        "check nowhere.ibs",
        "sim --rate 1G --rx nowhere",
        "sim --rate 1G --channel nowhere.s4p",
    ] {
        ami(root(), arguments).exits(1).says("does not exist");
    }
}

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn the_manuals_c_filter_is_wrapped_and_passes() {
    let from_the_manual = |language, index| blocks_of("docs/wrapping-c.md", language).remove(index);
    let project = cli!().project("wrapped", "", &[]);
    project.edit(
        "Cargo.toml",
        "[dev-dependencies]",
        &(from_the_manual("toml", 0) + "[dev-dependencies]"),
    );
    for (file, language, index) in [
        ("src/filter.c", "c", 0),
        ("build.rs", "rust,ignore", 0),
        ("src/lib.rs", "rust,ignore", 1),
    ] {
        fs::write(project.folder.join(file), from_the_manual(language, index)).unwrap();
    }

    project.run("package --out out").exits(0).says("Packaged");
    let result = project
        .run("sim --rate 10G --loss 0 --symbols 100 --json --set rx.gain=2")
        .exits(0)
        .json();
    approx::assert_abs_diff_eq!(
        result["statistical"]["worst_case_eye_height"]
            .as_f64()
            .unwrap(),
        2.0,
        epsilon = 1e-3
    );
}
