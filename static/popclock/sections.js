// The sections under a clock: unfolding them on a phone, and the bar that marks the one being read
// and shows the count once the clock has scrolled away.

import { enhance, number, percent, write } from "./site.js";

const list = document.querySelector(".contents div");
const top = document.querySelector(".contents .top");
const links = new Map([...list.children].map((a) => [document.getElementById(a.hash.slice(1)), a]));

function unfold(section, open = true) {
  const button = section?.querySelector(":scope > .fold");
  if (button) button.ariaExpanded = open;
}

const unfoldAt = (hash) => unfold(document.getElementById(hash.slice(1))?.closest(".section"));

document.addEventListener("click", ({ target }) => {
  if (target.matches(".fold")) unfold(target.parentElement, target.ariaExpanded !== "true");
  else unfoldAt(target.closest("a[href^='#']")?.hash ?? "");
});
addEventListener("hashchange", () => unfoldAt(location.hash));
unfoldAt(location.hash);

function centre(link) {
  list.scrollLeft = link.offsetLeft - (list.clientWidth - link.offsetWidth) / 2;
}

function mark(entries) {
  for (const { target, isIntersecting } of entries) {
    const link = links.get(target);
    link.ariaCurrent = isIntersecting ? "true" : null;
    if (isIntersecting) centre(link);
  }
}

list.addEventListener("keyup", ({ key, target }) => key === "Tab" && centre(target));

// The section being read is the one that crosses a line near the top of the screen.
const reading = new IntersectionObserver(mark, { rootMargin: "-15% 0px -85%" });
for (const section of links.keys()) reading.observe(section);

new IntersectionObserver((entries) => (top.hidden = entries.at(-1).isIntersecting)).observe(
  document.getElementById("clock"),
);

// Moves the age pyramid through the years. They are fetched when the slider is first used.

const sum = (values) => values.reduce((total, value) => total + value, 0);

enhance(".pyramid .slider", (controls) => {
  const root = controls.closest(".pyramid");
  const slider = root.querySelector("input");
  const play = root.querySelector(".slider button");
  const groups = root.dataset.groups.split(",").map(Number);
  let loading, timer;

  async function load() {
    const reply = await fetch(root.dataset.source);
    if (!reply.ok) throw new Error(reply.statusText);
    return reply.json();
  }

  function pooled(row, ages) {
    return groups.map((first, index) =>
      sum(row.filter((_, each) => ages[each] >= first && !(ages[each] >= groups[index + 1]))),
    );
  }

  function draw({ ages, years, males, females }) {
    const distances = years.map((year) => Math.abs(year - slider.value));
    const row = distances.indexOf(Math.min(...distances));
    const sexes = [pooled(males[row], ages), pooled(females[row], ages)];
    const table = root.querySelector("table");
    root.querySelectorAll("[data-full]").forEach((side, sex) => {
      const { full, width } = side.dataset;
      [...side.children].forEach((bar, group) => {
        const length = (sexes[sex][group] / full) * width;
        bar.setAttribute("width", `${length}%`);
        if (sex === 0) bar.setAttribute("x", `${width - length}%`);
        write(table.tBodies[0].rows[group].cells[sex + 1], number(sexes[sex][group]));
      });
      const header = table.tHead.rows[0].cells[sex + 1];
      write(header, header.textContent.replace(/\d+$/, years[row]));
    });
    const both = groups.map((_, group) => sexes[0][group] + sexes[1][group]);
    for (const share of root.querySelectorAll("[data-ages]")) {
      const [from, to] = share.dataset.ages.split(",").map(Number);
      const inside = both.filter((_, group) => groups[group] >= from && groups[group] < to);
      write(share, percent((100 * sum(inside)) / sum(both)));
    }
    write(root.querySelector("output"), `${years[row]}`);
  }

  async function update() {
    const failure = root.querySelector("[role=alert]");
    try {
      draw(await (loading ??= load()));
      failure.hidden = true;
    } catch {
      loading = undefined;
      failure.hidden = false;
      pause();
    }
  }

  function pause() {
    timer = clearInterval(timer);
    play.textContent = play.dataset.start;
  }

  function advance() {
    slider.stepUp();
    update();
    if (slider.value === slider.max) pause();
  }

  play.dataset.start = play.textContent;
  slider.addEventListener("input", () => {
    pause();
    update();
  });
  play.addEventListener("click", () => {
    if (timer) return pause();
    if (slider.value === slider.max) slider.value = slider.min;
    play.textContent = play.dataset.stop;
    timer = setInterval(advance, 160);
  });
});
