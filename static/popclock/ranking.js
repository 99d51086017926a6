// Keeps the counts of a ranking of countries ticking, all on one socket.

import { Feed } from "./feed.js";
import { number, write } from "./site.js";

const query = JSON.parse(document.getElementById("start").textContent);
const feed = new Feed({ query });

for (const cell of document.querySelectorAll("[data-count]")) {
  const { count: place, revision } = cell.dataset;
  const show = ({ error, population }) => error || write(cell, number(population));
  feed.watch(place, show, { query: revision ? { ...query, revision } : query });
}
