//! The Rust examples of the manual, as doctests.

#[doc = include_str!("../../README.md")]
struct Readme;

#[doc = include_str!("../../docs/tutorial.md")]
struct Tutorial;

#[doc = include_str!("../../docs/your-own-receiver.md")]
struct YourOwnReceiver;

#[doc = include_str!("../../docs/parameters.md")]
struct Parameters;

#[doc = include_str!("../../docs/versions.md")]
struct Versions;

#[doc = include_str!("../../docs/blocks/writing.md")]
struct Blocks;

#[doc = include_str!("../../docs/blocks/README.md")]
struct Chains;

#[doc = include_str!("../../docs/blocks/parts.md")]
struct Parts;

#[doc = include_str!("../../docs/blocks/dfe.md")]
struct Dfe;

#[doc = include_str!("../../docs/blocks/ffe.md")]
struct Ffe;

#[doc = include_str!("../../docs/blocks/ctle.md")]
struct Ctle;

#[doc = include_str!("../../docs/checking.md")]
struct Checking;

#[doc = include_str!("../../docs/simulation/from-rust.md")]
struct LinkInATest;

#[doc = include_str!("../../docs/blocks/adc.md")]
struct Adc;

#[doc = include_str!("../../docs/blocks/200g.md")]
struct TwoHundred;

#[doc = include_str!("../../docs/blocks/budgets.md")]
struct Budgets;

#[doc = include_str!("../../docs/blocks/search.md")]
struct Search;

#[doc = include_str!("../../docs/interface/resolve.md")]
struct Resolve;

#[doc = include_str!("../../docs/interface/repeaters.md")]
struct Repeaters;

#[doc = include_str!("../../docs/interface/training.md")]
struct Training;

#[doc = include_str!("../../docs/interface/forwarded-clocks.md")]
struct ForwardedClocks;

#[doc = include_str!("../released/manual.md")]
struct Released;

#[doc = include_str!("../../docs/studies.md")]
struct Studies;
