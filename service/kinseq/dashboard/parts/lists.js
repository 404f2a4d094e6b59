// Long lists, a page at a time.

import { button, fill, h } from "./dom.js";
import { counted, number } from "./format.js";

const COLLATOR = new Intl.Collator("en", { numeric: true });
const MOST_NAMES = 30;

export const inOrder = (a, b) =>
  typeof a === "number" && typeof b === "number" ? a - b : COLLATOR.compare(a, b);

/** `show` makes the content of a page from its items. */
export function paged(items, size, show, first = 0) {
  const [content, position] = [h("div"), h("span", { class: "hint", role: "status" })];
  let start = first - (first % size);
  function turn(step) {
    if (step && (start + step < 0 || start + step >= items.length)) return;
    start += step;
    const end = Math.min(start + size, items.length);
    fill(content, show(items.slice(start, end)));
    position.textContent = `${number(start + 1)}–${number(end)} of ${number(items.length)}`;
    // Not `disabled`, which would drop the keyboard's focus.
    [previous.ariaDisabled, next.ariaDisabled] = [start === 0, end === items.length];
  }
  const [previous, next] = [
    button("Previous", () => turn(-size)),
    button("Next", () => turn(size)),
  ];
  turn(0);
  return [content, items.length > size && h("div", { class: "pager" }, position, previous, next)];
}

export const scrolling = (label, ...content) =>
  h("div", { class: "scrolling", tabindex: 0, role: "group", "aria-label": label }, content);

/**
 * A column is {title, value, show, isNumber}, and is sorted by `value`.
 * A sort is a column's title, with a minus before it if it descends.
 */
export function table(label, columns, rows, { size = 25, sort = "", onSort = () => {} } = {}) {
  const holder = h("div");
  const directionOf = ({ title }) => (sort === title ? 1 : sort === `-${title}` ? -1 : 0);

  function header(column, index) {
    const direction = directionOf(column);
    const toggle = () => {
      onSort((sort = direction > 0 ? `-${column.title}` : column.title));
      draw();
      holder.querySelectorAll("th button")[index].focus();
    };
    const attributes = {
      scope: "col",
      class: column.isNumber && "number",
      "aria-sort": ["descending", null, "ascending"][direction + 1],
    };
    return h("th", attributes, button(column.title, toggle));
  }

  function cell({ value, show, isNumber }, row) {
    const content = show
      ? show(row)
      : isNumber && value(row) != null
        ? number(value(row))
        : String(value(row) ?? "");
    return h(
      "td",
      { class: isNumber && "number", title: content?.length > 30 && content },
      content,
    );
  }

  function sorted() {
    const column = columns.find(directionOf);
    if (!column) return rows;
    return rows.toSorted((first, second) => {
      const [a, b] = [column.value(first), column.value(second)];
      return (a == null) - (b == null) || directionOf(column) * inOrder(a, b);
    });
  }

  function draw() {
    const page = (some) =>
      scrolling(
        label,
        h(
          "table",
          {},
          h("thead", {}, h("tr", {}, columns.map(header))),
          h(
            "tbody",
            {},
            some.map((row) =>
              h(
                "tr",
                {},
                columns.map((column) => cell(column, row)),
              ),
            ),
          ),
        ),
      );
    return fill(holder, paged(sorted(), size, page));
  }
  return draw();
}

export function genomeNames(visit, names) {
  const list = h("ul", { class: "names" });
  const items = (some) => some.map((name) => h("li", {}, visit.genomeLink(name)));
  function showRest() {
    fill(list, items(names)).children[MOST_NAMES].firstChild.focus();
  }
  const rest = names.length - MOST_NAMES;
  return fill(
    list,
    items(names.slice(0, MOST_NAMES)),
    rest > 0 && h("li", {}, button(counted(rest, "other"), showRest, { class: "quiet" })),
  );
}

/** Each is a label and a value. */
export const facts = (pairs, style = "facts") =>
  h(
    "dl",
    { class: style },
    pairs
      .filter(Boolean)
      .map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value))),
  );

export const notes = (texts) =>
  texts.length > 0 &&
  h(
    "ul",
    { class: "warnings" },
    texts.map((text) => h("li", {}, text)),
  );
