// One genome: its contigs, versions, differences and index.

import { adding, download, get } from "../parts/api.js";
import { contigStarts, meter, plot } from "../parts/charts.js";
import { h, responsive, s } from "../parts/dom.js";
import {
  bases,
  bytes,
  counted,
  groupBy,
  moment,
  most,
  number,
  percent,
  range,
  sum,
} from "../parts/format.js";
import { card, heading } from "../parts/forms.js";
import { facts, notes, table } from "../parts/lists.js";
import { action, command, empty, loaded } from "../parts/states.js";
import { fastaBytes } from "./genomes.js";

const MOST_VARIANTS = 50000;
const PARTS = {
  bwt: "Search index (BWT)",
  lcp: "Suffix tree (LCP)",
  samples: "Positions of hits",
  map: "Map to the reference",
  text: "Letters",
  lookup: "Look-up table",
  marks: "Case and ambiguity",
  layout: "Contig table",
  header: "Header",
};

function indexCard({ components, index_bytes }) {
  const row = ([part, size]) => [
    h("span", {}, PARTS[part] ?? part),
    meter(size / index_bytes),
    h("span", { class: "number" }, bytes(size)),
  ];
  return card(
    "What its index is made of",
    null,
    h(
      "div",
      { class: "bars" },
      Object.entries(components)
        .sort((a, b) => b[1] - a[1])
        .map(row),
    ),
  );
}

function contigsCard(contigs) {
  const columns = [
    { title: "Name", value: (c) => c.name },
    { title: "Length", value: (c) => c.length, isNumber: true },
    { title: "Shape", value: (c) => (c.circular ? "circular" : "linear") },
    { title: "Description", value: (c) => c.description },
  ];
  return card(
    counted(contigs.length, "contig"),
    null,
    table("Contigs", columns, contigs, { size: 8 }),
  );
}

function versionsCard(visit, versions) {
  const changes = ({ version }) =>
    version > 1 &&
    h(
      "a",
      { href: visit.link(`genomes/${visit.genome}`, { from: version - 1, to: version }) },
      `From version ${version - 1}`,
    );
  const columns = [
    { title: "Version", value: (v) => v.version, isNumber: true },
    { title: "Made", value: (v) => v.created_at, show: (v) => moment(v.created_at) },
    { title: "Length", value: (v) => v.length, isNumber: true },
    { title: "Note", value: (v) => v.note },
    { title: "Changes", value: (v) => v.version, show: changes },
  ];
  return card(
    counted(versions.length, "version"),
    null,
    table("Versions", columns, versions, { size: 5, sort: "-Version" }),
  );
}

function density(variants, contigs, width) {
  const [starts, length] = [contigStarts(contigs), sum(contigs.map((each) => each.length))];
  const bins = Array(Math.floor(width / 7)).fill(0);
  for (const { to_contig, to_start, type } of variants) {
    if (to_contig === null || type === "moved") continue;
    bins[
      Math.min(
        Math.floor(((starts.get(to_contig) + to_start) / length) * bins.length),
        bins.length - 1,
      )
    ]++;
  }
  const step = length / bins.length;
  return plot({
    label: "How many differences lie along the genome",
    width,
    height: 150,
    x: {
      range: [0, length],
      format: bases,
      title: `Along this genome, in bins of ${bases(Math.ceil(step))}`,
    },
    y: { range: [0, Math.max(most(bins), 1)], format: number },
    marks: (x, y) =>
      s("path", {
        class: "bins",
        d: bins
          .map((count, i) => (count ? `M${x((i + 0.5) * step)} ${y(0)}V${y(count)}` : ""))
          .join(""),
      }),
  });
}

async function differences(visit, request) {
  const { to } = request.query;
  const [{ items, count }, contigs] = await Promise.all([
    visit.call(adding(request, { limit: MOST_VARIANTS })),
    visit.all(get(`${visit.genomeApi(visit.genome)}/contigs`, { version: to })),
  ]);
  if (!count) return empty("There are none.");
  const place = (contig, start, end) =>
    contig === null ? "" : `${contigs.length > 1 ? `${contig}:` : ""}${range({ start, end })}`;
  const letters = (text) =>
    text !== null &&
    h(
      "span",
      { class: "letters" },
      text.length > 20 ? `${text.slice(0, 12)}… (${bases(text.length)})` : text || "–",
    );
  const columns = [
    { title: "Type", value: (v) => v.type },
    { title: "Was at", value: (v) => v.start, show: (v) => place(v.contig, v.start, v.end) },
    { title: "Was", value: (v) => v.ref, show: (v) => letters(v.ref) },
    { title: "Is", value: (v) => v.alt, show: (v) => letters(v.alt) },
    {
      title: "Is at",
      value: (v) => v.to_start,
      show: (v) => place(v.to_contig, v.to_start, v.to_end),
    },
  ];
  return [
    facts([
      ["In all", number(count)],
      ...[...groupBy(items, (each) => each.type)].map(([type, some]) => [
        type,
        number(some.length),
      ]),
    ]),
    count > items.length &&
      h("p", { class: "hint" }, `The first ${number(items.length)} are shown. The VCF has all.`),
    responsive((width) => density(items, contigs, width)),
    table("Differences", columns, items, { size: 10 }),
  ];
}

export default function genome(visit) {
  const [path, { from, to }] = [visit.genomeApi(visit.genome), visit.parameters];
  const [own, storage, contigs, versions] = ["", "/storage", "/contigs", "/versions"].map((route) =>
    get(path + route),
  );
  const variants = get(`${path}/variants`, { from, to });
  return loaded("Loading the genome…", async () => {
    const { name, length, reference, index_bytes, metadata, warnings } = await visit.call(own);
    const tools = [
      action("Download FASTA", () => download(get(`${path}/fasta`), `${name}.fasta`)),
      h("a", { class: "button", href: visit.link("tree", { genome: name }) }, "Suffix tree"),
    ];
    const saving = action("Download VCF", () =>
      download(adding(variants, { format: "vcf" }), `${name}.vcf`),
    );
    const title = from ? `Changes from version ${from} to ${to}` : `Differences from ${reference}`;
    const figures = [
      ["Length", `${number(length)} bp`],
      ["Index", bytes(index_bytes)],
      ["Against its FASTA", percent(index_bytes / fastaBytes(length))],
    ];
    const about = reference
      ? `Stored as its differences from ${reference}.`
      : "Stored plain, so other genomes can use it as their reference.";
    return [
      h("div", { class: "card-top" }, heading(name, about), h("div", { class: "actions" }, tools)),
      facts(figures, "figures"),
      notes(warnings),
      Object.keys(metadata).length > 0 &&
        card(
          "Metadata",
          null,
          facts(Object.entries(metadata).map(([key, value]) => [key, String(value)])),
        ),
      h(
        "div",
        { class: "columns" },
        h(
          "div",
          { class: "stack" },
          loaded("Loading contigs…", () => visit.all(contigs).then(contigsCard)),
          loaded("Loading versions…", async () => versionsCard(visit, await visit.all(versions))),
        ),
        loaded("Reading the index…", () => visit.call(storage).then(indexCard)),
      ),
      (reference || from) &&
        card(
          title,
          saving,
          loaded("Comparing…", () => differences(visit, variants)),
        ),
      command(own, contigs, versions, storage, ...(reference || from ? [variants] : [])),
    ];
  });
}
