// Numbers and places in words.

const GROUPED = new Intl.NumberFormat("en");

export const number = (value) => GROUPED.format(value);
export const counted = (count, noun, plural = `${noun}s`) =>
  `${number(count)} ${count === 1 ? noun : plural}`;
export const percent = (share) => `${+(100 * share).toFixed(1)}%`;
export const moment = (time) =>
  new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
export const range = ({ start, end }) => `${number(start)}–${number(end)}`;
export const strand = (sign) => (sign === "-" ? "−" : sign);
export const region = (hit) => `${hit.contig}:${range(hit)} (${strand(hit.strand)})`;
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const most = (values) => values.reduce((a, b) => Math.max(a, b), 0);

function scaled(value, units) {
  let unit = 0;
  for (; value >= 999.5 && unit < units.length - 1; unit++) value /= 1000;
  return `${+value.toPrecision(3)} ${units[unit]}`;
}

export const bytes = (size) => scaled(size, ["B", "kB", "MB", "GB", "TB"]);
export const bases = (length) => scaled(length, ["bp", "kb", "Mb", "Gb"]);

export function groupBy(items, key) {
  const groups = new Map();
  for (const item of items) {
    const name = key(item);
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name).push(item);
  }
  return groups;
}

/** Looks up a name that a user chose, which may be "constructor". */
export const own = (object, name) => (Object.hasOwn(object, name) ? object[name] : undefined);
