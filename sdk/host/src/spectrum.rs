//! Fourier transforms and convolution.

use std::f64::consts::TAU;
use std::sync::Arc;

pub(crate) use realfft::num_complex::Complex64 as Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

const SIZES_MATCH: &str = "the buffers were made for this transform";

/// The spectrum of `samples` padded with zeros to `size`.
pub(crate) fn forward(samples: &[f64], size: usize) -> Vec<Complex> {
    let transform = RealFftPlanner::new().plan_fft_forward(size);
    let (mut padded, mut spectrum) = (samples.to_vec(), transform.make_output_vec());
    padded.resize(size, 0.0);
    transform.process(&mut padded, &mut spectrum).expect(SIZES_MATCH);
    spectrum
}

/// The real samples of an even-sized transform with this spectrum.
pub(crate) fn inverse(mut spectrum: Vec<Complex>) -> Vec<f64> {
    let last = spectrum.len() - 1;
    let transform = RealFftPlanner::new().plan_fft_inverse(2 * last);
    let mut samples = transform.make_output_vec();
    (spectrum[0].im, spectrum[last].im) = (0.0, 0.0);
    transform.process(&mut spectrum, &mut samples).expect(SIZES_MATCH);
    samples.iter().map(|sample| sample / (2 * last) as f64).collect()
}

/// The gain at one frequency of an impulse response in volts per second.
pub(crate) fn gain_at(impulse: &[f64], sample_interval: f64, frequency: f64) -> f64 {
    let turn = Complex::from_polar(1.0, -TAU * frequency * sample_interval);
    impulse.iter().rev().fold(Complex::ZERO, |sum, sample| sum * turn + sample).norm() * sample_interval
}

/// `response` with the filter that turned `before` into `after` taken out again.
pub(crate) fn undo_filter(response: &[f64], before: &[f64], after: &[f64]) -> Vec<f64> {
    let size = (4 * response.len()).next_power_of_two();
    let [mut spectrum, before, after] = [response, before, after].map(|samples| forward(samples, size));
    // Where neither has any energy the ratio is unknown, and this makes it one.
    let floor = 1e-14 * after.iter().map(Complex::norm_sqr).fold(f64::MIN_POSITIVE, f64::max);
    for ((bin, before), after) in spectrum.iter_mut().zip(before).zip(after) {
        *bin *= (before * after.conj() + floor) / (after.norm_sqr() + floor);
    }
    inverse(spectrum)[..response.len()].to_vec()
}

/// Convolves an endless signal with an impulse response, by overlap and save.
pub(crate) struct Convolver {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    response: Vec<Complex>,
    history: Vec<f64>,
    samples: Vec<f64>,
    spectrum: Vec<Complex>,
    scratch: Vec<Complex>,
}

impl Convolver {
    /// `impulse` is in volts per second.
    pub(crate) fn new(impulse: &[f64], sample_interval: f64) -> Self {
        let size = (3 * impulse.len()).next_power_of_two().max(4096);
        let mut planner = RealFftPlanner::new();
        let (transform, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        Self {
            response: forward(impulse, size).iter().map(|bin| bin * sample_interval / size as f64).collect(),
            history: vec![0.0; impulse.len()],
            samples: transform.make_input_vec(),
            spectrum: transform.make_output_vec(),
            scratch: vec![Complex::ZERO; transform.get_scratch_len().max(inverse.get_scratch_len())],
            forward: transform,
            inverse,
        }
    }

    /// The most samples that one transform handles. Shorter waves cost just as much.
    pub(crate) fn capacity(&self) -> usize {
        self.samples.len() - self.history.len()
    }

    pub(crate) fn process(&mut self, wave: &mut [f64]) {
        let kept = self.history.len();
        for piece in wave.chunks_mut(self.capacity()) {
            let end = kept + piece.len();
            self.samples[..kept].copy_from_slice(&self.history);
            self.samples[kept..end].copy_from_slice(piece);
            self.samples[end..].fill(0.0);
            self.history.copy_from_slice(&self.samples[end - kept..end]);
            self.forward
                .process_with_scratch(&mut self.samples, &mut self.spectrum, &mut self.scratch)
                .expect(SIZES_MATCH);
            self.spectrum.iter_mut().zip(&self.response).for_each(|(bin, gain)| *bin *= gain);
            // This only complains of an imaginary part at DC, which overflow can leave; the caller sees the NaNs.
            let _ = self.inverse.process_with_scratch(&mut self.spectrum, &mut self.samples, &mut self.scratch);
            piece.copy_from_slice(&self.samples[kept..end]);
        }
    }
}
