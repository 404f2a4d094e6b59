// Stretches that one group of genomes has and another lacks.

import { post, save } from "../parts/api.js";
import { h } from "../parts/dom.js";
import { samplePiece } from "../parts/examples.js";
import { counted, number } from "../parts/format.js";
import { card, controls, queryView } from "../parts/forms.js";
import { table } from "../parts/lists.js";
import { action, command, empty } from "../parts/states.js";

const [SHOWN_LETTERS, LONGEST_LINK] = [60, 2000];

/** Filters are separated by semicolons, and names also by commas or spaces. */
const terms = (text) =>
  text
    .split(";")
    .flatMap((part) => (/[=<>]/.test(part) ? part.trim() : part.split(/[\s,]+/)))
    .filter(Boolean);

const named = (items) => items.map((marker, i) => ({ ...marker, name: `marker-${i + 1}` }));

async function results(visit) {
  const { present, absent, length = 0 } = visit.parameters;
  const body = {
    present_in: terms(present),
    absent_from: absent ? terms(absent) : undefined,
    min_length: +length,
  };
  const request = post(`${visit.api}/graph/markers`, body);
  const { items, count, kmers } = await visit.call(request);
  if (!count) {
    const cause = kmers
      ? "There are shorter ones."
      : "Nothing is in all of the first group and none of the second.";
    return [empty("No markers.", cause), command(request)];
  }
  const rows = named(items);
  const links = ({ sequence }) => {
    const start = sequence.slice(0, LONGEST_LINK);
    return h(
      "span",
      { class: "actions" },
      h("a", { href: visit.link("align", { sequence: start }) }, "Align"),
      h("a", { href: visit.link("graph", { sequence: start }) }, "Graph"),
    );
  };
  const letters = ({ sequence }) =>
    h(
      "span",
      { class: "letters" },
      sequence.slice(0, SHOWN_LETTERS),
      sequence.length > SHOWN_LETTERS && "…",
    );
  const columns = [
    { title: "Name", value: (m) => m.name },
    { title: "Length", value: (m) => m.length, isNumber: true },
    { title: "Sequence", value: (m) => m.sequence, show: letters },
    { title: "Open in", value: (m) => m.name, show: links },
  ];
  const saving = action("Download FASTA", async () => {
    const records = named(await visit.all(request)).map((m) => `>${m.name}\n${m.sequence}\n`);
    save(new Blob(records), `${visit.collection}-markers.fasta`);
  });
  const title =
    (count > rows.length ? `The longest ${number(rows.length)} of ` : "") +
    counted(count, "marker");
  return [card(title, saving, table("Markers", columns, rows, { size: 15 })), command(request)];
}

async function againstReference(visit) {
  const [{ genome }, genomes] = [await samplePiece(visit, 1), await visit.genomes()];
  const { reference } = genomes.find((each) => each.name === genome);
  return {
    present: genome,
    absent: genomes.some((each) => each.name === reference) ? reference : "",
  };
}

export default function markers(visit) {
  const form = controls(visit);
  return queryView(visit, {
    title: "Markers",
    about: "Stretches of the graph that are in every genome of one group, and in none of another.",
    fields: [
      form.input(
        "present",
        "In all of",
        { required: true, placeholder: "Names, or a filter such as country=USA" },
        "wide",
      ),
      form.input("absent", "In none of", { placeholder: "All the others" }, "wide"),
      form.count("length", "Shortest", 0, 0),
    ],
    verb: "Find markers",
    isAsked: visit.parameters.present,
    invitation: "Name two groups of genomes above.",
    examples: [["One genome against its reference", () => againstReference(visit)]],
    waiting: "Comparing the groups… The first time, the graph has to be built.",
    results,
  });
}
