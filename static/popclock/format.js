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
