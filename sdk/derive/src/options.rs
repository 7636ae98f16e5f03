//! Parses `#[ami(...)]` and doc comments.

use ami_format::ami::reserved::{self, Name};
use ami_format::wording::{nearest, one_of};
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{
    Attribute, Error, Expr, ExprLit, Ident, Lit, LitStr, Meta, RangeLimits, Result, Token, token,
};

/// Each option, with an example of it.
const OPTIONS: [(&str, &str); 22] = [
    ("default", "default = 0.5"),
    ("range", "range = 0.0..=1.0"),
    ("ranges", "ranges = [-0.2..=0.0, 0.5..=1.0]"),
    ("increment", "increment = 0.25"),
    ("steps", "steps = 8"),
    ("list", "list = [1, 2, 4]"),
    ("tips", "tips = [\"Low\", \"High\"]"),
    ("corner", "corner = [1.0, 0.9, 1.1]"),
    ("labels", "labels = [\"vin\", \"vout\"]"),
    ("usage", "usage = Out"),
    ("type", "type = UI"),
    ("rename", "rename = \"Gain\""),
    ("reserved", "reserved = Ignore_Bits"),
    ("description", "description = \"Flat gain.\""),
    ("hide", "hide"),
    ("shared", "shared"),
    ("safeguard", "safeguard"),
    ("constant", "constant"),
    ("side", "side = Rx"),
    ("takes", "takes = Rx_Rj"),
    ("skip", "skip"),
    ("with", "with(gain_db(default = 3.0))"),
];

const CONTROL_EXAMPLE: &str = "control = start_up, every_ui = 64";
const SHOW_EXAMPLE: &str = "show(ctle.mode, dfe.taps)";
const RATES_EXAMPLE: &str = "symbol_rates = [16e9, 25e9..=32e9]";
const CHAIN_OPTIONS: [(&str, &str); 6] = [
    ("parallel", "parallel"),
    ("show", SHOW_EXAMPLE),
    ("symbol_rates", RATES_EXAMPLE),
    ("search", "search"),
    ("control", CONTROL_EXAMPLE),
    ("every_ui", CONTROL_EXAMPLE),
];

/// A bracketed list, kept with its key so that errors can point at it.
pub struct Listed<T> {
    pub key: Ident,
    pub items: Vec<T>,
}

pub struct Bounds {
    pub min: Expr,
    pub max: Expr,
}

#[derive(Default)]
pub struct Options {
    /// The options given, in order.
    pub keys: Vec<Ident>,
    pub description: Option<String>,
    pub default: Option<Expr>,
    pub range: Option<Bounds>,
    pub ranges: Option<Listed<Bounds>>,
    pub increment: Option<Expr>,
    pub steps: Option<Expr>,
    pub list: Option<Listed<Expr>>,
    pub tips: Option<Listed<LitStr>>,
    pub corner: Option<Listed<Expr>>,
    pub labels: Option<Listed<LitStr>>,
    pub usage: Option<Ident>,
    pub types: Vec<Ident>,
    pub rename: Option<LitStr>,
    pub reserved: Option<Ident>,
    pub side: Option<Ident>,
    pub takes: Option<Ident>,
    pub hide: Option<Expr>,
    pub with: Vec<(Ident, Options)>,
}

impl Options {
    pub fn of(attributes: &[Attribute]) -> Result<Self> {
        let mut options = Self {
            description: doc_comment(attributes),
            ..Self::default()
        };
        for attribute in attributes
            .iter()
            .filter(|attribute| attribute.path().is_ident("ami"))
        {
            attribute.parse_nested_meta(|meta| options.parse(&meta))?;
        }
        Ok(options)
    }

    pub fn key(&self, name: &str) -> Option<&Ident> {
        self.keys.iter().find(|key| *key == name)
    }

    /// Whether these options, or those for a nested field, declare the reserved parameter `name`.
    pub fn reserves(&self, name: &str) -> bool {
        self.reserved.as_ref().is_some_and(|own| own == name)
            || self.with.iter().any(|(_, nested)| nested.reserves(name))
    }

    fn parse(&mut self, meta: &ParseNestedMeta) -> Result<()> {
        let key = meta.path.require_ident()?.clone();
        let name = key.to_string();
        if let Some((_, example)) = CHAIN_OPTIONS.iter().find(|(known, _)| *known == name) {
            return Err(meta.error(format!(
                "`{name}` is for a whole chain; put `#[ami({example})]` above the struct"
            )));
        }
        let Some((_, example)) = OPTIONS.iter().find(|(known, _)| *known == name) else {
            let nearest = nearest(&name, OPTIONS.map(|(known, _)| known));
            let example = OPTIONS
                .iter()
                .find(|(known, _)| Some(*known) == nearest)
                .map_or("", |(_, example)| example);
            let all = one_of(OPTIONS.map(|(known, _)| known));
            return Err(meta.error(format!(
                "unknown option `{name}`; did you mean `{example}`?\nthe options are {all}"
            )));
        };
        if name != "with" && self.key(&name).is_some() {
            return Err(meta.error(format!("`{name}` is given twice; keep one")));
        }
        self.keys.push(key.clone());
        if name == "with" {
            return meta.parse_nested_meta(|field| {
                let nested = Self::of_nested(&field)?;
                self.with
                    .push((field.path.require_ident()?.clone(), nested));
                Ok(())
            });
        }
        self.parse_value(key, meta)
            .map_err(|error| like(error, example))
    }

    /// What follows a field's name in `with`: its options in parentheses, or a dot and a field of its own.
    fn of_nested(field: &ParseNestedMeta) -> Result<Self> {
        let mut options = Self::default();
        if field.input.parse::<Option<Token![.]>>()?.is_some() {
            let inner: Ident = field.input.parse()?;
            options.with.push((inner, Self::of_nested(field)?));
        } else {
            field.parse_nested_meta(|meta| options.parse(&meta))?;
        }
        Ok(options)
    }

    fn parse_value(&mut self, key: Ident, meta: &ParseNestedMeta) -> Result<()> {
        if key == "hide" && !meta.input.peek(Token![=]) {
            self.hide = Some(syn::parse_quote!(true));
            return Ok(());
        }
        if ["skip", "shared", "safeguard", "constant"]
            .iter()
            .any(|flag| key == flag)
        {
            return if meta.input.peek(Token![=]) {
                Err(meta.error("it takes no value"))
            } else {
                Ok(())
            };
        }
        let input = meta.value()?;
        match &*key.to_string() {
            "hide" => self.hide = Some(input.parse()?),
            "default" => self.default = Some(input.parse()?),
            "range" => self.range = Some(bounds(input)?),
            "ranges" => self.ranges = Some(listed(key, input, bounds)?),
            "increment" => self.increment = Some(input.parse()?),
            "steps" => self.steps = Some(input.parse()?),
            "list" => self.list = Some(listed(key, input, |input| input.parse())?),
            "corner" => self.corner = Some(listed(key, input, |input| input.parse())?),
            "tips" => self.tips = Some(listed(key, input, |input| input.parse())?),
            "labels" => self.labels = Some(listed(key, input, |input| input.parse())?),
            "usage" => self.usage = Some(selection(input, &["In", "Out", "InOut", "Info", "Dep"])?),
            "type" if input.peek(token::Bracket) => {
                self.types = listed(key, input, type_name)?.items
            }
            "type" => self.types = vec![type_name(input)?],
            "rename" => self.rename = Some(input.parse()?),
            "side" => self.side = Some(selection(input, &["Tx", "Rx"])?),
            "takes" => self.takes = Some(selection(input, &reserved::RX_JITTER.map(Name::text))?),
            "reserved" => self.reserved = Some(input.parse()?),
            _ => self.description = Some(input.parse::<LitStr>()?.value()),
        }
        Ok(())
    }
}

/// The options above a struct, which are those of a chain.
#[derive(Default)]
pub struct ChainOptions {
    /// The cost function of `search`.
    pub cost: Option<Expr>,
    pub control: Option<Control>,
    pub is_parallel: bool,
    /// The dotted paths that a customer sees, if they are listed.
    pub shown: Option<Vec<Vec<Ident>>>,
    pub symbol_rates: Vec<Bounds>,
    /// A function that changes the finished declaration, for a block whose type parameters do.
    pub declare: Option<Expr>,
}

pub struct Control {
    pub function: Expr,
    pub every_ui: Expr,
}

impl ChainOptions {
    pub fn of(attributes: &[Attribute]) -> Result<Self> {
        let mut options = Self::default();
        let mut function: Option<Expr> = None;
        let mut every_ui = None;

        for attribute in attributes
            .iter()
            .filter(|attribute| attribute.path().is_ident("ami"))
        {
            attribute.parse_nested_meta(|meta| {
                let has_value = meta.input.peek(Token![=]);
                match &*meta.path.require_ident()?.to_string() {
                    "search" if has_value => options.cost = Some(meta.value()?.parse()?),
                    "search" => options.cost = Some(syn::parse_quote!(::ami_sdk::Init::lack_of_snr)),
                    "parallel" => options.is_parallel = true,
                    "declare" => options.declare = Some(meta.value()?.parse()?),
                    "show" => {
                        let paths = paths(meta.input).map_err(|error| like(error, SHOW_EXAMPLE))?;
                        options.shown.get_or_insert_default().extend(paths);
                    }
                    "symbol_rates" => {
                        let rates = meta.value().and_then(symbol_rates);
                        options.symbol_rates = rates.map_err(|error| like(error, RATES_EXAMPLE))?;
                    }
                    "control" if has_value => function = Some(meta.value()?.parse()?),
                    "every_ui" if has_value => every_ui = Some(meta.value()?.parse()?),
                    "control" | "every_ui" => {
                        return Err(meta.error(format!("it needs a value; write `{CONTROL_EXAMPLE}`")));
                    }
                    _ => {
                        let message = "`#[ami(...)]` belongs on a field; move it to one. A chain itself takes `search`, `show`, `symbol_rates`, `parallel`, `control` and `every_ui`";
                        return Err(Error::new_spanned(attribute, message));
                    }
                }
                Ok(())
            })?;
        }

        options.control = match (function, every_ui) {
            (Some(function), Some(every_ui)) => Some(Control { function, every_ui }),
            (None, None) => None,
            (Some(lone), None) | (None, Some(lone)) => {
                let message =
                    format!("`control` and `every_ui` go together; write `{CONTROL_EXAMPLE}`");
                return Err(Error::new_spanned(lone, message));
            }
        };
        Ok(options)
    }

    /// Whether any of them does nothing without `derive(Chain)`.
    pub fn need_a_chain(&self) -> bool {
        self.cost.is_some()
            || self.control.is_some()
            || self.is_parallel
            || !self.symbol_rates.is_empty()
    }
}

fn like(error: Error, example: &str) -> Error {
    Error::new(error.span(), format!("{error}; write it like `{example}`"))
}

fn paths(input: ParseStream) -> Result<Vec<Vec<Ident>>> {
    let content;
    syn::parenthesized!(content in input);
    let path = |input: ParseStream| {
        let names = Punctuated::<Ident, Token![.]>::parse_separated_nonempty(input)?;
        Ok(names.into_iter().collect())
    };
    Ok(content
        .parse_terminated(path, Token![,])?
        .into_iter()
        .collect())
}

/// One rate or range, or a list of them.
fn symbol_rates(input: ParseStream) -> Result<Vec<Bounds>> {
    let rate = |rate: Expr| match rate {
        Expr::Range(_) => bounds_of(rate),
        _ => Ok(Bounds {
            min: rate.clone(),
            max: rate,
        }),
    };
    match input.parse()? {
        Expr::Array(list) if list.elems.is_empty() => {
            Err(Error::new_spanned(list, "it needs a rate"))
        }
        Expr::Array(list) => list.elems.into_iter().map(rate).collect(),
        one => Ok(vec![rate(one)?]),
    }
}

fn listed<T>(
    key: Ident,
    input: ParseStream,
    item: fn(ParseStream) -> Result<T>,
) -> Result<Listed<T>> {
    let content;
    syn::bracketed!(content in input);
    Ok(Listed {
        key,
        items: content
            .parse_terminated(item, Token![,])?
            .into_iter()
            .collect(),
    })
}

fn bounds(input: ParseStream) -> Result<Bounds> {
    bounds_of(input.parse()?)
}

fn bounds_of(range: Expr) -> Result<Bounds> {
    match range {
        Expr::Range(syn::ExprRange {
            start: Some(min),
            end: Some(max),
            limits: RangeLimits::Closed(_),
            ..
        }) => Ok(Bounds {
            min: *min,
            max: *max,
        }),
        other => Err(Error::new_spanned(other, "a range includes both its ends")),
    }
}

fn type_name(input: ParseStream) -> Result<Ident> {
    selection(
        input,
        &["Float", "UI", "Tap", "Integer", "String", "Boolean"],
    )
}

fn selection(input: ParseStream, choices: &[&str]) -> Result<Ident> {
    let word = Ident::parse_any(input)?;
    if choices.iter().any(|choice| word == choice) {
        return Ok(word);
    }
    Err(Error::new_spanned(
        word,
        format!("expected {}", one_of(choices)),
    ))
}

/// The first paragraph of the doc comment, on one line. The rest is for readers of the Rust code.
pub fn doc_comment(attributes: &[Attribute]) -> Option<String> {
    let mut text = String::new();
    for attribute in attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("doc"))
    {
        if let Meta::NameValue(pair) = &attribute.meta
            && let Expr::Lit(ExprLit {
                lit: Lit::Str(line),
                ..
            }) = &pair.value
        {
            text += &(line.value() + "\n");
        }
    }
    let lines = text
        .lines()
        .map(str::trim)
        .skip_while(|line| line.is_empty())
        .take_while(|line| !line.is_empty());
    Some(lines.collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
}
