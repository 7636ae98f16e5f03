//! `#[derive(Params)]` on an enum: a parameter of format List.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{DataEnum, DeriveInput, Error, Fields, LitStr, Result, Variant};

use crate::options::{Options, doc_comment};

pub fn expand(input: &DeriveInput, data: &DataEnum) -> Result<TokenStream> {
    let name = &input.ident;
    if let Some(variant) = data
        .variants
        .iter()
        .find(|variant| !matches!(variant.fields, Fields::Unit))
    {
        return Err(Error::new_spanned(
            &variant.fields,
            "an entry of a List holds no data; make this a parameter of its own",
        ));
    }
    let Some(first) = data.variants.first().map(|variant| &variant.ident) else {
        return Err(Error::new_spanned(
            name,
            "a List needs at least one entry; add a variant",
        ));
    };
    let variants: Vec<_> = data.variants.iter().map(|variant| &variant.ident).collect();
    let mut labels = Vec::new();
    for variant in &data.variants {
        labels.push(label(variant, &labels)?);
    }
    let is_default = |variant: &Variant| {
        variant
            .attrs
            .iter()
            .any(|attribute| attribute.path().is_ident("default"))
    };
    let default = data.variants.iter().position(is_default).unwrap_or(0);
    let description = doc_comment(&input.attrs).unwrap_or_default();
    let is_numbered = data
        .variants
        .iter()
        .any(|variant| variant.discriminant.is_some());
    let tips: Vec<String> = data
        .variants
        .iter()
        .map(|variant| doc_comment(&variant.attrs).unwrap_or_default())
        .collect();
    let are_distinct = (0..tips.len()).all(|index| !tips[..index].contains(&tips[index]));
    let entries = variants
        .iter()
        .zip(&labels)
        .zip(&tips)
        .map(|((variant, label), tip)| {
            if is_numbered {
                return quote!(__params::Entry::Number(#name::#variant as i64 as f64, #label));
            }
            let tip = if are_distinct { tip } else { "" };
            quote!(__params::Entry::Text(#label, #tip))
        });
    let indices: Vec<usize> = (0..variants.len()).collect();
    let is_constant = Options::of(&input.attrs)?.key("constant").is_some();
    let constant = is_constant.then(|| quote!(.constant()));
    Ok(quote! {
        #[allow(clippy::all)]
        const _: () = {
            use ::ami_sdk::__private::params as __params;
            const ENTRIES: &[__params::Entry] = &[#(#entries),*];
            #[diagnostic::do_not_recommend]
            impl __params::PlainValue for #name {}
            impl __params::Field for #name {
                fn declare() -> __params::Node {
                    let list = __params::Node::choice(#description, ENTRIES, #default);
                    __params::Declare::<Self>::group(list) #constant .finish()
                }
                fn read(reader: &mut __params::Reader) -> Self {
                    match __params::Entry::read(ENTRIES, reader) {
                        #(#indices => Self::#variants,)*
                        _ => Self::#first,
                    }
                }
                fn write(&self, sink: &mut dyn __params::Sink) {
                    ENTRIES[match self { #(Self::#variants => #indices),* }].write(sink);
                }
            }
        };
    })
}

/// What the simulator's user sees for a variant.
fn label(variant: &Variant, taken: &[String]) -> Result<String> {
    let (mut label, mut guilty) = (variant.ident.unraw().to_string(), variant.ident.span());
    for attribute in variant
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("ami"))
    {
        attribute.parse_nested_meta(|meta| {
            if !meta.path.is_ident("rename") {
                return Err(meta.error(
                    "a variant takes only `rename = \"...\"`; set the default on the field, as `default = Mode::Off`",
                ));
            }
            let name: LitStr = meta.value()?.parse()?;
            (label, guilty) = (name.value(), name.span());
            Ok(())
        })?;
    }
    if !ami_format::wording::is_string_text(&label) || taken.contains(&label) {
        return Err(Error::new(
            guilty,
            "each entry needs its own name, in ASCII and with no double quote; `rename` this one",
        ));
    }
    Ok(label)
}
