//! The derive macros of `ami-sdk`. Use them through that crate, which documents them.

#![forbid(unsafe_code)]

mod chain;
mod choice;
mod generic;
mod options;
mod params;
mod parts;
mod tables;
mod validate;

use proc_macro::TokenStream;
use syn::{Data, DataStruct, DeriveInput, Error, Fields, FieldsNamed, parse_macro_input};

/// Makes a struct a set of AMI parameters, or an enum the entries of a List.
#[proc_macro_derive(Params, attributes(ami))]
pub fn derive_params(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    match &input.data {
        Data::Enum(variants) => choice::expand(&input, variants),
        Data::Struct(DataStruct {
            fields: Fields::Unit,
            ..
        }) => Ok(params::expand(&input, &syn::parse_quote!({}))),
        _ => named_fields(&input).map(|fields| params::expand(&input, fields)),
    }
    .unwrap_or_else(Error::into_compile_error)
    .into()
}

/// Makes a struct of blocks a block that runs them from top to bottom.
#[proc_macro_derive(Chain, attributes(ami))]
pub fn derive_chain(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    named_fields(&input)
        .map_or_else(Error::into_compile_error, |fields| {
            chain::expand(&input, fields)
        })
        .into()
}

/// Makes a struct the list of the parts in which a block differs from the usual ones.
#[proc_macro_derive(Parts, attributes(ami))]
pub fn derive_parts(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    named_fields(&input)
        .map_or_else(Error::into_compile_error, |fields| {
            parts::expand(&input, fields)
        })
        .into()
}

/// `Clone` and `Debug` for a struct whose fields have them, whether or not its type parameters do.
#[proc_macro_derive(CloneAndDebug)]
pub fn derive_clone_and_debug(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    named_fields(&input)
        .map_or_else(Error::into_compile_error, |fields| {
            generic::expand(&input, fields)
        })
        .into()
}

/// Makes a unit struct stand for tables of filters, one for each corner.
#[proc_macro_derive(CtleTables, attributes(ami))]
pub fn derive_ctle_tables(input: TokenStream) -> TokenStream {
    tables::expand(
        &parse_macro_input!(input as DeriveInput),
        tables::Kind::Filters,
    )
    .into()
}

/// Makes a unit struct stand for saturation curves, one for each corner.
#[proc_macro_derive(SaturationTables, attributes(ami))]
pub fn derive_saturation_tables(input: TokenStream) -> TokenStream {
    tables::expand(
        &parse_macro_input!(input as DeriveInput),
        tables::Kind::Curve,
    )
    .into()
}

fn named_fields(input: &DeriveInput) -> syn::Result<&FieldsNamed> {
    match &input.data {
        Data::Struct(DataStruct {
            fields: Fields::Named(fields),
            ..
        }) => Ok(fields),
        _ => Err(Error::new_spanned(
            &input.ident,
            "each field needs a name, as in `struct Settings { gain_db: f64 }`",
        )),
    }
}
