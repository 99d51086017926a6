// Loads each map when it is scrolled to, and lets its scale be switched and its view be zoomed.

import { enhance } from "./format.js";

const MOST_ZOOM = 8;
const NAME_SIZE = 13; // pixels, at most

function setUp(figure) {
  const sheet = figure.querySelector(".sheet");
  const views = [...figure.querySelectorAll("[data-view]")];
  let zoom = 1;
  let wanted;

  async function load(address) {
    wanted = address;
    let svg, explore;
    try {
      const [reply, module] = await Promise.all([fetch(address), import("./map-pointer.js")]);
      const text = reply.ok && (await reply.text());
      svg = text && new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
      explore = module.explore;
    } catch {
      // The notice offers the map's own address.
    }
    if (address !== wanted) return false;
    const loaded = svg instanceof SVGSVGElement;
    figure.querySelector(".notice").hidden = loaded;
    if (loaded) {
      sheet.replaceChildren(svg);
      explore(svg, figure.dataset.keys);
      fit();
    }
    return loaded;
  }

  /** Keeps names and borders the same size on the screen, however large the map is drawn. */
  function fit() {
    const svg = sheet.firstElementChild;
    const width = svg.getBoundingClientRect().width;
    if (!width || !svg.firstChild) return;
    const units = svg.viewBox.baseVal.width / width;
    svg.style.fontSize = `${Math.min(svg.getAttribute("font-size"), NAME_SIZE * units)}px`;
    const shapeWidth = width / Math.sqrt(svg.querySelectorAll("a").length || 1);
    svg.style.setProperty("--hairline", `${Math.min(0.7, shapeWidth / 50)}px`);
  }

  function zoomBy(factor) {
    const next = Math.min(Math.max(zoom * factor, 1), MOST_ZOOM);
    const { clientWidth, clientHeight, scrollLeft, scrollTop } = sheet;
    const { width, height } = sheet.firstElementChild.viewBox.baseVal;
    sheet.style.aspectRatio = next > 1 ? `${width} / ${height}` : "";
    sheet.style.setProperty("--zoom", next);
    figure.classList.toggle("zoomed", next > 1);
    const keepMiddle = (start, size) => ((start + size / 2) * next) / zoom - size / 2;
    sheet.scrollTo(keepMiddle(scrollLeft, clientWidth), keepMiddle(scrollTop, clientHeight));
    zoom = next;
    fit();
  }

  for (const button of figure.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => zoomBy(button.dataset.zoom));
  }
  for (const view of views) {
    view.addEventListener("click", async (event) => {
      if (event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      if (!(await load(view.dataset.view))) return;
      figure.querySelectorAll(".scale").forEach((scale, index) => {
        scale.hidden = views[index] !== view;
        views[index].ariaCurrent = scale.hidden ? null : "true";
      });
    });
  }
  dragToPan(sheet);
  new ResizeObserver(fit).observe(sheet);
  const watcher = new IntersectionObserver(
    (entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      watcher.disconnect();
      if (!wanted) load(figure.dataset.map);
    },
    { rootMargin: "200px" },
  );
  watcher.observe(figure);
}

/** A finger scrolls a zoomed map by itself; a mouse needs this. A drag is not a click. */
function dragToPan(sheet) {
  let moved = 0;
  sheet.addEventListener("pointerdown", () => (moved = 0));
  sheet.addEventListener("dragstart", (event) => event.preventDefault());
  sheet.addEventListener("pointermove", ({ pointerType, buttons, movementX, movementY }) => {
    if (pointerType !== "mouse" || buttons !== 1) return;
    moved += Math.hypot(movementX, movementY);
    sheet.scrollBy(-movementX, -movementY);
  });
  sheet.addEventListener("click", (event) => event.detail && moved > 6 && event.preventDefault());
}

enhance("[data-map]", setUp);
