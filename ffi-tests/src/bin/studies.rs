//! The program of `docs/studies.md`.

use std::error::Error;
use std::fs;

use ami_lab::{Axis, Jtol, Keyed, Lab, Models, Plan, Progress, Sim};
use ami_report::{Report, Table};

fn main() -> Result<(), Box<dyn Error>> {
    // This comes first, since each model runs in a copy of this program.
    let lab = Lab::with_workers()?.on_progress(|progress| {
        if let Progress::Runs { done, total } = progress {
            eprintln!("{done} of {total} runs");
        }
    });
    let ours = Models::default().rx("new/rx_ctle_dfe.ibs");

    let mut link = Sim::new(28e9);
    link.models = ours.clone();
    link.symbols = Some(20_000);
    link.apply("set", "rx.Rx_Noise=1mV")?;

    // A sweep.
    let mut grid = link.clone();
    grid.sweep = vec![Axis::new("loss", [10, 20]), Axis::declared("corner")];
    let sweep = lab.sweep(&grid)?;
    for row in &sweep.runs {
        let run = row.result.clone()?;
        println!("{}: {} errors", sweep.label(row), run.simulation.errors);
    }
    fs::write("sweep.html", sweep.html())?;
    fs::write("sweep.csv", sweep.csv())?;

    // Jitter tolerance against a mask.
    let mut stressed = link.clone();
    stressed.jtol = Some(Jtol::Mask("mask.csv".into()));
    let run = lab.simulate(&stressed)?;
    let mut points = run.jitter_tolerance.iter();
    if let Some(point) = points.find(|point| point.misses_mask()) {
        println!("below the mask from {} MHz", point.hertz / 1e6);
    }
    fs::write("jtol.html", run.html())?;

    // A plan.
    let plan = Plan::open("qualify.toml")?;
    let qualification = lab.qualify(&plan, &ours)?;
    for result in &qualification.cases {
        println!("{}: passed is {}", result.case.name, result.passed());
    }
    fs::write("qualify.html", qualification.html())?;
    fs::write("qualify.xml", ami_report::junit(&qualification))?;

    // Two releases.
    let comparison = lab.compare("old", "new", Some(&plan))?;
    for difference in &comparison.breaking {
        println!("{} breaks: {}", difference.path, difference.message);
    }
    fs::write("compare.html", comparison.html())?;

    // A model that crashes ends only its own process.
    link.models = Models::default().rx("vendor");
    match lab.simulate(&link) {
        Err(ami_lab::Error::Crash(crash)) => println!("{crash}"),
        other => println!("{}", other?.text()),
    }
    Ok(())
}
