// The coloured de Bruijn graph round a sequence.

import { adding, download, get } from "../parts/api.js";
import { legend } from "../parts/charts.js";
import { fill, h, s } from "../parts/dom.js";
import { samplePiece } from "../parts/examples.js";
import { bases, counted, most, number } from "../parts/format.js";
import { card, controls, queryView } from "../parts/forms.js";
import { layOut } from "../parts/layout.js";
import { reverseComplement } from "../parts/letters.js";
import { genomeNames, scrolling } from "../parts/lists.js";
import { remember } from "../parts/location.js";
import { action, command, empty } from "../parts/states.js";

const [WIDTH, HEIGHT, COLUMN, LANE, MARGIN, MOST_UNITIGS] = [72, 44, 108, 62, 24, 200];

const lettersOf = ({ unitig, isFlipped }) =>
  isFlipped ? reverseComplement(unitig.sequence) : unitig.sequence;

/** What a unitig does not share with its neighbours: for a SNP, the base itself. */
function titleOf(node, k) {
  const middle = lettersOf(node).slice(k - 1, 1 - k);
  const isAllele = node.next.length === 1 && node.previous.length === 1;
  return isAllele && middle && middle.length <= 6 ? middle : bases(node.unitig.sequence.length);
}

function drawing({ nodes, edges, points }, k, total, choose) {
  const topLane = Math.min(...points.map((each) => each.lane));
  const x = (point) => MARGIN + point.column * COLUMN;
  const y = (point) => MARGIN + (point.lane - topLane) * LANE + HEIGHT / 2;

  function drawEdge({ from, to, route, isLoop }) {
    if (isLoop) {
      const [start, end] = [x(from) + WIDTH - 12, x(to) + 12].map((place, i) => [
        place,
        y([from, to][i]) + HEIGHT / 2,
      ]);
      return s("path", {
        class: "edge dashed",
        d: `M${start}C${start[0]},${start[1] + 24} ${end[0]},${end[1] + 24} ${end}`,
      });
    }
    const bend = (COLUMN - WIDTH) / 2;
    const hops = route
      .slice(1)
      .map(
        (point, i) =>
          `H${x(route[i]) + WIDTH}C${x(point) - bend},${y(route[i])} ${x(point) - bend},${y(point)} ${x(point)},${y(point)}`,
      );
    const theirs = new Set(to.unitig.genomes);
    const shared = from.unitig.genomes.filter((name) => theirs.has(name)).length;
    return s("path", {
      class: "edge",
      "stroke-width": 1.2 + (4 * shared) / total,
      d: `M${x(from) + WIDTH} ${y(from)}${hops.join("")}`,
    });
  }

  function drawNode(node) {
    const { genomes, distance, sequence } = node.unitig;
    const onkeydown = (event) => {
      if (!["Enter", " "].includes(event.key)) return;
      event.preventDefault();
      choose(node);
    };
    node.element = s(
      "g",
      {
        class: `unitig ${distance ? "" : "on-query"}`,
        transform: `translate(${x(node)} ${y(node) - HEIGHT / 2})`,
        tabindex: 0,
        role: "button",
        "aria-label": `${counted(sequence.length, "base")}, in ${counted(genomes.length, "genome")}`,
        onclick: () => choose(node),
        onkeydown,
      },
      s("rect", { class: "box", width: WIDTH, height: HEIGHT, rx: 7 }),
      s("text", { class: "title", x: WIDTH / 2, y: 16 }, titleOf(node, k)),
      s("text", { x: WIDTH / 2, y: 30 }, `${genomes.length}/${total}`),
      s("rect", {
        class: "share",
        x: 8,
        y: 35,
        width: ((WIDTH - 16) * genomes.length) / total,
        height: 3.5,
        rx: 1,
      }),
    );
    return node.element;
  }

  const size = {
    width: most(points.map(x)) + WIDTH + MARGIN,
    height: most(points.map(y)) + HEIGHT / 2 + MARGIN,
  };
  return s("svg", { ...size, class: "graph" }, edges.map(drawEdge), nodes.map(drawNode));
}

function describe(visit, node, everyone) {
  const { genomes, runs } = node.unitig;
  const [whole, any] = [new Set(genomes), new Set(runs.flatMap((run) => run.genomes))];
  const groups = [
    ["All of it", genomes],
    ["Part of it", everyone.filter((name) => any.has(name) && !whole.has(name))],
    ["None of it", everyone.filter((name) => !any.has(name))],
  ];
  return card(
    `A unitig of ${counted(node.unitig.sequence.length, "base")}`,
    null,
    h("p", { class: "letters wrapped", tabindex: 0 }, lettersOf(node)),
    groups.map(
      ([title, names]) =>
        names.length > 0 && [
          h("h3", {}, `${title}: ${counted(names.length, "genome")}`),
          genomeNames(visit, names),
        ],
    ),
  );
}

async function results(visit) {
  const { sequence, radius = 1, unitig } = visit.parameters;
  const request = get(`${visit.api}/graph/subgraph`, {
    sequence,
    radius,
    limit: MOST_UNITIGS,
    where: visit.where,
  });
  const [found, chosen] = await Promise.all([visit.call(request), visit.chosen()]);
  if (!found.unitigs.length) {
    return [
      empty(
        `No genome has any ${found.k} bases in a row of this sequence.`,
        "Paste a longer piece, or try Align.",
      ),
      command(request),
    ];
  }
  const [everyone, layout, details] = [chosen.map((each) => each.name), layOut(found), h("div")];
  function show(node) {
    for (const each of layout.nodes) each.element.setAttribute("aria-pressed", each === node);
    fill(details, describe(visit, node, everyone));
  }
  function choose(node) {
    remember({ unitig: node.unitig.id });
    show(node);
  }
  const svg = drawing(layout, found.k, everyone.length, choose);
  const onQuery = layout.nodes.filter((node) => !node.unitig.distance);
  const rarest = onQuery.reduce((a, b) =>
    b.unitig.genomes.length < a.unitig.genomes.length ? b : a,
  );
  const first = layout.nodes.find((node) => node.unitig.id === +unitig) ?? rarest;
  const frame = scrolling("The graph", svg);
  show(first);
  requestAnimationFrame(
    () => (frame.scrollLeft = MARGIN + first.column * COLUMN + (WIDTH - frame.clientWidth) / 2),
  );
  const saving = action("Download GFA", () =>
    download(adding(request, { format: "gfa" }), `${visit.collection}.gfa`),
  );
  return [
    card(
      found.truncated
        ? `The nearest ${number(MOST_UNITIGS)} unitigs`
        : counted(found.unitigs.length, "unitig"),
      [
        legend([
          ["on-query", "Your sequence"],
          ["off-query", "Other paths"],
        ]),
        saving,
      ],
      frame,
      h(
        "p",
        { class: "hint" },
        "A unitig is a stretch without a branch. Each shows its length or its allele, and how many genomes have it. Dashed links lead back, or to the other strand.",
      ),
    ),
    details,
    command(request),
  ];
}

export default function graph(visit) {
  const form = controls(visit);
  return queryView(visit, {
    title: "Graph",
    about: "Where the genomes part and rejoin around a sequence. Each bubble is a variant.",
    fields: [
      form.area("sequence", "Sequence", "A hundred bases or so", 2),
      form.count("radius", "Steps outwards", 1, 0),
      form.where(),
    ],
    verb: "Draw",
    isAsked: visit.parameters.sequence,
    invitation: "Paste a sequence above.",
    examples: [
      [
        "A variant in this collection",
        async () => ({ sequence: (await samplePiece(visit, 121)).sequence }),
      ],
    ],
    waiting: "Walking the graph… The first time, it has to be built.",
    results,
  });
}
