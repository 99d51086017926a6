// <pop-clock>. `script.py` serves this as one classic script, after its constants (such as HOME,
// the server's address) and feed.js.

const DASH = "\u2014";
const script = document.currentScript; // null in a module
// A script at /widget.js is most likely served by Popclock, which a proxy may have told a wrong
// address. Anywhere else it is a copy.
const beside = /^(https?:\/\/[^/]+)\/widget\.js(\?|$)/.exec(script?.src)?.[1];
const origins = [...new Set([beside ?? HOME, HOME])];
const darkScheme = matchMedia("(prefers-color-scheme: dark)");
let feed;
let figuresModule;
let importAt = 0;

/** Returns figures.js, or nothing until it has come. Few widgets need it, so it is imported late. */
function figures() {
  if (!figuresModule && performance.now() >= importAt) {
    importAt = performance.now() + POLL;
    // A browser does not ask again for a module that failed, unless its address differs.
    import(`${feed.origin}/embed/figures.js#${importAt}`).then(
      (module) => (figuresModule ||= module),
      () => {},
    );
  }
  return figuresModule;
}

/** Styles a shadow root. No Content-Security-Policy forbids a constructed sheet. */
function style(root) {
  try {
    const sheet = new root.ownerDocument.defaultView.CSSStyleSheet();
    sheet.replaceSync(STYLES);
    root.adoptedStyleSheets = [sheet];
  } catch {
    // Safari before 16.4 cannot construct one.
    if (root.querySelector("style")) return;
    const element = document.createElement("style");
    root.append(Object.assign(element, { nonce: script?.nonce ?? "", textContent: STYLES }));
  }
}

function add(parent, name, tag = "div") {
  const element = parent.appendChild(document.createElement(tag));
  element.className = name;
  element.setAttribute("part", name);
  return element;
}

/** Sets an element's text when its value changes, so that a page translator's work stays. */
function write(element, text) {
  if (element.written === text) return;
  element.textContent = element.written = text;
  // The style sheet shrinks a long line to fit, and breaks a very long one in two.
  element.style.setProperty("--n", text.length);
  element.classList.toggle("long", text.length > 48);
}

/** Returns the place's heading. A municipality's has its state, to tell it from its namesakes. */
function nameOf({ name, name_en, uf }, words) {
  const label = uf ? `${name} (${uf})` : (words === WORDS.en && name_en) || name;
  return label.length > 28 ? label : words.name.replace("{}", () => label);
}

/** Returns the `lang` of the nearest ancestor that has one, also outside a shadow root. */
function languageAround(node) {
  const parent = node.parentNode ?? node.host;
  return parent ? parent.lang || languageAround(parent) : "";
}

class PopClock extends HTMLElement {
  static observedAttributes = ["place", "lang", "theme", "size", "show", "at", "revision", "method"];
  #frame;
  #card;
  #fallback;
  #parts = {};
  #place;
  #query;
  #words;
  #stop;
  #progress = 1;

  constructor() {
    super();
    const root = this.attachShadow({ mode: "open" });
    this.#frame = add(root, "frame");
    this.#card = add(this.#frame, "card");
    this.#fallback = add(this.#frame, "fallback");
    add(this.#fallback, "slot", "slot");
    for (const name of new Set(["name", "count", "cause", ...Object.keys(PARTS)])) {
      this.#parts[name] = add(this.#card, name, name === "source" ? "a" : "div");
    }
    const { bar, count, source } = this.#parts;
    this.#parts.fill = add(bar, "fill");
    // A timer is not announced as it changes.
    count.setAttribute("role", "timer");
    count.setAttribute("translate", "no");
    Object.assign(source, { target: "_blank", rel: "noopener" });
    // The parser adds the children after it has connected the element.
    root.addEventListener("slotchange", () => this.attributeChangedCallback());
  }

  connectedCallback() {
    const attribute = (name) => this.getAttribute(name)?.trim();
    const language = /^\s*(pt|en)(?![a-z])/i.test(this.lang) ? this.lang : languageAround(this);
    this.#words = /^\s*en(?![a-z])/i.test(language) ? WORDS.en : WORDS.pt;
    this.#place = attribute("place")?.replaceAll(",", " ").trim().slice(0, 120) || "BR";
    const query = (this.#query = {});
    for (const name of CHOICES) if (attribute(name)) query[name] = attribute(name);
    let shown = (attribute("show") ?? "default").toLowerCase().match(/[^\s,]+/g) ?? [];
    if (shown.length && !shown.some((name) => +PARTS[name])) shown = DEFAULT_PARTS;
    let height = FRAME;
    for (const [name, ems] of Object.entries(PARTS)) {
      const part = this.#parts[name];
      const needed = { time: query.at, source: query.revision?.toLowerCase().startsWith(INE) };
      part.hidden = !(shown.includes(name) || needed[name]);
      if (!part.hidden) height += ems;
    }
    const size = +SIZES[attribute("size")?.toLowerCase()] || SIZES.medium;
    style(this.shadowRoot);
    this.#card.lang = this.#words.locale;
    this.#card.style.cssText = `font-size:${size}px;height:${Math.round(height * size)}px`;
    this.#fallback.style.minHeight = this.#card.style.height;
    // It asks for its full width, also in a flex row or a float, and makes do with less.
    this.#frame.style.gridTemplateColumns = `minmax(0,${WIDTH * size}px)`;
    this.#stop?.();
    feed ||= new Feed({ origins });
    this.#show({});
    this.#stop = feed.watch(this.#place, (state) => this.#show(state), {
      query,
      reading: JSON.parse(this.dataset.firstReading ?? null), // the iframe's page brings its own
      offline: () => this.#show({ offline: true }),
    });
  }

  disconnectedCallback() {
    this.#stop?.();
    this.#stop = null;
  }

  attributeChangedCallback() {
    if (this.#stop) this.connectedCallback();
  }

  #show(state) {
    const { reading, perSecond, progress = 0, error } = state;
    const { fill, source } = this.#parts;
    const cause = error || (state.offline ? this.#words.offline : "");
    const theme = this.getAttribute("theme")?.trim().toLowerCase();
    const dark = theme === "dark" || (theme !== "light" && darkScheme.matches);
    // What the page put inside the element stays until there is something better to show.
    const hasFallback = this.textContent.trim() || this.querySelector("img");
    this.#card.hidden = !reading && !error && hasFallback;
    this.#fallback.hidden = !this.#card.hidden;
    this.#card.classList.toggle("dark", dark);
    this.#card.classList.toggle("falling", perSecond < 0);
    this.#card.classList.toggle("failed", cause !== "");
    this.#card.title = cause;
    fill.classList.toggle("moving", progress > this.#progress);
    fill.style.transform = `scaleX(${(this.#progress = progress)})`;
    // The page of a place that was not found offers the near names.
    const place = encodeURIComponent(reading?.place ?? this.#place);
    const query = new URLSearchParams({ lang: this.#words.locale.slice(0, 2), ...this.#query });
    const address = `${feed.origin}/${place}?${query}`;
    if (source.address !== address) source.href = source.address = address;
    const lines = reading
      ? this.#lines(state)
      : {
          name: () => this.#place,
          count: () => DASH,
          cause: () => cause,
          source: () => "Popclock",
        };
    for (const [name, part] of Object.entries(this.#parts)) {
      if (!part.hidden && name !== "bar" && part !== fill) write(part, lines[name]?.() ?? "\xa0");
    }
  }

  /** Returns a function for each part's text, so that a hidden part costs no request. */
  #lines(state) {
    const { reading, population, perSecond } = state;
    const words = this.#words;
    const { locale } = words;
    const figure = (part) => () => figures()?.line(part, locale, feed, this.#query, state) ?? DASH;
    return {
      name: () => nameOf(reading, words),
      count: () => population.toLocaleString(locale),
      rate: () => pace(perSecond, words, locale),
      births: figure("births"),
      deaths: figure("deaths"),
      official: figure("official"),
      time: () =>
        new Date(state.at * 1000).toLocaleString(locale, {
          timeZone: reading.time_zone,
          timeZoneName: "short",
        }),
      source: () =>
        reading.revision.startsWith(INE)
          ? words.old
          : words.source.replace("{}", () => reading.based_on),
    };
  }
}

if (!customElements.get("pop-clock")) customElements.define("pop-clock", PopClock);
