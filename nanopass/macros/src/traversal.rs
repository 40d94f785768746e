//! Generates the traits that passes implement: `Translate`, `TranslateBack`, `Visit` and `Rewrite`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use crate::grammar::{Grammar, Nonterminal, Origin, bindings, function_name, snake};
use crate::syntax::{Field, Form, Repeat};
use crate::types::{alias, element_type};

pub fn generate(grammar: &Grammar) -> TokenStream {
    let translate: Option<TokenStream> = grammar.parent.as_ref().map(|parent| {
        let methods = |back: bool| -> TokenStream {
            let inherited =
                grammar.nonterminals.iter().filter(|nonterminal| nonterminal.origin != Origin::New);
            inherited.map(|nonterminal| translate(grammar, parent, nonterminal, back)).collect()
        };
        let (forward, back): (TokenStream, Option<TokenStream>) =
            (methods(false), grammar.goes_back.then(|| methods(true)));
        let back = back.iter();
        quote! {
            /// A pass from the parent language. Every removed form is a required method; every
            /// other form is rebuilt from its translated fields unless its method is overridden.
            #[allow(dead_code, unused_variables, clippy::too_many_arguments)]
            pub trait Translate { #forward }

            #(
                /// A pass to the parent language. Every added form is a required method.
                #[allow(dead_code, unused_variables, clippy::too_many_arguments)]
                pub trait TranslateBack { #back }
            )*
        }
    });
    let (visit, rewrite) = (walker(grammar, &quote!(&)), walker(grammar, &quote!(&mut)));
    quote! {
        #translate

        /// Looks at a tree. A method that is overridden calls its `walk_` twin to go deeper.
        #[allow(dead_code, unused_variables)]
        pub trait Visit { #visit }

        /// Changes a tree in place. A method that is overridden calls its `walk_` twin to go deeper.
        #[allow(dead_code, unused_variables)]
        pub trait Rewrite { #rewrite }
    }
}

fn translate(grammar: &Grammar, parent: &syn::Path, nonterminal: &Nonterminal, back: bool) -> TokenStream {
    let (framework, name, form_type) = (&grammar.framework, &nonterminal.name, nonterminal.form_type());
    let (entry, walk) = (function_name(name), format_ident!("walk_{}", snake(name)));
    if nonterminal.origin == Origin::Shared {
        return quote!(#[inline] fn #entry(&mut self, node: #name) -> #name { node });
    }
    let (from, to): (TokenStream, TokenStream) =
        if back { (quote!(), quote!(#parent::)) } else { (quote!(#parent::), quote!()) };
    let own =
        nonterminal.forms.iter().filter(|form| form.inherited || back).map(|form| (form, form.inherited));
    let (mut arms, mut methods): (Vec<TokenStream>, Vec<TokenStream>) = Default::default();
    for (form, has_default) in
        own.chain(nonterminal.removed.iter().filter(|_| !back).map(|form| (form, false)))
    {
        let (docs, variant, fields) = (&form.docs, &form.name, bindings(form));
        let method: Ident = Ident::new(&format!("{}_{}", snake(name), snake(variant)), variant.span());
        arms.push(quote!(#from #form_type::#variant { #(#fields),* } => self.#method(span, #(#fields),*),));
        let types = form.fields.iter().map(|field| match back {
            true => field.repeat.wrap(&element_type(grammar, nonterminal, form, field)),
            false => field.repeat.wrap(&parent_type(grammar, parent, nonterminal, form, field)),
        });
        let body: TokenStream = if has_default {
            let values =
                form.fields.iter().zip(&fields).map(|(field, binding)| translated(grammar, field, binding));
            let constructor: Ident = function_name(variant);
            quote!({ #to #name::#constructor(#(#values),*).at(span) })
        } else {
            quote!(;)
        };
        methods.push(quote!(#(#docs)* fn #method(&mut self, span: #framework::Span, #(#fields: #types),*) -> #to #name #body));
    }
    quote! {
        #[inline]
        fn #entry(&mut self, node: #from #name) -> #to #name {
            self.#walk(node)
        }

        /// Calls the method for the node's form, and hands the node's span on to the result.
        fn #walk(&mut self, node: #from #name) -> #to #name {
            let span: #framework::Span = node.span;
            // The box is freed before the new one is made, so a tree never takes twice its room.
            let form: #from #form_type = { let form = node.form; *form };
            match form { #(#arms)* }.at(span)
        }

        #(#methods)*
    }
}

fn parent_type(
    grammar: &Grammar,
    parent: &syn::Path,
    owner: &Nonterminal,
    form: &Form,
    field: &Field,
) -> TokenStream {
    let written: &syn::Type = &field.written;
    if grammar.in_parent(field) {
        return quote!(#parent::#written);
    }
    let alias: Ident = alias(owner, form, field);
    quote!(#parent::#alias)
}

fn translated(grammar: &Grammar, field: &Field, binding: &Ident) -> TokenStream {
    let Some(child) = grammar.child(field) else { return quote!(#binding) };
    let method: Ident = function_name(&child.name);
    match field.repeat {
        Repeat::One => quote!(self.#method(#binding)),
        Repeat::Optional => quote!(#binding.map(|node| self.#method(node))),
        Repeat::List => quote!(#binding.into_iter().map(|node| self.#method(node)).collect()),
    }
}

/// The methods of `Visit` or `Rewrite`, which differ only in how they borrow.
fn walker(grammar: &Grammar, borrow: &TokenStream) -> TokenStream {
    let methods = grammar.nonterminals.iter().map(|nonterminal| {
        let (name, form_type) = (&nonterminal.name, nonterminal.form_type());
        let (entry, walk) = (function_name(name), format_ident!("walk_{}", snake(name)));
        let arms = nonterminal.forms.iter().map(|form| {
            let (variant, fields) = (&form.name, bindings(form));
            let steps = form.fields.iter().zip(&fields).filter_map(|(field, binding)| {
                let method: Ident = function_name(&grammar.child(field)?.name);
                Some(match field.repeat {
                    Repeat::One => quote!(self.#method(#binding);),
                    Repeat::Optional => quote!(if let Some(node) = #binding { self.#method(node); }),
                    Repeat::List => quote!(for node in #binding { self.#method(node); }),
                })
            });
            quote!(#form_type::#variant { #(#fields),* } => { #(#steps)* })
        });
        quote! {
            fn #entry(&mut self, node: #borrow #name) {
                self.#walk(node);
            }

            fn #walk(&mut self, node: #borrow #name) {
                match #borrow *node.form { #(#arms)* }
            }
        }
    });
    quote!(#(#methods)*)
}
