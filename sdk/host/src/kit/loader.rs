//! Loads libraries. Loading one runs its code, which is trusted here as a simulator trusts it.

use std::error::Error as _;
use std::ffi::{CStr, c_char, c_void};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use ami_format::ami::description;
use ami_sdk::__private::{EntryPoints, probe};
use ami_sdk::Exported;
use libloading::Library;

use crate::error::{Error, KitError};

fn open(path: &Path) -> Result<Library, Error> {
    let unloadable = |cause: &dyn std::error::Error| {
        let path = path.into();
        let cause = cause.to_string();
        Error::Kit(KitError::Unloadable { path, cause })
    };
    // A bare file name would be searched for among the system's libraries.
    let absolute = std::path::absolute(path).map_err(|error| unloadable(&error))?;
    // SAFETY: the user asked for this library to be run.
    unsafe { Library::new(&absolute) }.map_err(|error| unloadable(error.source().unwrap_or(&error)))
}

static LINKED: Mutex<Vec<(String, Exported)>> = Mutex::new(Vec::new());

/// From now on, a kit that lacks its library of this name runs a model of this very program.
pub fn link(file_name: &str, model: Exported) {
    LINKED
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .push((file_name.into(), model));
}

fn linked(path: &Path) -> Option<Exported> {
    let all = LINKED.lock().unwrap_or_else(PoisonError::into_inner);
    let (_, model) = all
        .iter()
        .find(|(name, _)| path.ends_with(name) && !path.exists())?;
    Some(*model)
}

pub fn entry_points(path: &Path) -> Result<EntryPoints, Error> {
    if let Some(model) = linked(path) {
        return Ok(model.entry_points());
    }
    let library = open(path)?;
    let missing = |name: &str| KitError::NotExported(path.into(), name.into());
    // SAFETY: the standard fixes the types of these symbols, and the entry points keep the library loaded.
    unsafe {
        let init = *library.get("AMI_Init").map_err(|_| missing("AMI_Init"))?;
        let close = *library.get("AMI_Close").map_err(|_| missing("AMI_Close"))?;
        let get_wave = library.get("AMI_GetWave").ok().map(|symbol| *symbol);
        let resolve = library
            .get("AMI_Resolve")
            .and_then(|open| Ok((*open, *library.get("AMI_Resolve_Close")?)))
            .ok();
        Ok(EntryPoints::new(
            init,
            get_wave,
            close,
            resolve,
            Arc::new(library),
        ))
    }
}

/// The description from a library built to give one; `None` if it has no model.
pub fn description(path: &Path) -> Result<Option<String>, Error> {
    let library = open(path)?;
    // SAFETY: `export_model!` gives the symbol this type, and the text it returns is never freed.
    let text = unsafe {
        let describe = library
            .get::<extern "C" fn() -> *const c_char>(description::SYMBOL)
            .ok();
        describe.map(|describe| CStr::from_ptr(describe()).to_string_lossy().into_owned())
    };
    // The library has installed a panic hook and may have touched thread state, so it stays loaded.
    std::mem::forget(library);
    Ok(text)
}

/// The way into the chain of a trial library.
#[derive(Clone, Debug)]
pub(crate) struct Tap {
    listen: probe::ListenFn,
    _library: Arc<Library>,
}

/// Takes a block's dotted path, and the samples after it.
type Hear<'a> = &'a mut dyn FnMut(&str, &[f64]);

impl Tap {
    /// `None` for any other library.
    pub(super) fn of(path: &Path) -> Option<Self> {
        let library = open(path).ok()?;
        // SAFETY: `export_model!` gives the symbol this type, and the tap keeps the library loaded.
        let listen = unsafe { *library.get(probe::SYMBOL).ok()? };
        Some(Self {
            listen,
            _library: Arc::new(library),
        })
    }

    pub(super) fn during<T>(&self, mut hear: Hear, call: impl FnOnce() -> T) -> T {
        struct Listening(probe::ListenFn);

        impl Drop for Listening {
            fn drop(&mut self) {
                // SAFETY: with no listener there is nothing to vouch for.
                unsafe { (self.0)(None, std::ptr::null_mut()) };
            }
        }

        let _until_the_end = Listening(self.listen);
        // SAFETY: `relay` takes this context, which lasts until the listener is removed.
        unsafe { (self.listen)(Some(relay), (&raw mut hear).cast()) };
        call()
    }
}

unsafe extern "C" fn relay(
    context: *mut c_void,
    path: *const u8,
    bytes: usize,
    samples: *const f64,
    count: usize,
) {
    // SAFETY: the context is that of `during`, and the model gives each pointer with its length.
    let (hear, path, samples) = unsafe {
        (
            &mut *context.cast::<Hear>(),
            std::slice::from_raw_parts(path, bytes),
            std::slice::from_raw_parts(samples, count),
        )
    };
    hear(&String::from_utf8_lossy(path), samples);
}
