// A place on the day of a visitor's birth, from figures in the page. The date is kept in this
// browser for the next visit, and is never sent.

import { enhance, locale, localTime, longDate, number, percent, write } from "./site.js";

const DAY = 86400_000; // ms
const YEAR = 365.2425 * DAY;
const KEY = "popclock-birth-date";
const byId = (id) => document.getElementById(id);
const rounded = new Intl.NumberFormat(locale, { notation: "compact", compactDisplay: "long" });
// A day is its midnight in UTC here, as a date field gives it.
let figures, first, knots, asked;

const say = (key, values) => figures.words[key].replace(/{(\w+)}/g, (_, name) => values[name]);
const now = () => 1000 * localTime(Date.parse(byId("time").dateTime) / 1000, figures.zone);
const present = () => Number(byId("count").textContent.replace(/\D/g, ""));

/** Runs a use of the browser's storage, which a visitor may have turned off. */
function storage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

/** Returns the value at `x` on the line through [x, y] points, or undefined from the last on. */
function interpolate(points, x) {
  const next = points.findIndex(([each]) => each > x);
  if (next < 1) return undefined;
  const [[x0, y0], [x1, y1]] = points.slice(next - 1);
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

/** Returns the people at the start of a day, or undefined after the last month. */
function populationOn(day) {
  if (day < first) return Math.exp(interpolate(knots.map(([x, y]) => [x, Math.log(y)]), day));
  const [year, month] = [new Date(day).getUTCFullYear(), new Date(day).getUTCMonth()];
  const row = figures.months[(year - first.getUTCFullYear()) * 12 + month - first.getUTCMonth()];
  if (!row) return undefined;
  const [count, gain, bulge] = row;
  const part = (day - Date.UTC(year, month)) / (Date.UTC(year, month + 1) - Date.UTC(year, month));
  return Math.round(count + gain * part + 4 * bulge * part * (1 - part));
}

function shareYounger(day) {
  const { ages } = figures;
  const share = interpolate(ages, (now() - day) / YEAR);
  return share === undefined ? say("over", { share: percent(ages.at(-1)[1]) }) : percent(share);
}

function faultOf(day) {
  if (Number.isNaN(day)) return say("invalid");
  if (day < knots[0][0]) return say("early", { date: longDate(knots[0][0]) });
  return day > now() || populationOn(day) === undefined ? say("future") : "";
}

/** Keeps the difference in step with the clock at the top of the page. */
function showChange() {
  if (!asked || !present()) return;
  const more = present() - asked.count;
  const label = byId("you-change");
  write(label, more < 0 ? label.dataset.fewer : label.dataset.more);
  const rough = say("about", { count: rounded.format(Math.abs(more)) });
  write(byId("you-more"), asked.rough ? rough : number(more));
  const width = `${Math.min(100, (100 * asked.count) / present())}%`;
  document.querySelector(".you-bar rect + rect").setAttribute("width", width);
}

/** Shows the answer for a day or what is wrong with it. With no day, it shows neither. */
function answer(day) {
  const fault = day === undefined ? "" : faultOf(day);
  asked = fault || day === undefined ? undefined : { count: populationOn(day), rough: day < first };
  write(byId("you-error"), fault);
  byId("you-error").hidden = !fault;
  byId("you-answer").hidden = !asked;
  byId("you-date").setAttribute("aria-invalid", Boolean(fault));
  byId("you-form").querySelector("[type=reset]").hidden = !storage((kept) => kept.getItem(KEY));
  if (!asked) return;
  const count = asked.rough ? rounded.format(asked.count) : number(asked.count);
  const values = { ...figures.words, date: longDate(day), count };
  write(byId("you-then"), say(asked.rough ? "roughly" : "then", values));
  if (figures.ages) write(byId("you-younger"), shareYounger(day));
  byId("you-rough").hidden = !asked.rough;
  showChange();
}

enhance("#you-form", (form) => {
  const field = byId("you-date");
  figures = JSON.parse(byId("you-figures").textContent);
  first = new Date(figures.start);
  knots = figures.censuses.map(([year, count]) => [Date.UTC(year, 6, 1), count]);
  knots.push([first.getTime(), figures.months[0][0]]);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (!faultOf(field.valueAsNumber)) storage((kept) => kept.setItem(KEY, field.value));
    answer(field.valueAsNumber);
  });
  form.addEventListener("reset", () => {
    storage((kept) => kept.removeItem(KEY));
    answer();
    field.focus(); // the button that had the focus is gone
  });
  form.hidden = false;
  field.value = storage((kept) => kept.getItem(KEY)) ?? "";
  answer(field.value ? field.valueAsNumber : undefined);
  if (asked) document.querySelector("#you > .fold").ariaExpanded = true;
});

new MutationObserver(showChange).observe(byId("count"), { childList: true });
