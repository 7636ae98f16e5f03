//! The rules, each with the stable code that names it.

use std::fmt;

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The file works, but deserves a look.
    Warning,
    /// The file breaks the standard.
    Error,
}

#[derive(PartialEq)]
enum Class {
    Error,
    Warning,
    /// We read it; the official checker does not.
    Rejected,
}

macro_rules! codes {
    ($($text:literal $name:ident $class:ident $summary:literal)*) => {
        /// A rule. Its text form, such as `A010`, never changes meaning.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $summary] $name),*
        }

        impl Code {
            /// Every rule.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            fn row(self) -> (&'static str, Class, &'static str) {
                match self {
                    $(Self::$name => ($text, Class::$class, $summary)),*
                }
            }
        }
    };
}

codes! {
    "T001" Unreadable Error "The file cannot be read, is too large, or is of no known kind"
    "T002" Encoding Rejected "UTF-16, or a byte-order mark"
    "T003" NotAscii Rejected "A character that is not printable ASCII"
    "T004" BareCarriageReturn Rejected "Lines end in a bare carriage return"
    "A001" TreeSyntax Error "Unbalanced parentheses or quotes, or a tree past the limits"
    "A002" Layout Error "A branch is missing, empty, out of order or unknown"
    "A003" Leaf Error "A parameter has an unknown or repeated leaf"
    "A004" UsageLeaf Error "Usage is missing or unknown"
    "A005" TypeLeaf Error "Type is missing or unknown"
    "A006" FormatLeaf Error "The format is missing, doubled, or has the wrong number of values"
    "A007" ValueType Error "A value is not of the parameter's type"
    "A008" FormatMismatch Error "The format does not suit the type or the usage"
    "A009" Bounds Error "typ is not between min and max, or the step is not positive"
    "A010" DefaultForbidden Error "Default is given with a format or a usage that forbids it"
    "A011" DefaultIllegal Error "Default is not one of the legal values"
    "A012" DuplicateParameter Error "Two parameters of one group have the same name"
    "A013" TapName Error "A Tap is not named by a whole number"
    "A014" Tips Error "List_Tip does not match its List"
    "A015" TipsTooNew Warning "List_Tip before version 6.0"
    "A016" TableShape Error "A table's rows, types or labels disagree"
    "A017" DepWithoutResolve Error "Usage Dep without Resolve_Exists True"
    "A018" OldHabit Rejected "In a 5.0 file, NA as a bound or Default beside Value"
    "A020" AmiVersion Error "AMI_Version is invalid or is not first"
    "A021" DraftVersion Rejected "AMI_Version is \"2.0\""
    "A022" ReservedMissing Error "A required reserved parameter is missing"
    "A023" ReservedName Error "An unknown name among the reserved parameters, or a reserved one outside them"
    "A024" ReservedShape Error "A reserved parameter has the wrong usage, type or format"
    "A025" ReservedTooNew Error "A reserved parameter is newer than the file's version"
    "A026" ReservedSide Error "A reserved parameter belongs to the other end of the link"
    "A027" ReservedCompanion Error "A reserved parameter lacks another that it needs, or stands beside one that excludes it"
    "A028" ReservedValue Error "A reserved parameter has a value it may not have"
    "A029" NoProcessing Error "Init_Returns_Impulse and GetWave_Exists are both False"
    "A030" ThresholdOrder Warning "The PAM4 thresholds do not rise"
    "A031" NestedName Rejected "A reserved or special parameter's name stands inside a group"
    "A032" NoNumbers Rejected "PAM_Thresholds or PAM_Offsets holds no number"
    "I001" IbisVersion Error "The first keyword is not a valid IBIS Ver"
    "I002" UnknownKeyword Error "An unknown keyword"
    "I003" UncheckedKeyword Warning "An unknown keyword in a version 8.0 file, kept unchecked"
    "I004" MisplacedKeyword Error "A keyword outside its scope, or not in column 1"
    "I005" Repeated Error "A keyword or subparameter stands twice"
    "I006" MissingKeyword Error "A required keyword is missing"
    "I007" TooNew Error "A keyword, subparameter or selection is newer than the file's version"
    "I008" LineLength Error "A line is too long"
    "I009" FileName Error "A file name is illegal, or is not the file's own"
    "I010" CommentChar Error "An illegal comment character"
    "I011" Name Error "A name is missing or too long"
    "I012" UnknownSubparameter Error "Text that is no subparameter of its keyword"
    "I013" MissingSubparameter Error "A required subparameter is missing"
    "I014" Selection Error "A word that is not among the selections"
    "I015" NotANumber Error "Something else stands where a number must"
    "I016" Columns Error "A row has the wrong number of columns"
    "I017" RowCount Error "A table has too few or too many rows"
    "I018" DuplicateName Error "Two pins, models or components have one name"
    "I019" Reference Error "A name refers to nothing"
    "I020" MissingThreshold Warning "Vmeas, Vinl or Vinh is missing"
    "I021" CurrentSign Warning "An I-V table slopes the wrong way"
    "I022" RampValue Error "A ramp is not a fraction of two positive numbers"
    "I023" RampAgainstIv Warning "A ramp's dV is more than 5% from what the I-V tables give"
    "I024" SubmodelMode Error "A submodel's mode does not suit the model's type"
    "I025" ModelType Error "A keyword or subparameter does not suit the model's type"
    "I026" Executable Error "An Executable line is malformed, repeated or of the wrong kind"
    "I027" ParameterTrees Rejected "The file has a block of parameter trees"
    "I028" WaveformAgainstIv Error "An end of a waveform is more than 10% of its swing from what the I-V tables give"
    "I029" WaveformNearIv Warning "An end of a waveform is more than 2% of its swing from what the I-V tables give"
    "I030" AfterEnd Rejected "Text follows the keyword End"
    "I031" OldLimit Rejected "A name or a table passes a limit from before IBIS 4.0, or only blanks make a line too long"
    "I032" Punctuation Rejected "An `=` is missing or surplus, or blanks pad a keyword's name"
    "I033" AmiExtension Rejected "The name of a parameter file does not end in .ami"
    "I034" FileNameCase Warning "File Name differs from the file's own only in case"
    "I035" Sections Error "A package pin has no section, or more than Number Of Sections"
    "L001" MissingFile Error "A named file does not exist"
    "L002" Platform Error "A library is not for the platform its line names"
    "L003" MissingExport Error "A library lacks a function it must export"
    "L004" Ts4file Error "A Ts4file cannot be simulated"
}

impl Code {
    /// What the rule is about, in one line.
    pub fn summary(self) -> &'static str {
        self.row().2
    }

    /// Whether we read such a file although the official checker rejects it.
    pub fn is_rejected_by_ibischk(self) -> bool {
        self.row().1 == Class::Rejected
    }

    /// `strict` makes an error of what [the official checker rejects](Self::is_rejected_by_ibischk).
    pub fn severity(self, strict: bool) -> Severity {
        match self.row().1 {
            Class::Error => Severity::Error,
            Class::Rejected if strict => Severity::Error,
            _ => Severity::Warning,
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.row().0)
    }
}

impl serde::Serialize for Code {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
