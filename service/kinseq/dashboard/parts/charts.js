// Axes, bars and legends.

import { h, s } from "./dom.js";

function ticks([low, high], count) {
  const rough = Math.max((high - low) / Math.max(count, 1), 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

/** An axis is {range, format, title}. `marks` is given the two scales. */
export function plot({ label, width, height, x, y, marks }) {
  const [left, right, top, bottom] = [y.title ? 72 : 56, width - 24, 10, height - 42];
  const scale =
    ([low, high], from, to) =>
    (value) =>
      from + ((value - low) / (high - low || 1)) * (to - from);
  const [toX, toY] = [scale(x.range, left, right), scale(y.range, bottom, top)];
  return s(
    "svg",
    { width, height, role: "img", "aria-label": label },
    ticks(y.range, height / 60).map((value) => [
      s("path", { class: "grid", d: `M${left} ${toY(value)}H${right}` }),
      s("text", { x: left - 8, y: toY(value) + 4, "text-anchor": "end" }, y.format(value)),
    ]),
    ticks(x.range, (right - left) / 110).map((value) => [
      s("path", { class: "grid", d: `M${toX(value)} ${bottom}v5` }),
      s("text", { x: toX(value), y: bottom + 18, "text-anchor": "middle" }, x.format(value)),
    ]),
    s("text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" }, x.title),
    y.title &&
      s(
        "text",
        { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" },
        y.title,
      ),
    marks(toX, toY),
  );
}

/** Each entry is the class of a swatch, a label, and perhaps a symbol. */
export const legend = (entries) =>
  h(
    "ul",
    { class: "legend" },
    entries.map(([style, label, symbol]) =>
      h("li", {}, h("span", { class: `swatch ${style}`, "aria-hidden": "true" }, symbol), label),
    ),
  );

/** A bar that is filled between two shares of its length. */
export const meter = (end, start = 0) =>
  h(
    "span",
    { class: "meter" },
    end > start &&
      h("span", { style: { marginLeft: `${100 * start}%`, width: `${100 * (end - start)}%` } }),
  );

/** Lays contigs end to end, and gives each one's start by its name. */
export function contigStarts(contigs) {
  let end = 0;
  return new Map(contigs.map(({ name, length }) => [name, (end += length) - length]));
}
