//! The ways out of a wrong state.

use ami_sdk::{parts::*, prelude::*};

use crate::link::{LINK, Link, PAM4, WithDetector, bits, spread};

#[test]
fn a_restart_finds_the_channels_cursors_however_the_wave_is_cut() {
    let told = Link {
        cursors: &[3.0, 2.0, -1.0],
        samples_per_ui: 8.37,
        ..LINK
    };
    let wave = Link {
        cursors: &[0.2, 0.06, 0.03],
        ppm: -4000.0,
        ..told
    }
    .wave(9000);

    let results = [wave.len(), 1, 4285].map(|call| {
        let mut dfe = told.start::<Dfe<2, WithDetector<MuellerMuller>>>("(rate 1e-7)");
        let output = dfe.try_run(&wave, call).unwrap();

        let lock = &dfe.block.cdr.lock;
        assert!(lock.locked && lock.restarts == 1, "{lock:?}");
        assert!((dfe.block.cdr.filter.offset_ppm() + 4000.0).abs() < 150.0);
        assert!(
            (dfe.block.taps[1] - 0.03).abs() < 0.015,
            "{:?}",
            dfe.block.taps
        );
        (bits(&output), bits(dfe.stream.ticks_mut()))
    });
    assert!(results.iter().all(|result| *result == results[0]));
}

#[test]
fn an_adc_restarts_alike_however_the_wave_is_cut_and_not_if_it_may_not() {
    let told = Link {
        cursors: &[0.1, 0.3, -0.2],
        levels: PAM4,
        ..LINK
    };
    let wave = Link {
        cursors: &[0.06, 0.4, 0.25, 0.12, 0.05],
        ppm: 2500.0,
        ..told
    }
    .wave(9000);
    let after = |may_restart: bool, call: usize| {
        let mut adc = told.start::<AdcEqualiser<-3, 8, 1>>("");
        adc.block.cdr.lock.may_restart = may_restart;
        let output = adc.try_run(&wave, call).unwrap();
        (adc.block.cdr.lock.locked, bits(&output))
    };

    let whole = after(true, wave.len());
    assert!(whole.0 && whole == after(true, 37));
    assert!(!after(false, 5000).0);
}

#[test]
fn the_clock_narrows_after_lock_unless_firmware_has_written_its_step() {
    let dither = |settings: &str, written_step: Option<f64>| {
        let link = Link {
            cursors: &[1.0],
            samples_per_ui: 16.37,
            ..LINK
        };
        let mut cdr = link.start::<Cdr>(settings);
        cdr.block.step = written_step.unwrap_or(cdr.block.step);
        cdr.run(&link.wave(14_000));
        spread(&cdr.phases()[10_000..])
    };

    let narrowed = dither("(step 0.01)", None);
    let written = dither("(step 0.02)", Some(0.01));
    assert!(
        (5.0..12.0).contains(&(written / narrowed)),
        "{written} {narrowed}"
    );
}

#[test]
fn a_strobed_dfe_leaves_a_latch_up() {
    let mut dfe = Link {
        cursors: &[1.0, -0.4],
        ..LINK
    }
    .start::<Dfe<2, Strobed>>("(rate 1e-6)");
    dfe.run(
        &Link {
            cursors: &[0.05],
            ..LINK
        }
        .wave(3000),
    );
    assert!(dfe.block.taps[0].abs() < 0.01, "{:?}", dfe.block.taps);
}

#[test]
fn an_agc_finds_a_signal_after_silence_in_a_fraction_of_its_time_constant() {
    let mut agc = LINK.start::<Agc>("(averaging_ui 100000)");
    let solved = agc.block.gain_db.value;
    agc.run(&[0.0; 16 * 5000]);
    assert_eq!(agc.block.gain_db.value, 40.0);

    agc.run(&LINK.wave(4000));
    assert!((agc.block.gain_db.value - solved).abs() < 0.5);
}

#[test]
fn a_clock_that_is_sent_back_keeps_every_symbol() {
    let timing = LINK.timing();
    let mut sampler = IdealSampler::from_tree("").unwrap();
    let mut hold = SampleAndHold::new(3.0, timing, &sampler).unwrap();
    let mut stream = LINK.start::<Vga>("").stream;

    let back_ui = ().jump(hold.next_ui(), hold.next_ui() + 0.65, &stream).unwrap();
    hold.skip(back_ui);
    hold.run(&mut sampler, &mut [0.0; 16 * 20], &mut stream, |_, _| {
        NextUi::default()
    });

    let ticks = stream.ticks_mut();
    let span_ui = (ticks[10] - ticks[0]) / timing.symbol_time();
    assert!((span_ui - 9.65).abs() < 1e-4, "{span_ui}");
}
