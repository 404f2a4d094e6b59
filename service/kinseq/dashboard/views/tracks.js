// Hits drawn along each genome's contigs, and the letters round the chosen one.

import { get } from "../parts/api.js";
import { contigStarts, legend } from "../parts/charts.js";
import { fill, h, responsive, s } from "../parts/dom.js";
import { counted, most, number, region } from "../parts/format.js";
import { card } from "../parts/forms.js";
import { bare, marked, standsFor } from "../parts/letters.js";
import { paged, scrolling } from "../parts/lists.js";
import { remember } from "../parts/location.js";
import { loaded } from "../parts/states.js";

const [GENOMES_PER_PAGE, MOST_HITS, FLANK, MARGIN] = [10, 2000, 30, 6];
const STEPS = { ArrowLeft: -1, ArrowRight: 1, Enter: 0, " ": 0, Home: -Infinity, End: Infinity };

/** It reads along the hit's own strand, so that it looks like the query. */
async function surroundings(visit, track, hit, pattern) {
  const { length } = track.contigs.find((each) => each.name === hit.contig);
  const [start, end] = [Math.max(hit.start - FLANK, 0), Math.min(hit.end + FLANK, length)];
  const strand = hit.strand === "+" ? "forward" : "reverse";
  const letters = (
    await visit.extract(track.name, { contig: hit.contig, start, end, strand })
  ).toUpperCase();
  const before = hit.strand === "+" ? hit.start - start : end - hit.end;
  const match = letters.slice(before, before + pattern.length);
  const differs = (i) => !standsFor(pattern[i], match[i]);
  const flank = (part) => h("span", { class: "flank" }, part);
  const indent = " ".repeat(before);
  const middle = h("b", {}, marked(match, differs));
  const lines = scrolling(
    "The letters around the hit",
    h(
      "pre",
      { class: "letters" },
      [
        "Genome  ",
        flank(letters.slice(0, before)),
        middle,
        flank(letters.slice(before + match.length)),
      ],
      `\n        ${indent}${Array.from(match, (_, i) => (differs(i) ? " " : "|")).join("")}`,
      [`\nQuery   ${indent}`, h("b", {}, marked(pattern, differs))],
    ),
  );
  requestAnimationFrame(() => (lines.scrollLeft = middle.offsetLeft - 40));
  return [
    h(
      "p",
      {},
      visit.genomeLink(track.name),
      ` · ${region(hit)} · ${counted(hit.mismatches ?? 0, "mismatch", "mismatches")}`,
    ),
    lines,
  ];
}

/** One stop for the keyboard, on which the arrow keys move from hit to hit. */
function drawTrack(track, longest, width, chosen, choose) {
  const starts = contigStarts(track.contigs);
  const x = (position) => MARGIN + (position / longest) * (width - 2 * MARGIN);
  const places = track.hits.map((hit) => x(starts.get(hit.contig) + (hit.start + hit.end) / 2));
  const outline = (keep) =>
    track.hits
      .map((hit, i) =>
        keep(hit) ? `M${places[i]} 17l-4.5 ${hit.strand === "+" ? -12 : 12}h9z` : "",
      )
      .join("");
  const strips = (parity) =>
    track.contigs
      .map(({ name, length }, i) =>
        i % 2 === parity ? `M${x(starts.get(name))} 17H${x(starts.get(name) + length)}` : "",
      )
      .join("");
  const cursor = s("rect", { class: "cursor", y: 1, width: 15, height: 32, rx: 4 });
  let current = chosen.track === track ? chosen.index : null;
  function mark() {
    cursor.setAttribute("x", places[current] - 7.5);
    svg.setAttribute("aria-valuenow", current + 1);
    svg.setAttribute("aria-valuetext", region(track.hits[current]));
    svg.append(cursor);
  }
  function move(index) {
    current = Math.min(Math.max(index, 0), places.length - 1);
    choose(track, current);
    mark();
  }
  const svg = s(
    "svg",
    {
      width,
      height: 34,
      tabindex: 0,
      role: "slider",
      "aria-label": `Hits in ${track.name}`,
      "aria-valuemin": 1,
      "aria-valuemax": places.length,
      "aria-valuenow": 1,
      onclick: ({ clientX }) => {
        const distances = places.map((place) =>
          Math.abs(place - clientX + svg.getBoundingClientRect().left),
        );
        move(distances.indexOf(Math.min(...distances)));
      },
      onkeydown: (event) => {
        if (!(event.key in STEPS)) return;
        event.preventDefault();
        move((current ?? -Math.sign(STEPS[event.key])) + STEPS[event.key]);
      },
    },
    s("path", { class: "contig", d: strips(0) }),
    s("path", { class: "contig other", d: strips(1) }),
    s("path", { class: "hit second", d: outline((hit) => hit.mismatches) }),
    s("path", { class: "hit first", d: outline((hit) => !hit.mismatches) }),
  );
  if (current !== null) mark();
  return svg;
}

export function tracks(visit, genomes, sought) {
  const longest = most(genomes.map((each) => each.length));
  const { genome: wanted, hit: wantedHit } = visit.parameters;

  async function trackOf({ name }) {
    const request = get(`${visit.genomeApi(name)}/locate`, { ...sought, limit: MOST_HITS });
    const [contigs, found] = await Promise.all([visit.contigs(name), visit.call(request)]);
    return { name, contigs, ...found };
  }

  async function page(some) {
    const every = (await Promise.all(some.map(trackOf))).filter((track) => track.count);
    const [chosen, details] = [{}, h("div", { class: "inset" })];
    function show(track, index) {
      Object.assign(chosen, { track, index });
      list.querySelector(".cursor")?.remove();
      fill(
        details,
        loaded("Reading the letters…", () =>
          surroundings(visit, track, track.hits[index], bare(sought.pattern)),
        ),
      );
    }
    function choose(track, index) {
      remember({ genome: track.name, hit: index });
      show(track, index);
    }
    const row = (track) => [
      visit.genomeLink(track.name),
      responsive((width) => drawTrack(track, longest, width, chosen, choose)),
      h(
        "span",
        { class: "hint number" },
        (track.next ? `${number(MOST_HITS)} of ` : "") + counted(track.count, "hit"),
      ),
    ];
    const list = h("div", { class: "tracks" }, every.map(row));
    const first = every.find((track) => track.name === wanted && track.hits[wantedHit]);
    if (every.length) show(first ?? every[0], first ? +wantedHit : 0);
    return h("div", { class: "stack" }, details, list);
  }

  const start = Math.max(
    genomes.findIndex((each) => each.name === wanted),
    0,
  );
  return card(
    "Along the contigs",
    legend([
      ["first", "Exact"],
      ["second hollow", "With mismatches"],
    ]),
    paged(genomes, GENOMES_PER_PAGE, (some) => loaded("Locating…", () => page(some)), start),
    h(
      "p",
      { class: "hint" },
      "Hits on + lie above the line, and on − below. Click one, or use the arrow keys.",
    ),
  );
}
