//! Receivers of stock blocks at their defaults, in every order that an engineer would draw.

use ami_sdk::{Exported, parts::*, prelude::*};

macro_rules! chains {
    ($($name:ident { $($field:ident: $block:ty),+ })+) => {$(
        #[derive(Clone, Params, Chain)]
        struct $name {
            $($field: $block),+
        }
    )+};
}

struct Boosts;

impl CtleSettings for Boosts {
    const SETTINGS: &[Transfer<'_>] = &[
        Transfer::new(0.0, &[], &[]),
        Transfer::new(
            -6.0,
            &[Root::real(-5e9)],
            &[Root::real(-12e9), Root::real(-28e9)],
        ),
        Transfer::new(
            -9.0,
            &[Root::real(-3e9)],
            &[Root::real(-12e9), Root::real(-28e9)],
        ),
        Transfer::new(
            -20.0,
            &[Root::real(-0.5e9)],
            &[Root::real(-12e9), Root::real(-28e9)],
        ),
    ];
}

#[derive(Parts)]
struct Rtl {
    filter: Voting,
    interpolator: Interpolator<64>,
    dac: Dac<9>,
    tail: Tail,
}

#[derive(Parts)]
struct Lanes {
    adc: Interleaved,
    floating: FloatingFfe<2, 4>,
    format: FixedPoint,
}

#[derive(Parts)]
struct Signs {
    rule: SignSign,
}

chains! {
    Coded { ctle: TwoGainCtle, filter: LowPass<4>, vga: CodedVga<6> }
    CtleThenAgc { ctle: Ctle, agc: Agc }
    AgcThenCtle { agc: Agc, ctle: Ctle }
    FilterThenAgc { noise: PadNoise, ctle: TwoGainCtle, filter: LowPass<4>, agc: Agc }
    AgcThenFilter { ctle: TwoGainCtle, agc: Agc, filter: LowPass<4> }
    FilterFirst { filter: LowPass<2>, ctle: TableCtle<Boosts>, gain: Vga }
    Compressing { ctle: TwoGainCtle, ffe: Ffe<-1, 1>, agc: Agc, saturator: Saturator }
    Sequence { dsp: AdcEqualiser<-6, 8, 1, Lanes>, mlsd: Mlsd }
}

#[derive(Params, Chain)]
struct Plain<F: Block + Params, B: Block + Params> {
    front: F,
    back: B,
}

#[derive(Params, Chain)]
#[ami(search)]
struct Searched<F: Block + Params + Clone, B: Block + Params + Clone> {
    front: F,
    back: B,
}

macro_rules! receivers {
    ($($chain:ident: [$($front:ty),+] then $backs:tt;)+) => {
        &[$($(receivers!(@each $chain, $front, $backs)),+),+]
    };
    (@each $chain:ident, $front:ty, [$($back:ty),+]) => {
        &[$({
            export_model!(Rx<$chain<$front, $back>>);
            (stringify!($chain<$front, $back>), AMI_MODEL)
        }),+]
    };
}

/// Each with the name of its type, in groups.
pub const STOCK_CHAINS: &[&[(&str, Exported)]] = receivers! {
    Plain: [Ctle, TwoGainCtle, CtleThenAgc, AgcThenCtle, FilterThenAgc, AgcThenFilter, FilterFirst, Compressing]
        then [Cdr, Dfe<5>, Dfe<5, Strobed>, Dfe<5, Pam4>];
    Plain: [Agc, TwoGainCtle, CtleThenAgc, AgcThenCtle, FilterThenAgc, AgcThenFilter, FilterFirst, Compressing]
        then [AdcEqualiser<-3, 8, 1>, Sequence];
    Plain: [Coded] then [Dfe<5>, AdcEqualiser<-3, 8, 1, Signs>];
    Plain: [Vga, CtleThenAgc] then [Dfe<3, Rtl>];
    Searched: [CtleThenAgc, FilterThenAgc] then [Dfe<5>, Dfe<5, Pam4>, AdcEqualiser<-3, 8, 1>, Sequence];
};
