//! The optimisation levels, which are nothing but lists of passes.

use crate::Goal;

/// A list of optional passes, and whether they aim for speed or size.
#[non_exhaustive]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Level {
    O0,
    O1,
    #[default]
    O2,
    Os,
}

#[doc(hidden)]
impl Level {
    pub const ALL: [Level; 4] = [Level::O0, Level::O1, Level::O2, Level::Os];

    /// The optional passes, as `--passes` takes them.
    pub fn passes(self) -> &'static str {
        match self {
            Level::O0 => "",
            Level::O1 => O1,
            Level::O2 => O2,
            Level::Os => OS,
        }
    }

    pub fn goal(self) -> Goal {
        if self == Level::Os { Goal::Size } else { Goal::Speed }
    }
}

const O1: &str = "split-slots,simplify,reassociate,gvn,rotate-loops,simplify-cfg,prune-params,simplify,\
    divide-by-constant,licm,dce,simplify-cfg,\
    hoist-constants,peephole,order-blocks,fill-delay-slots";

/// Calls first, then memory and branches, then loops, and last what suits the back end.
const O2: &str = "internalise,dead-functions,split-slots,simplify,dce,simplify-cfg,\
    split-base-cases,inline,simplify-cfg,tail-recursion,propagate-arguments,inline,inline,dead-functions,\
    simplify-globals,split-slots,sccp,simplify,gvn,thread-jumps,simplify-cfg,pure-calls,\
    rotate-loops,simplify-cfg,prune-params,simplify,reassociate,gvn,forward-loads,prune-params,simplify,\
    use-ranges,divide-by-constant,dce,thread-jumps,simplify-cfg,licm,promote-cells,\
    count-loops,dce,unroll-fully,simplify-cfg,licm,unswitch,simplify,unroll-fully,simplify-cfg,\
    prune-params,simplify,reassociate,gvn,split-slots,dce,merge-arms,hoist-arms,\
    reduce-strength,dce,track-indices,count-loops,dce,replace-counters,dce,simplify-cfg,\
    convert-branches,unroll,simplify-cfg,prune-params,simplify,reassociate,gvn,\
    forward-loads,dead-stores,licm,prune-params,simplify,dce,duplicate-latches,sink,delay-steps,dce,simplify-cfg,\
    tail-calls,hoist-constants,peephole,order-blocks,fill-delay-slots";

/// Nothing that copies code or lengthens the lives of values.
const OS: &str = "favour-size,\
    internalise,dead-functions,split-slots,simplify,dce,simplify-cfg,tail-recursion,\
    propagate-arguments,inline,simplify-globals,split-slots,prune-params,sccp,simplify,gvn,\
    simplify-cfg,pure-calls,prune-params,simplify,reassociate,gvn,forward-loads,prune-params,simplify,\
    use-ranges,divide-by-constant,dead-stores,dce,merge-arms,hoist-arms,simplify-cfg,convert-branches,simplify,gvn,\
    delay-steps,dce,simplify-cfg,dead-functions,\
    tail-calls,hoist-constants,peephole,order-blocks,fill-delay-slots";
