//! `isa!`: turns a `.isa` file into a target at build time. The work is done by `terrace-isa-dsl`.

use std::path::{Path, PathBuf};

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{ParseStream, Parser};
use terrace_base::{Sources, decode_text};

/// `isa!(path::of::terrace_machine, "file.isa")`, with the file's path counted from the package's root.
#[proc_macro]
pub fn isa(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand.parse(input).unwrap_or_else(syn::Error::into_compile_error).into()
}

fn expand(input: ParseStream<'_>) -> syn::Result<TokenStream> {
    let machine: syn::Path = input.parse()?;
    input.parse::<syn::Token![,]>()?;
    let file: syn::LitStr = input.parse()?;
    let root: PathBuf = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default().into();
    let open = |path: &Path| std::fs::read(root.join(path)).map(decode_text);
    let mut sources: Sources = Sources::default();
    match terrace_isa_dsl::load(Path::new(&file.value()), &open, &mut sources) {
        Ok(mut model) => {
            model.files.iter_mut().for_each(|path| *path = root.join(&*path));
            Ok(terrace_isa_dsl::generate(&model, &quote!(#machine)))
        }
        Err(error) => {
            let message: String = error.render(&sources, false);
            Err(syn::Error::new(file.span(), message.strip_prefix("error: ").unwrap_or(&message)))
        }
    }
}
