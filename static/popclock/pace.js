// How fast a count moves, in the words that the server uses. The widget shares this file.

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
