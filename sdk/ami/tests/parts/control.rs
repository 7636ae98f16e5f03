//! A chain's control function, and its plain fields.

use ami_sdk::{parts::*, prelude::*};

use crate::link::{LINK, Link, bits};

#[derive(Clone, Copy, Debug, PartialEq, Params)]
enum Gear {
    Fast,
    Slow,
}

#[derive(Parts)]
struct Silicon<R: AdaptationRule, T: TailTap> {
    detector: Alexander,
    filter: Voting,
    interpolator: Interpolator<64>,
    rule: R,
    dac: Dac<7>,
    tail: T,
}

#[derive(Params, Chain)]
#[ami(control = firmware, every_ui = 50)]
struct Receiver {
    #[ami(with(mode(default = Mode::Fixed)))]
    ctle: Ctle,
    agc: Agc,
    dfe: Dfe<3, Silicon<Damped<SignSign>, Tail>>,
    gear: Gear,
    #[ami(default = 1.5)]
    peaking_step: f64,
    fails_at: usize,
    #[ami(skip)]
    calls: Vec<Vec<Symbol>>,
}

fn firmware(rx: &mut Receiver, symbols: &[Symbol]) -> Result<()> {
    rx.calls.push(symbols.to_vec());
    if rx.calls.len() == rx.fails_at {
        bail!("no lock");
    }

    // Each of these depends on the data, so that a symbol out of place would show.
    let sum: f64 = symbols.iter().map(|symbol| symbol.decision).sum();
    rx.ctle.peaking_db.value += rx.peaking_step * sum.signum();
    rx.agc.frozen = sum > 2.0;
    rx.gear = if sum < -2.0 { Gear::Fast } else { Gear::Slow };
    rx.dfe.cdr.step = if rx.gear == Gear::Fast { 0.02 } else { 0.005 };
    rx.dfe.codes[2] += i32::from(sum == 0.0);
    Ok(())
}

#[test]
fn it_gets_every_symbol_once_and_the_results_do_not_depend_on_the_cuts() {
    for samples_per_ui in [16.0, 8.37] {
        let link = Link {
            samples_per_ui,
            ppm: 200.0,
            ..LINK
        };
        let wave = link.wave(2010);
        let results = [wave.len(), 1, 799, 800].map(|call| {
            let mut rx = link.start::<Receiver>("");
            let output = rx.try_run(&wave, call).unwrap();
            (bits(&output), rx.stream.ticks_mut().clone(), rx.block.calls)
        });
        assert!(results.iter().all(|result| *result == results[0]));

        let (_, ticks, calls) = &results[0];
        let times: Vec<f64> = calls.iter().flatten().map(|symbol| symbol.time).collect();
        assert_eq!(calls.len(), 40);
        assert!(calls.iter().all(|symbols| symbols.len().abs_diff(50) <= 1));
        assert_eq!(times, ticks[..times.len()]);
    }
}

#[test]
fn plain_fields_are_parameters_and_an_error_names_the_control_function() {
    let mut rx = LINK.start::<Receiver>("(gear Slow) (peaking_step 0.5) (fails_at 3)");
    assert_eq!((rx.block.gear, rx.block.peaking_step), (Gear::Slow, 0.5));

    let error = rx.try_run(&LINK.wave(200), 5000).unwrap_err();
    assert_eq!(error.to_string(), "control: no lock");
}

/// Notes the symbols of the block before it.
#[derive(Params)]
struct Listener {
    #[ami(skip)]
    times: Vec<f64>,
}

impl Block for Listener {
    fn init(&mut self, init: &mut Init) -> Result<()> {
        init.request_symbols();
        Ok(())
    }

    fn process(&mut self, _: &mut [f64], stream: &mut Stream) -> Result<()> {
        self.times
            .extend(stream.symbols().iter().map(|symbol| symbol.time));
        Ok(())
    }
}

#[derive(Params, Chain)]
struct Listened {
    dsp: AdcEqualiser<-1, 2, 1, Nrz>,
    listener: Listener,
}

#[test]
fn a_later_block_reads_the_symbols_that_were_just_decided() {
    for call in [3, 9000] {
        let mut chain = LINK.start::<Listened>("");
        chain.try_run(&LINK.wave(1000), call).unwrap();
        assert!(chain.block.listener.times.len() > 990);
        assert_eq!(chain.block.listener.times, *chain.stream.ticks_mut());
    }
}

#[derive(Params, Chain)]
#[ami(control = write_one_field, every_ui = 64)]
struct Steered {
    start: Start,
    dfe: Dfe<3, Silicon<SignSign, ()>>,
    field: String,
}

fn write_one_field(rx: &mut Steered, _: &[Symbol]) {
    match &*std::mem::take(&mut rx.field) {
        "start" => rx.start = Start::Given,
        "dac" => rx.dfe.dac.step = 0.0,
        "ppm" => rx.dfe.cdr.filter.offset_ppm = 500.0,
        "tap" => *rx.dfe.taps.tap_mut(2) = 0.01,
        "code" => *rx.dfe.codes.tap_mut(3) = -7,
        "rate" => rx.dfe.rate = -1.0,
        _ => {}
    }
}

#[test]
fn a_write_is_used_or_refused_by_name() {
    let after = |field: &str| {
        let settings = format!("(field {field}) (dfe (mode Fixed) (cdr (mode Fixed)))");
        let mut rx = LINK.start::<Steered>(&settings);
        rx.try_run(&LINK.wave(2000), 5000)
            .map(|_| rx)
            .map_err(|error| error.to_string())
    };

    assert!(
        after("start")
            .err()
            .unwrap()
            .contains("start cannot change")
    );
    assert_eq!(after("dac").unwrap().block.dfe.dac.step, 1e-6);
    assert_eq!(after("tap").unwrap().block.dfe.codes[1], 5);
    assert_eq!(after("code").unwrap().block.dfe.taps.tap(3), -0.014);
    assert_eq!(after("rate").unwrap().block.dfe.rate, 0.0);

    let phases = after("ppm").unwrap().phases();
    assert!((phases[1900] - phases[300] + 1600.0 * 500e-6).abs() < 0.02);
}

#[test]
fn a_loop_can_be_frozen_before_the_first_call() {
    #[derive(Params, Chain)]
    struct HeldAtReset {
        #[ami(default = Start::Given)]
        start: Start,
        #[ami(with(frozen(default = true)))]
        dfe: Dfe<3>,
    }

    let mut rx = LINK.start::<HeldAtReset>("");
    rx.run(&LINK.wave(2000));
    assert_eq!(*rx.block.dfe.taps, [0.0; 3]);

    rx.block.dfe.frozen = false;
    rx.run(&LINK.wave(2000));
    assert!(rx.block.dfe.taps[0] > 0.01);
}
