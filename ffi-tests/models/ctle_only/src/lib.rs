//! One CTLE, for the benchmark.
#![forbid(unsafe_code)]

use ami_sdk::prelude::*;

export_model!(Rx<Ctle>);
