//! Times `AMI_GetWave` of the examples against the fastest thing that can be done to a block.
//!
//! `cargo bench --bench get_wave -- OTHER.ibs ...` times other vendors' kits beside them; a bare library will do,
//! followed by its .ami file if it needs parameters. The kits in the folder AMI_BASELINE are the yardsticks of ours.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use ami_host::Channel;
use ami_host::kit::KitModel;
use ami_sdk::__private::{Handle, instruction_set};
use ami_sdk::blocks::{Dfe, LowPass};
use ami_sdk::{Block, Init, Params, Pulse, Timing};
use fearless_simd::{Level, dispatch};
use ffi_tests::{EXAMPLES, baseline, users_path};

#[path = "../../sdk/ami/tests/parts/own_dfe.rs"]
mod own_dfe;

const SAMPLES_PER_UI: usize = 32;
const BLOCK: usize = 1024 * SAMPLES_PER_UI;
/// Different data in turn, so that the branch predictor cannot learn it.
const BLOCKS: usize = 16;
const ROUNDS: usize = 60;

type Work = Box<dyn FnMut(&mut [f64])>;

struct Case {
    name: String,
    work: Work,
    is_silent: bool,
    /// The case that its time is given as a multiple of.
    yardstick: Option<String>,
    nanoseconds: Vec<f64>,
}

fn case(name: &str, work: Work) -> Case {
    Case {
        name: name.into(),
        work,
        is_silent: false,
        yardstick: None,
        nanoseconds: Vec::new(),
    }
}

impl Case {
    fn against(self, yardstick: &str) -> Self {
        Self {
            yardstick: Some(yardstick.into()),
            ..self
        }
    }

    fn median(&self) -> f64 {
        self.nanoseconds[self.nanoseconds.len() / 2]
    }
}

fn timing() -> Timing {
    Timing::new(1.0 / (28e9 * SAMPLES_PER_UI as f64), 1.0 / 28e9).unwrap()
}

fn channel() -> Vec<f64> {
    Channel::lossy_line(12.0).impulse(timing()).unwrap().0
}

/// Random data through the channel, wrapping round so that it can be sent over and over.
fn signal() -> Vec<f64> {
    let (pulse, mut wave, mut state) = (
        Pulse::new(&channel(), timing()),
        vec![0.0; BLOCK * BLOCKS],
        1u64,
    );
    for start in (0..wave.len()).step_by(SAMPLES_PER_UI) {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        for (offset, volts) in pulse.samples().iter().take(32 * SAMPLES_PER_UI).enumerate() {
            wave[(start + offset) % (BLOCK * BLOCKS)] += volts * ((state >> 63) as f64 - 0.5);
        }
    }
    wave
}

fn start(model: &KitModel, settings: &[(String, String)]) -> Handle {
    let entry_points = ami_host::kit::loader::entry_points(
        model.library.as_ref().expect("a library for this machine"),
    )
    .unwrap();
    let input = if model.ami.exists() {
        model.load().unwrap().input(settings).unwrap()
    } else {
        format!("({})", model.name)
    };
    let (mut impulse, mut input) = (channel(), (input + "\0").into_bytes());
    let rows = impulse.len();
    let (handle, reply) = entry_points.init(&mut impulse, 0..rows, 1, timing(), &mut input);
    assert_eq!(reply.status, 1, "{reply:?}");
    handle
}

fn get_wave(model: &KitModel) -> Work {
    get_wave_with(model, &[])
}

fn get_wave_with(model: &KitModel, settings: &[(String, String)]) -> Work {
    let mut handle = start(model, settings);
    let mut clock_times = vec![0.0; BLOCK + 9];
    Box::new(move |wave| {
        assert_eq!(
            handle
                .get_wave(wave, 0..wave.len(), &mut clock_times)
                .status,
            1
        )
    })
}

/// One block by itself, with no library around it.
fn block_alone<B: Block + Params + 'static>() -> Work {
    let mut block = B::from_tree("").unwrap();
    let mut impulse = channel();
    let rows = impulse.len();
    let mut log = Vec::new();
    let mut init = Init::new(&mut impulse, rows, timing(), &mut log);
    block.init(&mut init).unwrap();

    let mut stream = init.stream();
    Box::new(move |wave| {
        for piece in wave.chunks_mut(2048) {
            block.process(piece, &mut stream).unwrap();
            stream.advance(piece.len());
        }
        stream.ticks_mut().clear();
    })
}

/// The median time of Init with three aggressors, in milliseconds.
fn init_time(model: &KitModel, rows: usize) -> f64 {
    let model = model.load().unwrap();
    let mut victim = Channel::lossy_line(25.0).impulse(timing()).unwrap().0;
    // A real response has no exact zeros, which a filter is quicker on.
    victim.extend((victim.len()..rows).map(|row| 1e3 * (row as f64 * 0.01).sin()));
    let crosstalk: Vec<f64> = victim
        .windows(2)
        .map(|pair| 0.1 * (pair[1] - pair[0]))
        .chain([0.0])
        .collect();
    let (columns, input) = (
        [victim, crosstalk.clone(), crosstalk.clone(), crosstalk],
        model.input(&[]).unwrap(),
    );

    let mut times = [(); 9].map(|()| {
        let begin = Instant::now();
        model.init(&columns, timing(), &input).started().unwrap();
        begin.elapsed().as_secs_f64() * 1e3
    });
    times.sort_by(f64::total_cmp);
    times[4]
}

fn floor() -> Work {
    let level = Level::new();
    Box::new(move |wave| {
        let gain = black_box(0.999);
        dispatch!(level, _ => for sample in wave {
            *sample *= gain;
        });
    })
}

fn scalar_biquad() -> Work {
    let mut state = [0.0; 4];
    Box::new(move |wave| {
        let ([b0, b1, b2, a1, a2], [mut x1, mut x2, mut y1, mut y2]) =
            (black_box([0.9, -0.8, 0.01, -1.8, 0.81]), state);
        for sample in wave {
            let y = b0 * *sample + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2;
            (x2, x1, y2, y1, *sample) = (x1, *sample, y1, y, y);
        }
        state = [x1, x2, y1, y2];
    })
}

fn other_models() -> Vec<KitModel> {
    let mut models: Vec<KitModel> = Vec::new();
    for path in std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with("--"))
        .map(users_path)
    {
        match (
            path.extension().and_then(|extension| extension.to_str()),
            models.last_mut(),
        ) {
            (Some("ibs"), _) => models.extend(KitModel::all_in(&path).unwrap()),
            (Some("ami"), Some(model)) => model.ami = path,
            _ => {
                let name = path.file_stem().unwrap().to_string_lossy().into();
                models.push(KitModel {
                    name,
                    ami: path.with_extension("ami"),
                    library: Some(path),
                    ..KitModel::default()
                });
            }
        }
    }
    models
}

fn ours(name: &str) -> KitModel {
    KitModel::all_in(Path::new(&ffi_tests::cli!().shipped(name)))
        .unwrap()
        .remove(0)
}

fn cases() -> Vec<Case> {
    let mut cases = vec![
        case("floor", floor()),
        case("scalar biquad", scalar_biquad()),
        case("ctle_only", get_wave(&ours("ctle_only"))).against("scalar biquad"),
    ];

    for name in EXAMPLES.into_iter().chain(["redriver_tx"]) {
        let mut own = case(name, get_wave(&ours(name)));
        let other = baseline().map(|folder| folder.join(format!("{name}/{name}.ibs")));
        if let Some(ibs) = other.filter(|ibs| ibs.exists()) {
            let label = format!("baseline {name}");
            cases.push(case(&label, get_wave(&KitModel::all_in(&ibs).unwrap()[0])));
            own = own.against(&label);
        }
        cases.push(own);
    }

    let no_noise = [("noise.included".into(), "False".into())];
    cases.extend([
        case(
            "rx_200g, no noise",
            get_wave_with(&ours("rx_200g"), &no_noise),
        )
        .against("rx_200g"),
        case(
            "rx_adc, no noise",
            get_wave_with(&ours("rx_adc"), &no_noise),
        )
        .against("rx_adc"),
        case("Dfe<5>", block_alone::<Dfe<5>>()),
        case("a DFE from parts", block_alone::<own_dfe::OwnDfe>()).against("Dfe<5>"),
        case("one section", block_alone::<LowPass<2>>()),
        case("two sections", block_alone::<LowPass<4>>()).against("one section"),
    ]);
    cases.extend(["ctle_only", "rx_ctle_dfe", "rx_adc"].map(|name| Case {
        is_silent: true,
        ..case(&format!("{name}, zeros"), get_wave(&ours(name))).against(name)
    }));
    cases.extend(
        other_models()
            .iter()
            .map(|model| case(&model.name, get_wave(model))),
    );
    cases
}

fn main() {
    let mut cases = cases();
    let (signal, mut buffer) = (signal(), vec![0.0; BLOCK + 8]);
    let aligned = buffer.as_ptr().align_offset(64);
    let wave = &mut buffer[aligned..][..BLOCK];
    // The cases take turns, so that a change of clock speed touches all alike.
    for round in 0..ROUNDS {
        for case in &mut cases {
            for (index, block) in signal.chunks(BLOCK).enumerate() {
                if case.is_silent && round + index > 0 {
                    wave.fill(0.0)
                } else {
                    wave.copy_from_slice(block)
                }
                let begin = Instant::now();
                (case.work)(black_box(wave));
                case.nanoseconds
                    .push(begin.elapsed().as_secs_f64() * 1e9 / BLOCK as f64);
            }
        }
    }
    cases
        .iter_mut()
        .for_each(|case| case.nanoseconds.sort_by(f64::total_cmp));
    let median = |name: &str| {
        cases
            .iter()
            .find(|case| case.name == name)
            .map_or(f64::NAN, Case::median)
    };
    println!(
        "{} at {SAMPLES_PER_UI} samples per UI, {BLOCK} samples a call, median of {} calls\n",
        instruction_set(),
        ROUNDS * BLOCKS
    );
    println!("{:<26}{:>10}{:>10}", "case", "ns/sample", "x floor");
    for case in &cases {
        let time = case.median();
        let floors = time / median("floor");
        let ratio =
            |yardstick: &str| format!("{:.2} x the time of {yardstick}", time / median(yardstick));
        let remark = case.yardstick.as_deref().map(ratio).unwrap_or_default();
        println!("{:<26}{time:>10.3}{floors:>10.1}   {remark}", case.name);
    }

    let [short, long] = [16_384, 65_536].map(|rows| init_time(&ours("rx_adc"), rows));
    println!(
        "\nInit of rx_adc: {short:.0} ms for 16,384 rows, and {:.1} x that for four times as many",
        long / short
    );

    println!(
        "Init of rx_200g: {:.0} ms for 32,768 rows",
        init_time(&ours("rx_200g"), 32_768)
    );

    println!("\nresident memory after 10^7 symbols, over that after 10^6");
    for name in ["tx_ffe", "rx_ctle_dfe", "rx_pam4", "rx_adc"] {
        let mut work = get_wave(&ours(name));
        let mut resident_after = |symbols: usize| {
            for block in signal.chunks(BLOCK).cycle().take(symbols / 1024) {
                wave.copy_from_slice(block);
                work(wave);
            }
            memory_stats::memory_stats().unwrap().physical_mem as f64
        };
        let (early, late) = (resident_after(1_000_000), resident_after(9_000_000));
        println!(
            "{name:<22}{:>10.3}   {:+.0} bytes",
            late / early,
            late - early
        );
    }
}
