//! Looking inside a chain.

use std::fs;

use ffi_tests::{Project, circuit, cli, number};

const CHAIN: &str = "
#[derive(Params, Chain)]
struct Front {
    #[ami(with(gain_db(default = -20.0)))]
    pad: Vga,
    #[ami(with(gain_db(default = 6.020599913279624)))]
    twice: Vga,
}

#[derive(Params, Chain)]
struct Whole {
    front: Front,
    #[ami(with(gain_db(default = 20.0)))]
    last: Vga,
}
";

fn chain(name: &str, export: &str) -> Project {
    let project = cli!().project(name, "", &[]);
    project.write_model(&format!("{CHAIN}export_model!({export});"));
    project
}

/// The measured and the statistical eye.
fn heights(project: &Project, flags: &str) -> [f64; 2] {
    let result = project
        .run(&format!(
            "sim --rate 10G --symbols 1000 --without analog --json {flags}"
        ))
        .exits(0)
        .json();
    [
        number(&result, "eye_height"),
        number(&result["statistical"], "eye_height"),
    ]
}

#[track_caller]
fn assert_both(heights: [f64; 2], volts: f64) {
    assert!(
        heights
            .iter()
            .all(|height| (height / volts - 1.0).abs() < 0.005),
        "{heights:?}"
    );
}

#[test]
fn a_receivers_blocks_are_measured_saved_and_drawn() {
    let project = chain("inside_rx", "Rx<Whole>");
    for (flags, volts) in [
        ("", 2.0),
        ("--probe front.pad", 0.1),
        ("--probe rx.front", 0.2),
        ("--probe front --init-only rx", 0.2),
    ] {
        assert_both(heights(&project, &format!("--loss 0 {flags}")), volts);
    }
    project
        .run("sim --rate 10G --probe pad")
        .exits(2)
        .says("no block `pad`; probe front.pad, front.twice, front or last");

    heights(&project, "--probe front.pad --save saved");
    let waves =
        ffi_tests::columns_of(&fs::read_to_string(project.folder.join("saved/waves.csv")).unwrap());
    assert!(
        waves[2]
            .iter()
            .zip(&waves[3])
            .all(|(input, probed)| (0.1 * input - probed).abs() < 1e-12)
            && waves[3][9] != 0.0
    );

    assert_eq!(
        heights(&project, "--report sim.html"),
        heights(&project, "")
    );
    let small = circuit("small.csv");
    cli!()
        .run(
            &project.folder,
            "correlate --input {} --reference {} --rate 28G --report waves.html",
            &[&small, &small],
        )
        .exits(0);
    for page in ["sim.html", "waves.html"]
        .map(|name| fs::read_to_string(project.folder.join(name)).unwrap())
    {
        for block in ["front.pad", "front.twice", "last"] {
            assert!(
                page.contains(&format!(">After rx.{block}<"))
                    && page.matches(&format!(">rx.{block}<")).count() == 2
            );
        }
    }
}

#[test]
fn a_transmitters_block_is_measured_before_the_channel() {
    let project = chain("inside_tx", "Tx<Whole>");
    assert_both(heights(&project, "--loss 30 --probe front"), 0.2);
    assert_both(
        heights(&project, "--loss 30 --probe tx.front.pad --init-only tx"),
        0.1,
    );
}
