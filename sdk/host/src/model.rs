//! Any vendor's model: found in its kit, loaded, and called with a watch on the memory around its buffers.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};

use ami_format::TextFile;
use ami_format::ami::{AmiFile, Role, Value};
use ami_format::check::Severity;
use ami_format::ibs::{Document, FileKind, is_inside_folder};
use ami_format::library::Library;
use ami_sdk::__private::{EntryPoints, Handle, Reply};
use ami_sdk::{Exported, Timing};
use serde::{Deserialize, Serialize};

/// Pairs of a dotted path and a value.
pub type Settings = Vec<(String, String)>;

/// One algorithmic model of a kit.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct KitModel {
    /// The `[Model]` name.
    pub name: String,
    pub role: Option<Role>,
    pub ami: PathBuf,
    /// `None` when the kit has none for this machine.
    pub library: Option<PathBuf>,
}

impl KitModel {
    /// The models of an .ibs file, in order.
    pub fn all_in(ibs: &Path) -> Result<Vec<Self>, String> {
        let file = TextFile::open(ibs).map_err(|error| format!("cannot read {}: {error}", ibs.display()))?;
        let mut models: Vec<Self> = Vec::new();
        let mut lines = Document::read(file, FileKind::Ibs).executables();
        lines.retain(|line| is_inside_folder(&line.library) && is_inside_folder(&line.ami));
        for line in lines {
            // No field of the line names the processor, so the file itself must.
            let is_for_here = |path: &PathBuf| Library::open(path).ok().is_none_or(|library| library.arch == ARCH);
            let library = Some(ibs.with_file_name(&line.library));
            let library =
                library.filter(|path| line.is_for(OS) && u32::from(line.bits) == usize::BITS && is_for_here(path));
            let model = Self { name: line.model, role: line.role, ami: ibs.with_file_name(&line.ami), library };
            match models.iter_mut().find(|known| known.name == model.name && known.role == model.role) {
                Some(known) if known.library.is_none() => *known = model,
                Some(_) => {}
                None => models.push(model),
            }
        }
        Ok(models)
    }

    pub fn read_ami(&self) -> Result<AmiFile, String> {
        let path = self.ami.display();
        let file = TextFile::open(&self.ami).map_err(|error| format!("cannot read {path}: {error}"))?;
        let (ami, findings) = AmiFile::read(file.text(), &self.ami);
        ami.filter(|ami| !ami.dropped.contains(&true)).ok_or_else(|| {
            let fault = findings.iter().find(|finding| finding.severity == Severity::Error);
            let cause = fault.map(|fault| format!(", line {}: {}", fault.line, fault.message)).unwrap_or_default();
            format!("cannot use {path}{cause}; `cargo ami check --static` shows every fault and its fix")
        })
    }

    pub fn load(&self) -> Result<Model, String> {
        let Some(library) = &self.library else {
            return Err(format!(
                "the kit has no library of `{}` for this machine ({OS}, {ARCH}); build or ask for one",
                self.name
            ));
        };
        let folder = std::path::absolute(library).ok().and_then(|path| Some(path.parent()?.to_str()?.to_owned()));
        let (ami, entry_points) = (self.read_ami()?, crate::loader::entry_points(library)?);
        if ami.is_true("GetWave_Exists") && !entry_points.has_get_wave() {
            return Err(format!("GetWave_Exists is True, but {} does not export AMI_GetWave", library.display()));
        }
        Ok(Model { name: self.name.clone(), role: self.role, folder: folder.unwrap_or(".".into()), ami, entry_points })
    }
}

/// A model that can be called.
#[derive(Clone, Debug)]
pub struct Model {
    pub name: String,
    pub role: Option<Role>,
    pub ami: AmiFile,
    folder: String,
    entry_points: EntryPoints,
}

impl Model {
    pub fn exported(model: Exported) -> Result<Self, String> {
        let ami = model.ami_file()?;
        Ok(Self {
            name: ami.name.clone(),
            role: Some(model.role()),
            folder: ".".into(),
            ami,
            entry_points: model.entry_points(),
        })
    }

    pub fn returns_impulse(&self) -> bool {
        self.ami.is_true("Init_Returns_Impulse")
    }

    pub fn has_get_wave(&self) -> bool {
        self.ami.is_true("GetWave_Exists")
    }

    /// A reserved count such as `Ignore_Bits`; zero when absent.
    pub fn count(&self, name: &str) -> usize {
        self.ami.reserved_value(name).as_ref().and_then(Value::as_number).unwrap_or(0.0) as usize
    }

    /// The input string, with the parameters that the standard has the simulator fill in.
    pub fn input(&self, settings: &[(String, String)]) -> Result<String, String> {
        static INSTANCES: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
        let id = format!("ami_{}_{}", std::process::id(), INSTANCES.fetch_add(1, std::sync::atomic::Ordering::Relaxed));
        // The writer takes only ASCII, but a model needs its real folder whatever letters that has.
        const FOLDER: &str = "<the folder of the library>";
        let filled = [("DLL_Path", FOLDER), ("DLL_ID", &id), ("Model_Name", &self.name)].into_iter();
        let filled =
            filled.filter(|(name, _)| self.ami.reserved(name).is_some_and(|parameter| parameter.usage.is_input()));
        let all: Settings =
            filled.map(|(name, value)| (name.into(), value.into())).chain(settings.iter().cloned()).collect();
        Ok(self.ami.input_string(&all)?.replace(FOLDER, &self.folder))
    }

    /// Calls Init on equally long columns, the victim first.
    pub fn init(&self, columns: &[Vec<f64>], timing: Timing, input: &str) -> Lane {
        let rows = columns[0].len();
        let mut matrix = Guarded::around(&columns.concat(), rows.max(MARGIN));
        let mut sent = [input.as_bytes(), &[0; MARGIN]].concat();
        let (handle, reply) =
            self.entry_points.init(&mut matrix.buffer, matrix.inside.clone(), columns.len(), timing, &mut sent);
        let mut trespasses = Vec::new();
        trespasses.extend(matrix.trespass().map(|place| format!("Init wrote {place} the impulse matrix")));
        if sent != [input.as_bytes(), &[0; MARGIN]].concat() {
            trespasses.push("Init wrote into AMI_parameters_in".into());
        }
        let returned = || matrix.buffer[matrix.inside.clone()].chunks(rows.max(1)).map(<[f64]>::to_vec).collect();
        let columns = if self.returns_impulse() { returned() } else { columns.to_vec() };
        Lane { handle, timing, init: reply, columns, trespasses, clock_times: Vec::new(), clock_used: 0 }
    }
}

/// Samples of canary on each side of a buffer.
const MARGIN: usize = 512;
/// A NaN that no arithmetic produces, so that reading it shows as well as overwriting it.
const CANARY: u64 = 0x7ff8_dead_beef_cafe;

fn is_canary(sample: &f64) -> bool {
    sample.to_bits() == CANARY
}

struct Guarded {
    buffer: Vec<f64>,
    inside: std::ops::Range<usize>,
}

impl Guarded {
    fn around(samples: &[f64], margin: usize) -> Self {
        let canaries = vec![f64::from_bits(CANARY); margin];
        Self { buffer: [&canaries, samples, &canaries].concat(), inside: margin..margin + samples.len() }
    }

    fn trespass(&self) -> Option<&'static str> {
        let sides =
            [(&self.buffer[..self.inside.start], "before"), (&self.buffer[self.inside.end..], "past the end of")];
        sides.into_iter().find(|(margin, _)| !margin.iter().all(is_canary)).map(|(_, place)| place)
    }
}

/// One instance, whether or not its Init succeeded. Dropping it calls Close.
#[derive(Debug)]
pub struct Lane {
    handle: Handle,
    timing: Timing,
    pub init: Reply,
    /// The impulse responses after Init; as they were, if the model does not return them.
    pub columns: Vec<Vec<f64>>,
    /// The writes seen so far to memory that is not the model's.
    pub trespasses: Vec<String>,
    clock_times: Vec<f64>,
    /// The slots that the last call may have changed.
    clock_used: usize,
}

/// What one GetWave gave back.
#[derive(Debug)]
pub struct Call {
    pub reply: Reply,
    pub ticks: Vec<f64>,
    /// Whether -1 follows the ticks.
    pub is_terminated: bool,
}

impl Lane {
    /// `self`, or the model's reason for refusing to start.
    pub fn started(self) -> Result<Self, String> {
        if self.init.status != 0 {
            return Ok(self);
        }
        Err(format!("AMI_Init returned 0: {}", self.init.message.as_deref().unwrap_or("it gave no message")))
    }

    /// Calls GetWave on the caller's own buffer. The error is the model's out string.
    pub fn get_wave(&mut self, wave: &mut [f64]) -> Result<Call, String> {
        self.call(wave, 0..wave.len())
    }

    /// As `get_wave`, but also records writes outside the wave and the slots that simulators allot for ticks.
    pub fn get_wave_guarded(&mut self, wave: &mut [f64]) -> Result<Call, String> {
        let mut guarded = Guarded::around(wave, MARGIN);
        let call = self.call(&mut guarded.buffer, guarded.inside.clone());
        wave.copy_from_slice(&guarded.buffer[guarded.inside.clone()]);
        self.trespasses
            .extend(guarded.trespass().map(|place| format!("GetWave wrote {place} a wave of {} samples", wave.len())));
        let allotted = (wave.len() as f64 / self.timing.samples_per_ui()).ceil() as usize + 8;
        if let Some(last) = self.clock_times.iter().rposition(|slot| !is_canary(slot)).filter(|last| *last >= allotted)
        {
            self.trespasses
                .push(format!("GetWave wrote slot {last} of clock_times, where simulators allot {allotted}"));
        }
        self.clock_used = self.clock_times.len();
        call
    }

    fn call(&mut self, buffer: &mut [f64], wave: std::ops::Range<usize>) -> Result<Call, String> {
        self.clock_times[..self.clock_used].fill(f64::from_bits(CANARY));
        self.clock_times.resize(self.clock_times.len().max(wave.len() + MARGIN), f64::from_bits(CANARY));
        let reply = self.handle.get_wave(buffer, wave, &mut self.clock_times);
        let ticks: Vec<f64> =
            self.clock_times.iter().copied().take_while(|slot| *slot != -1.0 && !is_canary(slot)).collect();
        self.clock_used = (ticks.len() + 1).min(self.clock_times.len());
        if reply.status == 0 {
            return Err(format!(
                "AMI_GetWave returned 0: {}",
                reply.output.as_deref().unwrap_or("it gave no out string")
            ));
        }
        Ok(Call { is_terminated: self.clock_times.get(ticks.len()) == Some(&-1.0), reply, ticks })
    }

    pub fn close(mut self) -> bool {
        self.handle.close()
    }
}
