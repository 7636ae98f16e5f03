//! Our kits in programs that we did not write: PyAMI, PyBERT and ibischk.

use std::fs;
use std::path::Path;

use ami_host::kit::KitModel;
use ami_sdk::Timing;
use ffi_tests::{EXAMPLES, cli, ibischk, python_script, run};

#[test]
#[ignore = "it needs other programs; .ci/run includes it"]
fn pyami_parses_and_runs_every_kit_and_the_ffe_equals_numpy() {
    let Some(mut script) = python_script("pyami_check.py", "pyibisami") else {
        return;
    };
    let finished = run(script
        .args(crate::KERNELS.map(|model| cli!().shipped(model)))
        .arg(cli!().shipped("full_tx")))
    .exits(0)
    .says("tx_ffe: within");
    assert_eq!(finished.stdout.matches(": loaded").count(), 7);
}

#[test]
#[ignore = "it needs other programs; .ci/run includes it"]
fn pybert_runs_the_examples_without_a_bit_error_in_each_mode() {
    let Some(mut script) = python_script("pybert_link.py", "pybert") else {
        return;
    };
    let finished = run(script
        .args(["tx_ffe", "rx_ctle_dfe"].map(|model| cli!().shipped(model)))
        .arg("init,getwave,clocks"))
    .exits(0);
    let results: Vec<serde_json::Value> = finished
        .stdout
        .lines()
        .filter_map(|line| serde_json::from_str(line).ok())
        .collect();
    assert!(
        results.len() == 3
            && results
                .iter()
                .all(|result| result["errors"] == 0 && result["compared"] == 10_160),
        "{results:?}"
    );
}

#[test]
#[ignore = "it needs other programs; .ci/run includes it"]
fn pybert_runs_the_receivers_through_get_wave_on_a_lossy_line() {
    for (models, arguments) in [
        (["pcie5_tx", "pcie5_rx"], ["32", "2", "0.7"]),
        (["tx_ffe", "rx_adc"], ["53.125", "4", "0.35"]),
    ] {
        let Some(mut script) = python_script("pybert_lossy.py", "pybert") else {
            return;
        };
        let finished = run(script
            .args(models.map(|model| cli!().shipped(model)))
            .args(arguments))
        .exits(0);
        let result: serde_json::Value =
            serde_json::from_str(finished.stdout.lines().last().unwrap()).unwrap();

        assert!(result["loss_db"].as_f64().unwrap() > 25.0, "{result}");
        assert!(
            result["errors"] == 0 && result["pybert_errors"] == 0 && result["compared"] == 10_000,
            "{result}"
        );
    }
}

#[test]
#[ignore = "it needs other programs; .ci/run includes it"]
fn ibischk_passes_ratified_kits_and_rejects_the_draft_version() {
    let Some(draft) = ibischk(&cli!().shipped("gain")) else {
        return;
    };
    assert!(
        draft.contains("E4638") && draft.contains("File Failed"),
        "{draft}"
    );
    let ratified = EXAMPLES
        .into_iter()
        .chain(["full_tx", "init_only", "wave_only", "retimer_rx"])
        .map(|model| (model, "ratified"));
    for (model, version) in ratified.chain([
        ("tx_ffe", "5.0"),
        ("rx_ctle_dfe", "5.0"),
        ("rx_ctle_dfe", "7.2"),
    ]) {
        let kit = cli!()
            .kits_with(&[model], &format!("--debug --ami-version {version}"), &[])
            .join(model);
        let report = ibischk(&kit.join(format!("{model}.ibs"))).unwrap();

        // It demands two parameters of a training Tx that it allows only in an Rx.
        let is_right = match model {
            "trained_tx" => report.matches("E4710").count() == 2 && report.contains("Errors  : 2"),
            _ => report.contains("File Passed"),
        };
        assert!(
            is_right && !report.contains("Warnings") && !report.contains("Cautions"),
            "{report}"
        );
    }
}

#[test]
#[ignore = "it needs other programs; .ci/run includes it"]
fn pyami_gets_the_same_wave_from_the_adc_receiver() {
    let Some(mut script) = python_script("pyami_wave.py", "pyibisami") else {
        return;
    };
    let (folder, ibs) = (tempfile::tempdir().unwrap(), cli!().shipped("rx_adc"));
    let text = run(script.arg(&ibs).current_dir(folder.path()))
        .exits(0)
        .stdout;
    let [impulse, input, theirs] = &ffi_tests::columns_of(&text)[..] else {
        panic!("three columns")
    };

    let model = KitModel::all_in(&ibs).unwrap()[0].load().unwrap();
    let timing = Timing::new(1.0 / 53.125e9 / 32.0, 1.0 / 53.125e9).unwrap();
    let mut lane = model.init(
        std::slice::from_ref(impulse),
        timing,
        &model.input(&[]).unwrap(),
    );
    let mut ours = input.clone();
    lane.get_wave(&mut ours).unwrap();
    assert!(ours == *theirs && ours.iter().any(|volts| *volts > 0.05));
}

fn doubles(path: &Path) -> Vec<f64> {
    let bytes = fs::read(path).unwrap();
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|eight| f64::from_ne_bytes(*eight))
        .collect()
}

#[test]
#[ignore = "it needs other programs; .ci/run includes it"]
fn pyami_gets_the_same_wave_and_a_plain_slicer_the_same_errors() {
    const RATE: f64 = 106.25e9;
    let Some(mut script) = python_script("pyami_errors.py", "pyibisami") else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    let ibs = cli!().shipped("rx_200g");
    let theirs = run(script
        .arg(&ibs)
        .arg(folder.path())
        .current_dir(folder.path()))
    .exits(0)
    .json();
    let read = |name: &str| doubles(&folder.path().join(name));

    let model = KitModel::all_in(&ibs).unwrap()[0].load().unwrap();
    let timing = Timing::new(1.0 / RATE / 8.0, 1.0 / RATE).unwrap();
    let sent = read("sent");

    let errors = ["Off", "On"].map(|mode| {
        let settings = [("noise.density", "1.2e-6"), ("mlsd.mode", mode)];
        let input = model.input(&settings.map(|(path, value)| (path.into(), value.into())));
        let mut lane = model.init(&[read("impulse")], timing, &input.unwrap());
        let mut wave = read("input");
        let call = lane.get_wave(&mut wave).unwrap();
        assert!(wave == read(mode));

        // At the threshold that the model returns, where the script finds its own.
        let returned = ami_format::tree::Tree::parse(&call.reply.output.unwrap()).unwrap();
        let threshold = returned
            .child("PAM4_UpperThreshold")
            .unwrap()
            .number()
            .unwrap();
        let decide = |tick: &f64| {
            let volts = wave[((tick * RATE + 0.5) * 8.0) as usize];
            (volts / threshold).floor().clamp(-2.0, 1.0) / 3.0 + 0.5 / 3.0
        };
        let decided: Vec<f64> = call.ticks[40_000..140_000].iter().map(decide).collect();
        let wrong_at = |delay: usize| {
            let pairs = decided.iter().zip(&sent[40_000 - delay..]);
            pairs.filter(|(a, b)| (*a - *b).abs() > 0.1).count() as f64
        };
        (0..80).map(wrong_at).fold(f64::MAX, f64::min)
    });

    println!("{errors:?} for {theirs}");
    assert!(errors[1] > 0.0 && errors[1] < errors[0] / 3.0);
    assert_eq!(theirs["On"].as_f64(), Some(errors[1]));
    assert!((theirs["Off"].as_f64().unwrap() / errors[0] - 1.0).abs() < 0.03);
}
