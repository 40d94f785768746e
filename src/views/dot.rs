//! Control-flow graphs in the language of Graphviz: a cluster for each function, a box for each block.

use terrace_machine::RegLike;
use terrace_machine::tables::Reg;
use terrace_nanopass::{Language, Printer};
use terrace_passes::graph::Graph;
use terrace_passes::machine::code::{self, AnyReg};
use terrace_passes::ssa::{self, Block};
use terrace_passes::{Context, Program};

/// From and to a block, by the numbers that dumps give them, with a label.
type Edge = (usize, usize, String);

/// `None` if the program's language has no graph of blocks.
pub fn dot(program: &Program, context: &Context) -> Option<String> {
    let clusters: String = clusters(program, context, ssa_edges)
        .or_else(|| clusters(program, context, machine_edges::<AnyReg>))
        .or_else(|| clusters(program, context, machine_edges::<Reg>))?;
    let font: &str = "fontname=\"monospace\", fontsize=10";
    Some(format!(
        "digraph program {{\n  graph [{font}, labeljust=l, color=gray];\n  node [{font}, shape=box];\n  edge [{font}];\n{clusters}}}\n"
    ))
}

fn clusters<L: Language<Context>>(
    program: &Program,
    context: &Context,
    edges: fn(&L) -> Option<Vec<Edge>>,
) -> Option<String> {
    let cluster = |(index, item): (usize, &L)| {
        let edges: Vec<Edge> = edges(item)?;
        let mut out: Printer = Printer::default();
        item.print(context, &mut out);
        let lines: Vec<&str> = out.as_str().lines().filter(|line| line.trim() != "}").collect();
        let is_label =
            |line: &str| line.strip_prefix("  b").is_some_and(|rest| rest.starts_with(char::is_numeric));
        let mut parts = lines.chunk_by(|_, line| !is_label(line));
        let mut text: String =
            format!("  subgraph cluster_{index} {{\n    label={};\n", label(parts.next()?));
        for (block, lines) in parts.enumerate() {
            text += &format!("    f{index}_b{block} [label={}];\n", label(lines));
        }
        for (from, to, label) in edges {
            text += &format!("    f{index}_b{from} -> f{index}_b{to} [label=\"{label}\"];\n");
        }
        Some(text + "  }\n")
    };
    Some(program.items::<L>()?.enumerate().filter_map(cluster).collect())
}

fn ssa_edges(item: &ssa::Item) -> Option<Vec<Edge>> {
    let function: &ssa::Function = item.as_function()?;
    let graph: Graph<Block> = function.graph();
    let mut edges: Vec<Edge> = Vec::new();
    for (from, &block) in graph.order().iter().enumerate() {
        let exit: &ssa::Exit = &function.blocks[block].exit;
        for (index, edge) in exit.edges().iter().enumerate() {
            let label: String = match exit {
                ssa::Exit::Branch(..) => (index == 0).to_string(),
                ssa::Exit::Table(..) => index.to_string(),
                _ => String::new(),
            };
            edges.push((from, graph.rank(edge.to) as usize, label));
        }
    }
    Some(edges)
}

fn machine_edges<R: RegLike>(item: &code::Item<R>) -> Option<Vec<Edge>> {
    let code::Item::Function(function) = item else { return None };
    let edges = function.blocks.iter().flat_map(|(from, data)| {
        data.successors().enumerate().map(move |(index, to)| {
            let label: &str = if index == 0 && data.taken().is_some() { "taken" } else { "" };
            (from.as_u32() as usize, to.as_u32() as usize, label.to_owned())
        })
    });
    Some(edges.collect())
}

/// A string for each line, since Graphviz limits the length of one.
fn label(lines: &[&str]) -> String {
    let quoted = lines.iter().map(|line| {
        let line: &str = line.strip_prefix("  ").unwrap_or(line).trim_end_matches(" {");
        format!("\"{}\\l\"", line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
    });
    quoted.collect::<Vec<String>>().join("\n      + ")
}
