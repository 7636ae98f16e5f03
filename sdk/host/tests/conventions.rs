//! Each convention is tied to the stock block that declares it, whatever its author calls the field.

use ami_format::ami::conventions::{Convention, Conventions};
use ami_format::params::Schema;
use ami_host::{End, Link, WarningCode};
use ami_sdk::{parts::*, prelude::*};

#[derive(Parts)]
struct Jittered {
    sampler: JitteredSampler,
}

#[derive(Params, Chain)]
struct Receiver {
    hiss: PadNoise,
    back: AdcEqualiser<-1, 2, 1, Nrz>,
}

export_model!(Rx<Receiver>);

struct Silicon;

impl CtleSettings for Silicon {
    const SETTINGS: &[Transfer<'_>] = &[Transfer::FLAT];
}

impl Protocol for Silicon {
    const NAME: &str = "test_1";
    const INTERVAL_UI: u32 = 1024;
    const BUDGET_UI: u32 = 4096;
    type Request = Vga;
    type Reply = Vga;
}

#[derive(Params)]
struct Others {
    a: Ctle,
    b: TwoGainCtle,
    c: TableCtle<Silicon>,
    d: TxNoise,
    e: TxTraining<Silicon>,
}

/// The sampler and the converter of an author's own block.
#[derive(Params)]
struct OwnBlock {
    hold: JitteredSampler,
    digits: Interleaved,
}

fn of<P: Params>() -> Conventions {
    Conventions::of(&Schema::new::<P>("model").unwrap().ami_file(true, true))
}

#[test]
fn each_convention_is_found_in_its_block_and_nowhere_else() {
    use Convention::*;
    let both = [of::<Receiver>(), of::<Others>()];
    for (convention, expected) in [
        (Locked, "back.cdr.lock.locked"),
        (Restarts, "back.cdr.lock.restarts"),
        (Clipped, "back.clipped"),
        (PadNoiseIncluded, "hiss.included"),
        (SamplerRj, "back.cdr.sampler.rj"),
        (SamplerDj, "back.cdr.sampler.dj"),
        (SamplerSj, "back.cdr.sampler.sj"),
        (SamplerDcd, "back.cdr.sampler.dcd"),
        (CtleSetting, "a.peaking_db b.g_dc b.g_dc2 c.setting"),
        (Mode, "back.mode back.cdr.mode a.mode b.mode c.mode"),
        (ExternalNoise, "hiss.external"),
        (Sndr, "d.sndr_db"),
        (TxNoiseIncluded, "d.included"),
        (TapsBeforeNoise, "d.ffe_taps"),
        (PartnerTaps, "d.ffe_taps"),
        (Convention::LevelMismatch, "d.r_lm"),
        (TrainingStatus, "e.status"),
    ] {
        let found: Vec<&str> = both.iter().flat_map(|all| all.paths(convention)).collect();
        assert_eq!(found.join(" "), expected, "{convention:?}");
    }
}

#[test]
fn only_a_sampler_beside_an_adc_takes_the_budgets() {
    #[derive(Params)]
    struct Analog {
        clock: Cdr<Jittered>,
        elsewhere: Converter,
    }

    assert_eq!(of::<OwnBlock>().adc_jitter(), Some("hold.rj"));
    assert_eq!(of::<Analog>().adc_jitter(), None);
}

#[test]
fn a_link_acts_on_them() {
    let link = Link::new(28e9).rx(AMI_MODEL).symbols(5000);
    let quiet = link.clone().set("rx.Rx_Dj", "0.01UI").run().unwrap();
    assert!(quiet.notes.concat().contains("its own back.cdr.sampler.dj"));
    assert_eq!(quiet.model(End::Rx).unwrap().remarks, [""; 0]);

    let overdriven = link.set("rx.back.adc.full_scale", 0.05);
    let doubled = overdriven.set("rx.hiss.included", "True");
    let run = doubled.noise_density(1e-3).run().unwrap();
    let has = |code| run.warnings.iter().any(|warning| warning.code == code);
    assert!(has(WarningCode::NoiseTwice), "{run:#?}");
    assert!(has(WarningCode::Clipping), "{run:#?}");
    assert!(has(WarningCode::NotLocked), "{run:#?}");
    assert!(has(WarningCode::ModelMessage), "{run:#?}");
}
