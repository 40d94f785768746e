//! Reads the items of a `.isa` file.

use terrace_base::{Diagnostic, Span};

use super::ast::{
    Alternative, Body, Expr, Field, Form, Function, Group, Item, Number, Rule, Setting, Stmt, Syntax, Values,
};
use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use crate::{Result, fail};

const KEYWORDS: &str = "extend include remove keep memory abi stack elf aout dialect delay registers class \
                        wired pointer alias number modifier regions interrupts fn const mode inst pseudo \
                        relax spell opposite select pattern shorten peephole routine scheme for list";

impl Cursor<'_> {
    pub fn item(&mut self) -> Result<Item> {
        let keyword: Token = self.peek();
        if keyword.kind != Kind::Word {
            return Err(self.unexpected("an item such as `inst` or `select`"));
        }
        Ok(match self.next().text {
            "extend" | "include" => Item::Include(self.string()?),
            "remove" => Item::Remove(self.atoms()?),
            "keep" => Item::Keep(self.atoms()?),
            "regions" | "interrupts" | "memory" | "abi" | "stack" | "elf" | "aout" => {
                Item::Settings { block: keyword, name: None, entries: self.settings()? }
            }
            "dialect" => {
                Item::Settings { block: keyword, name: Some(self.word()?), entries: self.settings()? }
            }
            "delay" => Item::Delay(self.word()?),
            "registers" => Item::Registers {
                name: self.name_then(":")?,
                bits: self.atom()?,
                members: self.after("=", Cursor::atoms)?,
            },
            "class" => Item::Class { name: self.name_then("=")?, members: self.atoms()? },
            "wired" => Item::Wired { register: self.name_then("=")?, value: self.expr()? },
            "pointer" => Item::Pointer { register: self.name_then("=")?, address: self.expr()? },
            "alias" => Item::Alias { name: self.name_then("=")?, register: self.word()? },
            "number" => Item::Number(self.number()?),
            "modifier" => Item::Modifier {
                name: self.name_then("(")?,
                param: self.name_then(")")?,
                result: self.after(":", Cursor::word)?,
                value: self.after("=", Cursor::expr)?,
                relocations: self.relocations()?,
            },
            "fn" | "const" => Item::Function(self.function(keyword.is("fn"))?),
            "mode" => self.mode()?,
            "inst" => Item::Form(self.real_form(false)?),
            "pseudo" | "relax" => Item::Form(self.pseudo_form(keyword.is("relax"))?),
            "spell" => Item::Spell { form: self.word()?, syntaxes: self.syntaxes() },
            "opposite" => Item::Opposite([self.word()?, self.word()?]),
            "select" => Item::Select(self.rule(keyword.span)?),
            "pattern" => Item::Pattern { name: self.name_then("=")?, rule: self.rule(keyword.span)? },
            "shorten" | "peephole" => {
                Item::Rewrite { shortens: keyword.is("shorten"), rule: self.rule(keyword.span)? }
            }
            "routine" => Item::Routine { name: self.name_then("=>")?, code: self.code()? },
            "scheme" => Item::Scheme {
                name: self.name_then("(")?,
                params: self.list(")", Cursor::word)?,
                code: self.after("=>", Cursor::code)?,
            },
            word => {
                return Err(Diagnostic::new(keyword.span, format!("`{word}` starts no item"))
                    .suggest(word, KEYWORDS.split(' ')));
            }
        })
    }

    fn name_then(&mut self, symbol: &str) -> Result<Token> {
        self.word().and_then(|name| self.expect(symbol).map(|()| name))
    }

    fn after<T>(&mut self, symbol: &str, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect(symbol).and_then(|()| read(self))
    }

    /// settings = "{" (KEY VALUE*)* "}"
    fn settings(&mut self) -> Result<Vec<Setting>> {
        let mut entries: Vec<Setting> = Vec::new();
        self.each_in_block(|input| {
            entries.push(Setting { key: input.word()?, values: input.atoms()? });
            Ok(())
        })?;
        Ok(entries)
    }

    /// number = NAME "=" (value ".." value | value ("|" value)+ | "set" "of" CLASS) option*
    fn number(&mut self) -> Result<Number> {
        let name: Token = self.name_then("=")?;
        let values: Values = if self.eat("set") {
            Values::Registers(self.after("of", Cursor::word)?)
        } else {
            let mut values: Vec<Expr> = vec![self.unary()?];
            if self.eat("..") {
                Values::Range(values.remove(0), self.unary()?)
            } else {
                while self.eat_inline("|") {
                    values.push(self.unary()?);
                }
                Values::OneOf(values)
            }
        };
        let mut options: Vec<(Token, Option<Expr>)> = Vec::new();
        while !self.at_line_end() {
            let option: Token = self.word()?;
            options.push((option, if option.is("nonzero") { None } else { Some(self.expr()?) }));
        }
        Ok(Number { name, values, options })
    }

    /// relocations = ("reloc" atom ("within" KIND)?)*
    fn relocations(&mut self) -> Result<Vec<(Expr, Option<Token>)>> {
        let mut all: Vec<(Expr, Option<Token>)> = Vec::new();
        while self.eat_inline("reloc") {
            all.push((self.atom()?, self.eat_inline("within").then(|| self.word()).transpose()?));
        }
        Ok(all)
    }

    /// function = NAME "(" NAME,* ")" (block | "=" expr);  const = NAME "=" expr
    fn function(&mut self, has_params: bool) -> Result<Function> {
        let name: Token = self.word()?;
        let params: Vec<Token> =
            if has_params { self.after("(", |input| input.list(")", Cursor::word))? } else { Vec::new() };
        let body: Vec<Stmt> = if has_params && self.peek().is("{") {
            self.block()?
        } else {
            vec![Stmt::Return(name.span, self.after("=", Cursor::expr)?)]
        };
        Ok(Function { name, params, body })
    }

    /// mode = NAME ":" bits "{" ("case" real_form | ("pseudo" | "relax") pseudo_form)* "}"
    ///      | NAME "=" NAME (("+" | "-")? NAME)*
    fn mode(&mut self) -> Result<Item> {
        let name: Token = self.word()?;
        if self.eat("=") {
            let mut parts: Vec<(bool, Token)> = Vec::new();
            while !self.at_line_end() {
                parts.push((self.eat("+") || !self.eat("-"), self.word()?));
            }
            return Ok(Item::Subset { name, parts });
        }
        let (bits, mut cases): (Expr, Vec<Form>) = (self.after(":", Cursor::atom)?, Vec::new());
        self.each_in_block(|input| {
            let relaxes: bool = input.eat("relax");
            cases.push(if relaxes || input.eat("pseudo") {
                input.pseudo_form(relaxes)?
            } else {
                input.after("case", |input| input.real_form(true))?
            });
            Ok(())
        })?;
        Ok(Item::Mode { name, bits, cases })
    }

    /// params = "(" (NAME ":" KIND),* ")"
    fn params(&mut self) -> Result<Vec<(Token, Token)>> {
        self.after("(", |input| input.list(")", |input| Ok((input.name_then(":")?, input.word()?))))
    }

    /// real_form = NAME params "{" ("syntax" syntaxes | "bits" groups | "grows" expr | "does" statement | "is" expr)* "}"
    fn real_form(&mut self, is_case: bool) -> Result<Form> {
        let (name, params): (Token, Vec<(Token, Token)>) = (self.word()?, self.params()?);
        let (mut syntaxes, mut bits): (Vec<Syntax>, Vec<Group>) = Default::default();
        let (mut does, mut is, mut grows): (Option<Vec<Stmt>>, Option<Expr>, Option<Expr>) =
            (None, None, None);
        self.each_in_block(|input| {
            let keyword: Token = input.peek();
            if input.eat("syntax") {
                syntaxes.extend(input.syntaxes());
            } else if is_case && input.eat("bits") {
                while bits.is_empty() || input.eat(",") {
                    bits.push(Group { name: input.name_then("=")?, fields: input.fields()? });
                }
            } else if bits.is_empty() && input.eat("bits") {
                bits.push(Group { name: keyword, fields: input.fields()? });
            } else if !is_case && input.eat("grows") {
                grows = Some(input.expr()?);
            } else if does.is_none() && input.eat("does") {
                does = Some(if input.peek().is("{") { input.block()? } else { vec![input.statement()?] });
            } else if is_case && input.eat("is") {
                is = Some(input.expr()?);
            } else {
                return Err(input.unexpected(if is_case {
                    "`syntax`, `bits`, `does` or `is`"
                } else {
                    "`syntax`, `bits` or `does`"
                }));
            }
            Ok(())
        })?;
        let lacks: [(bool, &str); 4] = [
            (syntaxes.is_empty(), "syntax"),
            (bits.is_empty() && grows.is_none(), "bits"),
            (!is_case && does.is_none(), "does"),
            (is_case && is.is_none(), "is"),
        ];
        match lacks.iter().find(|(lacks, _)| *lacks) {
            Some((_, clause)) => fail(name.span, format!("`{}` has no `{clause}`", name.text)),
            None => Ok(Form {
                name,
                params,
                syntaxes,
                body: Body::Real { bits, grows, does: does.unwrap_or_default(), is },
            }),
        }
    }

    /// syntaxes = (DIALECT? STRING)*, where a dialect holds for the strings after it too
    fn syntaxes(&mut self) -> Vec<Syntax> {
        let (mut syntaxes, mut dialect): (Vec<Syntax>, Option<Token>) = (Vec::new(), None);
        loop {
            if self.peek().kind == Kind::Word
                && self.nth(1).kind == Kind::String
                && !matches!(self.peek().text, "syntax" | "extend" | "include")
            {
                dialect = Some(self.next());
            }
            let Ok(text) = self.string() else { return syntaxes };
            syntaxes.push(Syntax { dialect, text });
        }
    }

    /// field = atom ":" atom | NAME "[" expr (":" expr)? "]" | NAME "." NAME
    fn fields(&mut self) -> Result<Vec<Field>> {
        let mut fields: Vec<Field> = Vec::new();
        while !self.at_line_end() && !self.peek().is(",") {
            fields.push(if self.nth(1).is(".") {
                Field::Group(self.name_then(".")?, self.word()?)
            } else if self.nth(1).is("[") {
                let (name, first): (Token, Expr) = (self.name_then("[")?, self.expr()?);
                let last: Expr = if self.eat(":") { self.expr()? } else { first.clone() };
                self.expect("]")?;
                Field::Slice(name, first, last)
            } else {
                Field::Sized(self.atom()?, self.after(":", Cursor::atom)?)
            });
        }
        Ok(fields)
    }

    /// pseudo_form = NAME params syntaxes "=>" alternative ("|" alternative)*;  alternative = code ("if" guard)?
    fn pseudo_form(&mut self, relaxes: bool) -> Result<Form> {
        let (name, params, syntaxes): (Token, Vec<(Token, Token)>, Vec<Syntax>) =
            (self.word()?, self.params()?, self.syntaxes());
        let mut alternatives: Vec<Alternative> = Vec::new();
        self.expect("=>")?;
        while alternatives.is_empty() || self.eat("|") {
            alternatives.push(Alternative {
                code: self.code()?,
                guard: self.eat_inline("if").then(|| self.guard()).transpose()?,
            });
        }
        Ok(Form { name, params, syntaxes, body: Body::Alternatives { relaxes, alternatives } })
    }

    /// code = call* up to the end of the line | "{" call* "}"
    fn code(&mut self) -> Result<Vec<Expr>> {
        let mut code: Vec<Expr> = Vec::new();
        if self.peek().is("{") {
            self.each_in_block(|input| input.unary().map(|call| code.push(call)))?;
            return Ok(code);
        }
        while !self.at_line_end() && !self.peek().is("|") && !self.peek().is("if") {
            code.push(self.unary()?);
        }
        Ok(code)
    }

    /// rule = argument+ ("if" guard)? ("using" NAME,+)? "=>" code
    fn rule(&mut self, start: Span) -> Result<Rule> {
        let mut left: Vec<Expr> = vec![self.argument()?];
        while self.peek().kind == Kind::Word && self.nth(1).is("(") && !self.peek().is("if") {
            left.push(self.unary()?);
        }
        let guard: Option<Expr> = self.eat("if").then(|| self.guard()).transpose()?;
        let span: Span = self.since(start);
        let temporaries: Vec<Token> = if self.eat("using") {
            self.list("=>", Cursor::word)?
        } else {
            self.expect("=>").map(|()| Vec::new())?
        };
        Ok(Rule { span, left, guard, temporaries, code: self.code()? })
    }
}
