//! Generates a language's printer, and the tables that its parser runs on.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use crate::grammar::{Grammar, Nonterminal, Origin, bindings, snake};
use crate::syntax::Repeat;
use crate::template::{self, Piece};
use crate::types::element_type;

pub fn generate(grammar: &Grammar) -> TokenStream {
    let own = grammar.nonterminals.iter().filter(|nonterminal| nonterminal.origin != Origin::Shared);
    let nodes = own.map(|nonterminal| node(grammar, nonterminal));
    let (framework, root) = (&grammar.framework, &grammar.nonterminals[0].name);
    let name: String = grammar.name.to_string().replace('_', "-");
    quote! {
        #(#nodes)*

        impl<C> #framework::Language<C> for #root {
            const NAME: &'static str = #name;

            fn print(&self, _: &C, out: &mut #framework::Printer) {
                #framework::__private::Syntax::print(self, out);
            }

            fn parse(input: &mut #framework::Reader<'_>, _: &C) -> Result<Self, #framework::Diagnostic> {
                #framework::__private::parse(input)
            }
        }
    }
}

fn node(grammar: &Grammar, nonterminal: &Nonterminal) -> TokenStream {
    let framework: &TokenStream = &grammar.framework;
    let private: TokenStream = quote!(#framework::__private);
    let (name, form_type, label) = (&nonterminal.name, nonterminal.form_type(), snake(&nonterminal.name));
    let (mut prints, mut tables, mut builds): (Vec<TokenStream>, Vec<TokenStream>, Vec<TokenStream>) =
        Default::default();
    let (mut infixes, mut bare_tables): (Vec<TokenStream>, Vec<TokenStream>) = Default::default();
    for (number, form) in nonterminal.forms.iter().enumerate() {
        let (variant, fields): (&Ident, Vec<Ident>) = (&form.name, bindings(form));
        let (mut print, mut table, mut build): (Vec<TokenStream>, Vec<TokenStream>, Vec<TokenStream>) =
            Default::default();
        for piece in template::parse(form).unwrap_or_default() {
            match piece {
                Piece::Text(text) => {
                    print.push(quote!(__out.text(#text);));
                    table.push(quote!(#private::Piece::Text(#text)));
                }
                Piece::Field { index, glue, bare } => {
                    let (field, binding) = (&form.fields[index], &fields[index]);
                    let element: TokenStream = element_type(grammar, nonterminal, form, field);
                    let shape: TokenStream = match field.repeat {
                        Repeat::One => quote!(#private::One),
                        Repeat::Optional => quote!(#private::Optional),
                        Repeat::List => quote!(#private::List),
                    };
                    let (printer, recogniser): (TokenStream, TokenStream) = if bare {
                        (quote!(print_bare), quote!(recognise_bare))
                    } else {
                        (quote!(print), quote!(recognise))
                    };
                    print.push(quote!(#shape::print(#binding, #private::Syntax::#printer, #glue, __out);));
                    table.push(quote!(#shape::piece(<#element as #private::Syntax>::#recogniser, #glue)));
                    build.push(quote!(#binding: #shape::build(&mut __fields, __input)?));
                }
            }
        }
        prints.push(quote!(#form_type::#variant { #(#fields),* } => { #(#print)* }));
        if form.infix {
            infixes.push(quote!(#form_type::#variant { .. }));
            tables.push(quote!(&[]));
            bare_tables.push(quote!(&[#(#table),*]));
        } else {
            tables.push(quote!(&[#(#table),*]));
            bare_tables.push(quote!(&[]));
        }
        builds.push(quote!(#number => #form_type::#variant { #(#build),* },));
    }
    let rule: Ident = format_ident!("__RULE_OF_{}", label.to_uppercase());
    let infix_rule: TokenStream = if infixes.is_empty() {
        quote!(None)
    } else {
        quote!(Some(&#private::Rule { name: #label, forms: &[#(#bare_tables),*], infix: None }))
    };
    quote! {
        static #rule: #private::Rule = #private::Rule { name: #label, forms: &[#(#tables),*], infix: #infix_rule };

        impl #private::Syntax for #name {
            fn print(&self, __out: &mut #framework::Printer) {
                let infix: bool = false #(|| matches!(*self.form, #infixes))*;
                __out.origin(self.span);
                __out.text(if infix { "(" } else { "" });
                self.print_bare(__out);
                __out.text(if infix { ")" } else { "" });
            }

            fn print_bare(&self, __out: &mut #framework::Printer) {
                __out.origin(self.span);
                match &*self.form { #(#prints)* }
            }

            fn recognise_bare(parser: &mut #private::Parser<'_, '_>) -> Option<#private::Match> {
                parser.bare(&#rule)
            }

            fn recognise(parser: &mut #private::Parser<'_, '_>) -> Option<#private::Match> {
                parser.rule(&#rule)
            }

            fn build(found: &#private::Match, __input: &mut #framework::Reader<'_>) -> Option<Self> {
                let mut __fields = found.fields.iter();
                let form: #form_type = match found.form { #(#builds)* _ => return None };
                Some(Self { span: __input.span(found.range.clone()), form: Box::new(form) })
            }
        }

        impl ::std::fmt::Display for #name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                let mut out: #framework::Printer = #framework::Printer::default();
                #private::Syntax::print(self, &mut out);
                f.write_str(out.as_str())
            }
        }
    }
}
