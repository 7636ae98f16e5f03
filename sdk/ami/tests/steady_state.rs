//! GetWave allocates nothing once it has seen a block of the size in use.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ffi::c_long;
use std::ptr::null_mut;

use ami_sdk::Timing;
use ami_sdk::blocks::SnrMeter;
use ami_sdk::{parts::*, prelude::*};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call goes to the system's allocator, and the default `realloc` goes through `alloc`.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

struct Rows;

impl CtleSettings for Rows {
    const SETTINGS: &[Transfer<'_>] = &[
        Transfer::FLAT,
        Transfer::new(
            -6.0,
            &[Root::real(-1e9)],
            &[Root::real(-2e9), Root::pair(-16e9, 8e9)],
        ),
    ];
}

/// Keeps every setting moving.
fn stir(chain: &mut EveryBlock, _: &[Symbol]) {
    chain.calls += 1;
    let share = f64::from(chain.calls % 2);

    chain.ctle.peaking_db.value = 9.0 * share;
    chain.table.setting.value = share;
    chain.vga.gain_db = share;
    chain.ffe.taps[3] = -0.1 * share;
    chain.dfe.taps[0] = 0.1 * share;
    chain.tx_ffe.preset = [PciePreset::P4, PciePreset::P7][share as usize];
    chain.two_gains.g_dc.value = -share;
    chain.low_pass.bandwidth = 0.5 + share;
    chain.pole_zero.poles[0] = (-9e9 * share, 1e9 * share);
    chain.dsp.dfe[0] = 0.1 * share;
}

#[derive(Parts)]
struct WithFloating<F: FloatingTaps, A: Adc = Converter> {
    slicer: Nrz,
    floating: F,
    adc: A,
}

#[derive(Parts)]
struct WithTail {
    tail: Tail,
}

#[derive(Params, Chain)]
#[ami(control = stir, every_ui = 100)]
struct EveryBlock {
    calls: u32,
    table: TableCtle<Rows, TailIsi>,
    ctle: Ctle,
    vga: Vga,
    agc: Agc<Pam4>,
    saturator: Saturator,
    ffe: Ffe<-1, 2>,
    #[ami(with(cdr(with(mode(default = Mode::Off)))))]
    dfe: Dfe<5, Pam<16>>,
    mismatch: LevelMismatch,
    tx_ffe: Ffe<-1, 1, FixedSwing<PciePreset>>,
    #[ami(with(included(default = false)))]
    noise: PadNoise,
    two_gains: TwoGainCtle,
    low_pass: LowPass<5>,
    pole_zero: PoleZero,
    dac: TxDac,
    tx_noise: TxNoise,
    edges: Edges,
    dsp: AdcEqualiser<-2, 6, 2, WithFloating<Floating<3>>>,
}

export_model!(Rx<EveryBlock>);

unsafe extern "C" {
    fn AMI_Init(
        m: *mut f64,
        r: c_long,
        a: c_long,
        dt: f64,
        ui: f64,
        i: *const u8,
        o: *mut *mut u8,
        h: *mut *mut u8,
        msg: *mut *mut u8,
    ) -> c_long;
    fn AMI_GetWave(
        wave: *mut f64,
        size: c_long,
        clock_times: *mut f64,
        out: *mut *mut u8,
        handle: *mut u8,
    ) -> c_long;
}

#[test]
fn get_wave_allocates_nothing_out_string_included() {
    let (mut impulse, mut wave, mut clock_times) =
        (vec![1e9; 512], vec![0.0; 32_768], vec![0.0; 1032]);
    let (mut out, mut handle, mut msg) = (null_mut(), null_mut(), null_mut());
    // SAFETY: the sizes are those of the buffers.
    let status = unsafe {
        AMI_Init(
            impulse.as_mut_ptr(),
            512,
            0,
            1e-12,
            32e-12,
            c"".as_ptr().cast(),
            &mut out,
            &mut handle,
            &mut msg,
        )
    };
    assert_eq!(status, 1);
    let mut allocations_of = |size: usize| {
        wave.iter_mut()
            .enumerate()
            .for_each(|(index, sample)| *sample = ((index / 32 * size) as f64).powi(2).sin());
        let before = ALLOCATIONS.get();
        // SAFETY: the buffers are large enough, and the handle is open.
        let status = unsafe {
            AMI_GetWave(
                wave.as_mut_ptr(),
                size as c_long,
                clock_times.as_mut_ptr(),
                &mut out,
                handle,
            )
        };
        assert_eq!(status, 1);
        ALLOCATIONS.get() - before
    };
    assert!(
        allocations_of(32_768) > 0,
        "the first call makes room for ticks, which shows that the counter works"
    );
    assert_eq!(
        [32_768, 1, 777, 32_767]
            .repeat(25)
            .into_iter()
            .map(allocations_of)
            .sum::<usize>(),
        0
    );
}

#[derive(Params, Chain)]
struct Forwarded {
    vref: Vref,
    dfe: Dfe<4, Strobed>,
    meter: SnrMeter,
}

#[test]
fn nor_do_the_blocks_of_a_forwarded_clock() {
    let timing = Timing::new(1e-12, 32e-12).unwrap();
    let mut chain = Forwarded::from_tree("").unwrap();
    let mut impulse = [1e9; 512];
    let mut log = Vec::new();
    let mut init = Init::new(&mut impulse, 512, timing, &mut log);
    chain.init(&mut init).unwrap();

    let mut stream = init.stream();
    let mut wave = vec![0.1; 32_768];
    let mut allocations_of = |size: usize| {
        let before = ALLOCATIONS.get();
        stream.run(&mut chain, &mut wave[..size]).unwrap();
        stream.advance(size);
        stream.ticks_mut().clear();
        ALLOCATIONS.get() - before
    };
    assert!(allocations_of(32_768) > 0);
    assert_eq!(
        [32_768, 1, 777, 32_767]
            .repeat(25)
            .into_iter()
            .map(allocations_of)
            .sum::<usize>(),
        0
    );
}

/// Tells Init of one channel and gives GetWave another, 8,000 ppm fast. It returns the block, which must not have allocated.
fn after_a_wrong_start<B: Block + Params>() -> B {
    let timing = Timing::new(1e-12, 16e-12).unwrap();
    let mut impulse = [0.0; 512];
    (impulse[40], impulse[56]) = (4e12, 3e12);

    let mut log = Vec::new();
    let mut init = Init::new(&mut impulse, 512, timing, &mut log);
    let mut block = B::from_tree("").unwrap();
    block.init(&mut init).unwrap();
    block.finish_init(&mut init);
    let mut stream = init.stream();
    stream.ticks_mut().reserve(30_000);

    let mut level = 0.0;
    let mut sample = |index: u64| {
        let spread = (index * 252 / 4000).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let bit = (spread ^ (spread >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 63;
        level += (0.2 * (bit as f64 - 0.5) - level) / 6.0;
        level
    };
    let mut wave: Vec<f64> = (0..16 * 25_000).map(&mut sample).collect();

    let (first, rest) = wave.split_at_mut(16 * 100);
    stream.run(&mut block, first).unwrap();
    stream.advance(first.len());

    let before = ALLOCATIONS.get();
    stream.run(&mut block, rest).unwrap();
    assert_eq!(ALLOCATIONS.get(), before);
    block
}

#[derive(Params, Chain)]
struct WithSequenceDetector {
    #[ami(with(adc.skew_rms(default = 0.01), adc.calibration.gain(default = true)))]
    dsp: AdcEqualiser<-2, 6, 1, WithFloating<FloatingFfe<2, 3>, Interleaved>>,
    mlsd: Mlsd,
}

#[test]
fn a_restart_allocates_nothing() {
    let dfe = after_a_wrong_start::<Dfe<3, WithTail>>();
    assert!(dfe.cdr.lock.restarts > 0);

    let adc = after_a_wrong_start::<AdcEqualiser<-2, 6, 1, WithFloating<Floating<1>>>>();
    assert!(adc.cdr.lock.restarts > 0);

    let chain = after_a_wrong_start::<WithSequenceDetector>();
    assert!(chain.dsp.cdr.lock.restarts > 0);
}
