//! A model without GetWave.
#![forbid(unsafe_code)]

use ami_sdk::prelude::*;

export_model!(Rx<Vga>, init_only);
