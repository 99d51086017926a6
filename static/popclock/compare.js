// Keeps the compared clocks ticking.

import { Feed, pace } from "./feed.js";
import { dateTime, locale, localTime, number, write } from "./site.js";

const { now, readings, query, zone, words, aYear, offline } = JSON.parse(
  document.getElementById("start").textContent,
);
const feed = new Feed({ now, readings, query });
const YEAR = 365.25 * 86400;
const signedRate = new Intl.NumberFormat(locale, { minimumFractionDigits: 2, signDisplay: "exceptZero" });
const time = document.getElementById("time");

for (const card of document.querySelectorAll("[data-place]")) {
  const show = ({ error, at, population, perSecond }) => {
    write(card.querySelector(".big"), number(error ? null : population));
    const rate = card.querySelector(".rate"); // none where the curve cannot tell the direction
    if (rate) write(card.querySelector(".pace"), error ?? pace(perSecond, words, locale));
    if (error) return;
    write(time, dateTime(localTime(at, zone)));
    time.dateTime = new Date(at * 1000).toISOString();
    if (!rate) return;
    const growth = ((100 * perSecond * YEAR) / Math.max(population, 1)).toFixed(2);
    write(rate, aYear.replace("{}", `${signedRate.format(growth).replace("-", "−")}%`));
    rate.className = `rate ${growth > 0 ? "up" : growth < 0 ? "down" : ""}`;
  };
  feed.watch(card.dataset.place, show, { offline: () => show({ error: offline }) });
}
