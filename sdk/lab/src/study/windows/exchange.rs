//! The two files through which `host.c` is asked, and answers.

use ami_host::{Answer, Trial};

const COUNT_BYTES: usize = size_of::<f64>();

/// `dll` is a path as Windows writes it.
pub fn asked(dll: &str, trials: &[Trial]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut add = |item: &[u8]| {
        file.extend((item.len() as f64).to_le_bytes());
        file.extend(item);
    };
    let bytes_of = |numbers: &[f64]| -> Vec<u8> {
        let bytes = numbers.iter().flat_map(|number| number.to_le_bytes());
        bytes.collect()
    };

    add(dll.as_bytes());
    for trial in trials {
        add(trial.input.as_bytes());
        add(&bytes_of(&[
            trial.sample_interval,
            trial.symbol_time,
            trial.columns.len() as f64,
        ]));
        add(&bytes_of(&trial.columns.concat()));
        add(&bytes_of(&trial.wave));
    }
    file
}

#[derive(Default)]
pub struct Answers {
    /// In the order of the trials, as far as the host came.
    pub whole: Vec<Answer>,
    /// What it said of the next one.
    pub failure: Option<String>,
}

impl Answers {
    /// A crash leaves the file cut short.
    pub fn read(mut file: &[u8]) -> Self {
        let mut items = std::iter::from_fn(|| {
            let (count, rest) = file.split_first_chunk::<COUNT_BYTES>()?;
            let (item, rest) = rest.split_at_checked(f64::from_le_bytes(*count) as usize)?;
            file = rest;
            Some(item)
        });

        let mut answers = Self::default();
        while let Some(failure) = items.next() {
            if !failure.is_empty() {
                answers.failure = Some(String::from_utf8_lossy(failure).into());
                break;
            }
            answers.whole.extend(next_answer(&mut items));
        }
        answers
    }
}

fn next_answer<'a>(items: &mut impl Iterator<Item = &'a [u8]>) -> Option<Answer> {
    let numbers = |item: &[u8]| {
        let eights = item.as_chunks().0.iter().copied();
        eights.map(f64::from_le_bytes).collect()
    };
    Some(Answer {
        impulse: numbers(items.next()?),
        wave: numbers(items.next()?),
        ticks: numbers(items.next()?),
        output: String::from_utf8_lossy(items.next()?).into(),
    })
}
