//! The life of one instance, from Init to Close.

#![forbid(unsafe_code)]

use std::borrow::Cow;
use std::ffi::{CStr, CString, c_char};

use ami_dsp::__private::{ClockKind, Place};
use ami_dsp::{Init, Stream, Timing};
use ami_format::ParamsError;
use ami_format::ami::Role;
use ami_format::params::{Field, OutputWriter};

use super::clock::Clock;
use super::export::{Export, Kind, schema};
use super::forwarded::{self, Slots};
use super::panics::{Failure, guard};
use super::strings::{Message, WaveOutput, c_string};
use crate::model::{GetWave, Model};

pub(super) struct Arguments<'a> {
    pub matrix: &'a mut [f64],
    pub rows: usize,
    pub sample_interval: f64,
    pub bit_time: f64,
    pub input: &'a CStr,
}

pub(super) struct Instance<E: Export> {
    /// Held apart, and until Close, so that each is dropped under a guard of its own: a panic during another aborts.
    params: Option<<E::Model as Model>::Params>,
    model: Option<E::Model>,
    /// `None` once a call has failed.
    running: Option<(Stream, Clock)>,
    has_panicked: bool,
    texts: Texts,
}

/// What the simulator is given to read. It is not generic, and so is compiled here, for size, and not in the model's crate.
struct Texts {
    writer: OutputWriter,
    message: Message,
    init_output: CString,
    wave_output: WaveOutput,
}

impl Texts {
    #[inline(never)]
    fn new(model: &str) -> Self {
        Self {
            writer: OutputWriter::empty(model),
            message: Message::default(),
            init_output: CString::default(),
            wave_output: WaveOutput::default(),
        }
    }

    /// `outcome` has the out string of an Init that went well.
    #[inline(never)]
    fn after_init(&mut self, model: &str, outcome: Result<String, Failure>, mut log: Vec<String>) {
        let output = outcome.unwrap_or_else(|failure| {
            log.insert(0, format!("error: {}", failure.cause));
            self.writer
                .failure(&format!("AMI_Init failed: {}", failure.cause))
        });
        self.message = Message::new(model, &log);
        self.init_output = c_string(&output);
        self.wave_output = WaveOutput::new(output, self.writer.usual_capacity());
    }

    #[inline(never)]
    fn after_failure(&mut self, failure: Failure, place: Place) {
        *self.wave_output.draft() = self.writer.failure(&failure.inside(place).cause);
    }
}

/// Has `read` take the simulator's string, and logs its warnings.
#[inline(never)]
fn read_input(input: &CStr, log: &mut Vec<String>, read: &mut dyn FnMut(&str, &mut Vec<String>)) {
    let input = input.to_string_lossy();
    let mut warnings = Vec::new();
    if matches!(input, Cow::Owned(_)) {
        warnings.push(
            "AMI_parameters_in is neither ASCII nor UTF-8; some of its characters are lost".into(),
        );
    }
    read(&input, &mut warnings);
    log.extend(warnings.iter().map(|warning| format!("warning: {warning}")));
}

#[inline(never)]
fn text_of(error: ami_dsp::Error) -> String {
    error.to_string()
}

impl<E: Export> Instance<E> {
    const TAKES_CLOCK: bool = <E::Model as Model>::Params::TAKES_CLOCK;

    /// Always gives an instance, so that the strings of a failed Init have an owner too.
    #[cold]
    pub(super) fn start<'a>(arguments: impl FnOnce() -> Result<Arguments<'a>, String>) -> Self {
        let mut instance = Self {
            params: None,
            model: None,
            running: None,
            has_panicked: false,
            texts: Texts::new(E::NAME),
        };
        let mut log = Vec::new();
        let outcome = guard(|| Ok(instance.init(arguments, &mut log))).flatten();
        instance.has_panicked = outcome.as_ref().is_err_and(|failure| failure.is_panic);
        instance.texts.after_init(E::NAME, outcome, log);
        instance
    }

    fn init<'a>(
        &mut self,
        arguments: impl FnOnce() -> Result<Arguments<'a>, String>,
        log: &mut Vec<String>,
    ) -> Result<String, Failure> {
        let schema = schema::<E>()?;
        self.texts.writer = OutputWriter::new(&schema);
        let Arguments {
            matrix,
            rows,
            sample_interval,
            bit_time,
            input,
        } = arguments()?;
        let timing = Timing::new(sample_interval, bit_time).map_err(text_of)?;
        let mut params = Err(ParamsError::Input(String::new()));
        read_input(input, log, &mut |text, warnings| {
            params = schema.read(text, warnings)
        });
        let params = self.params.insert(params?);
        E::resolve(params, bit_time).map_err(text_of)?;

        let clock_kind = match Self::TAKES_CLOCK {
            true => forwarded::kind_of(&schema, params),
            false => ClockKind::None,
        };

        let mut copy = Vec::new();
        let matrix = if E::KIND == Kind::GetWaveOnly {
            copy.try_reserve_exact(matrix.len())
                .map_err(|_| "there is no memory for a copy of the impulse matrix".to_owned())?;
            copy.extend_from_slice(matrix);
            &mut copy[..]
        } else {
            matrix
        };

        let mut init = Init::new(matrix, rows, timing, log);
        init.role = E::Model::ROLE;
        init.require_finite("the simulator sent").map_err(text_of)?;
        let model = guard(|| E::Model::init(params, &mut init).map_err(text_of));
        self.model = Some(model.map_err(|failure| failure.inside(init.place()))?);
        init.require_finite("the model produced").map_err(text_of)?;

        let mut stream = init.stream();
        if <E::Model as Model>::Params::HAS_CONTROL {
            stream.watch(params, schema.written());
        }
        if Self::TAKES_CLOCK {
            stream.forwarded_mut().kind = clock_kind;
        }

        let mut output = String::new();
        self.texts.writer.write(params, &mut output)?;
        self.running = Some((stream, Clock::default()));
        Ok(output)
    }

    pub(super) fn is_running(&self) -> bool {
        self.running.is_some()
    }

    pub(super) fn init_output(&self) -> *mut c_char {
        self.texts.init_output.as_ptr().cast_mut()
    }

    pub(super) fn message(&mut self) -> *mut c_char {
        self.texts.message.pointer()
    }

    /// Returns the ticks for the simulator, or `None` on failure, and the out string.
    pub(super) fn get_wave<'a>(
        &mut self,
        clock_times: Slots,
        wave: impl FnOnce() -> Result<&'a mut [f64], String>,
    ) -> (Option<&[f64]>, *mut c_char) {
        if let Err(failure) = guard(|| self.process(wave, clock_times)) {
            let place = self.running.take().map(|(stream, _)| stream.place());
            self.has_panicked = failure.is_panic;
            self.texts.after_failure(failure, place.unwrap_or_default());
        }
        (
            self.running
                .as_mut()
                .map(|(stream, clock)| clock.due(stream)),
            self.texts.wave_output.publish(),
        )
    }

    fn process<'a>(
        &mut self,
        wave: impl FnOnce() -> Result<&'a mut [f64], String>,
        clock_times: Slots,
    ) -> Result<(), String> {
        let (Some(model), Some(params), Some((stream, clock))) =
            (&mut self.model, &mut self.params, &mut self.running)
        else {
            // The draft still holds the cause of the first failure.
            return Ok(());
        };
        let wave = wave()?;
        clock.begin(stream, wave.len(), E::Model::ROLE == Role::Rx);
        stream.begin_call(wave.len());
        if Self::TAKES_CLOCK {
            forwarded::copy(clock_times, wave.len(), clock.slots(), stream)?;
        }

        if !wave.is_empty() {
            run_checked(model, wave, &mut GetWave { params, stream }).map_err(text_of)?;
        }
        stream.advance(wave.len());
        clock.finish(stream, clock_times.is_some())?;
        Ok(self
            .texts
            .writer
            .write(params, self.texts.wave_output.draft())?)
    }

    /// Whether the model closed and was dropped without failing.
    pub(super) fn close(mut self) -> bool {
        let model = self.model.as_mut().filter(|_| !self.has_panicked);
        let closed = guard(|| model.map_or(Ok(()), Model::close).map_err(text_of));
        let outcomes = [
            closed,
            guard(|| discard(self.model.take())),
            guard(|| discard(self.params.take())),
        ];
        let failure = outcomes.into_iter().find_map(Result::err);
        failure
            .map(|failure| self.texts.message.outlive_close(&failure.cause))
            .is_none()
    }
}

fn discard<T>(value: T) -> Result<(), String> {
    drop(value);
    Ok(())
}

fn run_checked<M: Model>(
    model: &mut M,
    wave: &mut [f64],
    call: &mut GetWave<M::Params>,
) -> ami_dsp::Result<()> {
    if M::CHECKS_SAMPLES {
        return model.get_wave(wave, call);
    }
    let params = &mut *call.params;
    call.stream.run_model(wave, |piece, stream| {
        model.get_wave(piece, &mut GetWave { params, stream })
    })
}
