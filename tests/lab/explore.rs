use std::process::Stdio;

use super::Desk;

/// A short first order keeps the trials quick.
const SEARCH: &str = "explore sum.c --passes=gvn,dce,peephole --budget=30";

fn rows(desk: &Desk, folder: &str) -> Vec<Vec<String>> {
    let reader = csv::Reader::from_path(desk.path(folder).join("trials.csv")).unwrap();
    reader.into_records().map(|row| row.unwrap().iter().map(String::from).collect()).collect()
}

fn measure(desk: &Desk, flags: &str, name: &str) -> u64 {
    let (_, stats) = desk.run(&format!("run sum.c --stats {flags}"), 0);
    stats
        .split_whitespace()
        .find_map(|word| word.strip_prefix(name)?.strip_prefix('='))
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn every_strategy_improves_and_is_the_same_on_any_number_of_threads() {
    let desk = Desk::new();
    for strategy in ["random", "greedy", "genetic"] {
        for threads in [1, 3] {
            let flags = format!("--strategy={strategy} --threads={threads} --out={strategy}{threads}");
            assert_eq!(desk.run(&format!("{SEARCH} {flags}"), 0).1, "", "no progress without a terminal");
        }
        for file in ["trials.csv", "report.html"] {
            assert_eq!(desk.read(&format!("{strategy}1/{file}")), desk.read(&format!("{strategy}3/{file}")));
        }
        let costs: Vec<u64> =
            rows(&desk, &format!("{strategy}1")).iter().map(|row| row[1].parse().unwrap()).collect();
        assert_eq!(costs.len(), 30);
        assert!(costs.iter().any(|&cost| cost < costs[0]), "{strategy}");
    }
}

#[test]
fn the_last_line_gives_the_best_cost_and_needs_each_of_its_passes() {
    for (objective, level, name) in [("instructions", "-O2", "instructions"), ("bytes", "-Os", "code-bytes")]
    {
        let desk = Desk::new();
        let (output, _) = desk.run(&format!("explore sum.c --objective={objective} --budget=8 --out=out"), 0);
        let costs: Vec<u64> = rows(&desk, "out").iter().map(|row| row[1].parse().unwrap()).collect();
        assert_eq!(costs[0], measure(&desk, level, name));
        let flag = output.lines().last().unwrap();
        let best = measure(&desk, flag, name);
        assert!(
            best <= *costs.iter().min().unwrap() && output.contains(&format!("best:   {best} ")),
            "{output}"
        );
        let passes: Vec<&str> = flag.strip_prefix("--passes=").unwrap().split(',').collect();
        for index in 0..passes.len() {
            let shorter = [&passes[..index], &passes[index + 1..]].concat().join(",");
            assert!(measure(&desk, &format!("--passes={shorter}"), name) > best, "{shorter}");
        }
    }
}

#[test]
fn a_search_resumes_wherever_it_was_cut_off() {
    let desk = Desk::new();
    let first = desk.run(&format!("{SEARCH} --out=out"), 0);
    let whole = desk.read("out/trials.csv");
    for length in [7, whole.len() / 2, whole.len() - 2] {
        desk.write("out/trials.csv", &whole[..length]);
        assert_eq!(desk.run(&format!("{SEARCH} --out=out"), 0), first);
        assert_eq!(desk.read("out/trials.csv"), whole);
    }
    desk.run("explore ./sum.c --passes=gvn,dce,peephole --budget=35 --out=out", 0);
    assert!(desk.read("out/trials.csv").contains(whole.split_once('\n').unwrap().1));
    assert_eq!(rows(&desk, "out").len(), 35);
}

#[test]
fn a_folder_that_holds_something_else_is_left_alone() {
    let desk = Desk::new();
    let refused = |flags: &str, status: i32, why: &str| {
        let before = desk.read("out/trials.csv");
        let (_, message) =
            desk.run(&format!("explore sum.c --passes=dce --budget=3 --out=out{flags}"), status);
        assert!(message.contains(why), "{message}");
        assert_eq!(desk.read("out/trials.csv"), before);
    };
    desk.run("explore sum.c --passes=dce --budget=2 --out=out", 0);
    refused(" --seed=1", 2, "its seed is 0, not 1");
    refused(" --objective=bytes", 2, "its objective is");
    refused(" sum.c", 2, "its programs differ");
    desk.write("out/trials.csv", &(desk.read("out/trials.csv") + "a note\n"));
    refused("", 1, "trials.csv:4:1");
    desk.write("out/search.json", r#"{"version": 99}"#);
    refused("", 2, "version 99");
    std::fs::remove_file(desk.path("out/search.json")).unwrap();
    refused("", 2, "it has no search.json");
}

#[test]
fn shards_give_the_same_together_or_merged() {
    let desk = Desk::new();
    let start = |index| {
        desk.command(&format!("{SEARCH} --out=shared --shard={index}/3")).stdout(Stdio::null()).spawn()
    };
    for shard in [1, 2, 3].map(start) {
        assert!(shard.unwrap().wait().unwrap().success());
    }
    for index in 0..3 {
        desk.run(&format!("{SEARCH} --out=part{index} --shard={index}/3"), 0);
        assert_eq!(rows(&desk, &format!("part{index}")).len(), 10);
    }
    desk.run(&format!("{SEARCH} --out=merged --merge part0 part1 part2"), 0);
    for file in ["trials.csv", "report.html"] {
        assert_eq!(desk.read(&format!("shared/{file}")), desk.read(&format!("merged/{file}")));
    }
}

#[test]
fn a_mismatch_is_shrunk_and_reported() {
    let desk = Desk::new();
    // The store leaves its object, which passes assume that none does.
    desk.write("wild.c", "int x; int y; int main() { int *p = &x; y = 1; *(p + 1) = 2; return y; }");
    let (output, message) =
        desk.run("explore wild.c --passes=dce,simplify,forward-loads,sink --budget=1 --out=out", 70);
    assert!(
        message.contains("compiler bug in wild.c: expected exit with 2, but got exit with 1"),
        "{message}"
    );
    assert!(message.contains("forward-loads`") && !message.contains("dce"), "{message}");
    assert!(output.ends_with("\n--passes=\n"), "{output}");
    assert!(desk.read("out/report.html").contains("Compiler bug"));
}

#[test]
fn a_program_must_end_by_itself() {
    let desk = Desk::new();
    desk.write("wait.c", "int getchar(void);\nint main() { while (getchar() != 120) {} return 0; }");
    let (_, message) = desk.run("explore wait.c --budget=2 --max-steps=5000 --out=out", 1);
    assert!(message.contains("step limit") && !desk.path("out").exists(), "{message}");
    desk.write("input", "abcx");
    desk.run("explore wait.c --budget=2 --input=input --out=out", 0);
}

#[cfg(unix)]
#[test]
fn many_programs_share_one_order_and_their_names_stay_text() {
    let (desk, name) = (Desk::new(), "=1+1,\"<b>\n.c");
    desk.write(name, "int main() { return 6 * 7; }");
    for _ in 0..2 {
        desk.run(&format!("explore sum.c {name} --passes=dce --budget=3 --out=out"), 0);
    }
    let heading = desk.read("out/trials.csv").lines().next().unwrap().to_owned();
    assert!(
        heading.ends_with(r#",bytes sum.c,"instructions =1+1,""<b> .c","bytes =1+1,""<b> .c""#),
        "{heading}"
    );
    let number = |column: usize| rows(&desk, "out")[0][column].parse::<f64>().unwrap();
    assert!((number(1) - (number(5) * number(7)).sqrt()).abs() < 0.001);
    assert!(desk.read("out/report.html").contains("=1+1,&quot;&lt;b&gt;"));
}
