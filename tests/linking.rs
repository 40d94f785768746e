//! Objects and assembly from terrace work with the GNU tools, on each machine that runs Linux.

mod support;

use support::{Tools, files_in};

/// By target: a body for `void leave(int status)`, and what else GCC must be told.
const MACHINES: [(&str, &str, &str); 3] = [
    ("m68k", r#"asm volatile("move.l %0,%%d1; moveq #1,%%d0; trap #0" :: "d"(status));"#, ""),
    ("mips-linux", r#"asm volatile("move $4,%0; li $2,4001; syscall" :: "r"(status));"#, ""),
    (
        "riscv32",
        r#"asm volatile("mv a0,%0; li a7,93; ecall" :: "r"(status));"#,
        "-msmall-data-limit=0 -Wl,--no-relax",
    ),
];
const GCC_FLAGS: &str = "-O2 -w -fno-pic -no-pie -fsigned-char -static -nostdlib -Wl,-e,start";

/// Compiled once by each compiler, with `OWN` and `OTHER` replaced by their names.
const SIDE: &str = r#"
struct record { char tag; int value; char last; };
int OTHER_sum(int a, int b, int c, int d, int e, int f, int g, int h, int i, int j);
char OTHER_next(char c, char step);
char *OTHER_find(char *text, char wanted);
int OTHER_update(struct record *r);
int OTHER_apply(int (*f)(int), int x);

int OWN_sum(int a, int b, int c, int d, int e, int f, int g, int h, int i, int j) {
    return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g + 8 * h + 9 * i + 10 * j;
}
char OWN_next(char c, char step) { return c + step; }
char *OWN_find(char *text, char wanted) { while (*text != wanted) text++; return text; }
int OWN_update(struct record *r) { r[1].last = r->tag; r->value = -r->value; return sizeof(struct record); }
int OWN_apply(int (*f)(int), int x) { return f(f(x)); }
int OWN_triple(int x) { return 3 * x; }

int OWN_check(int seed) {
    struct record r[2];
    char *text = "linking";
    /* Enough values live across calls to fill the saved registers. */
    int a = OTHER_sum(seed, 0, 0, 0, 0, 0, 0, 0, 0, 1), b = OTHER_next(seed, 1), c = OTHER_next(seed, 2);
    int d = OTHER_next(seed, 3), e = OTHER_next(seed, 4), f = OTHER_next(seed, 5), g = OTHER_next(seed, 6);
    if (OTHER_sum(a, b, c, d, e, f, g, -8, 100000, seed) != 900096) return 1;
    if (OTHER_next(127, 1) != -128 || OTHER_next(-3, -4) != -7) return 2;
    if (OTHER_find(text, 'k') != text + 3 || *OTHER_find(text, 'g') != 'g') return 3;
    r[0].tag = -5;
    r[0].value = 70000;
    if (OTHER_update(r) != sizeof(struct record) || r[1].last != -5 || r[0].value != -70000) return 4;
    if (OTHER_apply(OWN_triple, seed) != 9) return 5;
    return a + b + c + d + e + f + g == 38 ? 0 : 6;
}
"#;

/// `output` is how terrace is asked for the file `ours`, which GCC then takes.
fn check(output: &str, ours: &str) {
    for (target, leave, flags) in MACHINES {
        let tools = Tools::of(support::target(target));
        let side = |own: &str, other: &str| SIDE.replace("OWN", own).replace("OTHER", other);
        let start = format!(
            "void leave(int status) {{ {leave} }}\n\
             void start(void) {{ leave(100 + 10 * gcc_check(1) + terrace_check(1)); }}\n"
        );
        tools.folder.write("ours.mc", side("terrace", "gcc"));
        tools.folder.write("theirs.c", side("gcc", "terrace") + &start);
        for level in ["-O0", "-O2", "-Os"] {
            let compile = format!("--target={target} {level} {output} -o {ours} ours.mc");
            tools.folder.ends(&compile, 0);
            tools.gnu("gcc", &format!("{flags} {GCC_FLAGS} -o program theirs.c {ours}"));
            assert_eq!(tools.qemu("program").status.code(), Some(100), "{compile}");
        }
    }
}

#[test]
#[ignore = "needs cross GCC and qemu (Debian packages gcc-{m68k,mipsel,riscv64}-linux-gnu, qemu-user)"]
fn objects_call_and_are_called_by_those_of_gcc() {
    check("--emit=obj", "ours.o");
}

#[test]
#[ignore = "needs cross GCC and qemu (Debian packages gcc-{m68k,mipsel,riscv64}-linux-gnu, qemu-user)"]
fn so_does_assembly_that_gnu_as_has_assembled() {
    check("-c", "ours.s");
}

#[test]
#[ignore = "needs GNU as (Debian packages binutils-{m68k,mipsel,riscv64}-linux-gnu)"]
fn gnu_as_accepts_the_assembly_of_every_benchmark() {
    for path in files_in("benches/programs").iter().filter(|path| path.extension().unwrap() != "out") {
        let name = path.file_name().unwrap().to_str().unwrap();
        for tools in Tools::all() {
            std::fs::copy(path, tools.folder.path(name)).unwrap();
            tools.folder.ends(&format!("--target={} -c -o {name}.s {name}", tools.target.name()), 0);
            tools.gnu_without_flags("as", &format!("--fatal-warnings {name}.s"));
        }
    }
}
