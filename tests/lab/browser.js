// Uses the pages as a person would. The verdict goes into the title.

const all = (selector) => [...document.querySelectorAll(selector)];
const textOf = (selector) => all(selector).map((element) => element.textContent).join("\n");
const press = (key) => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));

function expect(holds, what) {
  if (!holds) throw new Error(`expected that ${what}`);
}

function report(check) {
  const errors = [];
  addEventListener("error", (event) => errors.push(event.message));
  try {
    check();
    expect(all("[src], [href]").length === 0, "the page refers to no other file");
  } catch (error) {
    errors.push(error.message);
  }
  document.title = errors.join("; ") || "passed";
}

function checkViewer() {
  expect(textOf("#source").includes("// <\/script><img src=x> <\!--"), "the source stays text");
  const items = all("#passes [role=option]");
  document.getElementById("passes").focus();
  press("Home");
  for (const item of items) {
    expect(item.ariaSelected === "true" && item.textContent.startsWith(textOf("#name")), "a key goes to the next pass");
    const marked = all(".row:not(.same)").length > 0;
    expect(!marked || !item.classList.contains("idle"), `${textOf("#name")} marks nothing if it is idle`);
    expect(!textOf("#diff").includes("undefined"), "every row has its lines");
    press("ArrowDown");
  }
  expect(getComputedStyle(all("#passes .idle")[0]).opacity < 1, "idle passes are grey");

  items.find((item) => item.textContent.startsWith("lower-while")).click();
  expect(textOf(":is(.changed, .removed) > :first-child").includes("while"), "the loop is marked as gone");
  items.find((item) => item.textContent.startsWith("build-ssa")).click();
  all("#source [role=option]")[4].click();
  expect(textOf("#diff .linked").includes("call @print_string"), "a source line shows what it became");
  press("j");
  expect(textOf("#diff .linked").includes("sub"), "a key goes to the next line");
  all(".row > :last-child").find((cell) => cell.textContent.includes("return")).click();
  expect(textOf("#source [aria-selected]").includes("return 0"), "a line of the dump shows its source");

  document.getElementById("skip").click();
  press("ArrowRight");
  expect(all("#passes .idle").every((item) => item.offsetHeight === 0), "idle passes can be hidden and skipped");
}

function checkReport() {
  expect(all("#chart circle").length === 20, "the chart has a dot for each trial");
  expect(all("#chart .best")[0].getBBox().width > 800, "the best cost is drawn");
  const passes = new Set(textOf("#best").replace("--passes=", "").split(","));
  expect(all("#left-out tbody th").every((name) => passes.delete(name.textContent)), "effects are of the best order");
  expect(passes.size === 0, "every pass has its effect");
  expect(all("#enabling td[title]").length > 0, "some pass enables another");
}
