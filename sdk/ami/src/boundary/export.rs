//! `export_model!`, and what it declares about a model.

use std::ffi::{CString, c_char};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use ami_format::ParamsError;
use ami_format::ami::Role;
use ami_format::ami::reserved::Name;
use ami_format::ami::{AmiFile, Parameter, Type, Value, description};
use ami_format::params::Schema;
use once_cell::sync::OnceCell;

use super::abi::{AmiCloseFn, AmiGetWaveFn, AmiInitFn, AmiResolveCloseFn, AmiResolveFn};
use super::caller::EntryPoints;
use super::panics;
use super::strings::c_string;
use crate::model::Model;

/// Exports a [`Model`] under the standard's C names. Use it once in a crate; the crate's name is the model's.
///
/// | Form | Exports `AMI_GetWave` | `Init_Returns_Impulse` |
/// | --- | --- | --- |
/// | `export_model!(MyModel)` | yes | True |
/// | `export_model!(MyModel, init_only)` | no | True |
/// | `export_model!(MyModel, get_wave_only)` | yes | False, and what `init` does to the impulse is discarded |
///
/// A last word `resolve`, as in `export_model!(MyModel, resolve)`, adds `AMI_Resolve`; see [`Resolve`](crate::Resolve).
///
/// It also defines `pub const AMI_MODEL: `[`Exported`](crate::Exported), which tests use to name the model.
#[macro_export]
macro_rules! export_model {
    ($model:ty $(,)?) => {
        $crate::__export!($model, Dual, [AMI_GetWave], []);
    };
    ($model:ty, init_only $(,)?) => {
        $crate::__export!($model, InitOnly, [], []);
    };
    ($model:ty, get_wave_only $(,)?) => {
        $crate::__export!($model, GetWaveOnly, [AMI_GetWave], []);
    };
    ($model:ty, resolve $(,)?) => {
        $crate::__export!($model, Dual, [AMI_GetWave], [AMI_Resolve]);
    };
    ($model:ty, init_only, resolve $(,)?) => {
        $crate::__export!($model, InitOnly, [], [AMI_Resolve]);
    };
    ($model:ty, get_wave_only, resolve $(,)?) => {
        $crate::__export!($model, GetWaveOnly, [AMI_GetWave], [AMI_Resolve]);
    };
    ($($other:tt)*) => {
        ::core::compile_error!(
            "write export_model!(MyModel); add `, init_only` or `, get_wave_only` if it is not dual, and then `, resolve` if it has Dep parameters"
        );
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __export {
    // The SDK's tests link many models into one program, each as a module that exports no symbol.
    (@symbol $function:item) => {
        #[cfg(not(ami_sdk_linked))]
        #[unsafe(no_mangle)]
        $function
        #[cfg(ami_sdk_linked)]
        $function
    };
    (@optional) => { ::core::option::Option::None };
    (@optional $function:ident) => { ::core::option::Option::Some($function as $crate::__private::abi::AmiGetWaveFn) };
    ($model:ty, $kind:ident, [$($get_wave:ident)?], [$($resolve:ident)?]) => {
        /// This crate's model, for `ami_sdk::testing` and `ami_host`.
        #[allow(unexpected_cfgs, non_snake_case)]
        pub const AMI_MODEL: $crate::Exported = {
            use ::core::ffi::{c_char, c_long, c_void};

            struct __ThisModel;

            impl $crate::__private::Export for __ThisModel {
                type Model = $model;
                #[cfg(not(ami_sdk_linked))]
                const NAME: &'static str = ::core::env!("CARGO_CRATE_NAME");
                #[cfg(ami_sdk_linked)]
                const NAME: &'static str = $crate::__private::last_segment(::core::module_path!());
                const KIND: $crate::__private::Kind = $crate::__private::Kind::$kind;
                const IS_DEBUG: bool = ::core::cfg!(ami_sdk_debug);
                const RESOLVES: bool = !::core::stringify!($($resolve)?).is_empty();

                $(
                    fn resolve(params: &mut <$model as $crate::Model>::Params, symbol_time: f64) -> $crate::Result<()> {
                        let _ = $resolve;
                        $crate::Resolve::resolve(params, symbol_time)
                    }
                )?

                fn no_instance() -> &'static $crate::__private::OnceCell<::std::ffi::CString> {
                    static TEXT: $crate::__private::OnceCell<::std::ffi::CString> = $crate::__private::OnceCell::new();
                    &TEXT
                }
            }

            $crate::__export!(@symbol unsafe extern "C" fn AMI_Init(
                matrix: *mut f64,
                rows: c_long,
                aggressors: c_long,
                sample_interval: f64,
                bit_time: f64,
                input: *mut c_char,
                output: *mut *mut c_char,
                handle: *mut *mut c_void,
                msg: *mut *mut c_char,
            ) -> c_long {
                // SAFETY: both functions have the standard's contract.
                unsafe { $crate::__private::init::<__ThisModel>(matrix, rows, aggressors, sample_interval, bit_time, input, output, handle, msg) }
            });

            $(
                $crate::__export!(@symbol unsafe extern "C" fn $get_wave(
                    wave: *mut f64,
                    size: c_long,
                    clock_times: *mut f64,
                    output: *mut *mut c_char,
                    handle: *mut c_void,
                ) -> c_long {
                    // SAFETY: both functions have the standard's contract.
                    unsafe { $crate::__private::get_wave::<__ThisModel>(wave, size, clock_times, output, handle) }
                });
            )?

            $crate::__export!(@symbol unsafe extern "C" fn AMI_Close(handle: *mut c_void) -> c_long {
                // SAFETY: both functions have the standard's contract.
                unsafe { $crate::__private::close::<__ThisModel>(handle) }
            });

            $(
                $crate::__export!(@symbol unsafe extern "C" fn $resolve(bit_time: f64, input: *mut c_char, output: *mut *mut c_char) -> c_long {
                    // SAFETY: both functions have the standard's contract.
                    unsafe { $crate::__private::resolve::<__ThisModel>(bit_time, input, output) }
                });

                $crate::__export!(@symbol extern "C" fn AMI_Resolve_Close(output: *mut c_char) -> c_long {
                    $crate::__private::resolve_close(output)
                });
            )?

            // `cargo ami` sets this for its trial library, which is never shipped.
            #[cfg(ami_sdk_describe)]
            #[unsafe(no_mangle)]
            extern "C" fn ami_sdk_describe() -> *const c_char {
                $crate::__private::describe::<__ThisModel>()
            }

            #[cfg(ami_sdk_describe)]
            #[unsafe(no_mangle)]
            unsafe extern "C" fn ami_sdk_probe_1(listener: Option<$crate::__private::probe::Listener>, context: *mut c_void) {
                // SAFETY: both functions have one contract.
                unsafe { $crate::__private::probe::listen(listener, context) }
            }

            let get_wave = $crate::__export!(@optional $($get_wave)?);
            // SAFETY: these are the functions above.
            unsafe { $crate::Exported::new::<__ThisModel>(AMI_Init, get_wave, AMI_Close)$(.with_resolve($resolve, AMI_Resolve_Close))? }
        };
    };
}

/// Which of the two views of its equaliser a model offers.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Dual,
    InitOnly,
    GetWaveOnly,
}

/// All that the macro knows.
#[doc(hidden)]
pub trait Export {
    type Model: Model;
    const NAME: &'static str;
    const KIND: Kind;
    /// Whether `cargo ami` built it under `--debug`.
    const IS_DEBUG: bool;
    const RESOLVES: bool;

    fn resolve(_: &mut <Self::Model as Model>::Params, _symbol_time: f64) -> ami_dsp::Result<()> {
        Ok(())
    }

    /// The out string for calls that have no instance to own one.
    fn no_instance() -> &'static OnceCell<CString>;
}

/// Of a module's path.
#[doc(hidden)]
pub const fn last_segment(path: &str) -> &str {
    let mut start = path.len();
    while start > 0 && path.as_bytes()[start - 1] != b':' {
        start -= 1;
    }
    path.split_at(start).1
}

/// A model as [`export_model!`] exported it: the type of `AMI_MODEL`.
#[derive(Clone, Copy, Debug)]
pub struct Exported {
    pub(crate) init: AmiInitFn,
    pub(crate) get_wave: Option<AmiGetWaveFn>,
    pub(crate) close: AmiCloseFn,
    pub(crate) resolve: Option<(AmiResolveFn, AmiResolveCloseFn)>,
    role: Role,
    ami_file: fn() -> Result<AmiFile, ParamsError>,
}

#[doc(hidden)]
impl Exported {
    /// # Safety
    /// The functions keep the standard's contract.
    pub const unsafe fn new<E: Export>(
        init: AmiInitFn,
        get_wave: Option<AmiGetWaveFn>,
        close: AmiCloseFn,
    ) -> Self {
        Self {
            init,
            get_wave,
            close,
            resolve: None,
            role: E::Model::ROLE,
            ami_file: ami_file::<E>,
        }
    }

    /// # Safety
    /// The functions keep the standard's contract.
    pub const unsafe fn with_resolve(
        self,
        resolve: AmiResolveFn,
        close: AmiResolveCloseFn,
    ) -> Self {
        Self {
            resolve: Some((resolve, close)),
            ..self
        }
    }

    /// The very functions that `export_model!` emitted, for a test in the same program.
    pub fn entry_points(self) -> EntryPoints {
        panics::IS_IN_TEST.store(true, Ordering::Relaxed);
        let owner = Arc::new(());
        // SAFETY: the macro's functions keep the standard's contract, and are part of this program.
        unsafe { EntryPoints::new(self.init, self.get_wave, self.close, self.resolve, owner) }
    }

    pub fn role(self) -> Role {
        self.role
    }

    pub fn ami_file(self) -> Result<AmiFile, ParamsError> {
        (self.ami_file)()
    }
}

#[cold]
pub(crate) fn schema<E: Export>() -> Result<Schema, ParamsError> {
    Schema::for_role::<<E::Model as Model>::Params>(E::NAME, Some(E::Model::ROLE))
}

fn ami_file<E: Export>() -> Result<AmiFile, ParamsError> {
    let schema = schema::<E>()?;
    match schema.first_dependent() {
        Some(path) if !E::RESOLVES => Err(ParamsError::Declaration(format!(
            "`{path}` has Usage Dep; implement Resolve for its struct, and write export_model!(..., resolve)"
        ))),
        None if E::RESOLVES => Err(ParamsError::Declaration(
            "it is exported with `resolve`, but no field has `usage = Dep`".into(),
        )),
        _ => {
            let mut file = schema.ami_file(E::KIND != Kind::GetWaveOnly, E::KIND != Kind::InitOnly);
            file.reserved.extend(safeguards::<E>(&schema)?);
            Ok(file)
        }
    }
}

/// The reserved parameters that a chain declares unless its author has. Only the .ami file has them.
fn safeguards<E: Export>(schema: &Schema) -> Result<Vec<Parameter>, ParamsError> {
    const AGGRESSORS: u32 = 64;
    let defaults = schema.read("", &mut Vec::new())?;
    let Some(settling_ui) = E::Model::settling_ui(&defaults) else {
        return Ok(Vec::new());
    };

    let rows = [
        (
            Name::Max_Init_Aggressors,
            AGGRESSORS,
            Kind::GetWaveOnly,
            "Crosstalk responses that Init accepts.",
        ),
        (
            Name::Ignore_Bits,
            settling_ui,
            Kind::InitOnly,
            "Symbols that the model needs to settle.",
        ),
    ];
    let mut parameters = Vec::new();
    for (name, count, needless_for, description) in rows {
        if count > 0 && E::KIND != needless_for && !schema.declares(name) {
            let mut parameter =
                Parameter::info(name.text(), Type::Integer, Value::Number(count.into()));
            parameter.description = description.into();
            parameters.push(parameter);
        }
    }
    Ok(parameters)
}

/// The model's description, or the mistake in its declaration. The text is never freed.
#[doc(hidden)]
pub fn describe<E: Export>() -> *const c_char {
    let text = panics::guard(|| {
        let advice = schema::<E>()?.advice;
        description::write(E::Model::ROLE, &advice, &ami_file::<E>()?)
            .map_err(|error| error.to_string())
    });
    c_string(&text.unwrap_or_else(|failure| failure.cause)).into_raw()
}
