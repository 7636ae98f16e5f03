//! `#[derive(CtleTables)]` and `#[derive(SaturationTables)]`: fitted tables, read while the model is compiled.

use std::path::{Path, PathBuf};

use ami_format::fitted::{self, Filter};
use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Error, LitInt, LitStr};

const CORNERS: [&str; 3] = ["typ", "slow", "fast"];
const EXAMPLE: &str = "#[ami(typ = \"table.csv\", slow = \"slow.csv\", fast = \"fast.csv\")]";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Filters,
    Curve,
}

#[derive(Default)]
struct Options {
    /// For each corner.
    files: [Option<LitStr>; 3],
    are_read_at_init: bool,
    slices: Option<LitInt>,
}

/// A mistake still implements the traits, so that no other error follows.
pub fn expand(input: &DeriveInput, kind: Kind) -> TokenStream {
    let items = items(input, kind).unwrap_or_else(|error| {
        let error = error.into_compile_error();
        quote! {
            const ROWS: usize = 1;
            fn rows(_: usize, _: &str) -> ::ami_sdk::Result<::std::vec::Vec<Self::Row>> { #error }
        }
    });
    let (marker, row) = match kind {
        Kind::Filters => (quote!(CtleTables), quote!(::ami_sdk::__private::Filter)),
        Kind::Curve => (quote!(SaturationTables), quote!([f64; 2])),
    };

    let name = &input.ident;
    quote! {
        impl ::ami_sdk::blocks::#marker for #name {}
        #[allow(clippy::all)]
        impl ::ami_sdk::__private::Tables for #name {
            type Row = #row;
            #items
        }
    }
}

fn options(input: &DeriveInput) -> syn::Result<Options> {
    let mut options = Options::default();
    for attribute in input
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("ami"))
    {
        attribute.parse_nested_meta(|meta| {
            match CORNERS.iter().position(|corner| meta.path.is_ident(corner)) {
                Some(corner) if options.files[corner].is_some() => {
                    return Err(meta.error("this corner is given twice"));
                }
                Some(corner) => options.files[corner] = Some(meta.value()?.parse()?),
                None if meta.path.is_ident("supporting_files") => options.are_read_at_init = true,
                None if meta.path.is_ident("slices") => {
                    options.slices = Some(meta.value()?.parse()?)
                }
                None => {
                    return Err(meta.error(
                        "the options are typ, slow, fast, supporting_files and, for a CTLE, slices",
                    ));
                }
            }
            Ok(())
        })?;
    }

    if options.files[0].is_none() {
        return Err(Error::new_spanned(
            &input.ident,
            format!("name at least the typical table, as in {EXAMPLE}"),
        ));
    }
    Ok(options)
}

fn items(input: &DeriveInput, kind: Kind) -> syn::Result<TokenStream> {
    let Options {
        files,
        are_read_at_init,
        slices,
    } = options(input)?;
    let (mut arms, mut paths, mut settings) = (Vec::new(), Vec::new(), None);

    for (corner, file) in files.iter().enumerate() {
        let Some(file) = file else { continue };
        let path = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default())
            .join(file.value());
        let rows = read(&path, kind).map_err(|cause| fault(file, &cause))?;

        let typical = *settings.get_or_insert(rows.len());
        if kind == Kind::Filters && rows.len() != typical {
            let cause = format!(
                "it has {} settings, but the typical table has {typical}; fit the same ones",
                rows.len()
            );
            return Err(fault(file, &cause));
        }

        let rows = match kind {
            _ if !are_read_at_init => quote!(::core::result::Result::Ok(::std::vec![#(#rows),*])),
            Kind::Filters => quote!(::ami_sdk::__private::filters_in(_folder, #file, #typical)),
            Kind::Curve => quote!(::ami_sdk::__private::curve_in(_folder, #file)),
        };
        arms.push(if corner == 0 {
            quote!(_ => #rows)
        } else {
            quote!(#corner => #rows)
        });
        paths.push(path.to_string_lossy().into_owned());
    }
    arms.reverse();

    let rows = settings.unwrap_or(0);
    let slices = slices.map_or(Ok(1), |slices| slice_count(&slices, rows, kind))?;
    let has_corner = files.iter().map(Option::is_some);
    let supporting = files.iter().flatten().filter(|_| are_read_at_init);
    Ok(quote! {
        const HAS_CORNER: [bool; 3] = [#(#has_corner),*];
        const ROWS: usize = #rows;
        const SLICES: usize = #slices;
        const SUPPORTING_FILES: &'static [&'static str] = &[#(#supporting),*];

        fn rows(corner: usize, _folder: &str) -> ::ami_sdk::Result<::std::vec::Vec<Self::Row>> {
            // This makes cargo watch the files. Nothing uses it, so their text stays out of the library.
            #(const _: &[u8] = ::core::include_bytes!(#paths);)*
            match corner { #(#arms),* }
        }
    })
}

fn slice_count(slices: &LitInt, rows: usize, kind: Kind) -> syn::Result<usize> {
    let count: usize = slices.base10_parse()?;
    if kind != Kind::Filters {
        return Err(Error::new(
            slices.span(),
            "only a CTLE has slices; remove this",
        ));
    }
    if count == 0 || !rows.is_multiple_of(count) {
        let message = format!(
            "the table's {rows} rows do not make {count} equal slices; give each slice all its settings"
        );
        return Err(Error::new(slices.span(), message));
    }
    Ok(count)
}

fn fault(file: &LitStr, cause: &str) -> Error {
    let joint = if cause.starts_with("line ") { "," } else { ":" };
    let place = if cause.contains("does not exist") {
        ", which starts at the folder of Cargo.toml"
    } else {
        ""
    };
    Error::new(
        file.span(),
        format!("{}{joint} {cause}{place}", file.value()),
    )
}

/// Each row as an expression.
fn read(path: &Path, kind: Kind) -> Result<Vec<TokenStream>, String> {
    let text = fitted::open(path)?;
    let pair = |[first, second]: &[f64; 2]| quote!([#first, #second]);
    let filter = |Filter {
                      dc_gain_db,
                      poles,
                      zeros,
                  }: &Filter| {
        let (poles, zeros) = (poles.iter().map(pair), zeros.iter().map(pair));
        quote!(::ami_sdk::__private::Filter::new(#dc_gain_db, &[#(#poles),*], &[#(#zeros),*]))
    };

    Ok(match kind {
        Kind::Filters => fitted::read_filters(&text)?.iter().map(filter).collect(),
        Kind::Curve => fitted::read_curve(&text)?.iter().map(pair).collect(),
    })
}
