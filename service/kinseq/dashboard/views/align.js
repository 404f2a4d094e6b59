// Local alignments, and a dot plot of maximal matches.

import { post } from "../parts/api.js";
import { contigStarts, legend, meter, plot } from "../parts/charts.js";
import { button, fill, h, responsive, s } from "../parts/dom.js";
import { samplePiece } from "../parts/examples.js";
import { counted, number, percent, region, sum } from "../parts/format.js";
import { card, controls, queryView, select } from "../parts/forms.js";
import { bare, marked, reverseComplement } from "../parts/letters.js";
import { paged, table } from "../parts/lists.js";
import { here, remember } from "../parts/location.js";
import { command, empty, loaded } from "../parts/states.js";

const [LETTER_WIDTH, BLOCKS_PER_PAGE, HITS_PER_MATCH] = [7.9, 12, 20];

/** Along the contig's forward strand, so on − the query's positions descend. */
function blocksOf(alignment, query, letters, columns) {
  const kinds = alignment.cigar.replace(/(\d+)(.)/g, (_, count, kind) => kind.repeat(count));
  const part = query.slice(alignment.query_start, alignment.query_end);
  const isForward = alignment.strand === "+";
  const sides = [
    {
      title: "Query ",
      letters: isForward ? part : reverseComplement(part),
      gap: "D",
      step: isForward ? 1 : -1,
    },
    { title: "Genome", letters, gap: "I", step: 1 },
  ];
  const [origins, used] = [
    [isForward ? alignment.query_start : alignment.query_end, alignment.start],
    [0, 0],
  ];
  const digits = String(Math.max(alignment.end, alignment.query_end)).length;
  return kinds
    .match(new RegExp(`.{1,${Math.max(10 * Math.floor((columns - digits - 8) / 10), 10)}}`, "g"))
    .map((some) => {
      const [upper, lower] = sides.map((side, i) => ({
        start: `${side.title} ${String(origins[i] + side.step * used[i]).padStart(digits)} `,
        shown: Array.from(some, (kind) => (kind === side.gap ? "-" : side.letters[used[i]++])).join(
          "",
        ),
      }));
      return { kinds: some, upper, lower };
    });
}

function block({ kinds, upper, lower }) {
  const line = ({ start, shown }) => [
    h("span", { class: "flank" }, start),
    marked(shown, (i) => kinds[i] !== "="),
  ];
  const bars = " ".repeat(upper.start.length) + kinds.replace(/[^=]/g, " ").replaceAll("=", "|");
  return h(
    "pre",
    { class: "letters" },
    line(upper),
    h("span", { class: "flank" }, `\n${bars}\n`),
    line(lower),
  );
}

async function readable(visit, alignment, query) {
  const { genome, contig, start, end } = alignment;
  const letters = (await visit.extract(genome, { contig, start, end })).toUpperCase();
  return [
    h(
      "p",
      {},
      visit.genomeLink(genome),
      ` · ${region(alignment)} · score ${number(alignment.score)} · ${percent(alignment.identity)} identical`,
    ),
    responsive((width) =>
      paged(blocksOf(alignment, query, letters, width / LETTER_WIDTH), BLOCKS_PER_PAGE, (some) =>
        some.map(block),
      ),
    ),
  ];
}

async function dotPlot(visit, request, alignment, length) {
  const [{ matches }, contigs] = await Promise.all([
    visit.call(request),
    visit.contigs(alignment.genome),
  ]);
  const [starts, holder] = [contigStarts(contigs), h("div")];
  const own = contigs.find((each) => each.name === alignment.contig);
  const near = [
    Math.max(alignment.start - length, 0),
    Math.min(alignment.end + length, own.length),
  ];

  function draw(isWhole, width) {
    const range = isWhole ? [0, sum(contigs.map((each) => each.length))] : near;
    const segments = (strand, x, y) =>
      matches.flatMap(({ query_start, query_end, hits }) =>
        hits.flatMap((hit) => {
          const shift = isWhole ? starts.get(hit.contig) : hit.contig === own.name ? 0 : NaN;
          const [from, to] = [
            Math.max(hit.start + shift, range[0]),
            Math.min(hit.end + shift, range[1]),
          ];
          const along = (place) =>
            strand === "+"
              ? query_start + place - shift - hit.start
              : query_end - place + shift + hit.start;
          return hit.strand === strand && from < to
            ? `M${x(from)} ${y(along(from))}L${x(to)} ${y(along(to))}`
            : [];
        }),
      );
    return plot({
      label: `A dot plot of ${counted(matches.length, "maximal match", "maximal matches")}`,
      width,
      height: 340,
      x: {
        range,
        format: number,
        title: isWhole ? "Contigs, end to end" : "Position on the contig",
      },
      y: { range: [0, length], format: number, title: "Position in the query" },
      marks: (x, y) =>
        [
          ["+", "first"],
          ["-", "second"],
        ].map(([strand, style]) =>
          s("path", { class: `line ${style}`, d: segments(strand, x, y).join("") }),
        ),
    });
  }

  const show = (zoom) =>
    fill(
      holder,
      responsive((width) => draw(zoom === "whole", width)),
    );
  const onchange = ({ target }) => {
    remember({ zoom: target.value });
    show(target.value);
  };
  const { zoom } = here().parameters;
  return [
    h(
      "div",
      { class: "card-top" },
      select(
        [
          ["", "Around the alignment"],
          ["whole", "The whole genome"],
        ],
        zoom,
        { onchange, "aria-label": "Part of the genome" },
      ),
      legend([
        ["first", "Same strand", "╱"],
        ["second", "Opposite strand", "╲"],
      ]),
    ),
    show(zoom),
    matches.some((each) => each.count > HITS_PER_MATCH) &&
      h("p", { class: "hint" }, `A repeated match is drawn at ${HITS_PER_MATCH} of its places.`),
  ];
}

async function results(visit) {
  const { sequence, genome, limit = 20, match = 15, shown } = visit.parameters;
  const request = post(`${visit.api}/align`, {
    sequence,
    limit: +limit,
    genomes: genome ? [genome] : undefined,
    where: visit.where,
  });
  const { alignments, at_limit } = await visit.call(request);
  if (!alignments.length) return [empty("Nothing aligns to this sequence."), command(request)];
  const [query, details] = [bare(sequence), h("div", { class: "stack" })];

  function show(alignment) {
    const mems = post(`${visit.genomeApi(alignment.genome)}/mems`, {
      sequence,
      min_length: +match,
      max_hits: HITS_PER_MATCH,
    });
    const text = card(
      "Alignment",
      null,
      loaded("Reading the letters…", () => readable(visit, alignment, query)),
    );
    const dots = card(
      `Exact matches of ${match} bases or more`,
      null,
      loaded("Matching…", () => dotPlot(visit, mems, alignment, query.length)),
    );
    return fill(details, h("div", { class: "columns" }, text, dots), command(request, mems));
  }
  function choose(alignment) {
    remember({ shown: alignments.indexOf(alignment) });
    show(alignment).scrollIntoView({ block: "nearest" });
  }
  const columns = [
    {
      title: "Genome",
      value: (a) => a.genome,
      show: (a) => button(a.genome, () => choose(a), { class: "quiet" }),
    },
    { title: "Score", value: (a) => a.score, isNumber: true },
    {
      title: "Identity",
      value: (a) => a.identity,
      show: (a) => percent(a.identity),
      isNumber: true,
    },
    {
      title: "Part of the query",
      value: (a) => a.query_start,
      show: (a) => meter(a.query_end / query.length, a.query_start / query.length),
    },
    { title: "Place", value: region },
  ];
  const title = (at_limit ? "The best " : "") + counted(alignments.length, "alignment");
  return [
    card(title, null, table("Alignments", columns, alignments, { size: 6 })),
    show(alignments[shown] ?? alignments[0]),
  ];
}

/** With a deletion, some substitutions and an inverted end. */
async function alteredPiece(visit) {
  const { sequence } = await samplePiece(visit, 600);
  const changed = sequence.replace(
    /(.{69})(.)/g,
    (_, kept, base) => kept + reverseComplement(base),
  );
  return {
    sequence:
      changed.slice(0, 180) + changed.slice(184, 420) + reverseComplement(changed.slice(420)),
  };
}

export default function align(visit) {
  const form = controls(visit);
  return queryView(visit, {
    title: "Align",
    about: "The best local alignments of a sequence, with gaps. None is missed.",
    fields: [
      form.area("sequence", "Sequence", "Letters, or one FASTA record", 3),
      form.genome([["", "All"]]),
      form.where(),
      form.count("limit", "Most alignments", 20),
      form.count("match", "Shortest match", 15),
    ],
    verb: "Align",
    isAsked: visit.parameters.sequence,
    invitation: "Paste a gene or a read above.",
    examples: [["An altered piece of this collection", () => alteredPiece(visit)]],
    waiting: "Aligning…",
    results,
  });
}
