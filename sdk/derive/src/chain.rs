//! `#[derive(Chain)]`: a block that runs its fields in order.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{DeriveInput, Expr, Field, FieldsNamed, Ident};

use crate::options::{ChainOptions, Control, Options};
use crate::params::{is_written, rate_table};

/// A field that may be a block. Only the compiler can tell, so each goes through `Member`.
struct Member<'a> {
    field: &'a Ident,
    /// As the .ami file has it.
    name: String,
    /// The path of its functions.
    functions: TokenStream,
    /// Fails to compile unless it is a block or a plain value.
    check: Option<TokenStream>,
}

pub fn expand(input: &DeriveInput, fields: &FieldsNamed) -> TokenStream {
    // `derive(Params)` reports attributes that do not parse.
    let options = ChainOptions::of(&input.attrs).unwrap_or_default();
    let search = options.cost.as_ref().map(|cost| search(cost, fields));
    let rates = (!options.symbol_rates.is_empty()).then(|| {
        let rates = rate_table(&options.symbol_rates);
        quote!(init.timing.require_symbol_rate(#rates)?;)
    });
    let schedule = options.control.as_ref().map(schedule);
    let control = options.control.as_ref().map(control);

    let members: Vec<Member> = fields.named.iter().filter_map(member).collect();
    let fields: Vec<&Ident> = members.iter().map(|member| member.field).collect();
    let names: Vec<&String> = members.iter().map(|member| &member.name).collect();
    let functions: Vec<&TokenStream> = members.iter().map(|member| &member.functions).collect();
    let checks = members.iter().filter_map(|member| member.check.as_ref());

    let blocks: Vec<TokenStream> = members.iter().map(Member::as_block).collect();
    let (starts, runs) = steps(&members, options.is_parallel);

    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let chain = &input.ident;
    quote! {
        // Only the trial library of `cargo ami` has the cfg, and so the probes.
        #[allow(unexpected_cfgs, unused_imports)]
        const _: () = {
            use ::ami_sdk::__private::NoBlock as _;

            impl #generics ::ami_sdk::Block for #chain #arguments #bounds {
                const PASSES_NON_FINITE: bool = true #(&& #functions::PASSES_NON_FINITE)*;

                fn init(&mut self, init: &mut ::ami_sdk::Init) -> ::ami_sdk::Result<()> {
                    #(#checks)*
                    #rates
                    init.look_ahead(self);
                    #(#functions::set_start(&self.#fields, init);)*
                    #search
                    #schedule
                    #starts
                    init.require_one_clock(&[#((#names, #blocks.is_some_and(::ami_sdk::Block::reports_ticks))),*])
                }
                fn process(&mut self, wave: &mut [f64], stream: &mut ::ami_sdk::Stream) -> ::ami_sdk::Result<()> {
                    #control
                    #runs
                    Ok(())
                }
                fn finish_init(&mut self, _init: &mut ::ami_sdk::Init) {
                    #(#functions::finish_init(&mut self.#fields, #names, _init);)*
                }
                fn tune(&mut self, _search: &mut ::ami_sdk::Search) {
                    #(#functions::tune(&mut self.#fields, #names, _search);)*
                }
                fn chosen_levels(&self) -> ::core::option::Option<usize> {
                    ::core::option::Option::None #(.or(#blocks.and_then(::ami_sdk::Block::chosen_levels)))*
                }
                fn full_scale(&self) -> ::core::option::Option<f64> {
                    ::core::option::Option::None #(.or(#blocks.and_then(::ami_sdk::Block::full_scale)))*
                }
                fn settling_ui(&self) -> u32 {
                    0u32 #(.saturating_add(#blocks.map_or(0, ::ami_sdk::Block::settling_ui) + #functions::reset_ui(&self.#fields)))*
                }
                fn reports_ticks(&self) -> bool {
                    false #(|| #blocks.is_some_and(::ami_sdk::Block::reports_ticks))*
                }
            }
        };
    }
}

impl Member<'_> {
    /// An `Option` that has the field if it is a block.
    fn as_block(&self) -> TokenStream {
        let Self {
            field, functions, ..
        } = self;
        quote!(#functions::as_block::<Self>(&self.#field))
    }
}

/// What `init` and `process` do with the members: one after another, or each on a copy of the input.
fn steps(members: &[Member], is_parallel: bool) -> (TokenStream, TokenStream) {
    let mut starts = TokenStream::new();
    let mut runs = TokenStream::new();

    for member in members {
        let Member {
            field,
            name,
            functions,
            ..
        } = member;
        let block = member.as_block();
        let start = quote! {
            #functions::init(&mut self.#field, #name, init)?;
            #[cfg(ami_sdk_describe)]
            if #functions::IS_BLOCK {
                ::ami_sdk::__private::probe::show(init.place(), #name, init.matrix());
            }
        };
        let run = quote! {
            #functions::process::<Self>(&mut self.#field, #name, wave, stream)?;
            #[cfg(ami_sdk_describe)]
            if #functions::IS_BLOCK {
                ::ami_sdk::__private::probe::show(stream.place(), #name, wave);
            }
        };
        if is_parallel {
            starts.extend(quote! {
                if #functions::IS_BLOCK {
                    #start
                    sum.add(init, #name, #block.is_some_and(::ami_sdk::Block::reports_ticks))?;
                }
            });
            runs.extend(quote!(if #functions::IS_BLOCK { #run sum.add(wave); }));
        } else {
            starts.extend(start);
            runs.extend(run);
        }
    }

    if is_parallel {
        starts = quote!(let mut sum = ::ami_sdk::__private::ImpulseSum::new(init); #starts sum.finish(init););
        runs = quote!(let mut sum = ::ami_sdk::__private::WaveSum::new(wave, stream); #runs sum.finish(wave, stream););
    }
    (starts, runs)
}

/// The start of `init` under `#[ami(search)]`.
fn search(cost: &Expr, fields: &FieldsNamed) -> TokenStream {
    let chain = quote!(chain);
    let copy = |field: &Field| {
        let name = &field.ident;
        let kind = &field.ty;
        quote_spanned!(kind.span()=> #name: ::ami_sdk::__private::copy_for_search::<#kind>(&#chain.#name))
    };

    let copies = fields.named.iter().map(copy);
    quote! {
        if !init.is_searched() && init.start == ::ami_sdk::blocks::Start::Solved {
            return init.search(self, |chain: &Self| Self { #(#copies),* }, #cost);
        }
    }
}

fn schedule(Control { every_ui, .. }: &Control) -> TokenStream {
    quote!(init.schedule(#every_ui).map_err(|error| error.context("every_ui"))?;)
}

fn control(Control { function, every_ui }: &Control) -> TokenStream {
    let arguments = quote!(stream, #every_ui, self);
    quote_spanned!(function.span()=> ::ami_sdk::Stream::run_control(#arguments, #function)?;)
}

/// Reserved, Info and Dep parameters are facts for the simulator.
fn member(field: &Field) -> Option<Member<'_>> {
    let options = Options::of(&field.attrs).ok()?;
    let is_fact = |usage: &Ident| usage == "Info" || usage == "Dep";
    if is_written(&field.ty)
        || options.reserved.is_some()
        || options.usage.as_ref().is_some_and(is_fact)
    {
        return None;
    }

    // With this span, a field that is no block is the one that the compiler points at.
    let kind = &field.ty;
    let functions = quote_spanned!(kind.span()=> ::ami_sdk::__private::Member::<#kind>);
    let may_be_anything = options.usage.is_some() || options.key("skip").is_some();
    let check = quote_spanned!(kind.span()=> #functions::require_block_or_value::<#kind>(););

    let ident = field.ident.as_ref()?;
    Some(Member {
        field: ident,
        name: options
            .rename
            .map_or_else(|| ident.unraw().to_string(), |name| name.value()),
        functions,
        check: (!may_be_anything).then_some(check),
    })
}
