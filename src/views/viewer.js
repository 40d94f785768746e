// Shows one pass at a time. Text of the program enters the page only as text nodes.
"use strict";

const byId = (id) => document.getElementById(id);
const { files, passes, dumps, texts } = JSON.parse(byId("data").textContent);
// Rows are laid out a chunk at a time, as they scroll into view.
const CHUNK = 100;

const passItems = [];
// By line, counted from 1 through all files.
const sourceItems = [null];
let current = 0;
let line = 0;
// The first row of each run of changes, and which of them was last shown.
let changes = [];
let change = -1;

function add(parent, tag, className = "", text = "") {
  const element = parent.appendChild(document.createElement(tag));
  if (className) element.className = className;
  element.textContent = text;
  return element;
}

function addOption(list, index, className, text) {
  const item = add(list, "div", className, text);
  item.id = `${list.id}-${index}`;
  item.setAttribute("role", "option");
  return item;
}

function select(list, item) {
  list.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
  list.setAttribute("aria-activedescendant", item?.id ?? "");
  item?.setAttribute("aria-selected", "true");
  item?.scrollIntoView({ block: "nearest" });
}

function listPasses() {
  const list = byId("passes");
  passes.forEach((pass, index) => {
    // A heading for each language that several passes work on.
    const stays = (other) => other?.input === pass.input && other.output === pass.input;
    if (stays(pass) && stays(passes[index + 1]) && !stays(passes[index - 1])) add(list, "h3", "", pass.input);
    const item = addOption(list, index, pass.changed ? "" : "idle");
    const count = (kind) => pass.rows.reduce((sum, [own, n]) => sum + (own === kind || own === "changed" ? n : 0), 0);
    add(item, "span", "", pass.name);
    if (pass.changed) add(item, "small", "", `+${count("added")} −${count("removed")}`);
    item.onclick = () => showPass(index);
    passItems.push(item);
  });
}

function listSource() {
  for (const file of files) {
    add(byId("source"), "h3", "", file.name);
    file.text.split("\n").forEach((text, index) => {
      const own = sourceItems.length;
      const item = addOption(byId("source"), own, "", text);
      Object.assign(item.dataset, { line: own, label: index + 1 });
      item.onclick = () => showLine(own === line ? 0 : own, true);
      sourceItems.push(item);
    });
  }
}

function addCell(row, dump, index) {
  const cell = add(row, "div");
  if (index === null) return cell;
  const origin = dump.origins[index];
  cell.textContent = texts[dump.lines[index]];
  cell.dataset.line = origin;
  if (origin) cell.dataset.label = sourceItems[origin].dataset.label;
  return cell;
}

// Marks the words between the common start and the common end of two lines.
function markWords(cells) {
  const [a, b] = cells.map((cell) => cell.textContent.match(/[\w%@$.]+|\s+|./g) ?? []);
  const most = Math.min(a.length, b.length);
  let start = 0;
  let end = 0;
  while (start < most && a[start] === b[start]) start++;
  while (start + end < most && a.at(-1 - end) === b.at(-1 - end)) end++;
  if (start + end <= 1) return;
  [a, b].forEach((words, side) => {
    cells[side].textContent = words.slice(0, start).join("");
    add(cells[side], "mark", "", words.slice(start, words.length - end).join(""));
    cells[side].append(words.slice(words.length - end).join(""));
  });
}

function drawRows(pass) {
  const rows = document.createDocumentFragment();
  let [before, after, chunk, previous] = [0, 0, null, "same"];
  changes = [];
  for (const [kind, count] of pass.rows) {
    for (let index = 0; index < count; index++) {
      if (!chunk || chunk.childElementCount === CHUNK) chunk = add(rows, "div", "chunk");
      const row = add(chunk, "div", `row ${kind}`);
      const left = addCell(row, dumps[pass.before], kind === "added" ? null : before++);
      const right = addCell(row, dumps[pass.after], kind === "removed" ? null : after++);
      if (kind === "changed") markWords([left, right]);
      if (kind !== "same" && previous === "same") changes.push(row);
      previous = kind;
    }
  }
  for (const each of rows.children) each.style.setProperty("--rows", each.childElementCount);
  byId("diff").replaceChildren(rows);
}

function showPass(index) {
  const pass = passes[index];
  if (!pass) return;
  current = index;
  history.replaceState(null, "", `#${index + 1}-${pass.name}`);
  select(byId("passes"), passItems[index]);
  byId("name").textContent = pass.name;
  byId("summary").textContent = pass.summary + (pass.changed ? "." : ". It changed nothing here.");
  byId("before").textContent = `before: ${pass.input}`;
  byId("after").textContent = `after: ${pass.output}`;
  drawRows(pass);
  const alive = new Set(dumps[pass.after].origins);
  sourceItems.forEach((item, own) => item?.classList.toggle("gone", !alive.has(own)));
  change = -1;
  if (!showLine(line, true)) stepChange(1);
}

// Tells whether the line became anything on either side.
function showLine(own, scroll) {
  line = own;
  select(byId("source"), sourceItems[line]);
  for (const cell of byId("diff").querySelectorAll(".linked")) cell.classList.remove("linked");
  const cells = line ? [...byId("diff").querySelectorAll(`[data-line="${line}"]`)] : [];
  for (const cell of cells) cell.classList.add("linked");
  if (scroll) cells[0]?.scrollIntoView({ block: "center" });
  return cells.length > 0;
}

function stepPass(by) {
  let index = current + by;
  while (byId("skip").checked && passes[index]?.changed === false) index += by;
  showPass(index);
}

function stepChange(by) {
  if (changes.length === 0) return;
  if (change < 0 && by < 0) change = 0;
  change = (change + by + changes.length) % changes.length;
  changes[change].scrollIntoView({ block: "center" });
}

// Goes to the nearest line that has left a trace.
function stepLine(by) {
  let own = line + by;
  while (sourceItems[own]?.classList.contains("gone")) own += by;
  if (sourceItems[own]) showLine(own, true);
}

// The address ends in `#12-gvn`, or in `#gvn` for the first run of that pass.
function followAddress() {
  const wanted = location.hash.slice(1);
  const found = passes.findIndex((pass, index) => [pass.name, `${index + 1}-${pass.name}`].includes(wanted));
  showPass(found >= 0 ? found : Math.max(0, passes.findIndex((pass) => pass.changed)));
}

function onKey(event) {
  const stepInList = { passes: stepPass, source: stepLine }[event.target.id];
  const inPasses = event.target.id === "passes";
  const action = {
    ArrowLeft: () => stepPass(-1),
    ArrowRight: () => stepPass(1),
    ArrowUp: stepInList && (() => stepInList(-1)),
    ArrowDown: stepInList && (() => stepInList(1)),
    Home: inPasses && (() => showPass(0)),
    End: inPasses && (() => showPass(passes.length - 1)),
    p: () => stepChange(-1),
    n: () => stepChange(1),
    k: () => stepLine(-1),
    j: () => stepLine(1),
    Escape: () => showLine(0, false),
  }[event.key];
  if (!action || event.ctrlKey || event.altKey || event.metaKey) return;
  event.preventDefault();
  action();
}

listPasses();
listSource();
followAddress();
addEventListener("hashchange", followAddress);
addEventListener("keydown", onKey);
byId("skip").onchange = (event) => byId("passes").classList.toggle("skip", event.target.checked);
byId("diff").onclick = (event) => showLine(Number(event.target.closest("[data-line]")?.dataset.line ?? 0), false);
