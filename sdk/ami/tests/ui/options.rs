use ami_sdk::prelude::*;

#[derive(Params)]
struct Settings {
    #[ami(defualt = 1.0)]
    misspelt: f64,
    gain: f64,
    #[ami(rename = "gain")]
    duplicate: f64,
    #[ami(rename = "two words")]
    bad_name: f64,
    #[ami(usage = Output)]
    bad_usage: f64,
    #[ami(range = 0.0..=1.0, list = [0.0])]
    two_formats: f64,
    #[ami(increment = 0.5)]
    no_range: f64,
    #[ami(type = Tap)]
    unnumbered_tap: f64,
    #[ami(reserved = IgnoreBits)]
    not_reserved: u32,
    #[ami(reserved = Ignore_Bits)]
    wrong_type: f64,
    #[ami(reserved = Ignore_Bits, usage = In)]
    wrong_usage: u32,
    #[ami(reserved = GetWave_Exists)]
    generated: bool,
}

#[derive(Params)]
enum Choice {
    Off,
    Fixed(f64),
}

fn main() {}
