//! Generates a language's Rust types and their constructors.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use crate::grammar::{Grammar, Nonterminal, Origin, bindings, function_name};
use crate::syntax::{Field, Form};

pub fn generate(grammar: &Grammar) -> TokenStream {
    let nodes = grammar.nonterminals.iter().map(|nonterminal| node(grammar, nonterminal));
    // A child finds each terminal's type through these aliases, so it need not import them.
    let mut aliases: Vec<TokenStream> = Vec::new();
    for nonterminal in &grammar.nonterminals {
        for form in &nonterminal.forms {
            for field in form.fields.iter().filter(|field| grammar.child(field).is_none()) {
                let (name, ty) =
                    (alias(nonterminal, form, field), element_type(grammar, nonterminal, form, field));
                aliases.push(
                    quote!(#[doc(hidden)] #[allow(non_camel_case_types, dead_code)] pub type #name = #ty;),
                );
            }
        }
    }
    quote!(#(#nodes)* #(#aliases)*)
}

/// The type of a field, inside any `Option` or `Vec`.
pub fn element_type(grammar: &Grammar, owner: &Nonterminal, form: &Form, field: &Field) -> TokenStream {
    if form.inherited && grammar.child(field).is_none() {
        let (parent, name) = (&grammar.parent, alias(owner, form, field));
        return quote!(#parent::#name);
    }
    let written: &syn::Type = &field.written;
    quote!(#written)
}

pub fn alias(owner: &Nonterminal, form: &Form, field: &Field) -> Ident {
    format_ident!("__{}_{}_{}", owner.name, form.name.to_string(), field.name)
}

fn node(grammar: &Grammar, nonterminal: &Nonterminal) -> TokenStream {
    let (framework, parent) = (&grammar.framework, &grammar.parent);
    let (docs, name, form_type) = (&nonterminal.docs, &nonterminal.name, nonterminal.form_type());
    if nonterminal.origin == Origin::Shared {
        return quote!(#[allow(unused_imports)] pub use #parent::{#name, #form_type};);
    }
    let mut variants: Vec<TokenStream> = Vec::new();
    let mut constructors: Vec<TokenStream> = Vec::new();
    for form in &nonterminal.forms {
        let (docs, variant, constructor) = (&form.docs, &form.name, function_name(&form.name));
        let fields: Vec<Ident> = bindings(form);
        let field_docs = form.fields.iter().map(|field| &field.docs);
        let types: Vec<TokenStream> = form
            .fields
            .iter()
            .map(|field| field.repeat.wrap(&element_type(grammar, nonterminal, form, field)))
            .collect();
        let body: Option<TokenStream> =
            (!fields.is_empty()).then(|| quote!({ #(#(#field_docs)* #fields: #types),* }));
        variants.push(quote!(#(#docs)* #variant #body));
        let flatten: Option<TokenStream> = fields.first().filter(|_| form.flatten).map(|list| {
            quote! {
                let mut #list = #list;
                if #list.iter().any(|node| matches!(*node.form, #form_type::#variant { .. })) {
                    for mut __node in ::std::mem::take(&mut #list) {
                        let __span: #framework::Span = __node.span;
                        match &mut *__node.form {
                            #form_type::#variant { #list: __inner } => {
                                #list.extend(__inner.drain(..).map(|node| node.at(__span)));
                            }
                            _ => #list.push(__node),
                        }
                    }
                }
            }
        });
        constructors.push(quote! {
            #(#docs)*
            #[inline]
            pub fn #constructor(#(#fields: #types),*) -> Self {
                #flatten
                Self { span: #framework::Span::NONE, form: Box::new(#form_type::#variant { #(#fields),* }) }
            }
        });
    }
    quote! {
        #(#docs)*
        #[derive(Clone)]
        pub struct #name {
            /// Where it came from. A node that a pass made up has none, and counts as its parent's.
            pub span: #framework::Span,
            pub form: Box<#form_type>,
        }

        #[derive(Clone)]
        #[allow(clippy::large_enum_variant, clippy::enum_variant_names)]
        pub enum #form_type { #(#variants),* }

        #[allow(dead_code, clippy::too_many_arguments, clippy::should_implement_trait, clippy::self_named_constructors)]
        impl #name {
            #(#constructors)*

            /// Gives the node this span, unless it has one.
            #[inline]
            pub fn at(self, span: #framework::Span) -> Self {
                Self { span: self.span.or(span), form: self.form }
            }
        }
    }
}
