//! Finds the traces that a user names, and names traces so that a user can.

use std::ops::Index;

use ami_format::sheet::Heading;
use ami_format::wording::{excerpt, one_of};

use crate::error::{Error, Offer};
use crate::probe::Probe;
use crate::traces::Trace;

/// What a user can choose: one trace, or the two of a complex gain.
#[derive(Clone, Copy, Debug)]
pub struct Curve<'a> {
    /// The value, the gain or the real part. It gives the curve its name.
    pub first: &'a Trace,
    /// The phase or the imaginary part, of the same run.
    pub second: Option<&'a Trace>,
}

impl<'a> Curve<'a> {
    /// A curve of one trace.
    pub fn alone(first: &'a Trace) -> Self {
        let second = None;
        Self { first, second }
    }

    /// Its one or two traces.
    pub fn traces(self) -> impl Iterator<Item = &'a Trace> {
        [self.first].into_iter().chain(self.second)
    }
}

/// A signal, as the places of its curves in [`Columns`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Legs {
    /// The signal, or its positive leg.
    pub positive: usize,
    /// The leg that is subtracted.
    pub negative: Option<usize>,
}

impl Legs {
    fn single(positive: usize) -> Self {
        let negative = None;
        Self { positive, negative }
    }

    /// Its one or two places.
    pub fn places(self) -> impl Iterator<Item = usize> {
        [self.positive].into_iter().chain(self.negative)
    }
}

/// What a user gave for an option that chooses a column.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// The option's key, such as `input_column`.
    pub key: &'static str,
    /// A heading or its words, a column's number or a run; then perhaps `-` and another; then perhaps `@` and a run.
    pub choice: Option<&'a str>,
}

impl<'a> Request<'a> {
    /// For the option `input_column`.
    pub fn input(choice: Option<&'a str>) -> Self {
        let key = "input_column";
        Self { key, choice }
    }

    /// For the option `column`.
    pub fn output(choice: Option<&'a str>) -> Self {
        let key = "column";
        Self { key, choice }
    }
}

/// Which curves a message offers.
#[derive(Clone, Copy, Debug)]
pub enum Listing {
    /// The first so many, each with its run if it needs that.
    First(usize),
    /// Those of one run, where a choice takes its column in every run.
    ByRun,
}

/// The curves of a file, among which a user chooses. Each is known by its place.
#[derive(Clone, Debug)]
pub struct Columns<'a> {
    /// Run by run, and in each from left to right.
    pub curves: Vec<Curve<'a>>,
    listing: Listing,
}

impl Index<usize> for Columns<'_> {
    type Output = Trace;

    /// The first trace of a curve.
    fn index(&self, place: usize) -> &Trace {
        self.curves[place].first
    }
}

impl<'a> Columns<'a> {
    /// `listing` is for the messages.
    pub fn new(curves: impl IntoIterator<Item = Curve<'a>>, listing: Listing) -> Self {
        let curves = curves.into_iter().collect();
        Self { curves, listing }
    }

    /// The heading of a curve.
    pub fn heading(&self, place: usize) -> &'a Heading {
        self.curves[place].first.heading()
    }

    /// The places of the curves that pass a test.
    pub fn places(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.curves.len())
            .filter(|place| test(*place))
            .collect()
    }

    /// The signals that a user chose, which must exist. Without a choice, the curves that pass the first of the
    /// `usual` tests that any passes.
    pub fn choose(
        &self,
        request: Request,
        usual: &[&dyn Fn(usize) -> bool],
    ) -> Result<Vec<Legs>, Error> {
        let Some(choice) = request.choice else {
            return Ok(self
                .first_passing(usual)
                .into_iter()
                .map(Legs::single)
                .collect());
        };
        let found = self.fitting(choice);
        if !found.is_empty() {
            return Ok(found);
        }

        let mut offer = self.offer(request);
        let last = self.curves.len().saturating_sub(1);
        if matches!(self.listing, Listing::ByRun) && last > 0 && self[0].run != self[last].run {
            offer.in_run = format!(
                ", and for one run as in {}",
                as_typed(&self.choice_of(last))
            );
        }
        Err(Error::NoColumn(excerpt(choice), offer))
    }

    /// Keeps the signals whose positive leg passes the test, if there are any.
    pub fn prefer(found: &mut Vec<Legs>, test: impl Fn(usize) -> bool) {
        if found.iter().any(|legs| test(legs.positive)) {
            found.retain(|legs| test(legs.positive));
        }
    }

    /// The error for a `subject`, such as `its input`, that no single signal was found for.
    pub fn unclear(&self, subject: &str, request: Request) -> Error {
        Error::UnclearColumn(subject.into(), self.offer(request))
    }

    /// What a user can give for the option of this request.
    pub fn offer(&self, request: Request) -> Offer {
        Offer {
            key: request.key,
            choices: self.choices(),
            in_run: String::new(),
        }
    }

    /// The choices that a message lists, as `a, b or c`.
    pub fn choices(&self) -> String {
        let places = self.places(|place| match self.listing {
            Listing::First(count) => place < count,
            Listing::ByRun => self[place].run == self[0].run,
        });
        one_of(places.into_iter().map(|place| self.typed(place, None)))
    }

    /// The choice of a curve, or of the difference of two, as it can be pasted into a shell.
    pub fn typed(&self, positive: usize, negative: Option<usize>) -> String {
        let places = Legs { positive, negative }.places();
        as_typed(
            &places
                .map(|place| self.name(place))
                .collect::<Vec<_>>()
                .join("-"),
        )
    }

    /// The shortest choice that gives this curve, as the listing has it.
    pub fn name(&self, place: usize) -> String {
        let Listing::ByRun = self.listing else {
            return self.choice_of(place);
        };
        let places = self.places(|other| self[other].run == self[place].run);
        let run = Self::new(places.iter().map(|other| self.curves[*other]), self.listing);
        run.choice_of(places.partition_point(|other| *other < place))
    }

    /// A warning, where a number is one column's place and another's name, as above an oscilloscope's channels.
    pub fn clash(&self, choice: &str) -> Option<String> {
        let taken = self.fitting(choice).first()?.positive;
        let named = self.places(|place| self.heading(place).stem() == choice.trim());
        let other = named.first().filter(|_| !named.contains(&taken))?;
        Some(format!(
            "{choice} is taken as a column's place, which gives {}; for the column of that name, give {}",
            self[taken].column.quoted(),
            as_typed(&self.choice_of(*other))
        ))
    }

    /// Every signal that fits a choice.
    pub fn fitting(&self, choice: &str) -> Vec<Legs> {
        let everywhere = self.in_run(choice, "");
        match choice.rsplit_once('@') {
            Some((name, run)) if everywhere.is_empty() => self.in_run(name, run),
            _ => everywhere,
        }
    }

    fn in_run(&self, name: &str, run: &str) -> Vec<Legs> {
        let named = |name: &str| {
            let mut places = self.named(name.trim());
            places.retain(|place| is_run(&self[*place].run, run));
            places
        };
        let whole = named(name);
        if !whole.is_empty() {
            return whole.into_iter().map(Legs::single).collect();
        }

        let difference = name.match_indices('-').find_map(|(at, _)| {
            let [positive, negative] = [&name[..at], &name[at + 1..]].map(named);
            let is_paired = positive.len() == negative.len() && positive != negative;
            let both = positive.into_iter().zip(negative.into_iter().map(Some));
            is_paired.then(|| {
                both.map(|(positive, negative)| Legs { positive, negative })
                    .collect()
            })
        });
        difference.unwrap_or_default()
    }

    /// By the strictest test that any curve passes.
    fn named(&self, name: &str) -> Vec<usize> {
        let wanted = words(name);
        if wanted.is_empty() {
            return Vec::new();
        }
        let number = name.parse::<usize>().ok();
        let has_words = |trace: &Trace| {
            let all = words(&format!("{} {}", trace.heading().text(), trace.run));
            wanted.iter().all(|word| all.contains(word))
        };

        let traces = |place: usize| self.curves[place].traces();
        let headings = |place: usize| traces(place).map(Trace::heading);
        self.first_passing(&[
            &|place| headings(place).any(|heading| heading.text().eq_ignore_ascii_case(name)),
            &|place| number.is_some() && traces(place).any(|trace| trace.column.number == number),
            &|place| headings(place).any(|heading| words(heading.text()) == wanted),
            &|place| headings(place).any(|heading| words(&heading.stem()) == wanted),
            &|place| number.is_none() && is_run(&self[place].run, name),
            &|place| number.is_none() && traces(place).any(has_words),
        ])
    }

    fn first_passing(&self, tests: &[&dyn Fn(usize) -> bool]) -> Vec<usize> {
        let mut found = tests.iter().map(|test| self.places(test));
        found.find(|places| !places.is_empty()).unwrap_or_default()
    }

    /// The shortest choice that gives this curve alone.
    fn choice_of(&self, place: usize) -> String {
        let Curve { first, second } = self.curves[place];
        let heading = first.heading();
        let stem = Some(heading.stem()).filter(|stem| second.is_some() && !stem.contains(' '));
        let number = first.column.number.map(|number| number.to_string());
        let names = [stem, Some(heading.text().into()), number.clone()];
        let names = names
            .into_iter()
            .flatten()
            .filter(|name| excerpt(name) == *name);

        let in_run = names.clone().map(|name| format!("{name}@{}", first.run));
        let is_unique = |choice: &String| {
            !choice.contains('\'') && self.fitting(choice) == [Legs::single(place)]
        };
        let unique = names.chain(in_run).find(is_unique);
        unique.or(number).unwrap_or_default()
    }
}

/// `run 1` is not the run that has `code 1` in its title.
fn is_run(run: &str, wanted: &str) -> bool {
    let [run, wanted] = [run, wanted].map(words);
    wanted.is_empty() || run.windows(wanted.len()).any(|words| words == wanted)
}

/// In lower case. A sign stays, so that `a-b` is never taken for `b-a`.
fn words(text: &str) -> Vec<String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && !".-+".contains(c));
    let words = words.filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

fn as_typed(choice: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-+./@=".contains(c);
    let quote = if choice.chars().all(is_plain) {
        ""
    } else {
        "'"
    };
    format!("{quote}{choice}{quote}")
}
