//! What is written to a block's fields while the wave runs.

use ami_sdk::{parts::*, prelude::*};

use crate::link::{LINK, Link, WithDac, WithFloatingTap, WithTail, spread};

const BEFORE: usize = 4800;

/// The wave after a field was written.
fn after_writing<B: Block + Params>(
    settings: &str,
    write: impl FnOnce(&mut B),
) -> Result<Vec<f64>> {
    let wave = LINK.wave(1200);
    let mut running = LINK.start::<B>(settings);
    running.run(&wave[..BEFORE]);

    write(&mut running.block);
    running.try_run(&wave[BEFORE..], 777)
}

/// Once it has settled, a block that was steered gives what one does that started with the new value.
#[track_caller]
fn becomes<B: Block + Params>(before: &str, write: impl FnOnce(&mut B), after: &str) {
    let steered = after_writing(before, write).unwrap();
    let unsteered = after_writing::<B>(before, |_| {}).unwrap();
    let expected = after_writing::<B>(after, |_| {}).unwrap();

    let distance = |wave: &[f64]| {
        let differences = wave.iter().zip(&expected).map(|(a, b)| (a - b).abs());
        differences.skip(9600).fold(0.0, f64::max)
    };
    assert!(distance(&steered) < 1e-9, "{}", distance(&steered));
    assert!(distance(&unsteered) > 1e-3);
}

struct Rows;

impl CtleSettings for Rows {
    const SETTINGS: &[Transfer<'_>] = &[
        Transfer::new(0.0, &[], &[]),
        Transfer::new(
            -9.0,
            &[Root::real(-1e9), Root::real(-5e9)],
            &[Root::real(-1.5e9), Root::pair(-16e9, 8e9)],
        ),
    ];
}

#[test]
fn gains_and_filters_take_what_is_written() {
    const FIXED: &str = "(mode Fixed)";
    becomes::<Vga>("", |vga| vga.gain_db = 6.0, "(gain_db 6)");
    becomes::<Agc>(
        FIXED,
        |agc| agc.gain_db.value = 6.0,
        "(mode Fixed) (gain_db 6)",
    );
    becomes::<Agc>("", |agc| agc.mode = Mode::Off, "(mode Off)");
    becomes::<CodedVga<6>>(
        "(mode Fixed) (dac (step 0.5))",
        |vga| vga.code = 8,
        "(mode Fixed) (dac (step 0.5)) (gain_db 4)",
    );

    becomes::<Ctle>(
        FIXED,
        |ctle| ctle.peaking_db.value = 12.0,
        "(mode Fixed) (peaking_db 12)",
    );
    becomes::<Ctle>(
        FIXED,
        |ctle| ctle.peaking_db.value = 99.0,
        "(mode Fixed) (peaking_db 20)",
    );
    becomes::<Ctle>(FIXED, |ctle| ctle.mode = Mode::Off, "(mode Off)");
    becomes::<Ctle>("(mode Off)", |ctle| ctle.mode = Mode::Fixed, FIXED);
    becomes::<TableCtle<Rows>>(
        FIXED,
        |ctle| ctle.setting.value += 3.0,
        "(mode Fixed) (setting 1)",
    );
    becomes::<TwoGainCtle>(
        FIXED,
        |ctle| ctle.g_dc.value = -3.2,
        "(mode Fixed) (g_dc -3)",
    );
    becomes::<LowPass<3>>("", |filter| filter.bandwidth = 0.3, "(bandwidth 0.3)");
    becomes::<PoleZero>(
        "",
        |filter| filter.poles[0] = (-5e9, 2e9),
        "(poles -5e9 2e9)",
    );
}

#[test]
fn taps_take_what_is_written() {
    becomes::<Ffe<-1, 2>>("", |ffe| ffe.taps[3] = -0.2, "(taps (2 -0.2))");
    becomes::<Ffe<-1, 1, PciePreset>>("", |ffe| ffe.preset = PciePreset::P7, "(preset P7)");
    becomes::<Ffe<-1, 1, FixedSwing>>("", |ffe| ffe.taps[2] = -0.2, "(taps (1 -0.2))");
    becomes::<Dfe<2, Strobed>>(
        "(mode Fixed)",
        |dfe| dfe.taps[1] = 0.1,
        "(mode Fixed) (taps (2 0.1))",
    );

    let dfe = |settings: &str| format!("(mode Fixed) (cdr (mode Fixed)) {settings}");
    becomes::<Dfe<2>>(&dfe(""), |dfe| dfe.taps[1] = 0.1, &dfe("(taps (2 0.1))"));
    becomes::<Dfe<2>>(&dfe("(taps (2 0.1))"), |dfe| dfe.mode = Mode::Off, &dfe(""));
    becomes::<Dfe<2, WithDac>>(&dfe(""), |dfe| dfe.codes[1] = 50, &dfe("(taps (2 0.1))"));
    becomes::<Dfe<2, WithTail>>(
        &dfe(""),
        |dfe| dfe.tail.gain.value = 0.05,
        &dfe("(tail (gain 0.05))"),
    );
}

#[test]
fn a_ctle_changes_without_a_click() {
    let timing = LINK.timing();
    let tone = |index: u32| {
        (f64::from(index) * timing.sample_interval() * 1e9 * std::f64::consts::TAU).sin()
    };
    let wave: Vec<f64> = (0..8000).map(tone).collect();

    let mut ctle = LINK.start::<TableCtle<Rows>>("(mode Fixed)");
    let mut output = ctle.run(&wave[..2130]);
    ctle.block.setting.value = 1.0;
    output.extend(ctle.run(&wave[2130..]));

    // It changes at the tone's peak, where switching filters would make a step of 0.5 V.
    let largest_step = |wave: &[f64]| {
        wave.windows(2)
            .map(|pair| (pair[1] - pair[0]).abs())
            .fold(0.0, f64::max)
    };
    assert!(largest_step(&output) <= 1.001 * largest_step(&wave));
    assert!(spread(&output[7000..]) < 0.5 * spread(&wave));
}

#[test]
fn loops_are_released_frozen_and_shifted() {
    let wave = LINK.wave(12_000);
    let (first, second) = wave.split_at(wave.len() / 4);

    let mut dfe = LINK.start::<Dfe<2>>("(mode Fixed)");
    dfe.run(first);
    let dither = spread(&dfe.phases()[2000..]);
    assert_eq!(*dfe.block.taps, [0.0, 0.0]);

    dfe.block.mode = Mode::Adapt;
    dfe.block.cdr.step = 0.05;
    dfe.run(second);
    assert!(dfe.block.taps[0] > 0.1);
    assert!(spread(&dfe.phases()[4000..]) > 2.0 * dither);

    let taps = dfe.block.taps.clone();
    dfe.block.frozen = true;
    dfe.run(first);
    assert_eq!(dfe.block.taps, taps);
}

#[test]
fn a_frozen_clock_keeps_its_frequency() {
    let link = Link { ppm: 500.0, ..LINK };
    let wave = link.wave(12_000);
    let mut cdr = link.start::<Cdr>("");
    cdr.run(&wave[..160_000]);

    cdr.block.frozen = true;
    cdr.run(&wave[160_000..]);
    let steps: Vec<f64> = cdr.phases()[10_100..]
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .collect();
    assert!(spread(&steps) < 1e-9 && (steps[0] + 500e-6).abs() < 50e-6);
}

#[test]
fn the_adc_equaliser_uses_and_reports_what_is_written() {
    let wave = LINK.wave(600);
    let mut adc = LINK.start::<AdcEqualiser<-1, 2, 1, WithFloatingTap<Nrz>>>("");
    adc.run(&wave[..BEFORE]);

    adc.block.mode = Mode::Fixed;
    adc.block.ffe.copy_from_slice(&[0.0, 9.0, 0.0, 0.0]);
    adc.block.dfe[0] = 0.0;
    adc.block.floating.taps[0].1 = 0.0;
    adc.block.adc.bits = 2;
    let output = adc.run(&wave[BEFORE..]);

    // The main tap stops at its limit of 2, and two bits have their levels at 1/6 and 1/2 V.
    assert_eq!(*adc.block.ffe, [0.0, 2.0, 0.0, 0.0]);
    let is_level = |volts: &f64| {
        [1.0 / 3.0, 1.0]
            .iter()
            .any(|level| (volts.abs() - level).abs() < 1e-12)
    };
    assert!(output[100..].iter().all(is_level));
}

#[track_caller]
fn refuses<B: Block + Params>(settings: &str, write: impl FnOnce(&mut B), words: &str) {
    let error = after_writing(settings, write).unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}

#[test]
fn a_field_that_cannot_change_is_named() {
    type Adc = AdcEqualiser<-1, 2, 1, WithFloatingTap<Modulations>>;
    refuses::<Ctle>("", |ctle| ctle.dfe_taps = 3, "dfe_taps cannot change");
    refuses::<Ctle>(
        "(mode Fixed)",
        |ctle| ctle.mode = Mode::Adapt,
        "mode cannot change to Adapt",
    );
    refuses::<PadNoise>("", |noise| noise.density = 0.0, "density cannot change");
    refuses::<Dfe<1>>(
        "",
        |dfe| dfe.cdr.mode = Mode::Off,
        "cdr.mode, to or from Off, cannot",
    );
    refuses::<Cdr<Pam<6>>>("", |cdr| cdr.slicer.levels = 2, "Modulation_Levels cannot");
    refuses::<Cdr<Strobed>>(
        "",
        |cdr| cdr.strobe.input = "Wave".into(),
        "Rx_Use_Clock_Input cannot",
    );
    refuses::<Adc>("", |adc| adc.adc.seed = 5, "adc.seed cannot");
    refuses::<Adc>("", |adc| adc.start = Start::Given, "start cannot");
    refuses::<Adc>(
        "",
        |adc| adc.floating.taps[0].0 += 1,
        "the place of a floating tap cannot",
    );
}

#[test]
fn a_value_that_is_no_number_is_named() {
    refuses::<Vga>("", |vga| vga.gain_db = f64::NAN, "gain_db was set to NaN");
    refuses::<Ctle>(
        "",
        |ctle| ctle.peaking_db.value = f64::NAN,
        "peaking_db was set to NaN",
    );
    refuses::<Dfe<1>>(
        "",
        |dfe| dfe.taps[0] = f64::INFINITY,
        "taps.1 was set to inf",
    );
    refuses::<Dfe<1>>("", |dfe| dfe.cdr.step = f64::NAN, "cdr.step was set to NaN");
}
