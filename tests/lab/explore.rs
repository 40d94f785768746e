use std::process::Stdio;

use crate::support::{Folder, TERRACE};
use crate::with_sum;

/// A short first order keeps the trials quick.
const SEARCH: &str = "explore sum.c --passes=gvn,dce,peephole --budget=30";

fn rows(folder: &Folder, out: &str) -> Vec<Vec<String>> {
    let reader = csv::Reader::from_path(folder.path(out).join("trials.csv")).unwrap();
    reader.into_records().map(|row| row.unwrap().iter().map(String::from).collect()).collect()
}

fn measure(folder: &Folder, flags: &str, name: &str) -> u64 {
    let (_, stats) = folder.ends(&format!("run sum.c --stats {flags}"), 0);
    stats
        .split_whitespace()
        .find_map(|word| word.strip_prefix(name)?.strip_prefix('='))
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn every_strategy_improves_and_is_the_same_on_any_number_of_threads() {
    let folder = with_sum();
    for strategy in ["random", "greedy", "genetic"] {
        for threads in [1, 3] {
            let flags = format!("--strategy={strategy} --threads={threads} --out={strategy}{threads}");
            assert_eq!(folder.ends(&format!("{SEARCH} {flags}"), 0).1, "", "no progress without a terminal");
        }
        for file in ["trials.csv", "report.html"] {
            assert_eq!(
                folder.read(&format!("{strategy}1/{file}")),
                folder.read(&format!("{strategy}3/{file}"))
            );
        }
        let costs: Vec<u64> =
            rows(&folder, &format!("{strategy}1")).iter().map(|row| row[1].parse().unwrap()).collect();
        assert_eq!(costs.len(), 30);
        assert!(costs.iter().any(|&cost| cost < costs[0]), "{strategy}");
    }
}

#[test]
fn the_last_line_gives_the_best_cost_and_needs_each_of_its_passes() {
    for (objective, level, name) in [("instructions", "-O2", "instructions"), ("bytes", "-Os", "code-bytes")]
    {
        let folder = with_sum();
        let (output, _) =
            folder.ends(&format!("explore sum.c --objective={objective} --budget=8 --out=out"), 0);
        let costs: Vec<u64> = rows(&folder, "out").iter().map(|row| row[1].parse().unwrap()).collect();
        assert_eq!(costs[0], measure(&folder, level, name));
        let flag = output.lines().last().unwrap();
        let best = measure(&folder, flag, name);
        assert!(
            best <= *costs.iter().min().unwrap() && output.contains(&format!("best:   {best} ")),
            "{output}"
        );
        let passes: Vec<&str> = flag.strip_prefix("--passes=").unwrap().split(',').collect();
        for index in 0..passes.len() {
            let shorter = [&passes[..index], &passes[index + 1..]].concat().join(",");
            assert!(measure(&folder, &format!("--passes={shorter}"), name) > best, "{shorter}");
        }
    }
}

#[test]
fn a_search_resumes_wherever_it_was_cut_off() {
    let folder = with_sum();
    let first = folder.ends(&format!("{SEARCH} --out=out"), 0);
    let whole = folder.read("out/trials.csv");
    for length in [7, whole.len() / 2, whole.len() - 2] {
        folder.write("out/trials.csv", &whole[..length]);
        assert_eq!(folder.ends(&format!("{SEARCH} --out=out"), 0), first);
        assert_eq!(folder.read("out/trials.csv"), whole);
    }
    folder.ends("explore ./sum.c --passes=gvn,dce,peephole --budget=35 --out=out", 0);
    assert!(folder.read("out/trials.csv").contains(whole.split_once('\n').unwrap().1));
    assert_eq!(rows(&folder, "out").len(), 35);
}

#[test]
fn a_folder_that_holds_something_else_is_left_alone() {
    let folder = with_sum();
    let refused = |flags: &str, status: i32, why: &str| {
        let before = folder.read("out/trials.csv");
        let (_, message) =
            folder.ends(&format!("explore sum.c --passes=dce --budget=3 --out=out{flags}"), status);
        assert!(message.contains(why), "{message}");
        assert_eq!(folder.read("out/trials.csv"), before);
    };
    folder.ends("explore sum.c --passes=dce --budget=2 --out=out", 0);
    refused(" --seed=1", 2, "its seed is 0, not 1");
    refused(" --objective=bytes", 2, "its objective is");
    refused(" sum.c", 2, "its programs differ");
    folder.write("out/trials.csv", folder.read("out/trials.csv") + "a note\n");
    refused("", 1, "trials.csv:4:1");
    folder.write("out/search.json", r#"{"version": 99}"#);
    refused("", 2, "version 99");
    std::fs::remove_file(folder.path("out/search.json")).unwrap();
    refused("", 2, "it has no search.json");
}

#[test]
fn shards_give_the_same_together_or_merged() {
    let folder = with_sum();
    let start = |index| {
        folder
            .command(TERRACE, &format!("{SEARCH} --out=shared --shard={index}/3"))
            .stdout(Stdio::null())
            .spawn()
    };
    for shard in [1, 2, 3].map(start) {
        assert!(shard.unwrap().wait().unwrap().success());
    }
    for index in 0..3 {
        folder.ends(&format!("{SEARCH} --out=part{index} --shard={index}/3"), 0);
        assert_eq!(rows(&folder, &format!("part{index}")).len(), 10);
    }
    folder.ends(&format!("{SEARCH} --out=merged --merge part0 part1 part2"), 0);
    for file in ["trials.csv", "report.html"] {
        assert_eq!(folder.read(&format!("shared/{file}")), folder.read(&format!("merged/{file}")));
    }
}

#[test]
fn a_mismatch_is_shrunk_and_reported() {
    let folder = with_sum();
    // The store leaves its object, which passes assume that none does.
    folder.write("wild.c", "int x; int y; int main() { int *p = &x; y = 1; *(p + 1) = 2; return y; }");
    let (output, message) =
        folder.ends("explore wild.c --passes=dce,simplify,forward-loads,sink --budget=1 --out=out", 70);
    assert!(
        message.contains("compiler bug in wild.c: expected exit with 2, but got exit with 1"),
        "{message}"
    );
    assert!(message.contains("forward-loads`") && !message.contains("dce"), "{message}");
    assert!(output.ends_with("\n--passes=\n"), "{output}");
    assert!(folder.read("out/report.html").contains("Compiler bug"));
}

#[test]
fn a_program_must_end_by_itself() {
    let folder = with_sum();
    folder.write("wait.c", "int getchar(void);\nint main() { while (getchar() != 120) {} return 0; }");
    let (_, message) = folder.ends("explore wait.c --budget=2 --max-steps=5000 --out=out", 1);
    assert!(message.contains("step limit") && !folder.path("out").exists(), "{message}");
    folder.write("input", "abcx");
    folder.ends("explore wait.c --budget=2 --input=input --out=out", 0);
}

#[cfg(unix)]
#[test]
fn many_programs_share_one_order_and_their_names_stay_text() {
    let (folder, name) = (with_sum(), "=1+1,\"<b>\n.c");
    folder.write(name, "int main() { return 6 * 7; }");
    for _ in 0..2 {
        folder.ends(&format!("explore sum.c {name} --passes=dce --budget=3 --out=out"), 0);
    }
    let heading = folder.read("out/trials.csv").lines().next().unwrap().to_owned();
    assert!(
        heading.ends_with(r#",bytes sum.c,"instructions =1+1,""<b> .c","bytes =1+1,""<b> .c""#),
        "{heading}"
    );
    let number = |column: usize| rows(&folder, "out")[0][column].parse::<f64>().unwrap();
    assert!((number(1) - (number(5) * number(7)).sqrt()).abs() < 0.001);
    assert!(folder.read("out/report.html").contains("=1+1,&quot;&lt;b&gt;"));
}
