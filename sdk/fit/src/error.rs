//! Why data could not be fitted.

/// What is at fault. A message names an option by its key between guillemets, as in `‹input_column›`.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // The message describes each variant and its fields.
#[rustfmt::skip]
pub enum Error {
    // The file.
    #[error(transparent)]
    Table(#[from] ami_data::Error),
    #[error(transparent)]
    FilterTable(#[from] ami_format::ReadError),
    #[error(transparent)]
    Host(#[from] ami_host::Error),
    #[error("it has fewer than four rows of numbers under one set of headings")]
    TooFewRows,
    #[error("it has more than {0} curves")]
    TooManyCurves(usize),

    // The axis.
    #[error("it looks like a DC sweep; add ‹saturation› to fit a curve to it")]
    DcSweep,
    #[error("line {0} is out of order; sort each setting's rows by frequency or time")]
    OutOfOrder(usize),
    #[error("{column} is {quantity}; export it in seconds or hertz, or give its unit with ‹unit›")]
    ForeignAxis { column: String, quantity: String },
    #[error("its times run to {0}, in a unit that it does not name; give that with ‹unit›, as in ‹unit› s or ‹unit› ns")]
    NoTimeUnit(f64),
    #[error("its first column runs to {0}, in a unit that it does not name; give that with ‹unit›, as in ‹unit› Hz, ‹unit› GHz or, for times, ‹unit› ns")]
    NoAxisUnit(f64),
    #[error("{0} could be in rad/s or in Hz; say which with ‹unit› rad/s or ‹unit› Hz")]
    MaybeAngular(String),
    #[error("it has different gains at {0:e} Hz, and at many other frequencies; export the frequencies with more digits, or add a column that tells its curves apart")]
    RepeatedFrequencies(f64),
    #[error("its frequencies do not rise from 0 to at most 1e15 Hz; check the first column, and ‹unit›")]
    ImplausibleFrequencies,
    #[error("columns that belong together have different frequencies; export them from one sweep")]
    DifferentFrequencies,
    #[error("its two legs have different times; export them from one run, or export their difference")]
    DifferentTimes,

    // Which columns are meant.
    #[error("‹column› and ‹input_column› are for tables of responses; every row of a GPZ table is taken")]
    ColumnsOfGpz,
    #[error("‹column› and ‹input_column› are for tables of responses; ‹ports› chooses in a Touchstone file")]
    ColumnsOfTouchstone,
    #[error("{column} is {quantity}; export a voltage or a gain")]
    NoVoltage { column: String, quantity: String },
    #[error("by its headings it holds only an input; export the output too, or see ‹saturation›")]
    OnlyInput,
    #[error("`{input}` {sign}; give ‹input_column› {choice} to divide the output by it, or ‹column› with {choices} to fit that as it is")]
    InputBesideOutput { input: String, sign: &'static str, choice: String, choices: String },
    #[error("`{first}` and `{second}` look like the two legs of one signal; give ‹column› {difference} for their difference, or ‹column› for each to fit them as two settings")]
    TwoLegs { first: String, second: String, difference: String },
    #[error("it holds a reflection or several S-parameters; give ‹column› with the one to fit: {0}")]
    SParameters(String),
    #[error("its curves could be settings of one circuit, or its different nodes; give ‹column› for each output and ‹input_column› for an input, with {0}")]
    SettingsOrNodes(String),
    #[error("its {count} columns of values do not pair up as {form}; give each curve both, choose with ‹column›, or say what they are with ‹format›")]
    Unpaired { count: usize, form: String },
    #[error("{column}: {cause}; ‹column› chooses another")]
    OfColumn { column: String, cause: Box<Error> },

    // What the numbers of a frequency response are.
    #[error("use ri, db-deg, db-rad, mag-deg, mag-rad, db, mag, step or gpz")]
    UnknownFormat,
    #[error("no heading says what its columns hold; say it with ‹format› ri, db-deg, db-rad, mag-deg, mag-rad, db or mag")]
    NoFormat,
    #[error("its phases could be degrees or radians; say which with ‹format› {0}-deg or {0}-rad")]
    DegreesOrRadians(&'static str),
    #[error("its gains could be decibels or ratios; say which with ‹format› {0}")]
    DecibelsOrRatios(&'static str),
    #[error("only some of its gains are headed as dB; choose with ‹column›, or give ‹format›")]
    PartlyDecibels,
    #[error("{0} has negative values, which no magnitude has; export the magnitude and the phase, or say what it holds with ‹format›")]
    NegativeMagnitude(String),
    #[error("{column} is in {unit}, which is no gain of a voltage; give ‹input_column›, or ‹format› db or db-deg to take it as one")]
    PowerLevel { column: String, unit: String },
    #[error("of {0} and {1} one is a power and one a voltage; export both in one unit")]
    PowerAndVoltage(String, String),
    #[error("two legs cannot be subtracted without their phases; export those, or the difference")]
    LegsWithoutPhase,
    #[error("its gain at {hertz:e} Hz is {gain:e}, which no filter has; check ‹format›")]
    ImplausibleGain { hertz: f64, gain: f64 },
    #[error("it has {count} points to fit, and {fewest} are the fewest; {fix}")]
    TooFewPoints { count: usize, fewest: usize, fix: &'static str },

    // A step response.
    #[error("by its heading {0} is no step response; choose one with ‹column›, or give ‹format› step if it is one")]
    HeadedAsNoStep(String),
    #[error("it lasts {0:.1e} s, and a step response lasts 0.1 ps to 1 s; check the times' order, and give their unit with ‹unit›")]
    ImplausibleDuration(f64),
    #[error("it ends where it began, so it is no step response")]
    NoHeight,
    #[error("it swings to and fro, so it is no step response; ‹saturation› takes waveforms")]
    Swinging,
    #[error("near its end it still moves by {percent:.0}% of its height, so it is no step response that has settled; simulate for longer")]
    Unsettled { percent: f64 },
    #[error("its points are {spacing:.2e} s apart, too far to show {hertz:.2e} Hz; lower ‹max_frequency›")]
    TooCoarse { spacing: f64, hertz: f64 },
    #[error("as to its input, {0}")]
    OfInput(Box<Error>),

    // A saturation curve.
    #[error("a sweep has four or more rows of an input and an output in volts")]
    ShortSweep,
    #[error("it holds a frequency response; leave out ‹saturation› to fit poles and zeros to it")]
    FrequencyResponse,
    #[error("{column} is {quantity}; a saturation curve needs a DC sweep or waveforms, in volts")]
    NotVolts { column: String, quantity: String },
    #[error("its input and its output share fewer than four rows; export them side by side")]
    NoSharedRows,
    #[error("its input or its output does not change, or is over 100 V; check the columns and their units")]
    ImplausibleSwing,
    #[error("it has too few different inputs")]
    TooFewInputs,
    #[error("a heading or a file's name says that the output comes first; give the input's file first, or ‹input_column› if that is so already")]
    OutputFirst,
    #[error("the gain grows with the signal, as it would with the output taken for the input; give the input first, or head the two `in` and `out`")]
    Expands,
    /// The filter cannot run at the waveforms' time step.
    #[error("{0}")]
    Sampling(ami_sdk::Error),
}
