//! The examples as they are shipped.

use ffi_tests::{EXAMPLES, cli, flagged, is_whole_matrix, released_links, root};

use crate::KERNELS;

const SIM: &str = "sim --rate 16G --loss 8 --symbols 2000 --json";

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn our_models_pass() {
    for model in EXAMPLES
        .into_iter()
        .chain(["init_only", "wave_only", "ctle_only", "retimer_rx"])
    {
        let (mut checks, evidence) = flagged(
            &cli!()
                .run(root(), "check {} --json", &[&cli!().shipped(model)])
                .exits(0)
                .json(),
        );
        // Its taps adapt only in Init.
        checks.retain(|check| {
            check != "speed warning" && !(model == "ddr5_rx" && check == "recovery warning")
        });
        assert!(checks.is_empty(), "{model}: {checks:?} {evidence}");
    }
}

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn the_trial_library_gives_the_bits_of_the_shipped_one() {
    for model in if is_whole_matrix() {
        &EXAMPLES[..]
    } else {
        &KERNELS
    } {
        let trial = cli!()
            .run(root(), &format!("{SIM} -p {model}"), &[])
            .exits(0)
            .json();
        // A redriver's kit takes both ends.
        let ends = ["tx", "rx"].into_iter().filter(|end| !trial[end].is_null());
        let arguments = ends.fold(SIM.to_owned(), |line, end| format!("{line} --{end} {{}}"));
        let kit = cli!().shipped(model);
        let shipped = cli!().run(root(), &arguments, &[&kit, &kit]);
        assert_eq!(trial, shipped.exits(0).json(), "{model}");
    }
}

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn the_shipped_libraries_give_the_released_figures() {
    for link in released_links().iter().filter(|link| link.is_of_examples()) {
        link.assert_kept(|model| cli!().shipped(model));
    }
}
