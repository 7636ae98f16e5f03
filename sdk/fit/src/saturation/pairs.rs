//! A curve from the waveforms of an input and an output.

use ami_format::fitted::Filter;
use ami_host::replay::{Pairs, System, Waveform};
use ami_sdk::Timing;
use ami_sdk::parts::AnalogFilter;

use super::spline::{self, Saturation};
use crate::error::Error;

/// A curve with a smaller peak error needs no second try.
const CLOSE_PERCENT: f64 = 0.2;

struct Linear {
    at_rest: AnalogFilter,
    running: AnalogFilter,
}

impl System for Linear {
    fn restart(&mut self) -> Result<(), ami_host::Error> {
        self.running = self.at_rest.clone();
        Ok(())
    }

    fn process(&mut self, wave: &mut [f64]) -> Result<(), ami_host::Error> {
        self.running.process(wave);
        Ok(())
    }
}

/// From a circuit's input and output. With `filter`, the curve is to follow that.
pub fn saturation_of_waves(
    waveforms: [&Waveform; 2],
    filter: Option<&Filter>,
) -> Result<Saturation, Error> {
    // No rate is known, so the recording's own resolution serves.
    let interval = waveforms[0].mean_step().min(waveforms[1].mean_step());
    let timing = Timing::new(interval, 32.0 * interval).map_err(Error::Sampling)?;
    let at_rest = filter.map(|filter| AnalogFilter::fitted(filter, timing));
    let at_rest = at_rest.transpose().map_err(Error::Sampling)?;
    let mut linear = Linear {
        at_rest: at_rest.unwrap_or_default(),
        running: AnalogFilter::default(),
    };

    let mut pairs = Pairs::align(&mut linear, waveforms, timing, 0)?;
    let aligned = curve_of(&pairs, &mut linear)?;
    if aligned.peak_error_percent < CLOSE_PERCENT {
        return Ok(aligned);
    }

    // A steep curve biases the estimate of the delay and magnifies its error, so try the samples as they were recorded too.
    let origins = waveforms[1].start - waveforms[0].start;
    pairs.delay = origins + ((pairs.delay - origins) / interval).round() * interval;
    let as_recorded = curve_of(&pairs, &mut linear)?;
    if as_recorded.rms_error_percent < aligned.rms_error_percent {
        Ok(as_recorded)
    } else {
        Ok(aligned)
    }
}

fn curve_of(pairs: &Pairs, linear: &mut Linear) -> Result<Saturation, Error> {
    let mut data = |visit: &mut dyn FnMut(&[f64], &[f64])| {
        let compared = pairs.compare(linear, |_, stretch| {
            visit(stretch.model, stretch.reference);
            Ok(())
        });
        Ok(compared?)
    };
    spline::fit(&mut data, pairs.notes.clone())
}
