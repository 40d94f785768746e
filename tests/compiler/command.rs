//! Flags, files and exit statuses.

use crate::support::Folder;

const GOOD: &str = "int main() { return 300; }\n";
const BAD: &str = "int main() {\n\treturn x;\n}\n";

#[test]
fn without_arguments_the_example_is_compiled() {
    let outcome = Folder::with(&[]).terrace("");
    assert_eq!(outcome.stderr.lines().count(), 1);
    assert!(outcome.stderr.contains("built-in example") && outcome.succeeds().contains("\nmain:\n"));
    assert_eq!(Folder::with(&[]).terrace("run").succeeds(), "The sum is 285.\n");
}

#[test]
fn each_file_gets_its_own_assembly() {
    let folder = Folder::with(&[("a.c", GOOD), ("b.x.c", "int f() { return 1; }")]);
    assert_eq!(folder.terrace("-c a.c b.x.c").succeeds(), "");
    assert_eq!(folder.names(), ["a.c", "a.s", "b.x.c", "b.x.s"]);
    assert_eq!(folder.read("a.s"), folder.terrace("-O a.c").succeeds());
    assert_eq!(folder.read("a.s"), folder.feed("-c -o - -", GOOD).succeeds());
}

#[test]
fn files_are_linked_together() {
    let (a, b) = ("int g; int f(); int main() { g = 4; return f(); }", "int g; int f() { return g + 1; }");
    let folder = Folder::with(&[("a.c", a), ("b.c", b)]);
    assert_eq!(folder.terrace("run a.c b.c").status, 5);
    folder.terrace("run a.c b.c b.c").fails(1, &["`f` is defined twice", "b.c:1:"]);
    folder.terrace("run a.c").fails(1, &["`f` is not defined", "a.c:1:"]);
    folder.terrace("run b.c").fails(1, &["no `main`", "b.c:1:"]);
}

#[test]
fn a_failure_leaves_files_as_they_were() {
    let folder = Folder::with(&[("good.c", GOOD), ("bad.c", BAD), ("bad.s", "old")]);
    folder.terrace("-c good.c bad.c").fails(1, &["bad.c:2:9"]);
    folder.terrace("good.c -o good.c").fails(2, &["would overwrite"]);
    folder.terrace("good.c -o nowhere/good.s").fails(1, &["cannot write"]);
    assert_eq!(folder.names(), ["bad.c", "bad.s", "good.c"]);
    assert_eq!((&*folder.read("bad.s"), &*folder.read("good.c")), ("old", GOOD));
}

#[test]
fn misspellings_get_suggestions() {
    let folder = Folder::with(&[]);
    folder.terrace("--dump-after=lower-prt").fails(2, &["did you mean `lower-ptr`?"]);
    folder.terrace("--passes=gvn,lcim").fails(2, &["did you mean `licm`?"]);
    folder.terrace("--target=mps").fails(2, &["did you mean `mips`?"]);
    folder.terrace("--passes=peephole,gvn").fails(2, &["`gvn` takes `ssa`", "`allocated`"]);
    folder.terrace("missing.c").fails(1, &["cannot read `missing.c`"]);
}

#[test]
fn check_reports_the_errors_of_all_files() {
    let folder = Folder::with(&[("good.c", GOOD), ("bad.c", BAD), ("worse.c", "void v;")]);
    assert_eq!(folder.terrace("check good.c").succeeds(), "");
    folder.terrace("check bad.c good.c worse.c").fails(1, &["bad.c:2:9", "worse.c:1:6"]);
    let json: serde_json::Value =
        serde_json::from_str(&folder.terrace("check --message-format=json bad.c").stderr).unwrap();
    assert_eq!(
        (&json["file"], &json["line"], &json["column"], &json["end_column"]),
        (&"bad.c".into(), &2.into(), &9.into(), &10.into())
    );
}

#[test]
fn run_counts_and_traces() {
    let folder = Folder::with(&[("a.c", GOOD)]);
    let outcome = folder.terrace("run --stats --trace a.c");
    let (trace, stats) = outcome.stderr.trim_end().rsplit_once('\n').unwrap();
    assert_eq!(
        (outcome.status, stats),
        (300 % 256, &*format!("result=300 instructions={} code-bytes=8", trace.lines().count()))
    );
    assert!(
        trace.lines().any(|line| line.contains(" 1:  li $v0, 300") && line.ends_with("$v0=0x12c")),
        "{trace}"
    );
}

#[test]
fn a_program_reads_its_input() {
    let echo = "int getchar(); int putchar(int c); int main() { int c; while ((c = getchar()) >= 0) putchar(c + 1); return 0; }";
    for target in crate::support::register_targets() {
        assert_eq!(
            Folder::with(&[("a.c", echo)]).feed(&format!("run --target={target} a.c"), "HAL").succeeds(),
            "IBM",
            "{target}"
        );
    }
}

#[test]
fn levels_are_lists_of_passes() {
    let folder = Folder::with(&[]);
    for level in ["-O0", "-O1", "-O2", "-Os"] {
        let list = folder.terrace(&format!("{level} --print-passes")).succeeds();
        assert_eq!(folder.terrace(&format!("--passes={list}")).succeeds(), folder.terrace(level).succeeds());
    }
    assert_eq!(folder.terrace("--pass-limit=0").succeeds(), folder.terrace("-O0").succeeds());
    assert_eq!(
        folder.terrace("--passes=rotate-loops,unroll --pass-limit=1").succeeds(),
        folder.terrace("--passes=rotate-loops").succeeds()
    );
}

#[test]
fn passes_and_targets_are_listed() {
    let folder = Folder::with(&[]);
    let passes: Vec<serde_json::Value> =
        serde_json::from_str(&folder.terrace("passes --format json").succeeds()).unwrap();
    let lower_ptr = passes.iter().find(|pass| pass["name"] == "lower-ptr").unwrap();
    assert_eq!((&lower_ptr["output"], &lower_ptr["optional"]), (&"untyped-memory".into(), &false.into()));
    assert_eq!(folder.terrace("passes").succeeds().lines().count(), passes.len());
    assert_eq!(folder.terrace("isa list").succeeds().lines().count(), terrace::targets::ALL.len());
    let times = folder.terrace("--time-passes").stderr;
    assert!(
        ["\nparse ", "\nlower-ptr ", "\nallocate-registers ", "\ntotal"]
            .iter()
            .all(|row| times.contains(row)),
        "{times}"
    );
}

#[test]
fn a_description_can_extend_a_built_in_one() {
    let folder = Folder::with(&[
        ("mine.isa", "isa 1 \"mine\"\nextend \"mips.isa\"\nremove mul\n"),
        ("bad.isa", "isa 1 \"bad\"\nisnt x"),
    ]);
    let summary = folder.terrace("isa check mine.isa").succeeds();
    assert!(summary.contains("mine is complete") && summary.contains("calls: mul"), "{summary}");
    folder.terrace("isa check bad.isa").fails(1, &["bad.isa:2:1", "did you mean `inst`?"]);
}

#[test]
fn there_are_completions_and_a_version() {
    let folder = Folder::with(&[]);
    assert!(folder.terrace("completions bash").succeeds().contains("--dump-after"));
    assert_eq!(folder.terrace("--version").succeeds(), concat!("terrace ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn a_misplaced_command_or_assembly_file_is_wrong_usage() {
    let folder = Folder::with(&[("a.c", GOOD), ("a.s", "nop")]);
    folder.terrace("chek a.c").fails(2, &["`terrace check ...`"]);
    folder.terrace("check a.s").fails(2, &["`a.s` is assembly"]);
}

#[test]
fn the_runtime_keeps_its_own_names() {
    let folder = Folder::with(&[(
        "a.c",
        "int putchar(int c);\nint __write;\nint main() { return putchar(__write); }",
    )]);
    folder.terrace("run -O0 --target=riscv32 a.c").fails(1, &["`__write` belongs to the runtime", "a.c:2:"]);
}

#[test]
fn hand_written_code_has_a_global_pointer() {
    let text = "main: li $t0, 9\nsw $t0, -32768($gp)\nlw $a0, 0x10000000\nli $v0, 17\nsyscall";
    assert_eq!(Folder::with(&[("a.s", text)]).terrace("run a.s").status, 9);
}

#[test]
fn a_stack_machine_has_no_rules_to_refute() {
    assert!(Folder::with(&[]).terrace("isa prove cma").succeeds().contains("cannot be modelled"));
}

#[test]
fn compiled_assembly_gives_the_value_of_main() {
    let folder = Folder::with(&[("a.c", GOOD)]);
    for target in crate::support::register_targets().into_iter().filter(|name| *name != "mips-c0") {
        folder.terrace(&format!("-c --target={target} a.c")).succeeds();
        assert_eq!(
            folder.terrace(&format!("run --stats --target={target} a.s")).transcript(),
            "result=300\n",
            "{target}"
        );
    }
}

#[test]
fn random_numbers_cover_their_range() {
    let throw = "li $a1, 6\nli $v0, 42\nsyscall\nli $v0, 1\nsyscall\n".repeat(60);
    let mut faces: Vec<char> =
        Folder::with(&[("a.s", &throw)]).terrace("run a.s").succeeds().chars().collect();
    faces.sort();
    faces.dedup();
    assert_eq!(faces, ['0', '1', '2', '3', '4', '5']);
}

#[test]
fn flags_may_stand_before_the_command() {
    let folder = Folder::with(&[("a.c", "int main() { return x; }"), ("check", "int main() { return 7; }")]);
    let expected = folder.terrace("run --stats --target=m68k -O0").stderr;
    assert_eq!(folder.terrace("--target m68k -O0 --threads=100000 run --stats").stderr, expected);
    folder.terrace("--message-format=json run a.c").fails(1, &["\"column\":21"]);
    assert!(folder.terrace("-O0 check").succeeds().contains("main:"));
    folder.terrace("-o run check").succeeds();
    assert!(folder.path("run").exists());
}

#[test]
fn machine_code_is_not_taken_for_source() {
    let folder = Folder::with(&[]);
    folder.terrace("--emit=exe -o out").succeeds();
    folder.terrace("check out").fails(1, &["`out` is machine code"]);
}

#[test]
#[cfg(target_os = "linux")]
fn one_thread_does_if_there_is_no_room_for_more() {
    let script = "ulimit -v 3000000; exec \"$0\" run --threads=64";
    let outcome = Folder::with(&[]).call("sh", &["-c", script, env!("CARGO_BIN_EXE_terrace")], "");
    assert_eq!(outcome.succeeds(), "The sum is 285.\n");
}

#[test]
fn notes_are_json_too() {
    let stderr = Folder::with(&[]).terrace("check --message-format=json").stderr;
    let json: serde_json::Value = serde_json::from_str(&stderr).unwrap();
    assert_eq!((&json["level"], &json["file"]), (&"note".into(), &serde_json::Value::Null));
}

#[test]
fn a_comment_in_a_source_starts_no_dump() {
    let folder =
        Folder::with(&[("a.c", "int f() { return 7; }\n// terrace-ir 1: ssa\nint main() { return f(); }")]);
    assert_eq!(folder.terrace("run a.c").status, 7);
    folder.terrace("a.c").succeeds();
}

#[test]
fn wrong_usage_and_the_runtimes_checks_are_json_too() {
    let folder = Folder::with(&[("a.c0", "int z;\nint main() {\n  return 1 / z\n}")]);
    let json = |arguments: &str, status: i32| -> serde_json::Value {
        serde_json::from_str(&folder.ends(arguments, status).1).unwrap()
    };
    assert!(json("--message-format json --bogus", 2)["message"].as_str().unwrap().contains("--bogus"));
    for target in terrace::targets::ALL {
        let fault = json(&format!("run --message-format=json --target={} a.c0", target.name()), 125);
        assert_eq!(
            (&fault["message"], &fault["line"]),
            (&"division by zero".into(), &3.into()),
            "{}",
            target.name()
        );
    }
}

#[test]
#[ignore = "needs `script` for a terminal (Debian package bsdutils)"]
fn only_a_terminal_gets_colour() {
    let folder = Folder::with(&[("a.c", "int main() { return x; }")]);
    let is_coloured = |setting: &str, redirection: &str| {
        let line = format!("env {setting} '{}' check a.c {redirection}", env!("CARGO_BIN_EXE_terrace"));
        let shown = folder.call("script", &["-qc", &line, "/dev/null"], "").stdout;
        assert!(shown.contains("a.c:1:21"), "{shown}");
        shown.contains('\x1b')
    };
    assert!(is_coloured("NO_COLOR=", ""));
    assert!(!is_coloured("NO_COLOR=1", ""));
    assert!(!is_coloured("NO_COLOR=", "2>&1 | cat"));
}

#[test]
fn completions_know_targets_and_passes() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Folder::with(&[]).terrace(&format!("completions {shell}")).succeeds();
        assert!(script.contains("riscv32") && script.contains("lower-ptr"), "{shell}");
    }
}

#[test]
fn a_missing_file_is_no_misspelt_command() {
    Folder::with(&[]).terrace("run.c").fails(1, &["cannot read `run.c`"]);
}

#[test]
fn an_early_dump_of_minic_goes_on() {
    let folder =
        Folder::with(&[("a.mc", "int f() { return 3; } int main() { int (*p)() = f; return p(); }")]);
    folder.write("a.ir", folder.terrace("--dump-after=build-ast a.mc").succeeds());
    assert_eq!(folder.terrace("run --start-after=build-ast a.ir").status, 3);
}

#[test]
fn symbols_may_be_named_like_registers() {
    let source = "char s1[] = \"a\"; int sp, d0 = 1; int ra() { return 2; }
        char *p = s1; int *q = &sp; int (*f)() = ra; int main() { return *p + *q + d0 + f() + ra(); }";
    let folder = Folder::with(&[("a.mc", source)]);
    for target in crate::support::register_targets() {
        folder.terrace(&format!("--target={target} -O0 --runtime -o a.s a.mc")).succeeds();
        assert_eq!(folder.terrace(&format!("run --target={target} a.s")).status, 102, "{target}");
    }
}

#[test]
fn the_data_segment_is_there_without_any_data() {
    let source = "main: lui $t0, 0x1001; li $t1, 7; sw $t1, 8($t0); lw $a0, 8($t0); li $v0, 1; syscall
        li $v0, 10; syscall";
    assert_eq!(Folder::with(&[("a.s", source)]).terrace("run a.s").succeeds(), "7");
}
