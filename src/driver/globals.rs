//! The values of a program's globals, one line for each scalar: `a[2] = -41`.

use std::collections::{HashMap, HashSet};

use terrace_base::{Name, SourceFile};
use terrace_machine::Object;
use terrace_machine::sim::{Cpu, Simulator, Stop};
use terrace_passes::languages::executable::{Item, ItemForm};
use terrace_passes::languages::is_made_up;
use terrace_passes::types::{Type, TypeKind};
use terrace_passes::{Context, DataLayout, Program};

use super::{Errors, Job, Language, stack};

/// Takes the name of a scalar, the global that it is part of, its offset there, and its type.
type Visitor<'a> = dyn FnMut(&str, Name, u32, Type) -> Option<()> + 'a;

/// In the order of their declarations.
pub struct Globals {
    variables: Vec<(Name, Type)>,
    /// On a stack machine, where each starts.
    cells: HashMap<Name, u32>,
    layout: DataLayout,
}

impl Globals {
    pub fn of(files: &[(&SourceFile, Language)], job: &Job) -> Result<Globals, Errors> {
        let context: &Context = &job.context;
        let (mut variables, mut seen): (Vec<(Name, Type)>, HashSet<Name>) = Default::default();
        for &(file, language) in files {
            let mut program: Program = language.parse(file);
            program.run(&language.to_executable(context), context, None);
            variables.extend(program.into_items::<Item>()?.iter().filter_map(|item| match *item.form {
                ItemForm::Global { ty, name, .. } if !is_made_up(name) && seen.insert(name) => {
                    Some((name, ty))
                }
                _ => None,
            }));
        }
        let cells: HashMap<Name, u32> =
            job.target.isa.stack.map(|_| stack::global_cells(job, files)).transpose()?.unwrap_or_default();
        Ok(Globals { variables, cells, layout: context.layout })
    }

    /// Reads them from a simulator that has run `object`, and writes to the program's own output.
    pub fn print(&self, object: &Object, simulator: &mut Simulator<'_>) {
        let addresses: HashMap<Name, u32> =
            object.symbols.iter().map(|symbol| (symbol.name, object.address(symbol))).collect();
        self.for_each(&mut |path, name, offset, ty| {
            let address: u32 = addresses.get(&name)?.wrapping_add(offset);
            let value: Result<u32, Stop> = if ty.is_char() {
                simulator.cpu.memory.read(address).map(|[byte]| byte.into())
            } else {
                simulator.word(address)
            };
            simulator.cpu.host.write(1, Globals::line(path, value.ok()?, ty).as_bytes()).then_some(())
        });
    }

    /// The same for a stack machine.
    pub fn print_cells(&self, cpu: &mut Cpu<'_>) {
        self.for_each(&mut |path, name, offset, ty| {
            let cell: u32 = *cpu.memory.cells.get((self.cells.get(&name)? + offset) as usize)?;
            let value: u32 = if ty.is_char() { cell & 0xff } else { cell };
            cpu.host.write(1, Globals::line(path, value, ty).as_bytes()).then_some(())
        });
    }

    /// Visits each scalar until the visitor gives `None`.
    fn for_each(&self, visit: &mut Visitor<'_>) -> Option<()> {
        // A symbol may have got a suffix.
        let path = |name: Name| name.as_str().split('.').take(1).collect::<String>();
        self.variables.iter().try_for_each(|&(name, ty)| self.descend(&mut path(name), name, 0, ty, visit))
    }

    fn line(path: &str, value: u32, ty: Type) -> String {
        format!("{path} = {}\n", ty.show(value))
    }

    fn descend(
        &self,
        path: &mut String,
        name: Name,
        offset: u32,
        ty: Type,
        visit: &mut Visitor<'_>,
    ) -> Option<()> {
        if !ty.is_aggregate() {
            return visit(path, name, offset, ty);
        }
        let length: usize = path.len();
        let mut part = |step: String, distance: u32, ty: Type| {
            path.replace_range(length.., &step);
            self.descend(path, name, offset + distance, ty, visit)
        };
        if let TypeKind::Array(element, count) = *ty.kind() {
            return (0..count).try_for_each(|index| {
                part(format!("[{index}]"), index * element.size(self.layout), element)
            });
        }
        let mut members = (0..).map_while(|index| ty.as_struct()?.member_at(index));
        members.try_for_each(|member| {
            part(format!(".{}", member.field().name), member.offset(self.layout), member.field().ty)
        })
    }
}
