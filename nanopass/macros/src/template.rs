//! The text of a form: `"while ({test}) {body}"`. One template gives both printer and parser.

use syn::{Error, Ident, LitStr};

use crate::syntax::{Field, Form, Repeat};

pub enum Piece {
    Text(String),
    /// A field by its index. `glue` stands between the elements of a list, or before an optional.
    Field {
        index: usize,
        glue: String,
        /// Written `{field!}`: an infix form needs no brackets here.
        bare: bool,
    },
}

/// `name(field, [list])`, for a form that states no template.
pub fn default(name: &Ident, fields: &[Field]) -> LitStr {
    let holes = fields.iter().map(|field| match field.repeat {
        Repeat::One => format!("{{{}}}", field.name),
        Repeat::Optional | Repeat::List => format!("[{{{}}}]", field.name),
    });
    let holes: String = holes.collect::<Vec<String>>().join(", ");
    LitStr::new(&format!("{}({holes})", crate::grammar::snake(name)), name.span())
}

pub fn parse(form: &Form) -> syn::Result<Vec<Piece>> {
    let fail = |message: String| -> Error { Error::new(form.template.span(), message) };
    let template: String = form.template.value();
    let mut rest: &str = &template;
    let mut pieces: Vec<Piece> = Vec::new();
    while let Some(c) = rest.chars().next() {
        let doubled: bool = rest.starts_with("{{") || rest.starts_with("}}");
        if doubled || !matches!(c, '{' | '}') {
            match pieces.last_mut() {
                Some(Piece::Text(text)) => text.push(c),
                _ => pieces.push(Piece::Text(c.into())),
            }
            rest = &rest[c.len_utf8() + usize::from(doubled)..];
            continue;
        }
        let Some((hole, after)) = rest.strip_prefix('{').and_then(|inside| inside.split_once('}')) else {
            return Err(fail("unmatched brace; write `{{` or `}}` for the character itself".into()));
        };
        rest = after;
        let (name, glue): (&str, Option<&str>) =
            hole.split_once(':').map_or((hole, None), |(n, g)| (n, Some(g)));
        let (name, bare): (&str, bool) = name.strip_suffix('!').map_or((name, false), |name| (name, true));
        let Some(index) = form.fields.iter().position(|field| field.name == name) else {
            return Err(fail(format!("`{}` has no field `{name}`", form.name)));
        };
        let glue: &str = match (form.fields[index].repeat, glue) {
            (Repeat::One, Some(_)) => {
                return Err(fail(format!("`{name}` is no `Vec` or `Option`, so it takes no `:`")));
            }
            (_, Some(glue)) => glue,
            (Repeat::List, None) => ", ",
            (_, None) => "",
        };
        pieces.push(Piece::Field { index, glue: glue.into(), bare });
    }
    for (wanted, field) in form.fields.iter().enumerate() {
        let shows_it = |piece: &&Piece| matches!(piece, Piece::Field { index, .. } if *index == wanted);
        if pieces.iter().filter(shows_it).count() != 1 {
            return Err(fail(format!(
                "the text must show `{{{}}}` once, or it could not be read back",
                field.name
            )));
        }
    }
    Ok(pieces)
}
