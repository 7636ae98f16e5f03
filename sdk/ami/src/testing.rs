//! Drives a model through its C entry points, as a simulator does, from an ordinary test.
//!
//! ```
//! use ami_sdk::prelude::*;
//! use ami_sdk::testing::Harness;
//!
//! export_model!(Rx<Vga>);
//!
//! # fn main() -> Result<()> {
//! let mut lane = Harness::new(AMI_MODEL).set("gain_db", 20.0).init()?;
//! let mut wave = [0.05, -0.05];
//! lane.get_wave(&mut wave)?;
//! assert_eq!(wave, [0.5, -0.5]);
//! # Ok(())
//! # }
//! ```
//!
//! For the full set of conformance checks, see `ami_host::check`.

use std::fmt::Display;

use ami_dsp::{Error, Result, Timing, bail};
use ami_format::ami::rates::USUAL_RATE;
use ami_format::tree::Tree;

use crate::boundary::caller::{Handle, Reply, cause_in};
use crate::boundary::export::Exported;

/// The arguments of one Init. It starts at 28 GBd, 32 samples per UI, default parameters and an ideal channel.
#[derive(Clone, Debug)]
pub struct Harness {
    model: Exported,
    symbol_rate: f64,
    samples_per_ui: f64,
    settings: Vec<(String, String)>,
    input: Option<String>,
    victim: Option<Vec<f64>>,
    aggressors: Vec<Vec<f64>>,
}

impl Harness {
    /// Takes the `AMI_MODEL` that [`export_model!`](crate::export_model) defines.
    pub fn new(model: Exported) -> Self {
        Self {
            model,
            symbol_rate: model
                .ami_file()
                .map_or(USUAL_RATE, |ami| ami.usual_symbol_rate()),
            samples_per_ui: 32.0,
            settings: Vec::new(),
            input: None,
            victim: None,
            aggressors: Vec::new(),
        }
    }

    /// Sets the symbol rate in baud and the samples per UI.
    pub fn timing(self, symbol_rate: f64, samples_per_ui: f64) -> Self {
        Self {
            symbol_rate,
            samples_per_ui,
            ..self
        }
    }

    /// Sets the parameter at a dotted path, such as `ffe.taps.-1`.
    pub fn set(mut self, path: &str, value: impl Display) -> Self {
        self.settings.push((path.into(), value.to_string()));
        self
    }

    /// Sends exactly this text as `AMI_parameters_in`, in place of what [`set`](Self::set) builds.
    pub fn input(self, text: &str) -> Self {
        Self {
            input: Some(text.into()),
            ..self
        }
    }

    /// Sets the channel's impulse response, in volts per second.
    pub fn impulse(self, victim: &[f64]) -> Self {
        Self {
            victim: Some(victim.into()),
            ..self
        }
    }

    /// Adds a crosstalk response, as long as the channel's.
    pub fn aggressor(mut self, response: &[f64]) -> Self {
        self.aggressors.push(response.into());
        self
    }

    fn input_bytes(&self) -> Result<Vec<u8>> {
        let from_settings = || self.model.ami_file()?.input_string(&self.settings);
        Ok((self
            .input
            .clone()
            .map_or_else(from_settings, Ok)
            .map_err(Error::new)?
            + "\0")
            .into_bytes())
    }

    /// Calls `AMI_Resolve`, and gives the value of the Dep parameter at a dotted path as text.
    pub fn resolve(&self, path: &str) -> Result<String> {
        let reply = self
            .model
            .entry_points()
            .resolve(1.0 / self.symbol_rate, &mut self.input_bytes()?);
        let Some(Reply {
            status,
            output: Some(output),
            ..
        }) = reply
        else {
            bail!("the model is not exported with `resolve`");
        };
        if status == 0 {
            bail!("{}", cause_in(&output));
        }

        let words = |leaf: &Tree| {
            leaf.atoms()
                .map(|atom| &*atom.text)
                .collect::<Vec<_>>()
                .join(" ")
        };
        Tree::parse(&output)?
            .find(path)
            .map(words)
            .ok_or_else(|| Error::new(format_args!("there is no `{path}` in {output}")))
    }

    /// Calls `AMI_Init`. If that returns 0, the error is the model's message.
    pub fn init(&self) -> Result<Lane> {
        let timing = Timing::new(
            1.0 / (self.symbol_rate * self.samples_per_ui),
            1.0 / self.symbol_rate,
        )?;
        let ideal = || {
            (0..=(64.0 * self.samples_per_ui) as usize)
                .map(|row| f64::from(row == 0) / timing.sample_interval())
                .collect()
        };
        let mut matrix: Vec<f64> = self.victim.clone().unwrap_or_else(ideal);
        let rows = matrix.len();
        if self
            .aggressors
            .iter()
            .any(|aggressor| aggressor.len() != rows)
        {
            bail!("each aggressor needs {rows} samples, as the channel's impulse response has");
        }
        matrix.extend(self.aggressors.concat());
        let mut input = self.input_bytes()?;
        let (whole, columns) = (0..matrix.len(), 1 + self.aggressors.len());
        let (handle, reply) =
            self.model
                .entry_points()
                .init(&mut matrix, whole, columns, timing, &mut input);
        let (message, output) = (
            reply.message.unwrap_or_default(),
            reply.output.unwrap_or_default(),
        );
        if reply.status == 0 {
            bail!("{message}");
        }
        Ok(Lane {
            handle,
            has_get_wave: self.model.get_wave.is_some(),
            timing,
            matrix,
            rows,
            message,
            output,
        })
    }
}

/// A model after a successful Init. Dropping it calls `AMI_Close`.
#[derive(Debug)]
pub struct Lane {
    handle: Handle,
    has_get_wave: bool,
    timing: Timing,
    matrix: Vec<f64>,
    rows: usize,
    message: String,
    output: String,
}

impl Lane {
    /// The time base that Init was given.
    pub fn timing(&self) -> Timing {
        self.timing
    }

    /// The channel's impulse response as Init returned it.
    pub fn impulse(&self) -> &[f64] {
        &self.matrix[..self.rows]
    }

    /// The crosstalk responses as Init returned them.
    pub fn aggressors(&self) -> impl Iterator<Item = &[f64]> {
        self.matrix[self.rows..].chunks(self.rows.max(1))
    }

    /// Init's `msg`.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The latest `AMI_parameters_out`.
    pub fn output(&self) -> &str {
        &self.output
    }

    /// The number at a dotted path of the latest out string, such as `dfe.taps.1`.
    pub fn number(&self, path: &str) -> Result<f64> {
        let number = Tree::parse(&self.output)?.find(path).and_then(Tree::number);
        number.ok_or_else(|| {
            Error::new(format_args!(
                "there is no number at `{path}` in {}",
                self.output
            ))
        })
    }

    /// Calls `AMI_GetWave`, and returns its `clock_times`: each lies half a UI before a sampling instant.
    pub fn get_wave(&mut self, wave: &mut [f64]) -> Result<Vec<f64>> {
        self.get_wave_with_clock(wave, &[])
    }

    /// As [`get_wave`](Self::get_wave), with a forwarded clock: the strobe's ticks, or its wave of the same length.
    pub fn get_wave_with_clock(&mut self, wave: &mut [f64], clock: &[f64]) -> Result<Vec<f64>> {
        if !self.has_get_wave {
            bail!("the model is exported with `init_only`, so it has no AMI_GetWave");
        }
        let mut clock_times = [clock, &vec![-1.0; wave.len() + 9]].concat();
        let Reply { status, output, .. } =
            self.handle.get_wave(wave, 0..wave.len(), &mut clock_times);
        self.output = output.unwrap_or_default();
        if status == 0 {
            bail!("AMI_GetWave failed: {}", cause_in(&self.output));
        }
        Ok(clock_times
            .into_iter()
            .take_while(|time| *time != -1.0)
            .collect())
    }

    /// Calls `AMI_Close`, and reports whether it succeeded.
    pub fn close(mut self) -> Result<()> {
        if self.handle.close() {
            Ok(())
        } else {
            bail!("AMI_Close returned 0: the model's `close` or `drop` failed")
        }
    }
}
