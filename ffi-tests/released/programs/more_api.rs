//! The documented items that the other models leave unused.

use ami_sdk::ClockInput;
use ami_sdk::{parts::*, prelude::*};

/// Tables that `cargo ami fit` wrote, which Init reads from the kit.
#[derive(CtleTables)]
#[ami(typ = "released/stored/ctle.csv", slow = "released/stored/ctle_slow.csv", supporting_files)]
struct Silicon;

#[derive(SaturationTables)]
#[ami(typ = "released/stored/saturation.csv", supporting_files)]
struct Compression;

#[derive(Clone, Params)]
struct Latch {
    strobe: Strobe,
    #[ami(usage = Out)]
    edges: u32,
}

impl Block for Latch {
    fn init(&mut self, init: &mut Init) -> Result<()> {
        let _: (Option<usize>, bool, f64) = (init.levels(), init.is_searched(), init.snr_db());
        let peak = init.impulse.pulse().peak();
        self.strobe.start_at(peak, init);
        Ok(())
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        if let ClockInput::Times(values) | ClockInput::Wave(values) = stream.clock_input() {
            assert!(values.iter().all(|value| value.is_finite()));
        }
        for time in self.strobe.edges(wave, stream) {
            stream.tick(*time);
            self.edges += 1;
        }
        Ok(())
    }

    fn reports_ticks(&self) -> bool {
        true
    }

    fn chosen_levels(&self) -> Option<usize> {
        None
    }
}

#[derive(Params, Chain)]
struct Receiver {
    ctle: TableCtle<Silicon>,
    saturation: Saturator<Compression>,
    latch: Latch,
    #[ami(usage = In, default = 1)]
    lane: u8,
}

export_model!(Rx<Receiver>);

#[cfg(test)]
mod tests {
    use ami_host::{AtRepeater, Channel, Conformance, Corner, Device, Error, Link, Modulation, Part, Ports};
    use ami_host::{Simulation, Statistical, Training};

    use super::*;

    #[derive(Parts)]
    struct WithFloating {
        slicer: Pam<3>,
        floating: Floating<1>,
    }

    #[test]
    fn the_fields_of_the_blocks() -> Result<()> {
        let mut dsp = AdcEqualiser::<-1, 1, 1, WithFloating>::from_tree("")?;
        dsp.adc = Converter { bits: 6, full_scale: 0.4, noise_rms: 0.0, seed: 2 };
        dsp.floating = Floating { span: 20, limit: 0.1, taps: vec![(5, 0.0)] };
        let AdcEqualiser { mode, start, ffe, dfe, rate, cdr, snr_db, noise, .. } = dsp;
        let Cdr { step: clock_gain, integral_gain, slicer, .. } = cdr;
        assert!(mode == Mode::Adapt && start == Start::Solved && slicer.levels == 3 && ffe.len() + dfe.len() == 4);
        assert!(rate * clock_gain * integral_gain > 0.0 && snr_db + noise == 0.0);

        let Dfe { mode, taps, step, rate, cdr, .. }: Dfe<2, Modulations> = Dfe::from_tree("")?;
        assert!(mode == Mode::Adapt && taps.len() == 2 && step < rate);
        let Cdr { mode, detector, order, step, integral_gain, slicer, .. }: Cdr<Modulations> = cdr;
        assert!(mode == Mode::Adapt && detector == Detector::BangBang && order == 2 && step > integral_gain);
        assert!(slicer.modulation == "PAM4" && slicer.chosen_levels() == Some(4));

        let mut noise = PadNoise::from_tree("")?;
        noise.density *= 2.0;
        let literals = (PadNoise::from_tree("(noise (density 1e-8))")?, LevelMismatch::from_tree("(levels (r_lm 0.9))")?);
        assert!(literals.0.density < noise.density && literals.1.r_lm < 1.0);
        let _ = <Saturator>::from_tree("(saturator (curve Soft) (limit 1))")?;
        let Vref { mode, volts, step, dc_offset, .. } = Vref::from_tree("")?;
        let _ = (mode, volts, step, dc_offset);
        assert_eq!(Pcie6Preset::all().len() + PciePreset::P4.taps().unwrap().len(), 13);
        Ok(())
    }

    #[test]
    fn the_link() -> Result<(), Error> {
        let link = Link::new(10e9)
            .channel(Channel::lossy_line(1.0))
            .symbols(1000)
            .samples_per_ui(16)
            .modulation(Modulation::PAM4)
            .corner(Corner::Typical)
            .without(Part::Analog)
            .noise_density(1e-9)
            .ppm(0.0)
            .seed(1)
            .error_rate(1e-6)
            .set("tx.Tx_Rj", "0.001UI");
        let run: Simulation = link.run()?;

        let Simulation { eye_height, eye_width_ui, errors, symbols, ignored_symbols, snr_db, .. } = run;
        assert!(eye_height * eye_width_ui * snr_db > 0.0 && errors == 0 && symbols + ignored_symbols >= 1000);
        let Statistical { eye_height, eye_width_ui, worst_case_eye_height, error_rate, .. } = run.statistical;
        assert!(eye_height * eye_width_ui * worst_case_eye_height > 0.0 && error_rate < 1e-6);
        assert!(run.channel_loss_db > 0.9 && run.modulation.levels() == 4 && !run.used_clock_ticks);
        let _: (&Vec<String>, &Vec<String>, Option<f64>) = (&run.notes, &run.not_modelled, run.returned("rx.a"));
        let _ = run.repeaters.iter().map(|at: &AtRepeater| (at.is_retimer, at.errors, at.model.len(), at.snr_db));
        let _ = run.training.as_ref().map(|training: &Training| (training.state == "Converged", training.symbols));

        assert!(matches!(Channel::open("missing.s4p"), Err(Error::Channel(text)) if text.to_string().contains("missing")));
        assert!(matches!(Link::new(0.0).run(), Err(Error::Setting(_))));
        assert!(matches!(Device::repeater_halves("missing.ibs"), Err(Error::Kit(_))));
        let device = || Device::kit("missing.ibs").model("a").init_only();
        let ports: Ports = "1,3:2,4".parse().unwrap();
        let unused = Link::new(1e9).tx(device()).rx(AMI_MODEL).repeater(device(), device()).train().strobe(device());
        let unused = unused.aggressor(Channel::lossy_line(60.0));
        let unused = unused.ideal_strobe().skew(0.0).other_lanes_as_aggressors().aggressor_at_ports([5, 7]);
        let _ = (unused.channel(Channel::lossy_line(1.0).ports(ports)), Conformance::new(AMI_MODEL).samples_per_ui(8));
        Ok(())
    }
}
