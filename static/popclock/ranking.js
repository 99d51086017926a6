// Keeps the counts of a ranking of countries ticking, all on one socket.

import { Feed } from "./feed.js";
import { number, write } from "./format.js";

const feed = new Feed({ query: JSON.parse(document.getElementById("start").textContent) });

for (const cell of document.querySelectorAll("[data-count]")) {
  feed.watch(cell.dataset.count, ({ error, population }) => error || write(cell, number(population)));
}
