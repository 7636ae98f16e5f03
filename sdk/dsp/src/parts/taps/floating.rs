//! Taps that Init places.

use crate::context::{Field, Params};
use crate::solve::{Groups, Reach};

/// DFE taps that Init puts on the largest postcursors beyond the fixed taps.
///
/// There are `N` of them.
#[derive(Clone, Debug, Params)]
pub struct Floating<const N: usize> {
    /// The last postcursor that a tap can reach.
    #[ami(constant, default = 40, range = 2..=1000)]
    pub span: u16,
    /// The largest magnitude of a tap, as a share of the cursor.
    #[ami(constant, default = 0.05, range = 0.0..=1.0)]
    pub limit: f64,
    /// Each tap's postcursor and its share of the cursor. Postcursor 0 is no tap.
    #[ami(usage = InOut, default = [(0, 0.0); N], labels = ["postcursor", "weight"])]
    pub taps: Vec<(i32, f64)>,
}

/// Groups of adjacent FFE taps that Init puts on the reflections beyond the fixed taps.
///
/// There are `GROUPS` of them, with `TAPS` taps in each.
#[derive(Clone, Debug, Params)]
pub struct FloatingFfe<const GROUPS: usize, const TAPS: usize> {
    /// The last tap that a group can reach, counted from the main one.
    #[ami(constant, default = 80, range = 2..=500)]
    pub span: u16,
    /// The largest magnitude of a weight.
    #[ami(constant, default = 0.25, range = 0.0..=2.0)]
    pub limit: f64,
    /// Each tap's number and its weight. Tap 0 is no tap.
    #[ami(usage = InOut, labels = ["tap", "weight"])]
    pub taps: Vec<(i32, f64)>,
}

/// [`Floating`], [`FloatingFfe`], or `()` for none.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no set of floating taps",
    note = "use Floating<TAPS> or FloatingFfe<GROUPS, TAPS>"
)]
pub trait FloatingTaps: Field {
    /// How many DFE taps there are, their span and their limit.
    fn reach(&self) -> Reach {
        Reach::default()
    }

    /// The same for groups of FFE taps.
    fn groups(&self) -> Groups {
        Groups::default()
    }

    /// The table of places and weights.
    fn rows(&mut self) -> Option<&mut Vec<(i32, f64)>>;
}

impl FloatingTaps for () {
    fn rows(&mut self) -> Option<&mut Vec<(i32, f64)>> {
        None
    }
}

impl<const N: usize> FloatingTaps for Floating<N> {
    fn reach(&self) -> Reach {
        Reach {
            count: N,
            span: self.span.into(),
            limit: self.limit,
        }
    }

    fn rows(&mut self) -> Option<&mut Vec<(i32, f64)>> {
        Some(&mut self.taps)
    }
}

impl<const GROUPS: usize, const TAPS: usize> FloatingTaps for FloatingFfe<GROUPS, TAPS> {
    fn groups(&self) -> Groups {
        const {
            assert!(
                GROUPS > 0 && TAPS > 0,
                "FloatingFfe needs a group and a tap at least; for none, leave `floating` out"
            )
        };
        Groups {
            count: GROUPS,
            taps: TAPS,
            span: self.span.into(),
            limit: self.limit,
        }
    }

    fn rows(&mut self) -> Option<&mut Vec<(i32, f64)>> {
        Some(&mut self.taps)
    }
}
