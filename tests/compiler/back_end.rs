//! Programs that strain the back end: far branches, huge frames, many live values.

use crate::support::{Folder, register_targets};

/// Each is a file's name, its text and its transcript.
pub fn hard_for_spim() -> Vec<(&'static str, String, &'static str)> {
    let names = "int b; int j[3]; int putchar(int c) { return c + 1; } int add(int x) { return x + b; } int ABS(int x) { return -x; }
        int main() { int *p = j + 2; b = 4; p[-2] = 7; return add(ABS(putchar(j[0]))); }";
    let text =
        r#"void print_string(char *); int main() { print_string("a\\b \"q\" it's #1;\t\1\n"); return 0; }"#;
    let negative = "int a[4] = {1, 2, 3, 4}; int *third = a + 2; int at(int i) { return (a - 2)[i]; } int main() { return third[-1] * 10 + at(5) + -2147483647 - 1 + 2147483647; }";
    let limits =
        "typedef int* ptr; int down(int n) { int r; if n > 0 { r = down(n - 1); r = r + 2 }; return r };
        int main() { ptr p; p = new int*; p* = down(4); return p* }";
    vec![
        ("far.c", long_loop(4000), "result=8000\n"),
        ("names.mc", names.into(), "result=-4\n"),
        ("text.mc", text.into(), "a\\b \"q\" it's #1;\t\u{1}\nresult=0\n"),
        ("negative.mc", negative.into(), "result=23\n"),
        ("frame.mc", HUGE_FRAME.into(), "result=28\n"),
        ("limits.c0", limits.into(), "result=8\n"),
    ]
}

/// Twice adds `count` to `g`, in a way that no optimiser shortens much.
fn long_loop(count: usize) -> String {
    let body = "if (g != 99999) g = g + 1;".repeat(count);
    format!(
        "int g; int main() {{ int i = 0; while (i < 3) {{ if (i != 1) {{ {body} }} i = i + 1; }} return g; }}"
    )
}

const HUGE_FRAME: &str = "
    int sum(int *p, int *q, int a, int b, int c, int d, int e, int f, int g, int h, int i) { return *p + *q + a + i; }
    int f(int n, int a, int b, int c, int d, int e, int f2, int g, int h, int last) {
        int big[20000], bigger[30000];
        big[n] = 1; bigger[29999] = 2; bigger[n] = 3;
        return sum(big + n, bigger + 29999, n, 0, 0, 0, 0, 0, 0, 0, bigger[n]) + last + (n > 5 ? 0 : f(6, 0, 0, 0, 0, 0, 0, 0, 0, 1));
    }
    int main() { return f(5, 0, 0, 0, 0, 0, 0, 0, 0, 4); }";

#[track_caller]
fn check(name: &str, source: &str, expected: &str, levels: &[&str]) {
    let folder = Folder::with(&[(name, source)]);
    for (target, level) in
        register_targets().into_iter().flat_map(|target| levels.iter().map(move |level| (target, level)))
    {
        assert_eq!(
            folder.terrace(&format!("run --stats --target={target} {level} {name}")).transcript(),
            expected,
            "{name} on {target} {level}"
        );
    }
}

#[test]
fn odd_names_texts_addresses_and_frames_work_everywhere() {
    hard_for_spim()
        .iter()
        .skip(1)
        .for_each(|(name, source, expected)| check(name, source, expected, &["-O0", "-O2"]));
}

#[test]
fn a_branch_can_be_too_far_for_sixteen_bits() {
    check("far.c", &long_loop(5000), "result=10000\n", &["-O0 --passes=fill-delay-slots"]);
}

#[test]
fn more_values_than_registers_survive_calls_and_loops() {
    let each = |text: &dyn Fn(i32) -> String| (0..60).map(text).collect::<String>();
    let (declare, rotate) =
        (each(&|n| format!("int v{n} = id({n});")), each(&|n| format!("v{n} = v{} + id(1);", (n + 1) % 60)));
    let source = format!(
        "int depth; int id(int x) {{ if (depth) return id(x) + id(x); return x; }}
         int main() {{ {declare} int i = 0; while (i < 7) {{ {rotate} i = i + 1; }} return 0 {}; }}",
        each(&|n| format!("+ v{n} * {n}"))
    );
    let mut values: Vec<i32> = (0..60).collect();
    (0..7 * 60).for_each(|step| values[step % 60] = values[(step + 1) % 60] + 1);
    let expected: i32 = values.iter().zip(0..).map(|(value, n)| value * n).sum();
    check("many.c", &source, &format!("result={expected}\n"), &["-O0", "-O2"]);
}

/// Exact liveness would take blocks times variables.
#[test]
fn hundreds_of_variables_live_across_a_thousand_branches() {
    const COUNT: usize = 300;
    let pair = |n: usize| (n * 7 % COUNT, n * 13 % COUNT);
    let declare: String = (0..COUNT).map(|n| format!("int v{n} = {n};")).collect();
    let body: String =
        (0..1000).map(|n| format!("if (v{} < v{}) v{0} = v{1} + i;", pair(n).0, pair(n).1)).collect();
    let sum: String = (0..COUNT).map(|n| format!("s = s * 3 + v{n};")).collect();
    let source = format!(
        "int main() {{ int s = 0; int i = 1; {declare} while (i < 4) {{ {body} i = i + 1; }} {sum} return s; }}"
    );
    let mut values: Vec<i32> = (0..COUNT as i32).collect();
    for (i, (a, b)) in (1..4).flat_map(|i| (0..1000).map(move |n| (i, pair(n)))) {
        values[a] = if values[a] < values[b] { values[b] + i } else { values[a] };
    }
    let expected = values.iter().fold(0i32, |sum, value| sum.wrapping_mul(3).wrapping_add(*value));
    check("live.c", &source, &format!("result={expected}\n"), &["-O0"]);
}

#[test]
fn output_does_not_depend_on_the_number_of_threads() {
    let folder = Folder::with(&[("large.c", &terrace_testgen::large(600, 1, false))]);
    let compile = |threads: u32| {
        folder.terrace(&format!("--threads={threads} --target=mips-linux --runtime large.c")).succeeds()
    };
    assert_eq!(compile(1), compile(5));
}
