//! Reads the input of `language!`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Ident, LitStr, Token};

/// `[framework] { inherited rules }? NAME (extends PATH (and back)?)? ; rule*`
pub struct Input {
    /// The path of the `terrace_nanopass` crate as the caller sees it.
    pub framework: TokenStream,
    pub inherited: Option<Vec<Rule>>,
    pub name: Ident,
    pub parent: Option<syn::Path>,
    /// Whether passes also go from here to the parent.
    pub goes_back: bool,
    pub rules: Vec<Rule>,
}

pub struct Rule {
    pub docs: Vec<Attribute>,
    pub nonterminal: Ident,
    pub change: Change,
}

pub enum Change {
    /// `Expr = forms;`
    Define(Vec<Form>),
    /// `Expr += forms;`
    Add(Vec<Form>),
    /// `Expr -= names;`
    Remove(Vec<Ident>),
    /// `Expr -= *;`
    RemoveAll,
}

/// `Name { field: Type, ... } "template"`
#[derive(Clone)]
pub struct Form {
    pub docs: Vec<Attribute>,
    pub name: Ident,
    pub fields: Vec<Field>,
    pub template: LitStr,
    pub inherited: bool,
    /// `#[infix]`: its text stands in brackets, except in a `{field!}`.
    pub infix: bool,
    /// `#[flatten]`: its one field is a list, in which forms of its own kind dissolve.
    pub flatten: bool,
}

#[derive(Clone)]
pub struct Field {
    pub docs: Vec<Attribute>,
    pub name: Ident,
    pub repeat: Repeat,
    /// The type inside any `Option` or `Vec`.
    pub written: syn::Type,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Repeat {
    One,
    Optional,
    List,
}

impl Repeat {
    pub fn wrap(self, element: &dyn ToTokens) -> TokenStream {
        match self {
            Repeat::One => quote!(#element),
            Repeat::Optional => quote!(Option<#element>),
            Repeat::List => quote!(Vec<#element>),
        }
    }
}

impl Parse for Input {
    fn parse(input: ParseStream<'_>) -> syn::Result<Input> {
        let inner: syn::parse::ParseBuffer<'_>;
        syn::bracketed!(inner in input);
        let framework: TokenStream = inner.parse()?;
        let mut inherited: Option<Vec<Rule>> = None;
        if input.peek(syn::token::Brace) {
            let inner: syn::parse::ParseBuffer<'_>;
            syn::braced!(inner in input);
            inherited = Some(rules(&inner)?);
        }
        let name: Ident = input.parse()?;
        let mut parent: Option<syn::Path> = None;
        if !input.peek(Token![;]) {
            keyword(input, "extends", "expected `extends PARENT;` or `;` after the language's name")?;
            parent = Some(input.parse()?);
        }
        let goes_back: bool = !input.peek(Token![;]);
        if goes_back {
            let message: &str = "expected `;` or `and back;` after the parent";
            keyword(input, "and", message)?;
            keyword(input, "back", message)?;
        }
        input.parse::<Token![;]>()?;
        Ok(Input { framework, inherited, name, parent, goes_back, rules: rules(input)? })
    }
}

fn keyword(input: ParseStream<'_>, wanted: &str, message: &str) -> syn::Result<()> {
    match input.fork().parse::<Ident>() {
        Ok(word) if word == wanted => input.parse::<Ident>().map(drop),
        _ => Err(input.error(message)),
    }
}

fn rules(input: ParseStream<'_>) -> syn::Result<Vec<Rule>> {
    let mut rules: Vec<Rule> = Vec::new();
    while !input.is_empty() {
        let docs: Vec<Attribute> = input.call(Attribute::parse_outer)?;
        let nonterminal: Ident = input.parse()?;
        let change: Change = if input.parse::<Option<Token![+=]>>()?.is_some() {
            Change::Add(alternatives(input)?)
        } else if input.parse::<Option<Token![-=]>>()?.is_some() {
            match input.parse::<Option<Token![*]>>()? {
                Some(_) => Change::RemoveAll,
                None => Change::Remove(alternatives(input)?),
            }
        } else if input.parse::<Option<Token![=]>>()?.is_some() {
            Change::Define(alternatives(input)?)
        } else {
            return Err(input.error("expected `=`, `+=` or `-=`"));
        };
        input.parse::<Token![;]>()?;
        rules.push(Rule { docs, nonterminal, change });
    }
    Ok(rules)
}

fn alternatives<T: Parse>(input: ParseStream<'_>) -> syn::Result<Vec<T>> {
    input.parse::<Option<Token![|]>>()?;
    Ok(syn::punctuated::Punctuated::<T, Token![|]>::parse_separated_nonempty(input)?.into_iter().collect())
}

impl Parse for Form {
    fn parse(input: ParseStream<'_>) -> syn::Result<Form> {
        let mut docs: Vec<Attribute> = input.call(Attribute::parse_outer)?;
        let mut flag =
            |name: &str| docs.extract_if(.., |attribute| attribute.path().is_ident(name)).count() > 0;
        let (infix, flatten): (bool, bool) = (flag("infix"), flag("flatten"));
        let name: Ident = input.parse()?;
        let mut fields: Vec<Field> = Vec::new();
        if input.peek(syn::token::Brace) {
            let inner: syn::parse::ParseBuffer<'_>;
            syn::braced!(inner in input);
            fields.extend(inner.parse_terminated(Field::parse, Token![,])?);
        }
        let template: LitStr = match input.parse::<Option<LitStr>>()? {
            Some(template) => template,
            None => crate::template::default(&name, &fields),
        };
        if flatten && !matches!(fields[..], [Field { repeat: Repeat::List, .. }]) {
            return Err(syn::Error::new(
                name.span(),
                "`#[flatten]` needs a form whose only field is a `Vec`",
            ));
        }
        Ok(Form { docs, name, fields, template, inherited: false, infix, flatten })
    }
}

impl Parse for Field {
    fn parse(input: ParseStream<'_>) -> syn::Result<Field> {
        let docs: Vec<Attribute> = input.call(Attribute::parse_outer)?;
        let name: Ident = input.parse()?;
        if name == "span" {
            return Err(syn::Error::new(name.span(), "every node has a `span` already; use another name"));
        }
        input.parse::<Token![:]>()?;
        let repeat: Repeat = match input.fork().parse::<Ident>() {
            Ok(word) if word == "Option" => Repeat::Optional,
            Ok(word) if word == "Vec" => Repeat::List,
            _ => return Ok(Field { docs, name, repeat: Repeat::One, written: input.parse()? }),
        };
        input.parse::<Ident>()?;
        input.parse::<Token![<]>()?;
        let written: syn::Type = input.parse()?;
        input.parse::<Token![>]>()?;
        Ok(Field { docs, name, repeat, written })
    }
}
