//! The pipeline: one plain list of passes for each stage.

use crate::c::{self, Dialect};
use crate::{Pass, PassList, c0, lower, machine, optimise, stack};

/// Every pass, in the order of the pipeline.
pub fn all() -> Vec<Pass> {
    let c0: Vec<Pass> = [c0_checks(), c0_guards(), c0_to_executable(), c0_homes()].concat();
    [c_checks(Dialect::TinyC), c_to_executable(), c0, lowering(), optimiser(), back_end(), stack_back_end()]
        .concat()
}

/// From `syntax` to `typed`. These find every error in a TinyC or MiniC program.
pub fn c_checks(dialect: Dialect) -> Vec<Pass> {
    let strictness: Option<Pass> = (dialect == Dialect::TinyC).then(c::check_dialect::pass);
    let rest: [Pass; 4] = [
        c::build_ast::pass(),
        c::resolve_names::pass(),
        c::check_jumps::pass(),
        c::check_types::pass(dialect),
    ];
    strictness.into_iter().chain(rest).collect()
}

/// From `typed` to `executable`.
pub fn c_to_executable() -> Vec<Pass> {
    vec![c::fold_sizeof::pass(), c::erase_annotations::pass(), c::complete_main::pass()]
}

/// From `c0-syntax` to `c0-typed`. These find every error in a C0 program.
pub fn c0_checks() -> Vec<Pass> {
    vec![c0::build_ast::pass(), c0::resolve_stars::pass(), c0::resolve_types::pass(), c0::check_types::pass()]
}

/// On `c0-typed`: the checks at run time, which a user may do without.
pub fn c0_guards() -> Vec<Pass> {
    vec![c0::insert_checks::pass(), c0::limit_memory::pass()]
}

/// From `c0-typed` to `executable`.
pub fn c0_to_executable() -> Vec<Pass> {
    vec![c0::lower_new::pass(), c0::leave_c0::pass(), c0::zero_locals::pass()]
}

/// On `executable`, for a machine that says where C0's variables lie.
pub fn c0_homes() -> Vec<Pass> {
    vec![c0::home_variables::pass()]
}

/// From `executable` to `ssa`.
pub fn lowering() -> Vec<Pass> {
    vec![
        lower::pool_strings::pass(),
        lower::lower_init::pass(),
        lower::lower_compound_assign::pass(),
        lower::lower_struct_args::pass(),
        lower::lower_index::pass(),
        lower::lower_field::pass(),
        lower::lower_char::pass(),
        lower::place_variables::pass(),
        lower::lower_ptr::pass(),
        lower::lower_break::pass(),
        lower::lower_for::pass(),
        lower::lower_do::pass(),
        lower::lower_switch::pass(),
        lower::lower_while::pass(),
        lower::lower_logic::pass(),
        lower::lower_if::pass(),
        lower::flatten_exprs::pass(),
        lower::lower_copy::pass(),
        lower::build_cfg::pass(),
        lower::build_ssa::pass(),
    ]
}

/// The optional passes on `ssa`. A level or `--passes` says which of them run, and in what order.
pub fn optimiser() -> Vec<Pass> {
    vec![
        optimise::favour_size::pass(),
        optimise::internalise::pass(),
        optimise::dead_functions::pass(),
        optimise::split_base_cases::pass(),
        optimise::propagate_arguments::pass(),
        optimise::inline::pass(),
        optimise::tail_recursion::pass(),
        optimise::pure_calls::pass(),
        optimise::simplify_globals::pass(),
        optimise::split_slots::pass(),
        optimise::forward_loads::pass(),
        optimise::dead_stores::pass(),
        optimise::fold::pass(),
        optimise::sccp::pass(),
        optimise::simplify::pass(),
        optimise::reassociate::pass(),
        optimise::gvn::pass(),
        optimise::use_ranges::pass(),
        optimise::divide_by_constant::pass(),
        optimise::dce::pass(),
        optimise::prune_params::pass(),
        optimise::simplify_cfg::pass(),
        optimise::thread_jumps::pass(),
        optimise::convert_branches::pass(),
        optimise::hoist_arms::pass(),
        optimise::merge_arms::pass(),
        optimise::rotate_loops::pass(),
        optimise::licm::pass(),
        optimise::unswitch::pass(),
        optimise::promote_cells::pass(),
        optimise::reduce_strength::pass(),
        optimise::track_indices::pass(),
        optimise::count_loops::pass(),
        optimise::replace_counters::pass(),
        optimise::unroll_fully::pass(),
        optimise::unroll::pass(),
        optimise::duplicate_latches::pass(),
        optimise::sink::pass(),
        optimise::delay_steps::pass(),
    ]
}

/// From `ssa` to `object`.
pub fn back_end() -> Vec<Pass> {
    vec![
        machine::legalize::pass(),
        machine::lower_choose::pass(),
        machine::split_edges::pass(),
        machine::select::pass(),
        machine::lower_calls::pass(),
        machine::tail_calls::pass(),
        machine::hoist_constants::pass(),
        machine::constrain::pass(),
        machine::coalesce::pass(),
        machine::allocate::pass(),
        machine::skip_empty_blocks::pass(),
        machine::lay_out_frame::pass(),
        machine::expand_pseudos::pass(),
        machine::peephole::pass(),
        machine::order_blocks::pass(),
        machine::linearize::pass(),
        machine::shorten::pass(),
        machine::pad_delay_slots::pass(),
        machine::fill_delay_slots::pass(),
        machine::name_offsets::pass(),
        machine::link_runtime::pass(),
        machine::relax_branches::pass(),
        machine::encode::pass(),
    ]
}

/// From `executable` to `stack_listing`, in place of the three stages above.
pub fn for_stack_machine() -> Vec<Pass> {
    let shared: Vec<Pass> =
        vec![lower::pool_strings::pass(), lower::lower_init::pass(), lower::lower_compound_assign::pass()];
    [shared, stack_back_end()].concat()
}

fn stack_back_end() -> Vec<Pass> {
    vec![
        stack::lower_aggregates::pass(),
        stack::expose_addresses::pass(),
        stack::expand_operators::pass(),
        stack::link_sources::pass(),
        stack::add_start_up::pass(),
        stack::assign_cells::pass(),
        stack::emit::pass(),
        stack::fuse_addressing::pass(),
        stack::size_frames::pass(),
    ]
}

/// A part of one run of the pipeline.
#[derive(Clone)]
pub enum Stage {
    Fixed(Pass),
    Optional(PassList),
}

impl Stage {
    pub fn fixed(&self) -> Option<&Pass> {
        if let Stage::Fixed(pass) = self { Some(pass) } else { None }
    }
}

/// `passes`, with each run of optional ones replaced by what `optional` lists for their language.
pub fn schedule(passes: &[Pass], optional: &PassList) -> Vec<Stage> {
    let stage = |run: &[Pass]| {
        if run[0].optional {
            Stage::Optional(optional.only(run[0].input))
        } else {
            Stage::Fixed(run[0].clone())
        }
    };
    passes.chunk_by(|a, b| a.optional && b.optional && a.input == b.input).map(stage).collect()
}

/// What to give [`crate::Program::run`] when nobody watches.
pub fn fused(stages: &[Stage]) -> Vec<Pass> {
    let passes = |stage: &Stage| match stage {
        Stage::Fixed(pass) => vec![pass.clone()],
        Stage::Optional(list) => list.fused(),
    };
    stages.iter().flat_map(passes).collect()
}
