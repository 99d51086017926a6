// Live counts for pages and widgets. A count is always computed from a month's segment and the
// server's time, never by adding increments, so it is right after a sleep and with no connection.

const MAX_PLACES = 64; // of one socket, and of one request
const SILENCE = 40000; // ms; the server sends a frame at least every 25 s
const POLL = 30000; // ms between requests for the places that no socket covers
const PATIENCE = 10000; // ms that a socket may take to connect before those requests begin
const CACHED = 120000; // ms; a device that is further ahead of a cached reply has a wrong clock

/** Returns a reading in the form that `stateAt` takes. */
export function compile(reading) {
  const segments = [reading.segment, reading.next_segment].filter(Boolean).map((segment) => ({
    start: Date.parse(segment.start) / 1000,
    end: Date.parse(segment.end) / 1000,
    coefficients: segment.coefficients,
  }));
  return { reading, segments };
}

/** Returns the clock at a Unix second, or null where the reading's segments do not reach it. */
export function stateAt({ reading, segments }, at) {
  const segment = segments.filter(({ start, end }) => start <= at && at <= end).pop();
  if (!segment) return null;
  const [c0, c1, c2, c3] = segment.coefficients;
  const s = at - segment.start;
  // The server does the same operations in the same order, so both get the same integer.
  const shifted = ((c3 * s + c2) * s + c1) * s + c0 + 0.5;
  const population = Math.floor(shifted);
  const perSecond = (3 * c3 * s + 2 * c2) * s + c1;
  const gone = shifted - population;
  const progress = perSecond > 0 ? gone : perSecond < 0 ? 1 - gone : 0;
  return { at, population, perSecond, progress, reading };
}

/**
 * The clocks of one page, on one socket. Pages and first requests may come from a cache, so they
 * only start a clock: the socket, or else an uncached request, gives the time and the revision.
 */
export class Feed {
  #origins;
  #query;
  #entries = new Map(); // by the place as it was asked for, and its query
  #offset = 0; // the server's time minus this device's, in ms
  #skew = Date.now() - performance.now();
  #timed = false; // the offset comes from the server itself, not from a cache
  #measured = false; // the offset comes from a pong, not from a reading's whole second
  #socket = null;
  #subscribed = [];
  #online = false;
  #generation; // of all that the server holds, as the socket last gave it
  #heard = 0;
  #failures = 0;
  #retryAt = 0;
  #leavingUntil = 0;
  #timer;

  /**
   * `now` (the server's ms) and `readings` come with a page, so that it ticks at once. `query` may
   * fix `at`, `revision` and `method`. `origins` are the server's possible addresses, best first.
   */
  constructor({ origins = [location.origin], now, readings = [], query = {} } = {}) {
    this.#origins = origins;
    this.#query = query;
    if (now) this.#guessTime(now);
    for (const reading of readings) this.#entry(reading.place, query).clock = compile(reading);
    const wake = () => {
      this.#retryAt = this.#leavingUntil = 0;
      for (const entry of this.#entries.values()) if (entry.misses) entry.askAt = 0;
      this.#schedule(0);
    };
    document.addEventListener("visibilitychange", wake);
    addEventListener("online", wake);
    addEventListener("pageshow", wake);
    // A page with an open socket is not kept for the Back button. If it stays, it connects again.
    addEventListener("beforeunload", () => {
      this.#close();
      this.#leavingUntil = performance.now() + PATIENCE;
    });
  }

  get origin() {
    return this.#origins[0];
  }

  /** Returns the server's time in ms. */
  now() {
    const jump = Date.now() - performance.now() - this.#skew;
    if (Math.abs(jump) > 1000) {
      // Backwards, the device's clock was set. Forwards, it may have slept: only the server knows.
      this.#skew += jump;
      if (jump < 0) this.#offset -= jump;
      this.#measured = false;
      this.#ping();
    }
    return Date.now() + this.#offset;
  }

  /**
   * Calls `listener` each second while the page is visible, and returns a function that stops it.
   * `reading` saves the first request. `offline` is called instead while there is no count to give.
   */
  watch(place, listener, { query = this.#query, reading, offline } = {}) {
    const entry = this.#entry(place, query);
    if (reading && !entry.clock) this.#take([entry], [reading], true);
    entry.listeners.set(listener, offline);
    this.#tell(entry, Math.floor(this.now() / 1000), [[listener, offline]]);
    this.#schedule(0);
    return () => entry.listeners.delete(listener);
  }

  /** Returns the API's reply as `[status, body]`. The status is 0 where there is no answer. */
  async ask(route, query) {
    const origin = this.origin;
    try {
      const address = `${origin}/api/v1/${route}?${new URLSearchParams(query)}`;
      const reply = await fetch(address, { credentials: "omit" });
      const body = await reply.json();
      if (reply.ok || body.status === reply.status) {
        this.#origins = [origin];
        return [reply.status < 429 ? reply.status : 0, body];
      }
    } catch {
      // No connection, or what answers there is not Popclock.
    }
    if (origin === this.origin) this.#origins.push(this.#origins.shift());
    return [0];
  }

  #entry(place, query) {
    const pinned = `${new URLSearchParams(query)}`; // the socket gives no readings for these
    const key = `${pinned} ${place}`;
    if (!this.#entries.has(key)) {
      this.#entries.set(key, { place, query, pinned, listeners: new Map(), askAt: 0, misses: 0 });
    }
    return this.#entries.get(key);
  }

  #schedule(delay) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#step(), delay);
  }

  #step() {
    const watched = [...this.#entries.values()].filter((entry) => entry.listeners.size);
    if (document.hidden || !watched.length) return this.#close();
    const now = this.now();
    this.#schedule(1005 - (now % 1000));
    for (const entry of watched) this.#tell(entry, Math.floor(now / 1000));
    if (performance.now() < this.#leavingUntil) return;
    const ticking = watched.filter((entry) => entry.clock && !entry.error && !entry.query.at);
    const codes = [...new Set(ticking.map(codeOf))].slice(0, MAX_PLACES);
    this.#keepSocket(codes);
    this.#poll(watched, codes);
  }

  #tell(entry, at, listeners = entry.listeners) {
    const { clock, error, query } = entry;
    const state = clock && stateAt(clock, query.at ? Date.parse(clock.reading.at) / 1000 : at);
    entry.outdated ||= !state || (entry.pinned && state.at > clock.segments[0].end);
    // A download also looks like leaving, and the pause that follows it is no lost connection.
    const online = this.#online || (this.#leavingUntil > 0 && !this.#failures);
    for (const [listener, offline] of listeners) {
      if (error) listener({ error });
      else if (state) listener({ ...state, online, generation: this.#online && this.#generation });
      else if (entry.misses) offline?.();
    }
  }

  #keepSocket(codes) {
    const silent = performance.now() - this.#heard > SILENCE;
    if (this.#socket && (silent || this.#socket.readyState > 1)) this.#lose();
    if (!codes.length) return this.#close();
    if (!this.#socket) {
      if (performance.now() >= this.#retryAt) this.#connect(codes);
    } else if (this.#online && `${codes}` !== `${this.#subscribed}`) {
      this.#subscribed = codes;
      this.#send({ type: "subscribe", places: codes });
    }
  }

  #connect(codes) {
    const query = new URLSearchParams({ places: codes, mode: "change" });
    try {
      const Socket = socketClass();
      if (!Socket) return;
      this.#socket = new Socket(`${this.origin.replace("http", "ws")}/ws/clock?${query}`);
    } catch {
      return this.#lose(); // the page's policy forbids sockets
    }
    this.#subscribed = codes;
    this.#heard = performance.now();
    this.#socket.onopen = () => this.#ping();
    this.#socket.onmessage = ({ data }) => this.#hear(JSON.parse(data));
    this.#socket.onclose = this.#socket.onerror = () => this.#lose();
  }

  #hear(frame) {
    this.#heard = performance.now();
    this.#generation = frame.generation ?? this.#generation;
    const about = (code) =>
      [...this.#entries.values()].filter((entry) => entry.clock && codeOf(entry) === code);
    if (frame.type === "snapshot") {
      this.#online = true;
      this.#failures = 0;
      for (const reading of frame.readings) {
        this.#setTime(reading);
        for (const entry of about(reading.place)) {
          if (!entry.pinned) start(entry, reading);
          else if (!entry.query.revision && reading.revision !== entry.clock.reading.revision) {
            Object.assign(entry, { outdated: true, askAt: 0 });
          }
        }
      }
      this.#schedule(0);
    } else if (frame.type === "pong") {
      this.#offset = frame.now + (performance.now() - frame.t) / 2 - Date.now();
      this.#timed = this.#measured = true;
      this.#schedule(0);
    } else if (frame.type === "error") {
      // One place has no figure any more, or else the whole subscription was refused.
      for (const entry of about(frame.place)) if (!entry.pinned) entry.error = frame.detail;
      if (!frame.place) this.#lose();
    } else if (Math.abs(frame.at * 1000 - this.now()) > 2500) {
      this.#ping();
    }
  }

  /** Sets the time by a reply that may have been cached, unless the device's clock fits it. */
  #guessTime(written) {
    const age = this.now() - written;
    if (!this.#timed && (age < 0 || age > CACHED)) this.#offset -= age;
  }

  /** Sets the time by a reading that the server has just made. */
  #setTime(reading) {
    const error = Date.parse(reading.at) + 500 - this.now();
    this.#timed = true;
    if (Math.abs(error) > (this.#measured ? 10000 : 1500)) {
      this.#offset += error;
      this.#ping();
    }
  }

  #ping() {
    this.#send({ type: "ping", t: performance.now() });
  }

  #send(frame) {
    if (this.#socket?.readyState === 1) this.#socket.send(JSON.stringify(frame));
  }

  #close() {
    if (this.#socket) closeSocket(this.#socket);
    this.#socket = null;
    this.#online = false;
  }

  #lose() {
    this.#close();
    // The jitter spreads out a crowd that lost the same server.
    const ceiling = Math.min(30000, 2000 * 1.6 ** this.#failures++);
    this.#retryAt = performance.now() + ceiling * (0.25 + 0.75 * Math.random());
  }

  /** Asks over HTTP for what the socket does not give, in as few requests as it can. */
  #poll(watched, codes) {
    const moment = performance.now();
    const connecting = this.#socket && !this.#failures && moment - this.#heard < PATIENCE;
    const covered = (entry) =>
      entry.query.at || ((this.#online || connecting) && codes.includes(codeOf(entry)));
    const askAt = moment + POLL * (0.75 + Math.random() / 2);
    const groups = new Map();
    for (const entry of watched) {
      if (moment < entry.askAt || (!entry.outdated && !entry.error && covered(entry))) continue;
      entry.askAt = askAt;
      const key = entry.error || entry.alone ? entry : `${!entry.clock} ${entry.pinned}`;
      groups.set(key, [...(groups.get(key) ?? []), entry]);
    }
    for (const group of groups.values()) {
      while (group.length) this.#fetch(group.splice(0, MAX_PLACES));
    }
  }

  async #fetch(entries) {
    const [{ query, clock }] = entries;
    const places = entries.map((entry) => entry.place);
    // A first request is the same for all of a page's visitors, so a cache may answer it.
    const first = !clock && { shared: 1 };
    const [status, body] = await this.ask("population", { places, ...query, ...first });
    if (status === 200) this.#take(entries, body, first);
    else if (status) {
      // One bad place fails a whole request, so each then asks alone.
      const verdict = entries.length > 1 ? { alone: true, askAt: 0 } : { error: body.detail };
      for (const entry of entries) Object.assign(entry, verdict);
    } else {
      // The segments at hand go on. A place that has none asks again soon, and then less often.
      for (const entry of entries.filter((each) => each.outdated)) {
        entry.askAt = performance.now() + Math.min(2 * POLL, 1000 * 3 ** entry.misses++);
      }
    }
    this.#schedule(0);
  }

  #take(entries, readings, cached) {
    entries.forEach((entry, index) => start(entry, readings[index]));
    if (entries[0].query.at) return;
    if (!cached) return this.#setTime(readings[0]);
    this.#guessTime(Date.parse(readings[0].at));
    // Have it confirmed: by a new snapshot or, where no socket covers it, by an uncached request.
    if (this.#online) this.#subscribed = [];
    for (const entry of entries) entry.askAt = 0;
  }
}

function start(entry, reading) {
  const cleared = { error: null, alone: false, outdated: false, misses: 0 };
  Object.assign(entry, { clock: compile(reading) }, cleared);
}

function codeOf(entry) {
  return entry.clock.reading.place;
}

// Opens sockets in a way that lets Firefox keep the page for the Back button.
//
// Firefox gives a page up if it has a socket just after `beforeunload`, even one that is closing.
// A socket that belongs to an empty iframe is gone as soon as the iframe is, so there it gets one.

const FRAMED = /Firefox\//.test(navigator.userAgent) && window.origin !== "null";
let holder;
let owner;

/** Returns the WebSocket class to use, or nothing while its iframe loads. */
function socketClass() {
  if (!FRAMED) return WebSocket;
  if (!holder?.isConnected) {
    const frame = document.createElement("iframe");
    owner = null;
    frame.onload = () => (owner = frame.contentWindow);
    // In a shadow root in the head, it is in neither the layout nor `window.frames`.
    holder = document.createElement("div");
    holder.attachShadow({ mode: "closed" }).append(frame);
    document.head.append(holder);
  }
  return owner?.WebSocket;
}

/** Closes a socket of that class at once. */
function closeSocket(socket) {
  socket.onclose = socket.onerror = socket.onmessage = null;
  socket.close();
  holder?.remove();
}

// How fast a count moves, in the words that the server uses.

const DAY = 86400;
const YEAR = 365.25 * DAY;

function twoUnits(sixtieths, unit, subunit) {
  const whole = `${Math.floor(sixtieths / 60)} ${unit}`;
  return sixtieths % 60 ? `${whole} ${sixtieths % 60} ${subunit}` : whole;
}

/** Returns a length of time in words, in one or two units. */
export function duration(seconds, locale) {
  const inWords = (count, unit) =>
    count.toLocaleString(locale, {
      style: "unit",
      unit,
      unitDisplay: "long",
      maximumFractionDigits: +(seconds < 10),
    });
  const count = Math.round(seconds);
  let text;
  if (count < 120) text = inWords(seconds, "second");
  else if (count >= 2 * YEAR) text = inWords(seconds / YEAR, "year");
  else if (count >= 2 * DAY) text = inWords(seconds / DAY, "day");
  else if (count < 3600) text = twoUnits(count, "min", "s");
  else text = twoUnits(Math.round(seconds / 60), "h", "min");
  return text.replaceAll(" ", "\xa0");
}

/** "One more person every 43 seconds", or "2.2 more people a second". */
export function pace(perSecond, { more, fewer, gaining, losing, steady }, locale) {
  const rate = Math.abs(perSecond);
  if (rate > 1.05) {
    const people = rate.toLocaleString(locale, { maximumFractionDigits: 1 });
    return (perSecond > 0 ? gaining : losing).replace("{}", people);
  }
  return rate ? (perSecond > 0 ? more : fewer).replace("{}", duration(1 / rate, locale)) : steady;
}
