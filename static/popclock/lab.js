// Runs the lab as its sliders move: asks for the same page under the new settings, and swaps in
// the parts that change. One request is in flight at a time, and the last settings always win.

const PAUSE = 200; // ms between requests, which keeps a long drag within the server's rate limit
const RETRY = 3000; // ms

const form = document.querySelector("#lab");
const trouble = form.querySelector("#trouble");
const sliders = [...form.querySelectorAll("input[type=range]")];
const changes = sliders.filter((slider) => slider.dataset.decimals);
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

let shown = address();
let running = false;

function address() {
  const settings = [...new FormData(form)].filter(([, value]) => value !== "0");
  return `/lab?${new URLSearchParams(settings)}`;
}

function label(slider) {
  const { decimals } = slider.dataset;
  const readout = form.querySelector(`[data-shows=${slider.name}]`);
  const [figure, unit] = readout.children;
  const digits = { minimumFractionDigits: Number(decimals), signDisplay: "exceptZero" };
  const change = () =>
    slider.valueAsNumber.toLocaleString(document.documentElement.lang, digits).replace("-", "−");
  const unmoved = slider.valueAsNumber === 0;
  figure.textContent = unmoved ? "" : decimals ? change() : slider.value;
  unit.textContent = unmoved ? form.dataset.unmoved : unit.dataset.unit;
  slider.setAttribute("aria-valuetext", readout.textContent.trim());
}

function fill(slider) {
  const share = (value) => Math.max(0, (value - slider.min) / (slider.max - slider.min));
  const ends = [share(0), share(slider.value)].sort((a, b) => a - b);
  // The thumb's centre stops half its width short of the track's ends.
  const [from, to] = ends.map((end) => (end ? `calc(14px + ${end} * (100% - 28px))` : "0%"));
  slider.style.setProperty("--from", from);
  slider.style.setProperty("--to", to);
}

function swap(page) {
  for (const part of document.querySelectorAll("[data-part]")) {
    const fresh = page.getElementById(part.id);
    if (part.isEqualNode(fresh)) continue;
    const open = part.querySelector("details")?.open;
    const focused = [...part.querySelectorAll("a")].indexOf(document.activeElement);
    part.replaceChildren(...fresh.childNodes);
    if (open) part.querySelector("details").open = true;
    part.querySelectorAll("a")[focused]?.focus({ preventScroll: true });
  }
  const language = document.querySelector("a.language");
  if (language) language.href = page.querySelector("a.language").getAttribute("href");
}

/** Shows the results of an address, and gives the time to wait before the next request. */
async function show(wanted) {
  let response;
  try {
    response = await fetch(wanted, { signal: AbortSignal.timeout(15_000) });
    if (response.ok) {
      swap(new DOMParser().parseFromString(await response.text(), "text/html"));
      history.replaceState(null, "", wanted);
      shown = wanted;
      trouble.hidden = true;
      return PAUSE;
    }
  } catch {
    response = undefined;
  }
  if (response?.status === 400 || response?.status === 404) {
    shown = wanted; // asking again would not help, and the page at that address says why
    location.assign(wanted);
    return PAUSE;
  }
  trouble.textContent = form.dataset.failed;
  trouble.hidden = false;
  return response?.headers.get("Retry-After") * 1000 || RETRY;
}

async function run() {
  if (running) return;
  running = true;
  while (address() !== shown) await sleep(await show(address()));
  trouble.hidden = true;
  running = false;
}

function moved(slider) {
  label(slider);
  fill(slider);
}

form.addEventListener("input", (event) => {
  moved(event.target);
  run();
});

form.addEventListener("submit", (event) => event.preventDefault());

form.addEventListener("click", (event) => {
  const preset = event.target.closest("[data-preset]");
  if (!preset || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const settings = new URL(preset.href).searchParams;
  for (const slider of changes) {
    slider.value = settings.get(slider.name) ?? 0;
    moved(slider);
  }
  run();
});

// The settings go along to another place or projection, which takes the nearest years that it has.
document.querySelector(".lab-places").addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (!link) return;
  const url = new URL(link.href);
  for (const { name, value, max } of sliders) {
    if (name !== "year" || value !== max) url.searchParams.set(name, value);
  }
  url.searchParams.set("carried", 1);
  link.href = url;
});

for (const part of form.querySelectorAll("[data-unscripted]")) part.hidden = true;
sliders.forEach(fill);
