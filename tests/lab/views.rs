use std::process::Command;

use serde_json::Value;

use crate::support::Folder;
use crate::with_sum;

/// Its text would break a page or a graph that did not quote it.
const AWKWARD: &str = r#"void print_string(char *text);
int main() { // </script><img src=x> <!--
    int n = 3;
    while (n) {
        print_string("</script>\"\\ &lt;\n");
        n = n - 1;
    }
    return 0;
}
"#;

fn with_awkward() -> Folder {
    let folder = with_sum();
    folder.write("awkward.c", AWKWARD);
    folder
}

#[test]
fn the_page_holds_the_source_and_every_dump() {
    let folder = with_awkward();
    let (page, _) = folder.ends("awkward.c --emit=html --passes=rotate-loops,dce,dce", 0);
    let data = page.split_once("id=data>").unwrap().1.split_once('<').unwrap().0;
    let data: Value = serde_json::from_str(data).unwrap();
    assert_eq!(data["files"][0]["text"], AWKWARD);
    let passes = data["passes"].as_array().unwrap();
    let last = |name: &str| passes.iter().rfind(|pass| pass["name"] == name).unwrap();
    assert_eq!([&last("rotate-loops")["changed"], &last("dce")["changed"]], [true, false]);

    let dump = &data["dumps"][last("dce")["after"].as_u64().unwrap() as usize];
    let text = |line: &Value| data["texts"][line.as_u64().unwrap() as usize].as_str().unwrap();
    let lines: Vec<&str> = dump["lines"].as_array().unwrap().iter().map(text).collect();
    let (printed, _) = folder.ends("awkward.c --passes=rotate-loops,dce --dump-after=dce", 0);
    assert_eq!(lines, printed.lines().skip(1).collect::<Vec<&str>>());
    assert_eq!(dump["origins"][lines.iter().position(|line| line.contains("call @")).unwrap()], 5);
}

#[test]
fn a_graph_has_the_edges_of_the_dump() {
    let folder = with_awkward();
    let (graph, _) = folder.ends("awkward.c --emit=dot -O0", 0);
    let edges: Vec<String> = graph
        .lines()
        .filter(|line| line.contains(" -> "))
        .map(|line| line.trim().replace("f1_", ""))
        .collect();
    let expected = [
        r#"b0 -> b1 [label=""];"#,
        r#"b1 -> b2 [label="true"];"#,
        r#"b1 -> b3 [label="false"];"#,
        r#"b2 -> b1 [label=""];"#,
    ];
    assert_eq!(edges, expected, "{graph}");
    assert!(
        folder.ends("awkward.c --emit=dot --dump-after=lower-ptr", 2).1.contains("no graph at `lower-ptr`")
    );
}

#[test]
#[ignore = "needs Graphviz (Debian package graphviz)"]
fn graphviz_draws_every_language_that_has_a_graph() {
    let folder = with_awkward();
    for pass in ["build-ssa", "select", "lay-out-frame"] {
        folder.ends(&format!("sum.c --emit=dot --dump-after={pass} -o graph.dot"), 0);
        let output = Command::new("dot").arg("-Tsvg").arg(folder.path("graph.dot")).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        let picture = String::from_utf8(output.stdout).unwrap();
        assert_eq!(picture.matches("class=\"cluster\"").count(), 2, "{pass}");
        assert_eq!(
            picture.matches("class=\"node\"").count(),
            folder.read("graph.dot").matches("[label=\"b").count()
        );
    }
}

/// Opens a page with a script added, which throws if something is wrong.
fn check_in_browser(folder: &Folder, page: &str, function: &str) {
    folder.write(
        "test.html",
        format!("{page}<script>{}\nreport({function});</script>", include_str!("browser.js")),
    );
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --window-size=1400,900 --dump-dom";
    // Chromium will not start its sandbox as root.
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    let output = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()))
        .args(flags.split_whitespace().chain(is_root.then_some("--no-sandbox")))
        .arg(format!("--user-data-dir={}", folder.path("profile").display()))
        .arg(format!("file://{}", folder.path("test.html").display()))
        .output()
        .unwrap();
    let document = String::from_utf8(output.stdout).unwrap();
    let verdict = document.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>"));
    assert_eq!(
        verdict.map(|(title, _)| title),
        Some("passed"),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
#[ignore = "needs Chromium (Debian package chromium)"]
fn both_pages_work_in_a_browser() {
    let folder = with_awkward();
    check_in_browser(&folder, &folder.ends("awkward.c --emit=html", 0).0, "checkViewer");
    folder.ends("explore sum.c --budget=20 --out=out", 0);
    check_in_browser(&folder, &folder.read("out/report.html"), "checkReport");
}
