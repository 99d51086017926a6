// Births, deaths and net change. Each runs on at its present pace from the server's last answer.

import { compile, stateAt } from "./feed.js";
import { locale, localTime, number, signed, write } from "./format.js";
import { pace } from "./pace.js";

const DAY = 86400;
const FRESH = 600; // seconds; the pace changes by far less than a person in this time
const RETRY = 15;
const calm = matchMedia("(prefers-reduced-motion: reduce)");

/** Fills a bar to `progress` toward the next person, and glides to where it will be in a second. */
export function fill(meter, progress, perSecond) {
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

export class Flows {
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
