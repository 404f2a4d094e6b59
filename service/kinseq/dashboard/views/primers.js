// In-silico PCR: a grid of genomes by primer pairs.

import { post } from "../parts/api.js";
import { legend } from "../parts/charts.js";
import { button, fill, h } from "../parts/dom.js";
import { samplePiece } from "../parts/examples.js";
import { counted, groupBy, number, percent, region } from "../parts/format.js";
import { card, controls, queryView } from "../parts/forms.js";
import { reverseComplement } from "../parts/letters.js";
import { paged, scrolling, table } from "../parts/lists.js";
import { remember } from "../parts/location.js";
import { command, empty } from "../parts/states.js";

const SYMBOLS = { amplified: "●", absent: "×", masked: "?" };
const SINGLE = /^(.+)[_-](?:(LEFT|FWD|F)|RIGHT|REV|R)(?:_\w+)?$/i;
const PRIMER = /^(5.{1,2})?[ACGTURYSWKMBDHVN]{4,}(.?3.)?$/i;
const ROWS_PER_PAGE = 30;

/** A line is a name and two primers, or else one primer whose name says which, as in ARTIC's files. */
function readPairs(text) {
  const [pairs, singles] = [[], []];
  for (const [index, line] of text.split("\n").entries()) {
    const cells = line.trim().split(/[\t,;]/.test(line) ? /\s*[\t,;]\s*/ : /\s+/);
    const [name, ...rest] =
      cells.length >= 7 && /^\d+$/.test(cells[1]) ? [cells[3], cells[6]] : cells;
    const single = SINGLE.exec(name);
    const isHeader =
      !pairs.length &&
      !singles.length &&
      /^(name|id|assay|amplicon|pair|target|primer)\b/i.test(name) &&
      !PRIMER.test(rest[0]);
    if (!name || name.startsWith("#") || isHeader || /_PROBE(_\w+)?$/i.test(name)) continue;
    if (single && rest.length && !PRIMER.test(rest[1] ?? ""))
      singles.push({ name: single[1], isForward: single[2], letters: rest[0] });
    else if (rest.length >= 2) pairs.push({ name, forward: rest[0], reverse: rest[1] });
    else throw new Error(`Line ${index + 1} needs a name, a forward primer and a reverse primer.`);
  }
  for (const [name, some] of groupBy(singles, (each) => each.name)) {
    const [lefts, rights] = [true, false].map((side) =>
      some.filter((each) => Boolean(each.isForward) === side),
    );
    if (!lefts.length || !rights.length) throw new Error(`${name} has a primer on one side only.`);
    pairs.push(
      ...lefts.flatMap((left) =>
        rights.map((right) => ({ name, forward: left.letters, reverse: right.letters })),
      ),
    );
  }
  if (!pairs.length) throw new Error("There are no primers in that text.");
  return pairs;
}

function products(visit, genome, amplicons) {
  const columns = [
    { title: "Pair", value: (a) => a.name },
    { title: "Length", value: (a) => a.length, isNumber: true },
    { title: "Place", value: region },
    { title: "Forward mismatches", value: (a) => a.forward_mismatches, isNumber: true },
    { title: "Reverse mismatches", value: (a) => a.reverse_mismatches, isNumber: true },
  ];
  const content = amplicons.length
    ? table("Amplicons", columns, amplicons, { size: 10 })
    : empty("No pair amplifies in it.");
  return card(["Amplicons in ", visit.genomeLink(genome)], null, content);
}

async function results(visit) {
  const { primers, mismatches = 0, exact = 0, length = 4000, genome } = visit.parameters;
  const pairs = readPairs(primers);
  const body = {
    primers: pairs,
    mismatches: +mismatches,
    exact_3prime: +exact,
    max_length: +length,
    where: visit.where,
  };
  const request = post(`${visit.api}/amplicons`, body);
  const found = await visit.call(request);
  const names = [...new Set(pairs.map((each) => each.name))];
  const rows = Object.entries(found.genomes).map(([name, outcomes]) => ({
    name,
    outcomes: names.map((pair) => outcomes[pair]),
  }));
  if (!rows.length) return [empty("No genome passes the filter."), command(request)];
  const failures = (row) => row.outcomes.filter((each) => each !== "amplified").length;
  rows.sort((a, b) => failures(b) - failures(a));

  const [amplicons, details] = [groupBy(found.amplicons, (each) => each.genome), h("div")];
  const show = (name) => fill(details, products(visit, name, amplicons.get(name) ?? []));
  function choose(name) {
    remember({ genome: name });
    show(name).scrollIntoView({ block: "nearest" });
  }
  const shares = names.map(
    (_, i) => rows.filter((row) => row.outcomes[i] === "amplified").length / rows.length,
  );
  const header = (name) => h("th", { scope: "col" }, h("span", {}, name));
  const cell = (outcome, i) =>
    h(
      "td",
      { class: outcome, title: `${names[i]}: ${outcome}`, "aria-label": outcome },
      SYMBOLS[outcome],
    );
  const line = ({ name, outcomes }) =>
    h(
      "tr",
      {},
      h(
        "th",
        { scope: "row" },
        button(name, () => choose(name), { class: "quiet" }),
      ),
      outcomes.map(cell),
    );
  const total = (share) => h("td", {}, h("span", {}, percent(share)));
  const totals = () =>
    h("tr", {}, h("th", { scope: "row" }, "Amplified, of all"), shares.map(total));
  const grid = (some) =>
    scrolling(
      "Outcomes",
      h(
        "table",
        { class: `outcomes ${names.length > 8 ? "dense" : ""}` },
        h("thead", {}, h("tr", {}, h("td"), names.map(header))),
        h("tbody", {}, some.map(line)),
        h("tfoot", {}, totals()),
      ),
    );
  show(rows.some((row) => row.name === genome) ? genome : rows[0].name);
  return [
    card(
      `${names.length > 1 ? "Every pair" : "The pair"} amplifies in ${number(rows.filter((row) => !failures(row)).length)} of ${counted(rows.length, "genome")}`,
      legend([
        ["amplified", "Amplified", "●"],
        ["absent", "Absent", "×"],
        ["masked", "Masked: the site was not sequenced", "?"],
      ]),
      paged(rows, ROWS_PER_PAGE, grid),
      h(
        "p",
        { class: "hint" },
        "Genomes with the most failures come first. Click one for its amplicons.",
      ),
    ),
    details,
    command(request),
  ];
}

async function tiledPairs(visit) {
  const { sequence } = await samplePiece(visit, 2420);
  const step = Math.floor((sequence.length - 20) / 6);
  const primer = (i) => sequence.slice(i * step, i * step + 20);
  const lines = [0, 1, 2, 3, 4, 5].map(
    (i) => `tile-${i + 1} ${primer(i)} ${reverseComplement(primer(i + 1))}`,
  );
  return { primers: lines.join("\n") };
}

export default function primers(visit) {
  const form = controls(visit);
  return queryView(visit, {
    title: "Primers",
    about: "See which primer pairs amplify in which genomes.",
    fields: [
      form.area(
        "primers",
        "A name, a forward and a reverse primer on each line; or an ARTIC BED file",
        "mecA TCCAGATTACAACTTCACCAGG CCACTTCATATCTTGTAACG",
        4,
      ),
      form.mismatches(),
      form.count("exact", "Exact 3′ bases", 0, 0),
      form.count("length", "Longest product", 4000),
      form.where(),
    ],
    verb: "Run PCR",
    isAsked: visit.parameters.primers,
    invitation: "Paste primer pairs above.",
    examples: [["Six pairs tiled on this collection", () => tiledPairs(visit)]],
    waiting: "Running PCR…",
    results,
  });
}
