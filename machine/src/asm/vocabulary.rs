//! The words of one dialect, indexed for reading. They match in any letter case.

use std::borrow::Cow;
use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};
use terrace_base::Diagnostic;
use terrace_isa_tables::{Dialect, FormId, Isa, Kind, Piece, Reg, RegSet, RegisterNumbers};

use super::cursor::{Cursor, is_word};
use crate::relax::settle_operand;
use crate::{Inst, expand, shorten};

pub struct Vocabulary<'a> {
    pub isa: &'a Isa,
    pub dialect: &'a Dialect,
    /// In the order of the file.
    mnemonics: FxHashMap<Cow<'static, str>, Vec<Spelling>>,
    /// For each mode, the spellings of its cases.
    pub modes: Vec<Vec<Spelling>>,
    /// The same as trees, made on first use.
    trees: Vec<OnceCell<Tree>>,
    registers: FxHashMap<Cow<'static, str>, Reg>,
    /// In a plain dialect: the names that the program defines. `D0` may be one, and is then no register.
    pub defined: FxHashSet<Box<str>>,
}

/// One way to write the operands of a form.
#[derive(Clone, Copy)]
pub struct Spelling {
    pub form: FormId,
    pub pieces: &'static [Piece],
}

/// Spellings that start alike share a branch, so that what they start with is read once.
#[derive(Default)]
pub struct Tree {
    /// Text, whether a word may go on after it, and what follows.
    pub texts: Vec<((&'static str, bool), Tree)>,
    pub registers: Vec<(u8, Tree)>,
    pub numbers: Vec<(u8, Tree)>,
    /// The spellings that end here, each with its position in the mode.
    pub ends: Vec<(usize, Spelling)>,
}

/// A register as it is written.
#[derive(Clone, Copy)]
pub enum Register {
    Named(Reg),
    Numbered(u8),
}

impl<'a> Vocabulary<'a> {
    pub fn new(isa: &'a Isa, dialect: u8) -> Vocabulary<'a> {
        let spellings = |form: FormId| {
            let own = isa.form(form).syntaxes.iter().filter(move |syntax| syntax.dialect == dialect);
            own.map(move |syntax| (syntax.mnemonic, Spelling { form, pieces: syntax.pieces }))
        };
        let mut mnemonics: FxHashMap<Cow<'static, str>, Vec<Spelling>> = FxHashMap::default();
        for (mnemonic, spelling) in isa.form_ids().filter(|&form| !isa.form(form).is_case).flat_map(spellings)
        {
            mnemonics.entry(lowercase(mnemonic)).or_default().push(spelling);
        }
        let modes = isa.modes.iter().map(|mode| {
            mode.cases.iter().copied().flat_map(spellings).map(|(_, spelling)| spelling).collect()
        });
        let registers = isa.registers.iter().zip(0..).flat_map(|(register, index)| {
            register.aliases.iter().chain([&register.name]).map(move |name| (lowercase(name), Reg(index)))
        });
        let dialect: &Dialect = &isa.dialects[usize::from(dialect)];
        let names: &[&str] = dialect.plain.map_or(&[], |plain| plain.registers);
        let registers = registers.filter(|(name, _)| names.is_empty() || names.contains(&&**name));
        Vocabulary {
            isa,
            dialect,
            mnemonics,
            modes: modes.collect(),
            trees: isa.modes.iter().map(|_| OnceCell::new()).collect(),
            registers: registers.collect(),
            defined: FxHashSet::default(),
        }
    }

    #[inline]
    pub fn spellings(&self, mnemonic: &str) -> Option<&[Spelling]> {
        self.mnemonics.get(&*lowercase(mnemonic)).map(Vec::as_slice)
    }

    /// Gives `out` the instructions that `inst`, written with this mnemonic, stands for.
    pub fn realise(&self, mnemonic: &str, inst: Inst, out: &mut impl FnMut(Inst)) -> Result<(), Diagnostic> {
        let starts =
            |start: &&str| mnemonic.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
        let is_exact: bool = self.dialect.exact.iter().any(starts);
        expand(self.isa, inst, &|_| false, &mut |mut real: Inst| {
            settle_operand(self.isa, &mut real);
            if !is_exact {
                shorten(self.isa, &mut real);
            }
            out(real);
        })
    }

    #[inline]
    pub fn tree(&self, mode: u8) -> &Tree {
        self.trees[usize::from(mode)].get_or_init(|| {
            let mut root: Tree = Tree::default();
            for (position, &spelling) in self.modes[usize::from(mode)].iter().enumerate() {
                let mut tree: &mut Tree = &mut root;
                for (index, piece) in spelling.pieces.iter().enumerate() {
                    tree = match *piece {
                        Piece::Text(text) => {
                            branch(&mut tree.texts, (text, goes_on(text, &spelling.pieces[index + 1..])))
                        }
                        Piece::Param(param) => {
                            match self.isa.form(spelling.form).params[usize::from(param)].kind {
                                Kind::Register(class) => branch(&mut tree.registers, class),
                                Kind::Number(number) => branch(&mut tree.numbers, number),
                                Kind::Mode(_) => tree,
                            }
                        }
                        Piece::Omitted(..) => tree,
                    };
                }
                tree.ends.push((position, spelling));
            }
            root
        })
    }

    pub fn mnemonics(&self) -> impl Iterator<Item = &str> {
        self.mnemonics.keys().map(|mnemonic| &**mnemonic)
    }

    /// Reads a register, or leaves the cursor where it is.
    #[inline]
    pub fn register(&self, cursor: &mut Cursor<'_>) -> Option<Register> {
        let mut after: Cursor<'_> = *cursor;
        for byte in self.dialect.register_prefix.bytes() {
            (after.byte(0) == byte).then(|| after.at += 1)?;
        }
        let name: &str = after.take_while(is_word);
        let register: Register = match self.registers.get(&*self.key(name)) {
            Some(&reg) => Register::Named(reg),
            None if self.dialect.register_numbers == RegisterNumbers::Never => return None,
            None => Register::Numbered(name.parse().ok()?),
        };
        *cursor = after;
        Some(register)
    }

    #[inline]
    fn key<'w>(&self, word: &'w str) -> Cow<'w, str> {
        if self.defined.contains(word) { word.into() } else { lowercase(word) }
    }

    /// A name as it was written, less a suffix that says how wide its address is.
    #[inline]
    pub fn without_suffix<'w>(&self, name: &'w str) -> &'w str {
        let stem = |suffix: &&str| {
            let (stem, end): (&str, &str) = name.split_at_checked(name.len().checked_sub(suffix.len())?)?;
            (!stem.is_empty() && end.eq_ignore_ascii_case(suffix)).then_some(stem)
        };
        self.dialect.suffixes.iter().find_map(stem).unwrap_or(name)
    }

    /// The member of a class that `register` names.
    #[inline]
    pub fn member(&self, register: Register, class: u8) -> Option<Reg> {
        let members: RegSet = self.isa.class(class).members;
        match register {
            Register::Named(reg) => members.contains(reg).then_some(reg),
            Register::Numbered(code) => members.iter().find(|&reg| self.isa.register(reg).code == code),
        }
    }
}

/// Whether a letter or digit may follow this text of a spelling.
#[inline]
pub fn goes_on(text: &str, rest: &[Piece]) -> bool {
    !text.bytes().next_back().is_some_and(is_word) || matches!(rest, [Piece::Param(_), ..])
}

fn branch<K: PartialEq>(branches: &mut Vec<(K, Tree)>, key: K) -> &mut Tree {
    let index: usize = branches.iter().position(|(known, _)| *known == key).unwrap_or(branches.len());
    if index == branches.len() {
        branches.push((key, Tree::default()));
    }
    &mut branches[index].1
}

#[inline]
pub fn lowercase(word: &str) -> Cow<'_, str> {
    if word.bytes().any(|byte| byte.is_ascii_uppercase()) {
        word.to_ascii_lowercase().into()
    } else {
        word.into()
    }
}
