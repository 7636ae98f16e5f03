//! The fitter against filters whose roots are known.

mod choices;
mod exports;
mod honesty;
mod reading;
mod recovery;
mod sampled;
mod saturation;

use ami_fit::Complex;

/// The defaults, but for one change.
fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut options = T::default();
    change(&mut options);
    options
}

/// A filter with every conjugate written out, evaluated without the code under test.
#[derive(Clone, Debug)]
struct Known {
    gain: f64,
    poles: Vec<Complex>,
    zeros: Vec<Complex>,
}

impl Known {
    fn of(gain: f64, poles: &[(f64, f64)], zeros: &[(f64, f64)]) -> Self {
        let both = |&(re, im): &(f64, f64)| {
            [Complex::new(re, im), Complex::new(re, -im)]
                .into_iter()
                .take(1 + usize::from(im != 0.0))
        };
        Self {
            gain,
            poles: poles.iter().flat_map(both).collect(),
            zeros: zeros.iter().flat_map(both).collect(),
        }
    }

    fn at_s(&self, s: Complex, but: Option<usize>) -> Complex {
        let poles = self.poles.iter().enumerate();
        let poles = poles.filter(|(index, _)| Some(*index) != but);
        let above: Complex = self.zeros.iter().map(|zero| 1.0 - s / zero).product();
        let below: Complex = poles.map(|(_, pole)| 1.0 - s / pole).product();
        self.gain * above / below
    }

    fn at(&self, hertz: f64) -> Complex {
        self.at_s(Complex::new(0.0, hertz), None)
    }

    /// By its residues.
    fn step(&self, time: f64) -> f64 {
        let term = |(index, pole): (usize, &Complex)| {
            -self.at_s(*pole, Some(index)) * (pole * std::f64::consts::TAU * time).exp()
        };
        if time < 0.0 {
            0.0
        } else {
            self.gain + self.poles.iter().enumerate().map(term).sum::<Complex>().re
        }
    }

    /// The largest gain error of a fit up to `top`, in dB.
    fn error_of(&self, filter: &ami_format::fitted::Filter, top: f64) -> f64 {
        let pairs =
            |roots: &[[f64; 2]]| roots.iter().map(|[re, im]| (*re, *im)).collect::<Vec<_>>();
        let fitted = Self::of(
            10f64.powf(filter.dc_gain_db / 20.0),
            &pairs(&filter.poles),
            &pairs(&filter.zeros),
        );
        let error = |hertz: f64| (20.0 * (fitted.at(hertz) / self.at(hertz)).norm().log10()).abs();
        (0..=3000)
            .map(|step| error(top * 10f64.powf(-f64::from(step) / 1000.0)))
            .fold(0.0, f64::max)
    }
}

fn logarithmic(count: usize, top: f64) -> Vec<f64> {
    (0..count)
        .map(|step| 1e7 * (top / 1e7).powf(step as f64 / (count - 1) as f64))
        .collect()
}
