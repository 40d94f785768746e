//! The procedural half of `language!`. Use it through `terrace_nanopass::language!`.
//!
//! A macro cannot see another's input, so every language exports its whole grammar as a
//! `macro_rules!` named `grammar`. A child calls its parent's, which calls back with both texts.

mod grammar;
mod syntax;
mod template;
mod text;
mod traversal;
mod types;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::grammar::Grammar;
use crate::syntax::Input;

#[proc_macro]
pub fn define_language(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

fn expand(tokens: TokenStream) -> syn::Result<TokenStream> {
    let input: Input = syn::parse2(tokens.clone())?;
    if let (Some(parent), None) = (&input.parent, &input.inherited) {
        return Ok(quote!(#parent::grammar! { #tokens }));
    }
    let grammar: Grammar = Grammar::new(input)?;
    let parts: [TokenStream; 4] = [
        types::generate(&grammar),
        text::generate(&grammar),
        traversal::generate(&grammar),
        callback(&grammar),
    ];
    Ok(quote!(#(#parts)*))
}

fn callback(grammar: &Grammar) -> TokenStream {
    let name: syn::Ident = format_ident!("__grammar_of_{}", grammar.name);
    let rules = grammar.nonterminals.iter().map(|nonterminal| {
        let (docs, name) = (&nonterminal.docs, &nonterminal.name);
        let forms = nonterminal.forms.iter().map(|form| {
            let (docs, name, template) = (&form.docs, &form.name, &form.template);
            let fields = form.fields.iter().map(|field| {
                let (docs, name, ty) = (&field.docs, &field.name, field.repeat.wrap(&field.written));
                quote!(#(#docs)* #name: #ty)
            });
            let infix: Option<TokenStream> = form.infix.then(|| quote!(#[infix]));
            let flatten: Option<TokenStream> = form.flatten.then(|| quote!(#[flatten]));
            quote!(#(#docs)* #infix #flatten #name { #(#fields),* } #template)
        });
        quote!(#(#docs)* #name = #(#forms)|*;)
    });
    quote! {
        #[doc(hidden)]
        #[macro_export]
        macro_rules! #name {
            ([$($framework:tt)*] $($child:tt)*) => {
                $($framework)*::__private::define_language! { [$($framework)*] { #(#rules)* } $($child)* }
            };
        }
        #[doc(hidden)]
        #[allow(unused_imports)]
        pub use #name as grammar;
    }
}
