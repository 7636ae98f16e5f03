//! A receiver so plain that its errors and its jitter tolerance have closed forms.

use ami_sdk::prelude::*;

#[derive(Params)]
struct Plain {
    /// Above 0 it is a PAM4 DFE with this one tap, which holds its output.
    #[ami(range = 0.0..=1.0)]
    tap: f64,
    /// Above 0 it is a linear first-order CDR, which follows this share of each edge's error.
    #[ami(range = 0.0..=1.0)]
    gain: f64,
    #[ami(skip)]
    held: f64,
    #[ami(skip)]
    decided: f64,
    #[ami(skip)]
    last_sample: f64,
    /// In samples, as is the next.
    #[ami(skip)]
    next_edge: f64,
    #[ami(skip)]
    error: f64,
}

impl Block for Plain {
    fn init(&mut self, _: &mut Init) -> Result<()> {
        Ok(())
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        let ui = stream.timing().samples_per_ui();
        for (position, sample) in (stream.position()..).zip(wave) {
            let position = position as f64;
            if self.tap > 0.0 {
                if position % ui == ui / 2.0 {
                    self.held = *sample - self.tap * self.decided;
                    self.decided = (3.0 * self.held + 1.5).round().clamp(0.0, 3.0) / 3.0 - 0.5;
                }
                *sample = self.held;
                continue;
            }

            if *sample * self.last_sample < 0.0 {
                self.error = position - *sample / (*sample - self.last_sample) - self.next_edge;
            }
            self.last_sample = if *sample == 0.0 {
                self.last_sample * 1e-9
            } else {
                *sample
            };
            if position >= self.next_edge + ui / 2.0 {
                stream.tick(
                    (self.next_edge + ui / 2.0).max(ui / 2.0) * stream.timing().sample_interval(),
                );
                self.next_edge += ui + self.gain * std::mem::take(&mut self.error);
            }
        }
        Ok(())
    }
}

export_model!(Rx<Plain>);
