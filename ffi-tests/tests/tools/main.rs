//! The shipped libraries in other hosts and on other platforms. Nearly all of it needs `--ignored`.

mod c_host;
mod other_hosts;
mod recipes;
mod shipped;
mod windows;

/// Between them these examples run nearly every kernel.
const KERNELS: [&str; 5] = ["gain", "tx_ffe", "rx_ctle_dfe", "rx_pam4", "rx_adc"];
