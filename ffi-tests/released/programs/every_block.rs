//! Runs one of the released blocks, chosen by `case`, for `figures.json`.

use ami_sdk::blocks::SnrMeter;
use ami_sdk::{parts::*, prelude::*};

pub struct Table;

impl CtleSettings for Table {
    const SETTINGS: &[Transfer<'_>] = &[
        Transfer::new(0.0, &[Root::real(-9e9)], &[Root::real(-14e9), Root::real(-28e9)]),
        Transfer::new(-4.0, &[Root::real(-4e9)], &[Root::pair(-14e9, 9e9)]),
        Transfer::new(-9.0, &[Root::real(-1e9), Root::real(-5e9)], &[Root::real(-1.5e9), Root::pair(-16e9, 8e9)]),
    ];
}

/// Tables that `cargo ami fit` wrote.
#[derive(CtleTables)]
#[ami(typ = "released/stored/ctle.csv", slow = "released/stored/ctle_slow.csv")]
struct Silicon;

#[derive(SaturationTables)]
#[ami(typ = "released/stored/saturation.csv")]
struct Compression;

#[derive(Params, Chain)]
#[ami(search)]
struct Searched {
    #[ami(with(included(default = false, hide), at_slicer(hide)))]
    noise: PadNoise,
    ctle: Ctle,
    table: TableCtle<Table>,
    dfe: Dfe<3>,
}

#[derive(Params, Chain)]
struct Metered<S: Slicer> {
    agc: Agc,
    dfe: Dfe<2, S>,
    meter: SnrMeter,
}

#[derive(Params, Chain)]
struct Adc<const FIRST: i32, const LAST: usize, const DFE: usize, S: Slicer> {
    #[ami(with(target_rms(default = 0.17)))]
    agc: Agc<S>,
    dsp: AdcEqualiser<FIRST, LAST, DFE, S>,
}

#[derive(Parts)]
struct WithFloating {
    slicer: Pam<4>,
    floating: Floating<2>,
}

/// A block with the values that it returns.
trait Case: Send {
    fn init(&mut self, init: &mut Init) -> Result<()>;
    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()>;
    fn values(&self) -> Vec<f64>;
}

struct Running<B> {
    block: B,
    values: fn(&B) -> Vec<f64>,
}

impl<B: Block + Send> Case for Running<B> {
    fn init(&mut self, init: &mut Init) -> Result<()> {
        self.block.init(init)
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        self.block.process(wave, stream)
    }

    fn values(&self) -> Vec<f64> {
        (self.values)(&self.block)
    }
}

fn case<B: Block + Params + Send + 'static>(settings: &str, values: fn(&B) -> Vec<f64>) -> Result<Box<dyn Case>> {
    let block = B::from_tree(&format!("(block {settings})"))?;
    Ok(Box::new(Running { block, values }))
}

macro_rules! cases {
    ($($name:literal: $block:ty, $settings:literal, $values:expr;)+) => {
        #[derive(Params)]
        struct Settings {
            #[ami(list = [$($name),+])]
            case: String,
            #[ami(usage = Out)]
            values: Vec<f64>,
            #[ami(reserved = Max_Init_Aggressors, default = 1)]
            aggressors: u32,
        }

        fn named(name: &str) -> Result<Box<dyn Case>> {
            match name {
                $($name => case::<$block>($settings, $values),)+
                _ => bail!("there is no case {name}"),
            }
        }
    };
}

fn of_adc<const FIRST: i32, const LAST: usize, const DFE: usize, S: Slicer>(adc: &Adc<FIRST, LAST, DFE, S>) -> Vec<f64> {
    [&adc.dsp.ffe[..], &adc.dsp.dfe[..], &[adc.dsp.snr_db, adc.dsp.noise]].concat()
}

fn of_meter<S: Slicer>(chain: &Metered<S>) -> Vec<f64> {
    // The last bits of a sum over thousands of symbols are no part of the promise.
    vec![chain.agc.gain_db.value, chain.meter.symbols() as f64, (chain.meter.snr_db() * 1e9).round()]
}

// A name that ends in pam4 gets four levels.
cases! {
    "ffe": Ffe<-1, 2>, "(taps (-1 -0.1) (1 -0.3) (2 0.05)) (normalize True)", |ffe| ffe.taps.to_vec();
    "ffe_preset": Ffe<-1, 1, PciePreset>, "(preset P7)", |ffe| ffe.taps.to_vec();
    "tx_ffe_fixed": Ffe<-1, 1, FixedSwing>, "(taps (-1 -0.07) (1 -0.21)) (step 0.02)", |ffe| ffe.taps.to_vec();
    "tx_ffe_adapt": Ffe<-1, 1, FixedSwing>, "(mode Adapt)", |ffe| ffe.taps.to_vec();
    "tx_ffe_preset_pam4": Ffe<-2, 1, FixedSwing<Pcie6Preset>>, "(mode Adapt)", |ffe| ffe.taps.to_vec();
    "level_mismatch_pam4": LevelMismatch, "", |_| vec![];
    "ctle_fixed": Ctle, "(mode Fixed) (dc_gain_db -2)", |ctle| vec![ctle.peaking_db.value];
    "ctle_adapt": Ctle, "(dfe_taps 2)", |ctle| vec![ctle.peaking_db.value];
    "ctle_off": Ctle, "(mode Off)", |ctle| vec![ctle.peaking_db.value];
    "table_ctle": TableCtle<Table>, "", |ctle| vec![ctle.setting.value];
    "table_ctle_fixed": TableCtle<Table>, "(mode Fixed) (setting 2)", |ctle| vec![ctle.setting.value];
    "file_ctle": TableCtle<Silicon>, "", |ctle| vec![ctle.setting.value];
    "file_ctle_slow": TableCtle<Silicon>, "(mode Fixed) (setting 3) (corner slow)", |ctle| vec![ctle.setting.value];
    "two_gain_ctle": TwoGainCtle, "", |ctle| vec![ctle.g_dc.value, ctle.g_dc2.value];
    "low_pass": LowPass<5>, "(design_rate 25e9)", |_| vec![];
    "pole_zero": PoleZero, "(dc_gain_db -3) (zeros -3e9 0) (poles -12e9 8e9 -900e9 0)", |_| vec![];
    "vga": Vga, "(gain_db 4.5)", |vga| vec![vga.gain_db];
    "agc": Agc, "(averaging_ui 500)", |agc| vec![agc.gain_db.value];
    "agc_pam4": Agc<Pam4>, "", |agc| vec![agc.gain_db.value];
    "agc_fixed": Agc, "(mode Fixed) (gain_db 3)", |agc| vec![agc.gain_db.value];
    "saturator": Saturator, "(limit 0.3)", |_| vec![];
    "saturator_table": Saturator, "(curve Table) (table -1 -0.5 -0.2 -0.25 0.2 0.25 1 0.5)", |_| vec![];
    "file_saturator": Saturator<Compression>, "", |_| vec![];
    "vref": Vref, "(DC_Offset 0.41) (step 0.025)", |vref| vec![vref.volts.value];
    "strobe": Cdr<Strobed>, "", |cdr| vec![cdr.strobe.decision_time];
    "strobed_dfe": Dfe<3, Strobed>, "(rate 1e-4) (step 0.002)", |dfe| dfe.taps.to_vec();
    "strobed_dfe_fixed": Dfe<2, Strobed>, "(mode Fixed) (taps (1 0.1))", |dfe| dfe.taps.to_vec();
    "cdr": Cdr, "", |_| vec![];
    "cdr_first_order": Cdr, "(order 1) (detector MuellerMuller) (step 0.01)", |_| vec![];
    "cdr_fixed_pam4": Cdr<Pam4>, "(mode Fixed)", |cdr| vec![cdr.slicer.upper_threshold, cdr.slicer.center_threshold];
    "dfe": Dfe<5>, "", |dfe| dfe.taps.to_vec();
    "dfe_stepped": Dfe<3>, "(step 0.004) (rate 1e-4) (cdr (detector MuellerMuller))", |dfe| dfe.taps.to_vec();
    "dfe_fixed": Dfe<2>, "(mode Fixed) (taps (1 0.1) (2 0.02)) (cdr (mode Fixed))", |dfe| dfe.taps.to_vec();
    "dfe_off": Dfe<2>, "(mode Off)", |dfe| dfe.taps.to_vec();
    "dfe_pam4": Dfe<8, Pam4>, "", |dfe| [&dfe.taps[..], &[dfe.cdr.slicer.lower_threshold]].concat();
    "dfe_modulations_pam4": Dfe<4, Modulations>, "", |dfe| [&dfe.taps[..], &[dfe.cdr.slicer.upper_threshold]].concat();
    "dfe_levels_pam4": Dfe<4, Pam<4>>, "", |dfe| dfe.taps.to_vec();
    "search": Searched, "", |chain| vec![chain.ctle.peaking_db.value, chain.table.setting.value];
    "snr_meter": Metered<Nrz>, "", of_meter;
    "snr_meter_pam4": Metered<Modulations>, "", of_meter;
    "adc": Adc<-2, 5, 2, Nrz>, "", of_adc;
    "adc_pam4": Adc<-3, 8, 1, Pam4>, "", of_adc;
    "adc_noisy_pam4": Adc<-3, 8, 1, Modulations>, "(dsp (adc (noise_rms 0.004) (seed 7) (bits 6)))", of_adc;
    "adc_given_pam4": Adc<-3, 8, 1, Modulations>, "(dsp (start Given))", of_adc;
    "adc_fixed": Adc<-1, 2, 1, Nrz>, "(dsp (mode Fixed) (ffe (-1 -0.1) (1 -0.2)) (dfe (1 0.1)))", of_adc;
    "adc_off": Adc<-1, 2, 1, Nrz>, "(dsp (mode Off))", of_adc;
    "adc_floating_pam4": AdcEqualiser<-2, 4, 1, WithFloating>, "",
        |dsp| dsp.floating.taps.iter().flat_map(|(place, weight)| [f64::from(*place), *weight]).collect();
}

struct EveryBlock(Box<dyn Case>);

impl Model for EveryBlock {
    type Params = Settings;
    const ROLE: Role = Role::Rx;

    fn init(settings: &mut Settings, init: &mut Init) -> Result<Self> {
        let mut case = named(&settings.case)?;
        case.init(init)?;
        settings.values = case.values();
        Ok(Self(case))
    }

    fn get_wave(&mut self, wave: &mut [f64], call: &mut GetWave<Settings>) -> Result<()> {
        self.0.process(wave, call.stream)?;
        call.params.values = self.0.values();
        Ok(())
    }
}

export_model!(EveryBlock);
