// The one script of every page: what the others share, the header, sharing, tables and charts.

// Numbers and dates, written as the server writes them, and how they get into the page.

const english = document.documentElement.lang === "en";
export const locale = english ? "en-GB" : "pt-BR";
const whole = new Intl.NumberFormat(locale, { maximumFractionDigits: 0 });
const day = new Intl.DateTimeFormat(locale, { dateStyle: "long", timeZone: "UTC" });
const zones = {};

export const number = (value) => (value === null ? "–" : whole.format(Math.abs(value)));
export const signed = (value) => (value > 0 ? "+" : value < 0 ? "−" : "") + number(value);
export const percent = (value) => `${value.toFixed(1).replace(".", english ? "." : ",")}%`;
export const twoDigits = (value) => `${value}`.padStart(2, "0");
export const longDate = (moment) => day.format(moment).replace(/^1 de/, "1º de");

/** Returns a Unix second as the seconds since 1970 on the clocks of a time zone. */
export function localTime(at, timeZone) {
  // Swedish writes dates as ISO 8601 does.
  zones[timeZone] ??= new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "medium" });
  return Date.parse(`${zones[timeZone].format(at * 1000).replace(" ", "T")}Z`) / 1000;
}

/** Writes what `localTime` returns. */
export function dateTime(seconds) {
  const moment = new Date(seconds * 1000);
  return `${longDate(moment)}, ${moment.toISOString().slice(11, 19)}`;
}

const written = new WeakMap();

/** Sets an element's text when its value changes, so that a page translator's work stays. */
export function write(element, text) {
  if (!element) return;
  if (written.get(element) !== text && element.textContent !== text) element.textContent = text;
  written.set(element, text);
}

/** Calls `setUp` with each matching element: now, and whenever clock.js renews a part of the page. */
export function enhance(selector, setUp) {
  const run = (root) => root.querySelectorAll(selector).forEach((element) => setUp(element));
  document.addEventListener("renewed", ({ target }) => run(target));
  run(document);
}

// Suggestions for a place's name are loaded when its field is first used.
for (const input of document.querySelectorAll("[data-suggest]")) {
  const load = async () => (await import("./suggest.js")).suggest(input);
  if (input === document.activeElement) load();
  else input.addEventListener("focus", load, { once: true });
}

// The header's menu closes as menus do.
const menu = document.querySelector(".more");
document.addEventListener("click", ({ target }) => menu?.contains(target) || menu?.removeAttribute("open"));
menu?.addEventListener("focusout", ({ relatedTarget }) => {
  if (relatedTarget && !menu.contains(relatedTarget)) menu.open = false;
});
menu?.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  menu.open = false;
  menu.firstElementChild.focus();
});

async function copy(text, control) {
  await navigator.clipboard.writeText(text);
  control.dataset.label ??= control.textContent;
  control.setAttribute("aria-live", "polite");
  control.textContent = control.dataset.done;
  setTimeout(() => (control.textContent = control.dataset.label), 2500);
}

document.addEventListener("click", (event) => {
  const control = event.target.closest("[data-share], [data-copy]");
  if (!control) return;
  event.preventDefault();
  if (control.dataset.copy) {
    const code = document.getElementById(control.dataset.copy);
    // Without HTTPS there is no clipboard, and the code is left selected instead.
    copy(code.textContent, control).catch(() => getSelection().selectAllChildren(code));
  } else if (navigator.share) {
    navigator.share({ title: document.title, url: control.href }).catch(() => {});
  } else {
    copy(control.href, control).catch(() => prompt(control.textContent, control.href));
  }
});

// Tables that sort by a column, and that unfold where a phone shows only some of their rows.

function sortBy(header) {
  const table = header.closest("table");
  const value = (row) => {
    const cell = row.cells[header.cellIndex];
    return cell.dataset.value ?? cell.textContent.trim();
  };
  const rows = [...table.tBodies[0].rows];
  const numeric = rows.every((row) => !Number.isNaN(Number(value(row))));
  const order = header.getAttribute("aria-sort");
  const ascending = order ? order === "descending" : !numeric;
  const compare = numeric ? (a, b) => a - b : new Intl.Collator(locale).compare;
  rows.sort((a, b) => compare(value(a), value(b)) * (ascending ? 1 : -1));
  table.tBodies[0].append(...rows);
  table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  table.closest(".abridged")?.classList.remove("abridged");
}

enhance("[data-sortable] [data-sort]", (header) => {
  const button = Object.assign(document.createElement("button"), { type: "button" });
  button.append(...header.childNodes);
  button.addEventListener("click", () => sortBy(header));
  header.append(button);
});

enhance(".abridged .unfold", (button) => {
  button.addEventListener("click", () => {
    const box = button.closest(".abridged");
    box.classList.remove("abridged");
    box.querySelector("tbody a").focus(); // the button that had the focus is gone
  });
});

// A year's figures under the pointer or the finger, read from the chart's own table.

const GAP = 12; // px
const NARROW = 480;
const make = (tag, className = "", textContent = "") =>
  Object.assign(document.createElement(tag), { className, textContent });
const rule = make("div", "chart-rule");
const box = make("div", "chart-readout");
box.ariaHidden = "true"; // the table says the same

function show(svg, pointer) {
  const figure = svg.closest(".chart");
  const [header, ...rows] = figure.querySelector("table").rows;
  const [first, last] = svg.dataset.years.split(" ").map(Number);
  const plot = svg.getBoundingClientRect();
  const across = (row) => ((row.cells[0].textContent - first) / (last - first)) * plot.width;
  const distance = (row) => Math.abs(plot.left + across(row) - pointer);
  const [row] = rows.sort((a, b) => distance(a) - distance(b));
  if (!row) return;

  const keys = [...figure.querySelectorAll(".chart-keys li")];
  const list = make("ul", "chart-keys");
  for (const cell of [...row.cells].slice(1).filter((each) => each.textContent !== "–")) {
    const label = header.cells[cell.cellIndex].textContent;
    const key = keys.find((each) => each.textContent === label);
    list.appendChild(make("li", key?.className, label)).append(make("b", "", cell.textContent));
  }
  box.replaceChildren(make("b", "", row.cells[0].textContent), list);
  svg.after(rule, box);

  const frame = svg.parentElement.getBoundingClientRect();
  const x = plot.left - frame.left + across(row);
  const top = plot.top - frame.top;
  const room = frame.width - box.offsetWidth;
  const beside = x > frame.width / 2 ? x - box.offsetWidth - GAP : x + GAP;
  // Where it has no room beside the rule, as on a phone, it stands over the legend.
  const [left, lift] =
    beside >= 0 && beside <= room && frame.width > NARROW
      ? [beside, 0]
      : [Math.max(0, Math.min(x - box.offsetWidth / 2, room)), box.offsetHeight];
  Object.assign(rule.style, { top: `${top}px`, left: `${x}px`, height: `${plot.height}px` });
  Object.assign(box.style, { top: `${top - lift}px`, left: `${left}px` });
}

function hide() {
  rule.remove();
  box.remove();
}

function follow({ target, clientX }) {
  const svg = target.closest?.("[data-years]");
  if (svg) show(svg, clientX);
  else hide();
}

// On the document, so that charts which a page swaps in later have it too.
document.addEventListener("pointermove", follow);
document.addEventListener("pointerdown", follow);
document.addEventListener("pointercancel", hide);
document.addEventListener("keydown", hide);
