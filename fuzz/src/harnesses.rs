//! What is done with each kind of input. Each function tells whether the input was accepted.

use std::io;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use terrace::driver::{self, Code, Errors, Header, Job, Watch};
use terrace::{Language, Level, Pass, Target, targets};
use terrace_base::{Diagnostic, SourceFile, Sources, decode_text};
use terrace_machine::format::{self, Format};
use terrace_machine::sim::{Bare, Options, Stop};
use terrace_machine::{Object, Placement, stack};
use terrace_passes::pipeline::{self, Stage};
use terrace_passes::{PassList, Program, Runtime};
use terrace_verify::program::{Conditions, languages::passive};

const STEPS: u64 = 2000;
/// Printing more is slow, and shows nothing new.
const MAX_PRINTED: u32 = 1 << 16;

/// A little of everything that a back end has to cover.
pub const PROGRAM: &str = "char text[4]; int total;
int gcd(int a, int b) { return b ? gcd(b, a % b) : a; }
int main() {
    for (int i = 0; i < 4; i++) switch (text[i] = i * 3) { case 0: case 1: case 2: case 3: total += gcd(i, 6) << i; }
    return total;
}";

pub fn target(choice: u8) -> &'static Target {
    &targets::ALL[usize::from(choice) % targets::ALL.len()]
}

/// The number among the choices for one target.
fn variant(choice: u8) -> usize {
    usize::from(choice) / targets::ALL.len()
}

fn level(choice: u8) -> Level {
    Level::ALL[variant(choice) % Level::ALL.len()]
}

pub fn source(language: Language, choice: u8, bytes: &[u8]) -> bool {
    with_file(bytes, |file, sources| {
        let mut job: Job = standalone(target(choice), level(choice), None)?;
        let _: Result<String, Errors> = language.bracketed_text(file);
        if language != Language::C0 {
            conditions(&job, language, file, sources);
        }
        job.context.unchecked = choice >= 128;
        run(job.target, &Code::of(compile(&job, file, language)?)?, true);
        Ok(())
    })
}

pub fn assembly(choice: u8, bytes: &[u8]) -> bool {
    let target: &Target = target(choice);
    with_file(bytes, |file, sources| {
        if target.isa.stack.is_some() {
            let code: stack::Code = stack::resolve(stack::read(target.isa, file, 0..file.text().len())?)?;
            run(target, &Code::Stack(code), false);
            return Ok(());
        }
        let dialect: usize = variant(choice) % target.isa.dialects.len();
        let formats: [Format; 4] = [Format::Raw, Format::Relocatable, Format::Executable, Format::AOut];
        let format: Format = formats[usize::from(choice) / 64];
        let placement: Placement = format.placement(target.isa).unwrap_or(Placement::native(target.isa));
        // Only the file itself can be included.
        let mut read =
            |path: &Path| (path == Path::new(file.name())).then(|| bytes.to_vec()).ok_or(String::new());
        let object: Object =
            terrace_machine::assemble(target.isa, dialect as u8, file, placement, sources, &mut read)?;
        if is_small(&object) {
            terrace_machine::listing(&object, sources);
            if let Ok(written) = format.write(target.isa, &object) {
                let _: Result<Object, String> = format::read(target.isa, &written);
            }
            inspect(target, object);
        }
        Ok(())
    })
}

/// A description that passes its check must also generate code, and compile without a panic.
pub fn description(choice: u8, bytes: &[u8]) -> bool {
    let open = |path: &Path| -> io::Result<String> {
        let mut built_in = targets::ALL.iter().flat_map(|target| target.files);
        let other: Option<&[u8]> = built_in.find(|(name, _)| path.ends_with(name)).map(|(_, bytes)| *bytes);
        Ok(decode_text(other.unwrap_or(bytes).to_vec()))
    };
    with_file(PROGRAM.as_bytes(), |file, sources| {
        let model: terrace_isa_dsl::Model =
            terrace_isa_dsl::load(Path::new("input.isa"), &open, sources).map_err(|error| vec![error])?;
        terrace_isa_dsl::generate(&model, &Default::default());
        let target: &'static Target =
            Box::leak(Box::new(Target { isa: model.isa, execute: &[], interrupts: None, files: &[] }));
        let job: Job = Job::new(target, level(choice), None).map_err(|error| vec![error])?;
        let files: [(&SourceFile, Language); 1] = [(file, Language::MiniC)];
        let text: Result<String, Errors> = (job.without_encoding().compile(&files, &mut Watch::default()))
            .and_then(|program| driver::assembly(model.isa, program));
        if let (Ok(text), None) = (text, model.isa.stack) {
            let own: SourceFile = sources.add("a.s", text).clone();
            let (placement, mut read) = (Placement::native(model.isa), |_: &Path| Err(String::new()));
            let object: Result<Object, Errors> =
                terrace_machine::assemble(model.isa, 0, &own, placement, sources, &mut read);
            object
                .into_iter()
                .filter(is_small)
                .for_each(|object| _ = terrace_machine::disassemble(model.isa, &object));
        }
        Ok(())
    })
}

/// The first line names the pass and the target.
pub fn dump(choice: u8, bytes: &[u8]) -> bool {
    static PASSES: LazyLock<Vec<Pass>> = LazyLock::new(driver::all_passes);
    with_file(bytes, |file, sources| {
        let (header, _) = Header::of(file).map_err(|error| vec![error])?.ok_or(Errors::new())?;
        let pass: &Pass = PASSES.iter().find(|pass| pass.name == header.pass).ok_or(Errors::new())?;
        let target: &'static Target = targets::find(header.target).ok_or(Errors::new())?;
        let mut job: Job = standalone(target, level(choice), None)?;
        let proving: Vec<Pass> = terrace_verify::program::passes();
        if let Some(position) = proving.iter().position(|own| own.name == pass.name) {
            let stages: Vec<Stage> = driver::fixed(proving[position + 1..].to_vec());
            print_conditions(job.resume(file, pass, &stages, &mut Watch::default())?, sources);
            return Ok(());
        }
        let stages: Vec<Stage> = job.stages_after(pass, Language::MiniC).ok_or(Errors::new())?;
        run(target, &Code::of(job.resume(file, pass, &stages, &mut Watch::default())?)?, true);
        Ok(())
    })
}

/// A list prints as it parses, and no list changes what a program does.
pub fn pass_list(choice: u8, bytes: &[u8]) -> bool {
    static PASSES: LazyLock<Vec<Pass>> = LazyLock::new(pipeline::all);
    with_file(PROGRAM.as_bytes(), |file, _| {
        let text: String = String::from_utf8_lossy(bytes).into_owned();
        let printed: String = PassList::parse(&text, &PASSES).map_err(|error| vec![error])?.to_string();
        assert_eq!(PassList::parse(&printed, &PASSES).map(|list| list.to_string()), Ok(printed));
        let job: Job = standalone(target(choice), Level::O2, Some(&text))?;
        let code: Code = compile(&job, file, Language::MiniC).and_then(Code::of).expect("a valid program");
        assert_eq!(run(job.target, &code, true), Stop::Exit(8));
        Ok(())
    })
}

pub fn object_file(choice: u8, bytes: &[u8]) -> bool {
    let Ok(own) = format::identify(bytes, targets::ALL.iter().map(|target| target.isa)) else { return false };
    let target: &Target = own.and_then(|isa| targets::find(isa.name)).unwrap_or(target(choice));
    let object: Result<Object, String> =
        Format::Raw.placement(target.isa).and_then(|_| format::read(target.isa, bytes));
    object.map(|object| is_small(&object).then(|| inspect(target, object))).is_ok()
}

/// Errors must print.
fn with_file(bytes: &[u8], work: impl FnOnce(&SourceFile, &mut Sources) -> Result<(), Errors>) -> bool {
    let mut sources: Sources = Sources::default();
    let file: SourceFile = sources.add("input", decode_text(bytes.to_vec())).clone();
    let result: Result<(), Errors> = work(&file, &mut sources);
    for error in result.as_ref().err().into_iter().flatten().take(3) {
        error.render(&sources, false);
    }
    result.is_ok()
}

/// Each target's runtime is compiled only once.
fn standalone(target: &'static Target, level: Level, passes: Option<&str>) -> Result<Job, Errors> {
    static RUNTIMES: LazyLock<Vec<Arc<Runtime>>> =
        LazyLock::new(|| targets::ALL.iter().map(|_| driver::runtime()).collect());
    let mut job: Job = Job::new(target, level, passes).map_err(|error| vec![error])?;
    let position: Option<usize> = targets::ALL.iter().position(|own| own.name() == target.name());
    job.context.runtime = job.context.runtime.or(position.map(|position| RUNTIMES[position].clone()));
    Ok(job.standalone())
}

/// No pass may break the invariants of its language.
fn compile(job: &Job, file: &SourceFile, language: Language) -> Result<Program, Errors> {
    let mut observer = |pass: &Pass, _: &Program, after: &Program, context: &terrace_passes::Context| {
        after
            .verify(context)
            .unwrap_or_else(|error: Diagnostic| panic!("after {}: {}", pass.name, error.message));
    };
    let program: Program = job.compile(&[(file, language)], &mut Watch::default())?;
    if program.items::<Object>().into_iter().flatten().all(is_small) {
        job.compile(&[(file, language)], &mut Watch { observer: Some(&mut observer), ..Watch::default() })?;
    }
    Ok(program)
}

/// All of the verifier but the solver.
fn conditions(job: &Job, language: Language, file: &SourceFile, sources: &Sources) {
    let stages: Vec<Stage> = driver::fixed([language.checks(), terrace_verify::program::passes()].concat());
    if let Ok(program) = job.finish(language.parse(file), &stages, &mut Watch::default()) {
        print_conditions(program, sources);
    }
}

fn print_conditions(program: Program, sources: &Sources) {
    for conditions in program.items::<passive::Item>().into_iter().flatten().flat_map(Conditions::new) {
        conditions.text(sources);
        conditions.smt_lib();
    }
}

fn is_small(object: &Object) -> bool {
    object.sections.iter().all(|section| section.bytes.len() <= MAX_PRINTED as usize)
}

fn inspect(target: &Target, object: Object) {
    terrace_machine::disassemble(target.isa, &object);
    if let Some(Ok(mut machine)) = Bare::new(target, &object, &mut Vec::new()) {
        (0..STEPS / 10).all(|_| machine.step().is_ok_and(|step| !step.halted));
    }
    if object.entry.is_some() {
        run(target, &Code::Bytes(Box::new(object)), false);
    }
}

fn run(target: &Target, code: &Code, compiled: bool) -> Stop {
    let mut streams: driver::Streams<'_> =
        driver::Streams { input: b"12\n".iter(), output: Vec::new(), limit: MAX_PRINTED as usize };
    code.run(target, &mut streams, Options { compiled }, STEPS).stop
}
