//! Whether a link can be simulated through a model's Ts4file.

use std::path::Path;

use ami_format::ami::reserved::Name;
use ami_format::ami::{AmiFile, Role};
use ami_format::check::{Finding, Refusal, check_file_with};
use ami_format::wording::Number;
use ami_sdk::Timing;

use crate::channel::{Cascade, End};
use crate::error::{ChannelError, Error, KitError};
use crate::kit::{Buffer, Choices, Corner};

const SAMPLES_PER_UI: f64 = 32.0;

/// Every static check of a file and of those that it names. Each Ts4file is tried in a link at `symbol_rate`.
pub fn check_files(path: &Path, strict: bool, symbol_rate: f64) -> Vec<Finding> {
    let timing = Timing::new(1.0 / (symbol_rate * SAMPLES_PER_UI), 1.0 / symbol_rate).ok();
    check_file_with(path, strict, &|ami, role, file| {
        refusal(ami, role, file, timing?)
    })
}

pub(super) fn refusal(
    ami: &AmiFile,
    role: Option<Role>,
    file: &Path,
    timing: Timing,
) -> Option<Refusal> {
    let error = simulate(ami, role, file, timing).err()?;
    let name = file.file_name().unwrap_or_default().display();
    let gigahertz = |hertz: f64| Number::short(hertz / 1e9);

    Some(match error.root_cause() {
        Error::Channel(ChannelError::Ts4fileBandTooLow { top, nyquist }) => Refusal {
            cause: format!(
                "the Ts4file {name} ends at {} GHz, below the Nyquist frequency of {} GHz",
                gigahertz(*top),
                gigahertz(*nyquist)
            ),
            fix: "extend its data, or give the model's own ‹rate›".into(),
        },
        cause @ Error::Kit(KitError::Ts4fileWithoutSwing | KitError::BadPortOrder(..)) => Refusal {
            cause: cause.to_string(),
            fix: "correct that parameter".into(),
        },
        cause => Refusal {
            cause: format!("cannot use the Ts4file {name}: {cause}"),
            fix: "give a Touchstone file of four ports, with the buffer's inputs at 1 and 3 and its outputs at 2 and 4".into(),
        },
    })
}

/// Takes the steps of a link with this one analog end.
fn simulate(ami: &AmiFile, role: Option<Role>, file: &Path, timing: Timing) -> Result<(), Error> {
    let drives = ami.reserved(Name::Tx_V.text()).is_some();
    let role = role.unwrap_or(if drives { Role::Tx } else { Role::Rx });
    let choices = Choices::new(Some(ami), role, &[], Corner::Typical, timing.symbol_time())?;
    let end = End::new(Buffer::of_ts4file(file.into(), role, &choices.facts)?)?;

    let at = |side: Role| (side == role).then_some(&end);
    let response = Cascade::line(0.0).impulse(at(Role::Tx), at(Role::Rx), timing);
    response.map(drop)
}
