// Keeps a page ticking: the count, the time, the bars, the other counts and the countdown. What
// the server wrote around them is fetched again when it no longer fits the clock.

import { compile, duration, Feed, pace, stateAt } from "./feed.js";
import { dateTime, enhance, locale, localTime, number, signed, twoDigits, write } from "./site.js";

const DAY = 86400;
const SPREAD = 8000; // ms
const LINGER = 60; // seconds for which a countdown stays at zero
const FRESH = 600; // seconds; the pace changes by far less than a person in this time
const RETRY = 15;
const calm = matchMedia("(prefers-reduced-motion: reduce)");
const byId = (id, page = document) => page.getElementById(id);
const startOf = (page) => JSON.parse(byId("start", page).textContent);
let start = startOf(document);
const feed = new Feed({ now: start.now, readings: [start.reading], query: start.query });
const renewal = { at: 0, tries: 0 };
let flows;

/** Fills a bar to `progress` toward the next person, and glides to where it will be in a second. */
function fill(meter, progress, perSecond) {
  const bar = meter.firstElementChild;
  const step = Math.abs(perSecond);
  const from = `scaleX(${step < 1 ? progress : 1})`; // a bar that filled faster would only flicker
  bar.firstElementChild.setAttribute("width", "100%");
  bar.style.transform = from;
  // A step of less than a pixel is not worth the battery.
  if (calm.matches || step < 0.002 || step >= 1) return;
  const to = `scaleX(${Math.min(1, progress + step)})`;
  bar.animate({ transform: [from, to] }, { duration: 1000 });
}

/** Births, deaths and net change. Each runs on at its present pace from the server's last answer. */
class Flows {
  #cards;
  #start;
  #events;
  #askAt = 0;

  constructor(element, start) {
    this.#cards = element.querySelectorAll("[data-flow]");
    this.#start = start;
    this.#events = start.events;
  }

  show({ at, population, perSecond, reading }) {
    const events = this.#events;
    const then = Date.parse(events.at) / 1000;
    const starts = periodStarts(at, this.#start);
    if (then < starts.today || Math.abs(at - then) > FRESH) this.#ask(at, reading);
    const clock = compile(reading);
    const reached = (flow, instant) => flow.progress + flow.per_second * (instant - then);

    for (const card of this.#cards) {
      const key = card.dataset.flow;
      const flow = events[key];
      const rate = key === "net_change" ? perSecond : flow.per_second;
      // Each gives how many have come between an instant and now.
      const since = {
        net_change: (instant) => population - stateAt(clock, instant)?.population,
        // At its own pace: as a balance of the other three it would step back and forth.
        net_migration: (instant) =>
          Math.trunc(rate * (at - starts.today)) - Math.trunc(rate * (instant - starts.today)),
      }[key] ?? ((instant) => Math.floor(reached(flow, at)) - Math.floor(reached(flow, instant)));
      const totals = {};
      for (const [period, start] of Object.entries(starts)) {
        totals[period] = then < start ? since(start) : (flow[period] ?? NaN) + since(then);
      }
      if (key === "net_migration" && then >= starts.today) {
        totals.this_year += since(starts.today) - totals.today;
        totals.today = since(starts.today);
      }
      const isBalance = key.startsWith("net_");
      for (const [period, total] of Object.entries(totals)) {
        const text = (isBalance ? signed : number)(Number.isNaN(total) ? null : total);
        write(card.querySelector(`[data-total=${period}]`), text);
      }
      const words = this.#start.words[isBalance ? "balance" : "count"];
      write(card.querySelector("p"), pace(rate, words, locale));
      if (!isBalance) fill(card.querySelector(".meter"), Math.abs(reached(flow, at) % 1), rate);
    }
  }

  async #ask(at, reading) {
    if (Math.abs(at - this.#askAt) < RETRY) return;
    this.#askAt = at;
    const query = new URLSearchParams({ ...this.#start.query, revision: reading.revision });
    // Everybody asks about the same minute, so that a shared cache can answer.
    query.set("at", new Date((at - (at % 60)) * 1000).toISOString());
    query.set("shared", "1");
    try {
      const reply = await fetch(`/api/v1/events/${reading.place}?${query}`);
      if (reply.ok) this.#events = await reply.json();
    } catch {
      // No connection: the last answer runs on.
    }
  }
}

/** Returns the Unix seconds at which the place's day began, and the revision's year. */
function periodStarts(at, { zone, offset }) {
  const local = localTime(at, zone);
  const near = at - (local % DAY);
  // Summer time may have begun or ended since midnight.
  const today = near - (localTime(near, zone) - near) + (local - at);
  const year = new Date((at + offset) * 1000).getUTCFullYear();
  return { today, this_year: Date.UTC(year) / 1000 - offset };
}

/** Returns a wait in words. Under two days it is to the second, so that it is seen to run. */
function timeLeft(seconds) {
  if (seconds < 120 || seconds >= 2 * DAY) return duration(seconds, locale);
  const hours = seconds < 3600 ? "" : `${Math.floor(seconds / 3600)} h `;
  const text = `${hours}${Math.floor(seconds / 60) % 60} min ${twoDigits(seconds % 60)} s`;
  return text.replaceAll(" ", "\xa0");
}

/** The digits that changed light up for a moment. */
function showCount(element, text) {
  const before = element.textContent;
  if (before === text) return;
  let same = 0;
  while (before.length === text.length && before[same] === text[same]) same++;
  const changed = Object.assign(document.createElement("span"), { className: "changed" });
  changed.textContent = text.slice(same);
  element.replaceChildren(text.slice(0, same), changed);
}

function showPace({ perSecond, progress }) {
  write(byId("pace"), pace(perSecond, start.words.pace, locale));
  const rate = Math.abs(perSecond);
  const left = rate && rate <= 0.2 && timeLeft(Math.ceil((1 - progress) / rate));
  write(byId("next"), left ? start.words.next.replace("{}", left) : "");
  byId("pulse").classList.toggle("falling", perSecond < 0);
  fill(byId("pulse").querySelector(".meter"), progress, perSecond);
}

function showCountdown(countdown, at) {
  const left = Math.max(0, countdown.dataset.countdown - at);
  const rest = [Math.floor(left / 3600) % 24, Math.floor(left / 60) % 60, left % 60];
  const parts = [number(Math.floor(left / DAY)), ...rest.map(twoDigits)];
  countdown.querySelectorAll("b").forEach((part, index) => write(part, parts[index]));
}

/** Says why there is no count, and hides all that would pass for the present. */
function showNoCount(reason) {
  byId("clock").dataset.state = "stopped";
  byId("offline").hidden = true;
  write(byId("count"), "–");
  write(byId("pace"), reason);
  write(byId("next"), "");
}

/** Says whether a page was written from the figures that the clock now runs on. */
function hasSameFigures({ reading, generation }, state) {
  const own = stateAt(compile(reading), state.at) ?? state;
  const same = reading.revision === state.reading.revision && own.population === state.population;
  return same && generation === (state.generation || generation);
}

function isCurrent(page, begun, state) {
  const day = (at) => Math.floor(localTime(at, begun.zone) / DAY);
  const offset = (at) => localTime(at, begun.zone) - at;
  const written = Math.floor(begun.now / 1000);
  const passed = page.querySelector("[data-countdown]")?.dataset.countdown < state.at - LINGER;
  const sameDay = day(written) >= day(state.at) && offset(written) === offset(state.at);
  return hasSameFigures(begun, state) && sameDay && !passed;
}

/** Replaces each `data-renewed` part of the page by the server's present one. */
async function renew(state) {
  // Every open page learns the news in the same second, so each waits a while of its own.
  renewal.at ||= performance.now() + SPREAD * Math.random();
  if (performance.now() < renewal.at) return;
  renewal.at = performance.now() + Math.min(30, 2 ** renewal.tries++) * SPREAD;
  let page, fresh;
  try {
    page = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
    fresh = startOf(page);
  } catch {
    // No connection, or no clock at this address any more.
  }
  byId("offline").hidden = Boolean(fresh);
  if (!fresh || !isCurrent(page, fresh, state)) return; // a cache may still hold the old page
  if (byId("news") && fresh.reading.revision !== start.reading.revision) byId("news").hidden = false;
  [start, flows] = [fresh, undefined];
  Object.assign(renewal, { at: 0, tries: 0 });
  for (const part of document.querySelectorAll("[data-renewed]")) {
    const successor = byId(part.id, page);
    (part.closest(".section") ?? part).hidden = !successor;
    if (!successor || part.querySelector("input:focus")) continue;
    part.replaceChildren(...successor.childNodes);
    part.dispatchEvent(new Event("renewed", { bubbles: true }));
  }
}

function tick(state) {
  byId("clock").dataset.online = Boolean(state.online);
  if (state.error) return showNoCount(state.error);
  const replaced = state.reading.revision !== start.reading.revision;
  byId("clock").dataset.state = replaced ? "replaced" : "running";
  showCount(byId("count"), number(state.population));
  write(byId("time"), dateTime(localTime(state.at, start.zone)));
  byId("time").dateTime = new Date(state.at * 1000).toISOString();
  showPace(state);
  if (!replaced) flows?.show(state);
  for (const each of document.querySelectorAll("[data-countdown]")) showCountdown(each, state.at);
  if (!isCurrent(document, start, state)) renew(state);
}

enhance("#flows", (element) => (flows = new Flows(element, start)));
feed.watch(start.reading.place, tick, { offline: () => showNoCount(start.words.offline) });
addEventListener("online", () => (renewal.at = 0));

enhance("[data-count]", (element) => {
  const show = ({ population = null } = {}) => {
    if (!element.isConnected) return stop();
    showCount(element, number(population));
    if ("value" in element.dataset) element.dataset.value = population ?? 0;
  };
  const { count: place, revision } = element.dataset;
  const query = revision ? { ...start.query, revision } : start.query;
  const stop = feed.watch(place, show, { query, offline: show });
});
