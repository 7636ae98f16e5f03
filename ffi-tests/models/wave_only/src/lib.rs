//! A model whose Init must leave the impulse response alone.
#![forbid(unsafe_code)]

use ami_sdk::prelude::*;

export_model!(Tx<Vga>, get_wave_only);
