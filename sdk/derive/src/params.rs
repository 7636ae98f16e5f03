//! `#[derive(Params)]` on a struct.

use ami_format::ami::reserved::{self, Name};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{DeriveInput, Error, Expr, Field, FieldsNamed, Ident, Result, Type};

use crate::options::{Bounds, ChainOptions, Options, doc_comment};
use crate::validate::{is_name, literal_number, plain_type};

/// Reports the mistakes of all fields at once, and still implements the traits, so that no other error follows.
pub fn expand(input: &DeriveInput, fields: &FieldsNamed) -> TokenStream {
    let mut declarations = Vec::new();
    let mut reads = Vec::new();
    let mut writes = Vec::new();
    let mut watches = Vec::new();
    let mut beside = Vec::new();
    let mut names = Vec::new();
    let mut takes_clock = Vec::new();
    let mut reports_clock = Vec::new();
    let mut written = None;

    // With the span of a field's type, these would be out of reach where a macro_rules! wrote that field.
    let [this, reader, sink, watcher] =
        [quote!(self), quote!(reader), quote!(sink), quote!(watcher)];

    let name = &input.ident;
    let whole = ChainOptions::of(&input.attrs).unwrap_or_else(|error| {
        beside.push(error.into_compile_error());
        ChainOptions::default()
    });
    if whole.need_a_chain() && input.generics.params.is_empty() {
        beside.push(quote!(const _: bool = <#name as ::ami_sdk::Block>::PASSES_NON_FINITE;));
    }
    beside.extend(whole.symbol_rates.iter().filter_map(implausible_rates));

    for field in &fields.named {
        let (Some(ident), kind) = (&field.ident, &field.ty) else {
            continue;
        };
        if is_written(kind) {
            written = Some(ident);
            continue;
        }
        let options = checked_options(field, ident, &mut names).unwrap_or_else(|error| {
            beside.push(error.into_compile_error());
            Options::default()
        });
        if options.key("skip").is_some() {
            reads.push(quote_spanned!(kind.span()=> #ident: ::core::default::Default::default()));
            continue;
        }
        let (name, changes) = (ident.unraw().to_string(), changes(&options));
        declarations
            .push(quote_spanned!(kind.span()=> __params::Declare::<#kind>::field(#name) #changes));
        reads.push(quote_spanned!(kind.span()=> #ident: <#kind as __params::Field>::read(#reader)));
        writes.push(
            quote_spanned!(kind.span()=> <#kind as __params::Field>::write(&#this.#ident, #sink);),
        );
        watches.push(
            quote_spanned!(kind.span()=> <#kind as __params::Field>::watch(&mut #this.#ident, #watcher);),
        );
        let takes = options.reserves(Name::Rx_Use_Clock_Input.text());
        takes_clock
            .push(quote_spanned!(kind.span()=> #takes || <#kind as __params::Field>::TAKES_CLOCK));
        let reports = options.reserves(Name::Rx_Clock_PDF.text());
        reports_clock.push(
            quote_spanned!(kind.span()=> #reports || <#kind as __params::Field>::REPORTS_CLOCK),
        );
        beside.extend(
            constant_range_check(field, &options).filter(|_| input.generics.params.is_empty()),
        );
    }

    // The rates are one more leaf, which no field holds.
    let mut read_rates = None;
    if !whole.symbol_rates.is_empty() {
        let rates = rate_table(&whole.symbol_rates);
        declarations.push(quote!(__params::symbol_rates(#rates)));
        read_rates = Some(quote!(reader.value();));
        writes.push(quote!(sink.leaf();));
        watches.push(quote!(<f64 as __params::Field>::watch(&mut 0.0, watcher);));
    }

    let description = doc_comment(&input.attrs).unwrap_or_default();
    let branch = quote!(__params::Declare::<Self>::branch(#description) #(.and(#declarations))*);
    let declaration = whole_declaration(branch, &whole);
    let has_control = whole.control.is_some();
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    reads.extend(written.map(|field| quote!(#field: __params::Written::since(reader, first))));
    beside.extend(written.map(|field| {
        quote! {
            impl #generics __params::Watched for #name #arguments #bounds {
                fn written(&mut self) -> &mut __params::Written {
                    &mut self.#field
                }
            }
        }
    }));
    quote! {
        #[allow(unused_variables, clippy::all)]
        const _: () = {
            use ::ami_sdk::__private::{ami as __ami, params as __params};
            #(#beside)*
            impl #generics __params::Params for #name #arguments #bounds {}
            impl #generics __params::Field for #name #arguments #bounds {
                const TAKES_CLOCK: bool = false #(|| #takes_clock)*;
                const REPORTS_CLOCK: bool = false #(|| #reports_clock)*;
                const HAS_CONTROL: bool = #has_control;

                fn declare() -> __params::Node {
                    #declaration
                }
                fn read(reader: &mut __params::Reader) -> Self {
                    let first = reader.position();
                    let fields = Self { #(#reads),* };
                    #read_rates
                    fields
                }
                fn write(&self, sink: &mut dyn __params::Sink) {
                    #(#writes)*
                }
                fn watch(&mut self, watcher: &mut __params::Watcher) {
                    #(#watches)*
                }
            }
        };
    }
}

/// Whether this is the field that notices what is written to the others.
pub fn is_written(kind: &Type) -> bool {
    let Type::Path(kind) = kind else {
        return false;
    };
    kind.path
        .segments
        .last()
        .is_some_and(|last| last.ident == "Written")
}

/// Applies the options above the struct to the declaration of its fields.
fn whole_declaration(mut whole: TokenStream, options: &ChainOptions) -> TokenStream {
    if let Some(function) = &options.declare {
        whole = quote!(#function(#whole));
    }
    if let Some(paths) = &options.shown {
        let shown = paths.iter().map(|path| shown(path));
        whole = quote!(#whole #(#shown)* .hide_unlisted());
    }
    quote!(#whole.finish())
}

fn shown(path: &[Ident]) -> TokenStream {
    let [field, rest @ ..] = path else {
        return quote!(.listed());
    };
    let name = field.unraw().to_string();
    let rest = shown(rest);
    quote_spanned!(field.span()=> .with(#name, |parent| &parent.#field, |child| child.hide_if(false) #rest))
}

/// As `[(lowest, highest), ...]`.
pub fn rate_table(rates: &[Bounds]) -> TokenStream {
    let row = |rates: &Bounds| {
        let [lowest, highest] = [&rates.min, &rates.max].map(float);
        quote!((#lowest, #highest))
    };
    let rows = rates.iter().map(row);
    quote!(&[#(#rows),*])
}

fn implausible_rates(rates: &Bounds) -> Option<TokenStream> {
    let lowest = literal_number(&rates.min)?;
    let highest = literal_number(&rates.max)?;
    let message = "give symbols per second, the lower end first, as in 25e9..=32e9";
    (lowest < 1e6 || highest < lowest)
        .then(|| Error::new_spanned(&rates.min, message).into_compile_error())
}

fn checked_options(field: &Field, ident: &Ident, names: &mut Vec<String>) -> Result<Options> {
    let options = Options::of(&field.attrs)?;
    options.validate(Some(&field.ty))?;
    if options.key("skip").is_some() {
        return Ok(options);
    }
    let (name, guilty) = match (&options.rename, &options.reserved) {
        (Some(name), _) => (name.value(), name.span()),
        (_, Some(name)) => (name.to_string(), name.span()),
        _ => (ident.unraw().to_string(), ident.span()),
    };
    if !is_name(&name) {
        return Err(Error::new(
            guilty,
            "a parameter's name is ASCII; add `#[ami(rename = \"...\")]`",
        ));
    }
    if names.contains(&name) {
        return Err(Error::new(
            guilty,
            format!("another field is already called `{name}`; `rename` one of them"),
        ));
    }
    names.push(name);
    Ok(options)
}

/// The calls on a `Declare` that apply the options. Each carries the span of its value, where a type error belongs.
pub fn changes(options: &Options) -> TokenStream {
    let mut calls = TokenStream::new();
    let mut call = |tokens: Option<TokenStream>| calls.extend(tokens);
    call(
        options
            .description
            .as_ref()
            .map(|text| quote!(.description(#text))),
    );
    call(options.key("shared").map(|_| quote!(.shared())));
    call(options.key("safeguard").map(|_| quote!(.safeguard())));
    call(options.key("constant").map(|_| quote!(.constant())));
    call(
        options
            .side
            .as_ref()
            .map(|side| quote!(.side(__ami::Role::#side))),
    );
    let takes = options.takes.as_ref().map(Ident::to_string);
    call(takes.map(|budget| quote!(.takes(#budget))));
    call(options.rename.as_ref().map(|name| quote!(.rename(#name))));
    call(
        options
            .reserved
            .as_ref()
            .and_then(|name| reserved::find(&name.to_string()))
            .map(|row| {
                let name = row.name;
                let usual = format_ident!("{}", row.usages[0].to_string());
                quote!(.reserved(#name, __ami::Usage::#usual))
            }),
    );
    call(
        options
            .usage
            .as_ref()
            .map(|usage| quote!(.usage(__ami::Usage::#usage))),
    );
    call(
        Some(&options.types)
            .filter(|types| !types.is_empty())
            .map(|types| quote!(.types(&[#(__ami::Type::#types),*]))),
    );
    call(
        options
            .hide
            .as_ref()
            .map(|is_hidden| quote!(.hide_if(#is_hidden))),
    );
    call(
        options
            .range
            .as_ref()
            .zip(options.key("range"))
            .map(|(range, key)| {
                let (min, max) = (float(&range.min), float(&range.max));
                quote_spanned!(key.span()=> .range(#min, #max))
            }),
    );
    call(options.ranges.as_ref().map(|ranges| {
        let (minima, maxima): (Vec<_>, Vec<_>) = ranges
            .items
            .iter()
            .map(|range| (float(&range.min), float(&range.max)))
            .unzip();
        quote_spanned!(ranges.key.span()=> .ranges([#(#minima),*], [#(#maxima),*]))
    }));
    call(
        options
            .increment
            .as_ref()
            .map(float)
            .map(|delta| quote!(.increment(#delta))),
    );
    call(options.steps.as_ref().map(|count| quote!(.steps(#count))));
    call(options.list.as_ref().map(|list| {
        let (entries, tips) = (
            &list.items,
            options.tips.iter().flat_map(|tips| &tips.items),
        );
        quote_spanned!(list.key.span()=> .list([#(#entries),*], &[#(#tips),*]))
    }));
    call(options.corner.as_ref().map(|corner| {
        let entries = &corner.items;
        quote_spanned!(corner.key.span()=> .corner([#(#entries),*]))
    }));
    call(
        options
            .labels
            .as_ref()
            .map(|labels| &labels.items)
            .map(|labels| quote!(.labels(&[#(#labels),*]))),
    );
    call(
        options
            .default
            .as_ref()
            .map(|value| quote_spanned!(value.span()=> .default(#value))),
    );
    for (field, nested) in &options.with {
        let (name, nested) = (field.unraw().to_string(), changes(nested));
        call(Some(
            quote_spanned!(field.span()=> .with(#name, |parent| &parent.#field, |child| child #nested)),
        ));
    }
    calls
}

/// A literal is converted here, since `10_000_000_000 as f64` would overflow as an i32.
fn float(number: &Expr) -> TokenStream {
    match literal_number(number).filter(|value| value.is_finite()) {
        Some(value) => quote!(#value),
        None => quote_spanned!(number.span()=> ((#number) as f64)),
    }
}

/// Has the compiler compare a default with its range where constants hide the numbers from this macro.
fn constant_range_check(field: &Field, options: &Options) -> Option<TokenStream> {
    let (default, range) = options.default.as_ref().zip(options.range.as_ref())?;
    let numbers = [default, &range.min, &range.max];
    let is_constant = |number: &&Expr| {
        !["Self", "("]
            .iter()
            .any(|part| number.to_token_stream().to_string().contains(part))
    };
    let is_numeric = matches!(plain_type(&field.ty), Some("Float" | "Integer"));
    let is_hidden = numbers
        .iter()
        .any(|number| literal_number(number).is_none());
    let [value, min, max] = numbers.map(float);
    (is_numeric && is_hidden && numbers.iter().all(is_constant)).then(|| {
        quote_spanned!(default.span()=> const _: () = assert!(#min <= #value && #value <= #max, "the default is outside the range; change it, or widen the range");)
    })
}
