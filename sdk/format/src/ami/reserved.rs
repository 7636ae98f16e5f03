//! The reserved parameters. The derive macro, the generator and the checker all read this one table.

use super::file::Role::{self, Rx, Tx};
use super::names::Name::*;
pub use super::names::{Budget, Name};
use super::parameter::Type::{self, Boolean, Float, Integer, String, UI};
use super::parameter::Usage::{self, Dep, In, InOut, Info, Out};
use crate::version::Version;

/// One reserved parameter.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reserved {
    pub name: &'static str,
    pub since: Version,
    /// `None` when both sides may declare it.
    pub side: Option<Role>,
    /// The first is what an author gets without asking.
    pub usages: &'static [Usage],
    pub types: &'static [Type],
    pub formats: &'static [&'static str],
    /// Parameters that must stand beside it, where they suit the model's side.
    pub needs: &'static [Name],
    pub excludes: &'static [Name],
    /// The legal strings; empty when any will do.
    pub values: &'static [&'static str],
}

/// The generator writes these from `export_model!` and the chosen version; authors never declare them.
pub const GENERATED: [&str; 5] = [
    AMI_Version.text(),
    Init_Returns_Impulse.text(),
    GetWave_Exists.text(),
    Use_Init_Output.text(),
    Resolve_Exists.text(),
];

/// The jitter of a receiver's sampling instants.
pub const RX_JITTER: [Name; 4] = [Rx_Rj, Rx_Dj, Rx_Sj, Rx_DCD];

pub fn find(name: &str) -> Option<&'static Reserved> {
    TABLE.iter().find(|row| row.name == name)
}

const BOTH: Option<Role> = None;
const TX: Option<Role> = Some(Tx);
const RX: Option<Role> = Some(Rx);
const BUDGET: &[Usage] = &[Info, Out, Dep];
const LEVEL: &[Usage] = &[Out, InOut, Info, Dep];
const TIME: &[Type] = &[Float, UI];
const VALUE: &[&str] = &["Value"];
const LIST: &[&str] = &["Value", "List"];
const TABLE_ONLY: &[&str] = &["Table"];
const NUMBER: &[&str] = &["Value", "Range", "Corner", "List", "Increment", "Steps"];
const DISTRIBUTION: &[&str] = &["Gaussian", "Dual-Dirac", "DjRj", "Table"];

const fn row(
    name: Name,
    since: u8,
    side: Option<Role>,
    usages: &'static [Usage],
    types: &'static [Type],
    formats: &'static [&'static str],
) -> Reserved {
    Reserved {
        name: name.text(),
        since: Version(since),
        side,
        usages,
        types,
        formats,
        needs: &[],
        excludes: &[],
        values: &[],
    }
}

impl Reserved {
    const fn needs(self, needs: &'static [Name]) -> Self {
        Self { needs, ..self }
    }

    const fn excludes(self, excludes: &'static [Name]) -> Self {
        Self { excludes, ..self }
    }

    const fn values(self, values: &'static [&'static str]) -> Self {
        Self { values, ..self }
    }
}

pub static TABLE: &[Reserved] = &[
    row(AMI_Version, 51, BOTH, &[Info], &[String], VALUE),
    row(Init_Returns_Impulse, 50, BOTH, &[Info], &[Boolean], VALUE),
    row(GetWave_Exists, 50, BOTH, &[Info], &[Boolean], VALUE),
    row(Use_Init_Output, 50, BOTH, &[Info], &[Boolean], VALUE).excludes(&[AMI_Version]),
    row(Max_Init_Aggressors, 50, BOTH, &[Info], &[Integer], VALUE),
    row(Ignore_Bits, 50, BOTH, &[Info], &[Integer], VALUE),
    row(Resolve_Exists, 61, BOTH, &[Info], &[Boolean], VALUE),
    row(Model_Name, 61, BOTH, &[In], &[String], VALUE),
    row(
        Special_Param_Names,
        70,
        BOTH,
        &[Info],
        &[String],
        TABLE_ONLY,
    ),
    row(Supporting_Files, 60, BOTH, &[Info], &[String], TABLE_ONLY),
    row(DLL_Path, 60, BOTH, &[In], &[String], VALUE),
    row(DLL_ID, 60, BOTH, &[In], &[String], VALUE),
    row(Tx_Jitter, 50, TX, BUDGET, TIME, DISTRIBUTION),
    row(Tx_DCD, 50, TX, BUDGET, TIME, NUMBER),
    row(Tx_Rj, 60, TX, BUDGET, TIME, NUMBER),
    row(Tx_Dj, 60, TX, BUDGET, TIME, NUMBER),
    row(Tx_Sj, 60, TX, BUDGET, TIME, NUMBER),
    row(Tx_Sj_Frequency, 60, TX, BUDGET, &[Float], NUMBER),
    row(Rx_Rj, 60, RX, BUDGET, TIME, NUMBER),
    row(Rx_Dj, 60, RX, BUDGET, TIME, NUMBER),
    row(Rx_Sj, 60, RX, BUDGET, TIME, NUMBER),
    row(Rx_DCD, 60, RX, BUDGET, TIME, NUMBER),
    row(Rx_Clock_PDF, 50, RX, BUDGET, TIME, DISTRIBUTION),
    row(Rx_Clock_Recovery_Mean, 60, RX, BUDGET, TIME, NUMBER),
    row(Rx_Clock_Recovery_Rj, 60, RX, BUDGET, TIME, NUMBER),
    row(Rx_Clock_Recovery_Dj, 60, RX, BUDGET, TIME, NUMBER),
    row(Rx_Clock_Recovery_Sj, 60, RX, BUDGET, TIME, NUMBER),
    row(Rx_Clock_Recovery_DCD, 60, RX, BUDGET, TIME, NUMBER),
    row(Rx_Receiver_Sensitivity, 50, RX, BUDGET, &[Float], NUMBER),
    row(Rx_Noise, 60, RX, BUDGET, &[Float], NUMBER),
    row(Rx_GaussianNoise, 70, RX, BUDGET, &[Float], NUMBER).excludes(&[Rx_Noise]),
    row(Rx_UniformNoise, 70, RX, BUDGET, &[Float], NUMBER),
    row(Modulation, 61, BOTH, &[Info, In], &[String], LIST).values(&["NRZ", "PAM4"]),
    row(PAM4_Mapping, 61, BOTH, &[Info, In], &[String], LIST),
    row(PAM4_UpperThreshold, 61, RX, LEVEL, &[Float], VALUE),
    row(PAM4_CenterThreshold, 61, RX, LEVEL, &[Float], VALUE),
    row(PAM4_LowerThreshold, 61, RX, LEVEL, &[Float], VALUE),
    row(PAM4_UpperEyeOffset, 61, RX, LEVEL, TIME, VALUE),
    row(PAM4_CenterEyeOffset, 61, RX, LEVEL, TIME, VALUE),
    row(PAM4_LowerEyeOffset, 61, RX, LEVEL, TIME, VALUE),
    row(Repeater_Type, 60, RX, &[Info], &[String], VALUE).values(&["Redriver", "Retimer"]),
    row(BCI_Protocol, 70, BOTH, &[In], &[String], LIST).needs(&[
        BCI_ID,
        BCI_State,
        BCI_Message_Interval_UI,
        BCI_Training_UI,
    ]),
    row(BCI_ID, 70, BOTH, &[In], &[String], VALUE).needs(&[BCI_Protocol]),
    row(BCI_State, 70, BOTH, &[InOut], &[String], &["List"])
        .needs(&[BCI_Protocol])
        .values(&["Off", "Training", "Converged", "Failed", "Error"]),
    row(BCI_Message_Interval_UI, 70, RX, &[Info], &[Integer], VALUE).needs(&[BCI_Protocol]),
    row(BCI_Training_UI, 70, RX, &[In], &[Integer], VALUE).needs(&[BCI_Protocol]),
    row(
        Ts4file,
        70,
        BOTH,
        &[Info, Dep],
        &[String],
        &["Value", "List", "Corner"],
    )
    .needs(&[Tx_V]),
    row(Tx_V, 70, TX, &[Info, Dep], &[Float], NUMBER).needs(&[Ts4file]),
    row(Tx_R, 70, TX, &[Info, Dep], &[Float], NUMBER).needs(&[Ts4file]),
    row(Rx_R, 70, RX, &[Info, Dep], &[Float], NUMBER).needs(&[Ts4file]),
    row(Component_Name, 71, BOTH, &[In], &[String], VALUE).needs(&[Signal_Name]),
    row(Signal_Name, 71, BOTH, &[In], &[String], VALUE).needs(&[Component_Name]),
    row(Rx_Decision_Time, 71, RX, &[Out], TIME, VALUE),
    row(DC_Offset, 71, RX, &[In], &[Float], VALUE),
    row(Rx_Use_Clock_Input, 71, RX, &[In], &[String], LIST).values(&["None", "Times", "Wave"]),
    row(BCI_Training_Mode, 71, BOTH, &[In], &[String], LIST)
        .values(&["Impulse", "GetWave", "Both"]),
    row(Modulation_Levels, 72, BOTH, &[In], &[Integer], LIST).excludes(&[Modulation, PAM4_Mapping]),
    row(PAM_Thresholds, 72, RX, &[Out], &[String], VALUE),
    row(PAM_Offsets, 72, RX, &[Out], &[String], VALUE),
    row(Tx_Impulse_Input, 72, TX, &[Info], &[String], VALUE).values(&[
        "Downstream",
        "Combined",
        "Separate",
        "Upstream",
    ]),
];
