use ami_sdk::prelude::*;

#[derive(Params)]
struct Settings {
    #[ami(range = 0..=1)]
    flag: bool,
    #[ami(default = "high")]
    level: f64,
    #[ami(with(gain_bd(default = 1.0)))]
    vga: Vga,
}

export_model!(Settings, init);

fn main() {}
