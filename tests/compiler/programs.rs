//! Whole programs, whose `.out` files were confirmed with GCC, on every target and engine.

use rayon::prelude::*;

use crate::support::{Folder, Tools, files_in, register_targets};

struct Case {
    name: String,
    folder: Folder,
    expected: String,
}

impl Case {
    fn output_and_result(&self) -> (&str, i32) {
        let (output, result) = self.expected.rsplit_once("result=").unwrap();
        (output, result.trim().parse().unwrap())
    }
}

fn cases(folders: &[&str]) -> Vec<Case> {
    let sources = folders
        .iter()
        .flat_map(files_in)
        .filter(|path| path.extension().is_some_and(|kind| kind == "c" || kind == "mc"));
    let case = |path: std::path::PathBuf| {
        let name = path.file_name().unwrap().to_str().unwrap().to_owned();
        let folder = Folder::with(&[(&name, &std::fs::read_to_string(&path).unwrap())]);
        Case { name, folder, expected: std::fs::read_to_string(path.with_extension("out")).unwrap() }
    };
    let cases: Vec<_> = sources.map(case).collect();
    assert!(!cases.is_empty());
    cases
}

fn small() -> Vec<Case> {
    cases(&["tests/programs/tinyc", "tests/programs/minic"])
}

fn check_in_simulator(cases: &[Case], levels: &[&str]) {
    cases.par_iter().for_each(|case| {
        for (target, level) in
            register_targets().into_iter().flat_map(|target| levels.iter().map(move |level| (target, level)))
        {
            let command = format!("run --stats --target={target} {level} {}", case.name);
            assert_eq!(case.folder.terrace(&command).transcript(), case.expected, "{command}");
        }
    });
}

#[test]
fn programs_run_on_every_target_at_every_level() {
    check_in_simulator(&small(), &["-O0 --verify-each", "-O1", "-O2 --verify-each", "-Os"]);
}

#[test]
fn the_benchmarks_run_on_every_target() {
    check_in_simulator(&cases(&["benches/programs"]), &["-O2"]);
}

#[test]
fn malloc_has_nothing_for_a_negative_size() {
    let source = "void *malloc(int); int main() { return !!malloc(1) + !malloc(-1) * 2 + !malloc(-4) * 4; }";
    assert_eq!(Folder::with(&[("a.mc", source)]).terrace("run --target=m68k a.mc").status, 7);
}

#[test]
fn assembly_with_the_runtime_runs_by_itself() {
    small().par_iter().for_each(|case| {
        for target in register_targets() {
            case.folder.terrace(&format!("--runtime --target={target} -o alone.s {}", case.name)).succeeds();
            let outcome = case.folder.terrace(&format!("run --stats --target={target} alone.s"));
            assert_eq!(outcome.transcript(), case.expected, "{} on {target}", case.name);
        }
    });
}

#[test]
#[ignore = "needs qemu (Debian package qemu-user)"]
fn executables_run_under_qemu() {
    small().par_iter().for_each(|case| {
        for (tools, level) in
            ["-O0", "-O2"].into_iter().flat_map(|level| Tools::all().map(move |tools| (tools, level)))
        {
            let command =
                format!("--emit=exe --target={} {level} -o program {}", tools.target.name(), case.name);
            tools.folder.write(&case.name, case.folder.read(&case.name));
            tools.folder.terrace(&command).succeeds();
            let (done, (output, result)) = (tools.qemu("program"), case.output_and_result());
            let printed = String::from_utf8_lossy(&done.stdout);
            assert_eq!((&*printed, done.status.code()), (output, Some(result & 255)), "{command}");
        }
    });
}

#[test]
#[ignore = "needs SPIM (Debian package spim)"]
fn assembly_runs_in_spim() {
    let mut cases = small();
    for (name, source, expected) in crate::back_end::hard_for_spim() {
        cases.push(Case {
            name: name.into(),
            folder: Folder::with(&[(name, &source)]),
            expected: expected.into(),
        });
    }
    cases.par_iter().for_each(|case| {
        for level in ["-O0", "-O2"] {
            case.folder.terrace(&format!("--runtime {level} -o alone.s {}", case.name)).succeeds();
            let outcome = case.folder.call(
                "spim",
                &["-noexception", "-stext", "4000000", "-lstack", "8000000", "-file", "alone.s"],
                "",
            );
            let (output, result) = case.output_and_result();
            let printed = outcome.stdout.split_once("copyright notice.\n").unwrap().1;
            assert_eq!(
                (printed, outcome.status, &*outcome.stderr),
                (output, result & 255, ""),
                "{} {level}",
                case.name
            );
        }
    });
}
