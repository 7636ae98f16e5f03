//! The documented items that the other models leave unused.

use ami_sdk::{parts::*, prelude::*};
use ami_sdk::{Impulse, Pulse, Timing};

#[derive(Params)]
struct OwnSlicer {}

impl Slicer for OwnSlicer {
    const POWER: f64 = 0.25;

    fn start(&mut self, _main_cursor: f64) {}

    fn slice(&mut self, sample: f64) -> Decision {
        Decision { symbol: 0.5f64.copysign(sample), error: 0.0 }
    }
}

#[derive(Params)]
struct Settings {
    vga: Vga,
    agc: Agc<Nrz>,
    saturator: Saturator,
    cdr: Cdr<OwnSlicer>,
    #[ami(usage = InOut, default = 1.0, list = [1.0, 2.0])]
    knob: Tunable,
    #[ami(usage = Out, range = -1.0..=1.0)]
    taps: Taps<1, 2>,
}

struct Receiver;

fn first_postcursor(impulse: &Impulse, timing: Timing) -> f64 {
    let pulse = Pulse::new(impulse.victim(), timing);
    assert_eq!(pulse.samples().len(), impulse.step().len());
    assert!(pulse.cursors(pulse.peak()).count() > impulse.aggressors().len());
    pulse.cursor(pulse.peak(), 1)
}

impl Model for Receiver {
    type Params = Settings;
    const ROLE: Role = Role::Rx;

    fn init(settings: &mut Settings, init: &mut Init) -> Result<Self> {
        assert_eq!((settings.knob.candidates(), settings.knob.limits()), (vec![1.0, 2.0], 1.0..=2.0));
        settings.taps[0] = first_postcursor(&init.impulse, init.timing).min(*settings.taps.limits()[0].end());
        (settings.saturator.mode, settings.agc.mode) = (Switch::Off, Mode::Off);
        settings.cdr.detector = Detector::MuellerMuller;
        settings.vga.init(init).map_err(|error: Error| error.context("vga"))?;
        // A search by hand starts one block many times.
        settings.cdr.init(init)?;
        settings.cdr.init(init)?;
        Ok(Self)
    }

    fn get_wave(&mut self, wave: &mut [f64], call: &mut GetWave<Settings>) -> Result<()> {
        assert_eq!(call.stream.time(), call.stream.position() as f64 * call.stream.timing().sample_interval());
        call.params.vga.process(wave, call.stream)?;
        call.params.cdr.process(wave, call.stream)
    }

    fn close(&mut self) -> Result<()> {
        Ok(())
    }
}

export_model!(Receiver);

#[cfg(test)]
mod tests {
    use std::path::Path;

    use ami_format::ami::{AmiFile, Entry, Format, Type, Usage, Value, VersionChoice};
    use ami_format::check::{Code, Severity, check_file};
    use ami_format::ibs::{Document, FileKind, parse_number};
    use ami_format::tree::{self, Tree};
    use ami_format::{TextFile, Version};
    use ami_host::{Conformance, Report, Verdict};
    use ami_sdk::testing::{Harness, Lane};

    use super::*;

    #[test]
    fn the_harness_and_the_checks() -> Result<()> {
        let harness = Harness::new(AMI_MODEL).timing(16e9, 8.0).impulse(&[128e9; 64]).aggressor(&[0.0; 64]);
        let mut lane: Lane = harness.input("(api (vga (gain_db 20)))").init()?;
        assert_eq!((lane.impulse()[0], lane.aggressors().count()), (1280e9, 1));
        assert_eq!((lane.timing().samples_per_ui(), lane.timing().symbol_time()), (8.0, 62.5e-12));
        assert!(lane.message().starts_with("api: ") && lane.output().starts_with("(api "));
        assert!(lane.get_wave(&mut [0.1; 80])?.len() >= 9 && lane.number("knob")? == 1.0);
        lane.close()?;

        let report: Report = Conformance::new(AMI_MODEL).symbol_rate(16e9).set("vga.gain_db", 3).run();
        assert!(report.passed() && report.checks[0].verdict == Verdict::Pass, "{report}");
        assert!(report.checks[0].name == "defaults" && !report.checks[0].evidence.is_empty());

        let refused: std::result::Result<Vga, String> = Vga::from_tree("(vga (gain_db 99))");
        assert!(refused.is_err());
        Ok(())
    }

    #[test]
    fn the_file_formats() -> Result<()> {
        assert_eq!(Tree::parse("(a (b 2))")?.find("b").and_then(Tree::number), Some(2.0));
        assert_eq!(tree::from_str::<Vec<f64>>(&tree::to_string("a", &[1.0, 2.0])?)?, [1.0, 2.0]);
        assert_eq!(("ratified".parse(), parse_number("2k")), (Ok(VersionChoice::Ratified), Some(2e3)));

        let path = Path::new("released/stored/gain.ami");
        let ami = AmiFile::read(TextFile::open(path)?.text(), path).0.unwrap();
        let Entry::Parameter(gain) = &ami.specific[0] else { bail!("gain_db is a group") };
        assert!(gain.usage == Usage::In && gain.types == [Type::Float] && matches!(gain.format, Format::Range { .. }));
        assert_eq!(gain.accept(&["3"]), Ok(vec![Value::Number(3.0)]));
        assert_eq!(ami.input_string(&[]), Ok::<_, String>("(gain (gain_db 0))".into()));
        let finding = &check_file(path, true)[0];
        assert_eq!((finding.code, finding.severity), (Code::DraftVersion, Severity::Error));

        let ibs = Document::read(TextFile::open(&path.with_extension("ibs"))?, FileKind::Ibs);
        assert_eq!((ibs.version(), &*ibs.executables()[0].ami), (Some(Version::V5_1), "gain.ami"));
        assert!(ibs.sections().any(|section| section.subparameter("Model_type") == Some("Input")));
        Ok(())
    }
}
