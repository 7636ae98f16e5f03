//! `#[derive(Params)]`, from the declaration to the .ami text, the input string and the out string.

use ami_sdk::__private::ami::VersionChoice;
use ami_sdk::prelude::*;
use ami_sdk::testing::Harness;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const LIMIT: f64 = 10_000_000_000.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Params)]
enum Speed {
    /// Saves power.
    Slow,
    /// Costs power.
    #[default]
    Fast,
}

#[derive(Clone, Copy, Debug, PartialEq, Params)]
enum Lanes {
    One = 1,
    #[ami(rename = "x4")]
    Four = 4,
}

#[derive(Debug, Params)]
struct Stage {
    #[ami(default = 1, range = 0..=4)]
    gain: f64,
    secret: i32,
    #[ami(reserved = Rx_Noise, usage = Out)]
    noise: f64,
    #[ami(usage = Out)]
    state: String,
}

/// A "test" of 5 µm
/// and 50 Ω.
///
/// Only for readers of the code.
#[derive(Debug, Params)]
struct Settings {
    #[ami(default = 5e9, range = 1e9..=LIMIT)]
    corner_hz: f64,
    #[ami(default = 2, range = 0..=8, increment = 2)]
    boost: u8,
    #[ami(type = UI, default = 0.5, range = 0.0..=1.0, steps = 3)]
    phase: f64,
    speed: Speed,
    #[ami(default = Lanes::Four)]
    lanes: Lanes,
    #[ami(corner = [50.0, 55.0, 45.0])]
    ohms: f64,
    r#type: String,
    count: u32,
    #[ami(rename = "On", default = true)]
    on: bool,
    #[ami(usage = InOut, default = [(1, 0.5)], labels = ["row", "value"])]
    table: Vec<(i32, f64)>,
    #[ami(default = Gaussian { mean: 0.0, sigma: 1e-12 })]
    jitter: Gaussian,
    #[ami(usage = InOut, default = [-0.1, 0.9], ranges = [-0.5..=0.0, 0.0..=1.0])]
    taps: Taps<-1, 0>,
    #[ami(with(gain(default = 3, range = 2..=6), secret(default = 7, hide)))]
    stage: Stage,
    #[ami(skip)]
    scratch: Vec<u8>,
}

struct Echo;

impl Model for Echo {
    type Params = Settings;
    const ROLE: Role = Role::Rx;

    fn init(settings: &mut Settings, _: &mut Init) -> Result<Self> {
        (settings.stage.noise, settings.stage.state) = (1e-3, "a \"b\"\n(µ".into());
        Ok(Self)
    }
}

export_model!(Echo);

const AMI: &str = r#"(params (Description "A 'test' of 5 um and 50 Ohm.")
(Reserved_Parameters (AMI_Version (Usage Info) (Type String) (Value "6.0"))
(Init_Returns_Impulse (Usage Info) (Type Boolean) (Value True)) (GetWave_Exists (Usage Info) (Type Boolean) (Value True))
(Rx_Noise (Usage Out) (Type Float) (Value 0)))
(Model_Specific (corner_hz (Usage In) (Type Float) (Range 5e9 1e9 1e10))
(boost (Usage In) (Type Integer) (Increment 2 0 8 2))
(phase (Usage In) (Type UI) (Steps 0.5 0 1 3))
(speed (Usage In) (Type String) (List "Slow" "Fast") (Default "Fast") (List_Tip "Saves power." "Costs power."))
(lanes (Usage In) (Type Integer) (List 1 4) (Default 4) (List_Tip "One" "x4"))
(ohms (Usage In) (Type Float) (Corner 50 55 45))
(type (Usage In) (Type String) (Value "")) (count (Usage In) (Type Integer) (Value 0))
(On (Usage In) (Type Boolean) (Value True))
(table (Usage InOut) (Type Integer Float) (Table (Labels "row" "value") (1 0.5)))
(jitter (Usage In) (Type Float) (Gaussian 0 1e-12))
(taps (-1 (Usage InOut) (Type Tap) (Range -0.1 -0.5 0)) (0 (Usage InOut) (Type Tap) (Range 0.9 0 1)))
(stage (gain (Usage In) (Type Float) (Range 3 2 6)) (state (Usage Out) (Type String) (Value "")))))"#;

#[test]
fn the_ami_file_follows_from_the_struct() {
    let mut file = AMI_MODEL.ami_file().unwrap();
    assert!(
        file.clone()
            .set_version(VersionChoice::Draft)
            .unwrap_err()
            .starts_with("Rx_Noise needs AMI version 6.0")
    );
    file.set_version(VersionChoice::Ratified).unwrap();
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(words(&file.to_text().unwrap()), words(AMI));
}

#[test]
fn what_is_missing_takes_its_default() {
    let settings = Settings::from_tree("").unwrap();
    assert_eq!(
        (
            settings.corner_hz,
            settings.boost,
            settings.speed,
            settings.lanes,
            settings.ohms
        ),
        (5e9, 2, Speed::Fast, Lanes::Four, 50.0)
    );
    assert_eq!(
        (
            settings.stage.gain,
            settings.stage.secret,
            &settings.taps[..],
            settings.scratch.len()
        ),
        (3.0, 7, &[-0.1, 0.9][..], 0)
    );
}

#[test]
fn input_is_read_as_leniently_as_simulators_write_it() {
    let input = r#"( (Model_Specific (boost 6.0) (phase 0.833333) (speed Slow) (lanes One) (On false) (count 1e5) (corner_hz "2e9")
        (type C:\Program Files (x86)\a) (table (1 2) (3 4)) (jitter 1 2) (taps (pre1 -0.2) (+0 1))))"#;
    let settings = Settings::from_tree(input).unwrap();
    assert_eq!(
        (
            settings.boost,
            settings.speed,
            settings.lanes,
            settings.on,
            settings.count
        ),
        (6, Speed::Slow, Lanes::One, false, 100_000)
    );
    assert_eq!(
        (&*settings.r#type, &settings.table[..]),
        (r"C:\Program Files (x86)\a", &[(1, 2.0), (3, 4.0)][..])
    );
    assert_eq!(
        (settings.jitter, &settings.taps[..], settings.corner_hz),
        (
            Gaussian {
                mean: 1.0,
                sigma: 2.0
            },
            &[-0.2, 1.0][..],
            2e9
        )
    );
    assert_eq!(
        Settings::from_tree("(boost 4) (stage (gain 5))")
            .map(|settings| (settings.boost, settings.stage.gain)),
        Ok((4, 5.0))
    );
}

#[test]
fn a_bad_value_fails_init_with_its_path_and_what_is_allowed() {
    for (input, expected) in [
        (
            "(stage (gain 1))",
            "`stage.gain`: `1` is not allowed; give a number from 2 to 6",
        ),
        (
            "(boost 3)",
            "`boost`: `3` is not allowed; give a whole number from 0 to 8, in steps of 2 from 2",
        ),
        (
            "(speed Medium)",
            "`speed`: `Medium` is not allowed; give 'Slow' or 'Fast'",
        ),
        ("(ohms 51)", "give 50, 55 or 45"),
        (
            "(count -1)",
            "`count`: `-1` is not allowed; give a whole number from 0 to 2147483647",
        ),
        ("(count 1.5)", "give a whole number"),
        ("(On 1)", "give True or False"),
        ("(phase 0,5)", "write a decimal point"),
        ("(corner_hz 5G)", "no unit suffixes"),
        ("(table 1 2 3)", "rows of (Integer Float)"),
        ("(jitter NaN 1)", "`NaN 1` is not allowed"),
        ("(taps -0.1 0.9)", "`taps` is a group"),
    ] {
        let message = Harness::new(AMI_MODEL)
            .input(&format!("(params {input})"))
            .init()
            .unwrap_err()
            .to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn only_rounding_to_six_digits_is_forgiven() {
    #[derive(Params)]
    struct Fine {
        #[ami(range = -1.0..=1.0 / 6.0)]
        level: f64,
        #[ami(range = 0..=2000, increment = 1000)]
        count: i32,
    }
    assert_eq!(
        Fine::from_tree("(level 0.166667)").map(|fine| fine.level),
        Ok(1.0 / 6.0)
    );
    assert!(
        ["(level 0.166668)", "(level -1.000001)", "(count 1001)"]
            .iter()
            .all(|input| Fine::from_tree(input).is_err())
    );
}

#[test]
fn an_unknown_name_or_root_is_a_warning() {
    let lane = Harness::new(AMI_MODEL)
        .input("(other (stage (gian 1) (state x)) (boost 2) (boost 4))")
        .init()
        .unwrap();
    let expected = [
        "the root is `other`",
        "`stage.gian` is ignored; the nearest is `stage.gain`",
        "`stage.state` has Usage Out",
        "more than once",
    ];
    assert!(
        lane.message()
            .lines()
            .zip(expected)
            .all(|(line, part)| line.starts_with("params: warning: ") && line.contains(part))
    );
    assert_eq!(lane.message().lines().count(), 4);
    let flood = Harness::new(AMI_MODEL)
        .input(&format!("(params {})", "(x 1)".repeat(100_000)))
        .init()
        .unwrap();
    assert_eq!(flood.message().lines().count(), 21);
}

#[test]
fn the_out_string_has_every_output_with_reserved_ones_under_the_root() {
    let mut lane = Harness::new(AMI_MODEL)
        .set("table", "2 0.25 3 1e-9")
        .init()
        .unwrap();
    assert_eq!(
        lane.output(),
        r#"(params (Rx_Noise 0.001) (table 2 0.25 3 1e-9) (taps (-1 -0.1) (0 0.9)) (stage (state "a 'b' (u")))"#
    );
    assert!(
        lane.get_wave(&mut [0.0])
            .unwrap_err()
            .to_string()
            .contains("export the model with `init_only`")
    );
}

#[test]
fn a_mistake_that_the_compiler_cannot_see_is_found_on_first_use() {
    #[derive(Debug, Params)]
    struct Narrowed {
        #[ami(with(gain(range = 2..=6)))]
        stage: Stage,
    }
    #[derive(Debug, Params)]
    struct Twice {
        first: Stage,
        second: Stage,
    }
    assert!(
        Narrowed::from_tree("")
            .unwrap_err()
            .starts_with("the declaration of `stage.gain` is wrong: the default 1")
    );
    assert!(
        Twice::from_tree("")
            .unwrap_err()
            .starts_with("two parameters are called `Rx_Noise`")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 3000, failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_input_makes_init_panic(input in r#"\(params (\((boost|type|table|taps|stage|gain|pre1|jitter|speed|) ?(\(|\)|"|1|-1e400|NaN|µ|\||x| ){0,5}\)){0,4}\)?"#) {
        match Harness::new(AMI_MODEL).input(&input).impulse(&[1.0]).init() {
            Ok(lane) => prop_assert_eq!(lane.number("Rx_Noise").unwrap(), 1e-3),
            Err(error) => prop_assert!(!error.to_string().contains("panicked"), "{}", error),
        }
    }
}

#[test]
fn pam_declares_a_threshold_for_each_eye() {
    let file = ami_sdk::__private::params::Schema::new::<ami_sdk::parts::Pam<3>>("rx")
        .unwrap()
        .ami_file(true, true);
    let thresholds = file.reserved("PAM_Thresholds").unwrap().default_values();
    assert_eq!(thresholds[0].as_str(), Some("-2.50000e-1 2.50000e-1"));
}
