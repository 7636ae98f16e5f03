//! Fields that are set from Rust keep the rules of their keys.

use ami_lab::{Axis, Check, Correlate, Lab, Sim};

#[test]
fn a_study_refuses_what_the_command_would() {
    let lab = Lab::in_process();
    let refusal = |change: fn(&mut Sim)| {
        let mut sim = Sim::new(10e9);
        sim.sweep.push(Axis::new("seed", [1]));
        change(&mut sim);
        lab.sweep(&sim).unwrap_err().to_string()
    };
    let with_channel = |sim: &mut Sim| (sim.loss, sim.channel) = (40.0, vec!["a.s4p".into()]);
    assert!(refusal(with_channel).contains("‹loss› cannot be used with ‹channel›"));
    assert!(refusal(|sim| sim.interleave = 4).contains("‹interleave› needs ‹fec›"));
    assert!(refusal(|sim| sim.loss = f64::NAN).contains("from 0 to 80"));
    assert!(refusal(|sim| sim.timeout = Some(0)).contains("‹timeout›"));
    assert!(refusal(|sim| sim.sweep[0] = Axis::new("corner", [0; 0])).contains("corner="));

    let mut correlate = Correlate::new("a.csv", "b.csv", 10e9);
    correlate.max_error = Some(f64::INFINITY);
    let error = lab.correlate(&correlate).unwrap_err();
    assert!(error.to_string().contains("‹max_error›"));

    let mut check = Check::default();
    assert!(lab.check(&[""; 0], &check).is_err());
    check.rigour.rate = Some(0.0);
    let error = lab.check(&["a.ibs"], &check).unwrap_err();
    assert!(error.to_string().contains("‹rate›"));
}
