// Which genomes have a sequence.

import { adding, download, get } from "../parts/api.js";
import { meter } from "../parts/charts.js";
import { h } from "../parts/dom.js";
import { samplePiece } from "../parts/examples.js";
import { counted, groupBy, number, own } from "../parts/format.js";
import { card, controls, queryView, valueOf } from "../parts/forms.js";
import { genomeNames, inOrder, paged } from "../parts/lists.js";
import { action, command, empty } from "../parts/states.js";
import { tracks } from "./tracks.js";

function groupRow(visit, [label, genomes], has) {
  const [having, lacking] = [true, false].map((wanted) =>
    genomes.map((each) => each.name).filter((name) => has(name) === wanted),
  );
  const names = (title, some) => some.length > 0 && [h("h3", {}, title), genomeNames(visit, some)];
  return h(
    "details",
    { class: "group" },
    h(
      "summary",
      {},
      h("span", { class: "label" }, label),
      meter(having.length / genomes.length),
      h("span", { class: "number" }, `${number(having.length)} of ${number(genomes.length)}`),
    ),
    names("With it", having),
    names("Without it", lacking),
  );
}

async function results(visit) {
  const { pattern, mismatches, strand, group } = visit.parameters;
  const sought = { pattern, mismatches: +mismatches || undefined, strand };
  const [find, locate] = ["find", "locate"].map((route) =>
    get(`${visit.api}/${route}`, { ...sought, where: visit.where }),
  );
  const [found, searched] = await Promise.all([visit.call(find), visit.chosen()]);
  if (!searched.length) return [empty("No genome passes the filter."), command(find)];
  if (!found.count) {
    return [
      empty(
        `No hits in ${counted(searched.length, "genome")}.`,
        "Allow more mismatches, or try a shorter piece.",
      ),
      command(find),
    ];
  }
  const has = (name) => Boolean(own(found.genomes, name));
  const having = searched.filter((each) => has(each.name));
  const labelOf = (genome) =>
    group ? String(valueOf(genome, group) ?? "(missing)") : "All genomes";
  const groups = [...groupBy(searched, labelOf)].sort(
    (a, b) => b[1].length - a[1].length || inOrder(a[0], b[0]),
  );
  const saving = (format) =>
    action(`Download ${format.toUpperCase()}`, () =>
      download(adding(locate, { format }), `${visit.collection}-hits.${format}`),
    );
  return [
    card(
      `${counted(found.count, "hit")} in ${number(having.length)} of ${counted(searched.length, "genome")}`,
      [saving("bed"), saving("tsv")],
      paged(groups, 8, (some) => some.map((each) => groupRow(visit, each, has))),
    ),
    tracks(visit, having, sought),
    command(find, locate),
  ];
}

export default function search(visit) {
  const form = controls(visit);
  return queryView(visit, {
    title: "Search",
    about: "Find a sequence, probe or primer in every genome. IUPAC codes stand for their bases.",
    fields: [
      form.area("pattern", "Sequence", "GTGYCAGCMGCCGCGGTAA", 1),
      form.mismatches(),
      form.choice("strand", "Strand", [
        ["", "Both"],
        ["forward", "Forward"],
        ["reverse", "Reverse"],
      ]),
      form.where(),
      form.metadata("group", "Group by"),
    ],
    verb: "Search",
    isAsked: visit.parameters.pattern,
    invitation: "Paste a sequence above.",
    examples: [
      [
        "A 24-base probe from this collection",
        async () => ({ pattern: (await samplePiece(visit, 24)).sequence, mismatches: 1 }),
      ],
      ["The 16S primer 515F", () => ({ pattern: "GTGYCAGCMGCCGCGGTAA", mismatches: 1 })],
    ],
    waiting: "Searching…",
    results,
  });
}
