//! `#[derive(CloneAndDebug)]`. The standard derives would ask for both of every type parameter, such as a list of parts.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, FieldsNamed};

pub fn expand(input: &DeriveInput, fields: &FieldsNamed) -> TokenStream {
    let name = &input.ident;
    let (generics, arguments, _) = input.generics.split_for_impl();
    let names: Vec<_> = fields.named.iter().map(|field| &field.ident).collect();
    let types: Vec<_> = fields.named.iter().map(|field| &field.ty).collect();

    quote! {
        impl #generics ::core::clone::Clone for #name #arguments where #(#types: ::core::clone::Clone),* {
            fn clone(&self) -> Self {
                Self { #(#names: ::core::clone::Clone::clone(&self.#names)),* }
            }
        }

        impl #generics ::core::fmt::Debug for #name #arguments where #(#types: ::core::fmt::Debug),* {
            fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                formatter.debug_struct(::core::stringify!(#name))
                    #(.field(::core::stringify!(#names), &self.#names))*
                    .finish()
            }
        }
    }
}
