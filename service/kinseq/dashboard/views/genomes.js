// A collection's page: its size, its genomes, and adding more.

import { get } from "../parts/api.js";
import { legend, plot } from "../parts/charts.js";
import { fill, h, responsive, s } from "../parts/dom.js";
import { addOutbreak } from "../parts/examples.js";
import { bases, bytes, counted, number, sum } from "../parts/format.js";
import { card, heading, valueOf } from "../parts/forms.js";
import { facts, table } from "../parts/lists.js";
import { here, remember } from "../parts/location.js";
import { action, command, empty, loaded } from "../parts/states.js";
import { fieldsOf } from "../parts/visit.js";
import { uploads } from "./uploads.js";

/** With a line feed after every 80 letters, and without headers. */
export const fastaBytes = (length) => Math.ceil(length * (81 / 80));

function sizeChart(genomes) {
  const ordered = genomes.toSorted((a, b) => Boolean(a.reference) - Boolean(b.reference));
  const running = (sizeOf, total = 0) => [0, ...ordered.map((each) => (total += sizeOf(each)))];
  const [fasta, index] = [
    running((each) => fastaBytes(each.length)),
    running((each) => each.index_bytes),
  ];
  const labels = [`FASTA, ${bytes(fasta.at(-1))}`, `Indexes, ${bytes(index.at(-1))}`];
  const draw = (width) =>
    plot({
      label: labels.join("; "),
      width,
      height: 260,
      x: { range: [0, genomes.length], format: number, title: "Genomes, plain ones first" },
      y: { range: [0, 1.05 * Math.max(fasta.at(-1), index.at(-1))], format: bytes },
      marks: (x, y) =>
        [
          [fasta, "second dashed"],
          [index, "first"],
        ].map(([sizes, style]) =>
          s("polyline", {
            class: `line ${style}`,
            points: sizes.map((size, i) => `${x(i)},${y(size)}`).join(" "),
          }),
        ),
    });
  return card(
    "Index against FASTA",
    legend([
      ["second dashed", labels[0]],
      ["first", labels[1]],
    ]),
    responsive(draw),
  );
}

function genomeTable(visit, genomes) {
  const warning = ({ warnings }) =>
    warnings.length > 0 &&
    h(
      "span",
      { class: "tag warning", title: warnings.join("\n") },
      counted(warnings.length, "warning"),
    );
  const columns = [
    { title: "Name", value: (g) => g.name, show: (g) => [visit.genomeLink(g.name), warning(g)] },
    { title: "Length", value: (g) => g.length, isNumber: true },
    { title: "Contigs", value: (g) => g.contigs, isNumber: true },
    {
      title: "Reference",
      value: (g) => g.reference ?? "",
      show: (g) => g.reference ?? h("span", { class: "tag" }, "plain"),
    },
    {
      title: "Index",
      value: (g) => g.index_bytes,
      show: (g) => bytes(g.index_bytes),
      isNumber: true,
    },
    ...fieldsOf(genomes).map((name) => ({ title: name, value: (g) => valueOf(g, name) })),
  ];
  const texts = new Map(
    genomes.map((g) => [g, [g.name, ...Object.values(g.metadata)].join("\n").toLowerCase()]),
  );
  const holder = h("div");
  function draw(filter) {
    const words = filter.toLowerCase().split(/\s+/);
    const rows = genomes.filter((each) => words.every((word) => texts.get(each).includes(word)));
    const options = {
      sort: here().parameters.sort ?? "Name",
      onSort: (sort) => remember({ sort }),
    };
    fill(
      holder,
      rows.length ? table("Genomes", columns, rows, options) : empty("No genome matches."),
    );
  }
  const { filter = "" } = here().parameters;
  const oninput = ({ target }) => {
    remember({ filter: target.value });
    draw(target.value);
  };
  draw(filter);
  const attributes = {
    type: "search",
    id: "filter",
    value: filter,
    placeholder: "Filter by name or metadata",
    "aria-label": "Filter",
    oninput,
  };
  return card("Genomes", h("input", attributes), holder);
}

export default function genomes(visit) {
  const [top, chart, list] = [
    h("div", { class: "stack" }),
    h("div", { class: "stack" }),
    h("div", { class: "stack" }),
  ];
  const request = get(`${visit.api}/genomes`);

  async function refresh() {
    const [collection, items] = await Promise.all([visit.call(get(visit.api)), visit.all(request)]);
    const figures = [
      ["Genomes", number(items.length)],
      ["Stored as differences", number(items.filter((each) => each.reference).length)],
      ["Sequence", bases(sum(items.map((each) => each.length)))],
      ["On disk, in all", bytes(collection.index_bytes)],
    ];
    const example = action(
      "Add a simulated outbreak",
      () => addOutbreak(visit.collection).then(refresh),
      { class: "example" },
    );
    const focused = list.contains(document.activeElement) && document.activeElement.id;
    fill(top, heading(collection.name, collection.description), facts(figures, "figures"));
    fill(chart, items.length ? sizeChart(items) : empty("There are no genomes yet.", example));
    fill(list, items.length > 0 && genomeTable(visit, items));
    document.getElementById(focused)?.focus();
    return items;
  }

  return loaded("Loading genomes…", async () => {
    const adding = uploads(visit, await refresh(), refresh);
    return [top, h("div", { class: "columns" }, adding, chart), list, command(request)];
  });
}
