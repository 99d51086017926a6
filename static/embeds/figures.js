// What a widget can show beside the count: births, deaths and the latest official figure.
// `script.py` serves this as a module, after WORDS. Only a widget that shows one of them
// imports it.

const HOUR = 3600; // seconds; the pace of births changes by far less than a person in this time
const RETRY = 30;
const replies = new Map(); // shared by the widgets of a page

/**
 * Returns the text of the part `births`, `deaths` or `official`. Sites keep old copies of
 * widget.js, so these arguments must keep their meaning.
 */
export function line(part, locale, feed, query, state) {
  const words = WORDS[locale];
  const filled = (text, people) => text.replace("{}", people?.toLocaleString(locale) ?? "\u2014");
  if (part !== "official") return filled(words[part], thisYear(part, feed, query, state));
  const { kind, date, population } = officialFigure(feed, query, state) || {};
  return filled(words[kind] ?? words.official, population).replace("{year}", parseInt(date));
}

/** Returns a date whose UTC fields are the time in the revision's zone, where its figures stand. */
function revisionTime({ at, reading }) {
  return new Date(at * 1000 + Date.parse(`${reading.at.slice(0, 19)}Z`) - Date.parse(reading.at));
}

/** Returns the API's last reply, or nothing. Asks again each hour, and sooner after a failure. */
function latest(feed, route, query, { reading }) {
  const at = feed.now() / 1000;
  const key = JSON.stringify([route, query, reading.revision]);
  if (!replies.has(key)) replies.set(key, { askAt: 0 });
  const reply = replies.get(key);
  if (at >= reply.askAt) {
    reply.askAt = at + RETRY;
    feed.ask(route, { ...query, shared: 1 }).then(([status, body]) => {
      // A cache may still hold the reply of the revision that was active a moment ago.
      if (!status || (body.revision ?? reading.revision) !== reading.revision) return;
      Object.assign(reply, { body: status === 200 && body, askAt: at + HOUR });
    });
  }
  return reply;
}

/** Returns the births or deaths since the year began, run on at their pace from the last reply. */
function thisYear(flow, feed, query, state) {
  const reply = latest(feed, `events/${state.reading.place}`, query, state);
  const { body } = reply;
  if (!body || body[flow].this_year === null) return null;
  if (parseInt(body.at) !== revisionTime(state).getUTCFullYear()) {
    reply.askAt = Math.min(reply.askAt, feed.now() / 1000 + 5);
    return null;
  }
  const { this_year: total, progress, per_second: perSecond } = body[flow];
  return total + Math.floor(progress + perSecond * (state.at - Date.parse(body.at) / 1000));
}

/** Returns the last census, estimate or projection that is dated no later than the count. */
function officialFigure(feed, { revision }, state) {
  const { body } = latest(feed, `official/${state.reading.place}`, revision && { revision }, state);
  const isOfficial = ({ date, kind }) => kind !== "other" && Date.parse(date) <= revisionTime(state);
  const figures = (body || []).filter(isOfficial);
  return figures.find(({ date }) => date === figures[figures.length - 1].date); // the clock's own
}
