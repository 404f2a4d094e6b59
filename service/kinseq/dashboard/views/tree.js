// A genome's suffix tree, opened a node at a time.

import { get, post } from "../parts/api.js";
import { meter } from "../parts/charts.js";
import { button, fill, h } from "../parts/dom.js";
import { counted, number, range, strand, sum } from "../parts/format.js";
import { card, controls, queryView } from "../parts/forms.js";
import { facts, scrolling, table } from "../parts/lists.js";
import { remember } from "../parts/location.js";
import { command, empty, loaded } from "../parts/states.js";

const [EDGE_LETTERS, MOST_PLACES] = [16, 200];

class Explorer {
  constructor(visit, genome) {
    Object.assign(this, { visit, genome, api: `${visit.genomeApi(genome)}/tree` });
    this.open = new Set(visit.parameters.open?.split(","));
    this.details = h("div", { class: "stack" });
  }

  async batch(operations) {
    return (await this.visit.call(post(`${this.api}/batch`, { operations }))).results;
  }

  /** The children by a base. Those by $ may be thousands, so they are only counted. */
  async children(parent) {
    const nodes = (
      await this.batch([..."ACGT"].map((symbol) => ({ op: "child", node: parent.id, symbol })))
    ).filter(Boolean);
    const start = parent.string_depth;
    const edges = await this.batch(
      nodes.map((node) => ({
        op: "label",
        node: node.id,
        start,
        end: Math.min(start + EDGE_LETTERS, node.string_depth),
      })),
    );
    const ends = parent.count - sum(nodes.map((node) => node.count));
    return h(
      "ul",
      {},
      nodes.map((node, i) =>
        this.item(node, edges[i].label, node.string_depth - start, node.count / parent.count),
      ),
      ends > 0 &&
        h("li", { class: "hint ends" }, `$: the sequence ends here in ${counted(ends, "place")}`),
    );
  }

  item(node, edge, edgeLength, share) {
    const below = h("div");
    const show = () => {
      const isOpen = this.open.has(node.id);
      toggle.ariaExpanded = isOpen;
      fill(below, isOpen && loaded("Opening…", () => this.children(node)));
    };
    const flip = () => {
      if (!this.open.delete(node.id)) this.open.add(node.id);
      remember({ open: [...this.open].join(",") });
      show();
    };
    const choose = () => {
      remember({ chosen: node.id });
      this.choose(node.id);
    };
    const toggle = button("", flip, {
      class: "toggle",
      "aria-label": `Children of ${edge || "the root"}`,
    });
    const text = edge ? edge + (edgeLength > edge.length ? "…" : "") : "root";
    const label = button(text, choose, {
      class: "quiet letters",
      "data-node": node.id,
      "aria-current": String(node.id === this.chosen),
    });
    if (!node.leaf) show();
    const size = h("span", { class: "hint number" }, node.leaf ? "leaf" : number(node.count));
    return h(
      "li",
      {},
      h(
        "div",
        { class: "node" },
        node.leaf ? h("span", { class: "toggle" }) : toggle,
        label,
        size,
        meter(share),
      ),
      below,
    );
  }

  choose(id) {
    this.chosen = id;
    for (const label of document.querySelectorAll("[data-node]"))
      label.ariaCurrent = label.dataset.node === id;
    fill(
      this.details,
      loaded("Reading the node…", () => this.describe(id)),
    );
  }

  async describe(id) {
    const operations = [
      { op: "node" },
      { op: "parent" },
      { op: "suffix-link" },
      { op: "locate", limit: MOST_PLACES },
    ];
    const [node, parent, suffixLink, found] = await this.batch(
      operations.map((each) => ({ ...each, node: id })),
    );
    const move = (label, target) =>
      target &&
      h(
        "a",
        {
          class: "button",
          href: this.visit.link("tree", { genome: this.genome, node: target.id }),
        },
        label,
      );
    const columns = [
      { title: "Contig", value: (hit) => hit.contig },
      { title: "Range", value: (hit) => hit.start, show: range, isNumber: true },
      { title: "Strand", value: (hit) => strand(hit.strand) },
    ];
    const places = node.string_depth > 0 && [
      h("h3", {}, (found.next ? `${MOST_PLACES} of ` : "") + counted(found.count, "place")),
      found.count > 0 && table("Places", columns, found.hits, { size: 8 }),
    ];
    return [
      card(
        node.leaf ? "Leaf" : parent ? "Node" : "Root",
        [move("Parent", parent), move("Suffix link", suffixLink)],
        node.label
          ? h(
              "p",
              { class: "letters wrapped" },
              node.label,
              node.string_depth > node.label.length && "…",
            )
          : h("p", { class: "hint" }, "Its label is empty. Click a node below it."),
        facts([
          ["Letters", number(node.string_depth)],
          ["Steps from the root", number(node.tree_depth)],
          ["Leaves", number(node.count)],
        ]),
        places,
      ),
      command(
        ...["", "/children", "/locate"].map((route) => get(`${this.api}/nodes/${id}${route}`)),
      ),
    ];
  }
}

async function results(visit) {
  const { genome, pattern, node, chosen } = visit.parameters;
  const explorer = new Explorer(visit, genome);
  const [start] = await explorer.batch([
    node ? { op: "node", node } : pattern ? { op: "locus", pattern } : { op: "root" },
  ]);
  if (!start)
    return [
      empty(`That sequence does not occur in ${genome}.`),
      command(get(`${explorer.api}/locus`, { pattern })),
    ];
  const [{ label }] = await explorer.batch([
    { op: "label", node: start.id, end: Math.min(2 * EDGE_LETTERS, start.string_depth) },
  ]);
  explorer.open.add(start.id);
  explorer.choose(chosen ?? start.id);
  const nodes = scrolling(
    "The tree",
    h("ul", { class: "tree" }, explorer.item(start, label, start.string_depth, 1)),
  );
  const hint = h(
    "p",
    { class: "hint" },
    "Each row has the letters of its edge, and how often the whole path occurs.",
  );
  return h("div", { class: "columns" }, card(genome, null, nodes, hint), explorer.details);
}

export default function tree(visit) {
  const form = controls(visit);
  const inFirst = async (pattern) => ({ genome: (await visit.genomes())[0].name, pattern });
  return queryView(visit, {
    title: "Suffix tree",
    about:
      "Every stretch of a genome is a path from the root. A suffix link drops its first letter.",
    fields: [
      form.genome(),
      form.input(
        "pattern",
        "Start at",
        { placeholder: "The root, or a sequence such as GATTACA" },
        "wide",
      ),
    ],
    verb: "Open",
    isAsked: visit.parameters.genome,
    invitation: "Choose a genome above.",
    examples: [
      ["The root", () => inFirst("")],
      ["The EcoRI site", () => inFirst("GAATTC")],
    ],
    waiting: "Opening the tree…",
    results,
  });
}
