//! `#[derive(Chain)]`: a block that runs its fields in order.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{DeriveInput, Field, FieldsNamed};

use crate::options::Options;

pub fn expand(input: &DeriveInput, fields: &FieldsNamed) -> TokenStream {
    let calls = |method: TokenStream, arguments: TokenStream| {
        let call = |field: &Field| {
            let (ident, kind) = (&field.ident, &field.ty);
            quote_spanned! {kind.span()=>
                <#kind as ::ami_sdk::Block>::#method(&mut self.#ident, #arguments).map_err(|error| error.context(stringify!(#ident)))?;
            }
        };
        fields.named.iter().filter(|field| is_block(field)).map(call).collect::<TokenStream>()
    };
    let (init, process) = (calls(quote!(init), quote!(init)), calls(quote!(process), quote!(wave, stream)));
    let kinds = fields.named.iter().filter(|field| is_block(field)).map(|field| &field.ty);
    let passes = kinds.map(|kind| quote_spanned!(kind.span()=> <#kind as ::ami_sdk::Block>::PASSES_NON_FINITE));
    let (name, (generics, arguments, bounds)) = (&input.ident, input.generics.split_for_impl());
    quote! {
        impl #generics ::ami_sdk::Block for #name #arguments #bounds {
            const PASSES_NON_FINITE: bool = true #(&& #passes)*;

            fn init(&mut self, init: &mut ::ami_sdk::Init) -> ::ami_sdk::Result<()> {
                #init
                Ok(())
            }
            fn process(&mut self, wave: &mut [f64], stream: &mut ::ami_sdk::Stream) -> ::ami_sdk::Result<()> {
                #process
                Ok(())
            }
        }
    }
}

/// Reserved and Info parameters are facts for the simulator. `derive(Params)` reports options that do not parse.
fn is_block(field: &Field) -> bool {
    Options::of(&field.attrs)
        .is_ok_and(|options| options.reserved.is_none() && options.usage.is_none_or(|usage| usage != "Info"))
}
