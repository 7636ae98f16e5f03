//! A differential two-port at one frequency, and two in series.

use std::ops::{Add, Mul};

use crate::signal::spectrum::Complex;

/// Every two-port here is referred to this impedance on each leg.
pub(super) const REFERENCE: f64 = 50.0;

/// A single path referred to more than this is taken as already differential, and otherwise as one leg.
pub(super) const MOST_OHMS_OF_A_LEG: f64 = 75.0;

/// `[out][in]`, where 0 is the differential mode and 1 the common mode.
#[derive(Clone, Copy, Debug)]
pub(super) struct Modes(pub [[Complex; 2]; 2]);

impl Modes {
    /// The same on both legs, with no coupling between them.
    fn alike(gain: Complex) -> Self {
        Self([[gain, Complex::ZERO], [Complex::ZERO, gain]])
    }

    /// From the gain on the true leg and that on the inverting one, with no coupling between them.
    fn of_legs([on_true, on_inverting]: [Self; 2]) -> Self {
        let mean = (on_true.0[0][0] + on_inverting.0[0][0]) / 2.0;
        let converted = (on_true.0[0][0] - on_inverting.0[0][0]) / 2.0;
        Self([[mean, converted], [converted, mean]])
    }

    /// The differential mode of the first, and the common mode of the second.
    fn of_modes([differential, common]: [Self; 2]) -> Self {
        Self([differential.0[0], common.0[1]])
    }

    /// The sum over every number of round trips, each with this gain: 1 / (1 - gain).
    fn resonance(self) -> Self {
        let [[a, b], [c, d]] = self.0;
        let scale = ((1.0 - a) * (1.0 - d) - b * c).inv();
        Self([
            [(1.0 - d) * scale, b * scale],
            [c * scale, (1.0 - a) * scale],
        ])
    }
}

impl Add for Modes {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self([0, 1].map(|row| [0, 1].map(|column| self.0[row][column] + other.0[row][column])))
    }
}

impl Mul for Modes {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0.map(|[first, second]| {
            [0, 1].map(|column| first * other.0[0][column] + second * other.0[1][column])
        }))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TwoPort {
    pub s11: Modes,
    pub s12: Modes,
    pub s21: Modes,
    pub s22: Modes,
}

fn reflection(ohms: f64, reference: f64) -> f64 {
    (ohms - reference) / (ohms + reference)
}

impl TwoPort {
    fn on_each_leg(
        s11: impl Into<Complex>,
        through: impl Into<Complex>,
        s22: impl Into<Complex>,
    ) -> Self {
        let through = Modes::alike(through.into());
        Self {
            s11: Modes::alike(s11.into()),
            s12: through,
            s21: through,
            s22: Modes::alike(s22.into()),
        }
    }

    /// One uncoupled two-port on the true leg, and another on the inverting one. Their difference converts modes.
    pub(super) fn of_legs(legs: [Self; 2]) -> Self {
        Self::joined(legs, Modes::of_legs)
    }

    /// One uncoupled two-port for the differential mode, and another for the common mode.
    pub(super) fn of_modes(modes: [Self; 2]) -> Self {
        Self::joined(modes, Modes::of_modes)
    }

    fn joined([one, other]: [Self; 2], join: impl Fn([Modes; 2]) -> Modes) -> Self {
        Self {
            s11: join([one.s11, other.s11]),
            s12: join([one.s12, other.s12]),
            s21: join([one.s21, other.s21]),
            s22: join([one.s22, other.s22]),
        }
    }

    pub(super) fn matched(gain: Complex) -> Self {
        Self::on_each_leg(0.0, gain, 0.0)
    }

    pub(super) fn in_series(impedance: Complex) -> Self {
        let reflected = impedance / (impedance + 2.0 * REFERENCE);
        Self::on_each_leg(reflected, 1.0 - reflected, reflected)
    }

    pub(super) fn to_ground(admittance: Complex) -> Self {
        let reflected = -admittance / (admittance + 2.0 / REFERENCE);
        Self::on_each_leg(reflected, 1.0 + reflected, reflected)
    }

    /// A plain connection, between a port referred to `from` ohms and one referred to `to`.
    pub(super) fn junction(from: f64, to: f64) -> Self {
        let reflected = reflection(to, from);
        Self::on_each_leg(reflected, (1.0 - reflected * reflected).sqrt(), -reflected)
    }

    /// From the volts of a source behind `ohms`. With `load` at the other end, S21 of the whole is a voltage gain.
    pub(super) fn source(ohms: f64) -> Self {
        let reflected = reflection(ohms, REFERENCE);
        Self::on_each_leg(0.0, (1.0 - reflected) / 2.0, reflected)
    }

    /// To the volts across `ohms`.
    pub(super) fn load(ohms: f64) -> Self {
        let reflected = reflection(ohms, REFERENCE);
        Self::on_each_leg(reflected, 1.0 + reflected, 0.0)
    }

    pub(super) fn then(self, next: Self) -> Self {
        let forward = (self.s22 * next.s11).resonance() * self.s21;
        let backward = (next.s11 * self.s22).resonance() * next.s12;
        Self {
            s11: self.s11 + self.s12 * next.s11 * forward,
            s12: self.s12 * backward,
            s21: next.s21 * forward,
            s22: next.s22 + next.s21 * self.s22 * backward,
        }
    }

    /// The differential gain from port 1 to port 2.
    pub(super) fn gain(self) -> Complex {
        self.s21.0[0][0]
    }
}
