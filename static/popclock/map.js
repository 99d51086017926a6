// Loads each map when it is scrolled to, and lets its scale be switched and its view be zoomed.

import { enhance } from "./site.js";

const MOST_ZOOM = 8;
const NAME_SIZE = 13; // pixels, at most

function setUp(figure) {
  const sheet = figure.querySelector(".sheet");
  const views = [...figure.querySelectorAll("[data-view]")];
  let zoom = 1;
  let wanted;

  async function load(address) {
    wanted = address;
    let svg;
    try {
      const reply = await fetch(address);
      const text = reply.ok && (await reply.text());
      svg = text && new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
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

// Names a map's shapes on hover, tap or focus. The map is one tab stop, and arrows move across it.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function middle(shape) {
  const { x, y, width, height } = shape.getBoundingClientRect();
  return [x + width / 2, y + height / 2];
}

/** The nearest shape in a direction. One that lies off to the side counts as further. */
function nextShape(shapes, from, [right, down]) {
  const [x, y] = middle(from);
  let best = { cost: Infinity, shape: from };
  for (const shape of shapes) {
    const [toX, toY] = middle(shape);
    const ahead = (toX - x) * right + (toY - y) * down;
    const cost = ahead + 2 * Math.abs((toX - x) * down + (toY - y) * right);
    if (ahead > 0 && cost < best.cost) best = { cost, shape };
  }
  return best.shape;
}

/** Moves a <title> to `aria-label`, so that the browser's own tooltip does not show as well. */
function relabel(element, more = "") {
  const title = element.querySelector(":scope > title");
  element.setAttribute("aria-label", title.textContent + more);
  title.remove();
}

function explore(svg, instructions) {
  const sheet = svg.parentElement;
  const plate = sheet.parentElement;
  const shapes = [...svg.querySelectorAll(".shapes a")];
  relabel(svg, `. ${instructions}`);
  for (const shape of svg.querySelectorAll("a")) {
    relabel(shape);
    shape.setAttribute("tabindex", -1);
  }
  let stop = svg.querySelector("[aria-current]") ?? shapes[0];
  stop?.setAttribute("tabindex", 0);

  plate.querySelector(".tip")?.remove();
  const tip = Object.assign(document.createElement("a"), { className: "tip", tabIndex: -1 });
  tip.hidden = tip.ariaHidden = true;
  plate.append(tip);
  const outline = document.createElementNS(svg.namespaceURI, "path");
  outline.classList.add("pointed");
  let shown, finger, tapped;

  function show(shape) {
    shown = shape;
    tip.hidden = !shape;
    if (!shape) return outline.remove();
    const label = shape.getAttribute("aria-label");
    const split = label.lastIndexOf(": ");
    const name = document.createElement("strong");
    name.textContent = label.slice(0, split);
    tip.replaceChildren(name, label.slice(split + 2));
    tip.href = shape.getAttribute("href");
    tip.classList.toggle("tapped", shape === tapped);
    outline.setAttribute("d", shape.firstElementChild.getAttribute("d"));
    (shape.closest(".inset") ?? svg).append(outline);
    const [box, room] = [shape, plate].map((each) => each.getBoundingClientRect());
    const left = box.x + box.width / 2 - room.x - tip.offsetWidth / 2;
    tip.style.left = `${Math.max(0, Math.min(left, room.width - tip.offsetWidth))}px`;
    tip.style.top = `${Math.max(0, box.y - room.y) - tip.offsetHeight - 8}px`;
  }

  const shapeOf = (event) => event.target.closest("a");
  svg.addEventListener("pointerdown", (event) => (finger = event.pointerType !== "mouse"));
  svg.addEventListener("pointerover", (event) => {
    if (event.pointerType === "mouse") show(shapeOf(event));
  });
  svg.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && show(null));
  // A first tap names the shape, and a second opens it.
  svg.addEventListener("click", (event) => {
    const shape = shapeOf(event);
    if (!finger || (shape && shape === tapped)) return;
    event.preventDefault();
    show((tapped = shape));
  });
  sheet.onscroll = () => show(shown === document.activeElement ? shown : null);
  plate.onkeyup = (event) => event.key === "Tab" && svg.contains(event.target) && show(event.target);
  plate.onkeydown = (event) => {
    finger = false;
    if (event.key === "Escape" || event.key === "Tab") show(null);
    if (!ARROWS[event.key] || event.altKey || !shapeOf(event)) return;
    event.preventDefault();
    stop.setAttribute("tabindex", -1);
    stop = nextShape(shapes, shapeOf(event), ARROWS[event.key]);
    stop.setAttribute("tabindex", 0);
    stop.focus();
    show(stop);
  };
}

enhance("[data-map]", setUp);
