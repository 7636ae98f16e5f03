//! `#[derive(Parts)]`: the parts of a block that differ from the usual ones, each by its name.

use ami_format::wording::{nearest, one_of};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{DeriveInput, Error, Field, FieldsNamed, Result};

use crate::options::Options;
use crate::params::changes;

/// The kinds of receiver, as the types that hold their usual parts.
const ANALOG: &str = "AnalogReceiver";
const ADC: &str = "AdcReceiver";

/// Each part's field, its type in the trait, and the one kind of receiver that has it if not both do.
const PARTS: [(&str, &str, Option<&str>); 12] = [
    ("slicer", "Slicer", None),
    ("sampler", "Sampler", None),
    ("detector", "Detector", None),
    ("filter", "Filter", None),
    ("interpolator", "Interpolator", None),
    ("strobe", "Strobe", None),
    ("rule", "Rule", None),
    ("dac", "Dac", Some(ANALOG)),
    ("tail", "Tail", Some(ANALOG)),
    ("adc", "Adc", Some(ADC)),
    ("floating", "Floating", Some(ADC)),
    ("format", "Format", Some(ADC)),
];

/// The parts of a recovered clock.
const LOOP: [&str; 3] = ["detector", "filter", "interpolator"];

/// A field with a mistake is left out, so that no other error follows.
pub fn expand(input: &DeriveInput, fields: &FieldsNamed) -> TokenStream {
    let mut errors = TokenStream::new();
    let mut figures = TokenStream::new();
    let mut named: Vec<&Field> = Vec::new();
    let mut only_for = None;

    for field in &fields.named {
        match figures_of(field, &mut only_for) {
            Ok(calls) => {
                figures.extend(calls);
                named.push(field);
            }
            Err(error) => errors.extend(error.into_compile_error()),
        }
    }

    let of_loop = |field: &&&Field| LOOP.iter().any(|part| is_called(field, part));
    if let Some(field) = named.iter().find(of_loop)
        && named.iter().any(|field| is_called(field, "strobe"))
    {
        let message = "a strobe takes the place of the clock's loop; remove this part, or `strobe`";
        errors.extend(Error::new_spanned(&field.ident, message).into_compile_error());
    }

    let name = &input.ident;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let idents: Vec<_> = fields.named.iter().map(|field| &field.ident).collect();
    let implementation = |receiver: &str| {
        let receiver = format_ident!("{receiver}");
        let receiver = quote!(::ami_sdk::parts::#receiver);
        let types = PARTS.map(|(part, item, _)| {
            let item = format_ident!("{item}");
            match named.iter().find(|field| is_called(field, part)) {
                Some(Field { ty, .. }) => quote_spanned!(ty.span()=> type #item = #ty;),
                None => quote! {
                    type #item = <<#receiver as ::ami_sdk::parts::ReceiverKind>::Slicer as ::ami_sdk::parts::Parts<#receiver>>::#item;
                },
            }
        });
        quote! {
            impl #generics ::ami_sdk::parts::Parts<#receiver> for #name #arguments #bounds {
                #(#types)*

                fn figures<__B: __params::Field>(block: __params::Declare<__B>) -> __params::Declare<__B> {
                    // Only the types of the fields are used, which must not count as dead code.
                    let _ = |parts: Self| Self { #(#idents: parts.#idents),* };
                    block #figures
                }
            }
        }
    };

    let receivers = [ANALOG, ADC].into_iter();
    let fitting = receivers.filter(|receiver| only_for.is_none_or(|only| only == *receiver));
    let implementations = fitting.map(implementation);
    quote! {
        #errors
        #[allow(unused_imports, clippy::all)]
        const _: () = {
            use ::ami_sdk::__private::{ami as __ami, params as __params};
            #(#implementations)*
        };
    }
}

fn is_called(field: &Field, name: &str) -> bool {
    field.ident.as_ref().is_some_and(|ident| ident == name)
}

/// The call that gives a part its figures. It notes in `only_for` which receiver the parts so far belong to.
fn figures_of(field: &Field, only_for: &mut Option<&'static str>) -> Result<TokenStream> {
    let Some((name, _, receiver)) = PARTS.iter().find(|(name, ..)| is_called(field, name)) else {
        let names = PARTS.map(|(name, ..)| name);
        let own = field
            .ident
            .as_ref()
            .map(ToString::to_string)
            .unwrap_or_default();
        let nearest = nearest(&own, names).unwrap_or_default();
        let message = format!(
            "no part is called `{own}`; did you mean `{nearest}`?\na field is named after the part that it replaces: {}",
            one_of(names)
        );
        return Err(Error::new_spanned(&field.ident, message));
    };
    if let Some(receiver) = receiver
        && only_for.get_or_insert(receiver) != receiver
    {
        let message = "no block has all of these parts: `dac` and `tail` are a Dfe's, and `adc`, `floating` and `format` an AdcEqualiser's";
        return Err(Error::new_spanned(&field.ident, message));
    }

    let options = Options::of(&field.attrs)?;
    options.validate(None)?;
    let kind = &field.ty;
    let changes = changes(&options);
    Ok(quote_spanned!(kind.span()=> .part::<#kind>(#name, |part| part #changes)))
}
