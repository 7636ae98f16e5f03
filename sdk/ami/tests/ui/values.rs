use ami_sdk::prelude::*;

#[derive(Params)]
struct Settings {
    #[ami(default = 13.0, range = -12.0..=12.0)]
    out_of_range: f64,
    #[ami(range = 1.0..=2.0)]
    no_default: f64,
    #[ami(range = 2.0..=1.0)]
    empty_range: f64,
    #[ami(range = 0.0..1.0)]
    open_range: f64,
    #[ami(default = 3, list = [1, 2, 4])]
    off_the_list: i32,
    #[ami(list = [1, 2], tips = ["one"])]
    too_few_tips: i32,
    #[ami(corner = [1.0, 2.0])]
    two_corners: f64,
    #[ami(default = "5 µm")]
    not_ascii: String,
    #[ami(default = [0.5, 0.5], ranges = [-0.2..=0.0, 0.0..=1.0])]
    tap_out_of_range: Taps<-1, 0>,
}

const LIMIT: f64 = 1.0;

#[derive(Params)]
struct WithConstant {
    #[ami(default = 2.0, range = 0.0..=LIMIT)]
    gain: f64,
}

fn main() {}
