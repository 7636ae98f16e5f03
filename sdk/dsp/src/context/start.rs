//! Where adaptation begins.

use ami_derive::Params;

/// Where the adaptation of GetWave begins.
///
/// As a field of a chain it holds for every block that adapts in GetWave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Params)]
#[ami(constant)]
#[non_exhaustive]
pub enum Start {
    /// From what Init solved.
    Solved,
    /// From the values that are given, as after a reset.
    Given,
}
