// The drop zone, and the list of a collection's jobs.

import { call, get } from "../parts/api.js";
import { fill, h } from "../parts/dom.js";
import { counted, moment } from "../parts/format.js";
import { card, field, options, select } from "../parts/forms.js";
import { notes } from "../parts/lists.js";
import { action, problem } from "../parts/states.js";

const TABLE = /\.(csv|tsv|xlsx)(\.gz)?$/i;
const VCF = /\.vcf(\.b?gz)?$/i;
const KINDS = {
  add: "Add genomes",
  merge: "Merge indexes",
  graph: "Build the graph",
  "own-graphs": "Extend the graph",
};
const [BUSY_MILLISECONDS, IDLE_MILLISECONDS, MOST_JOBS] = [500, 5000, 200];

// Uploads go on while other views are shown. Each is here until it becomes a job.
const transfers = new Set();
let queue = Promise.resolve();
const isOpen = ({ state }) => ["waiting", "sending", "queued", "running"].includes(state);
addEventListener("beforeunload", (event) => [...transfers].some(isOpen) && event.preventDefault());

const nameOf = (file) =>
  file.name
    .replace(/(\.[a-z][a-z0-9]*)?(\.(b?gz|bz2|xz|zstd?|zip))?$/i, "")
    .replace(/[^\w.-]/g, "_")
    .replace(/^[._-]+/, "") || "genome";

function requestFor(visit, body, { perRecord, vcfReference }) {
  if (TABLE.test(body.name)) return { method: "PUT", path: `${visit.api}/metadata`, body };
  const path = `${visit.api}/genomes`;
  if (VCF.test(body.name))
    return { method: "POST", path, query: { vcf_reference: vcfReference }, body };
  return perRecord
    ? { method: "POST", path, body }
    : { method: "PUT", path: visit.genomeApi(nameOf(body)), body };
}

/** A table describes genomes, so it waits for those that were dropped with it. */
async function awaitJobs(collection) {
  const request = get("v1/jobs", { collection });
  while ((await call(request)).items.some((job) => job.kind === "add" && isOpen(job))) {
    await new Promise((resume) => setTimeout(resume, BUSY_MILLISECONDS));
  }
}

async function send(transfer, request) {
  try {
    if (TABLE.test(transfer.title)) await awaitJobs(transfer.collection);
    transfer.state = "sending";
    const answer = await call(request);
    if (answer.job) return transfers.delete(transfer);
    const unmatched = answer.unmatched?.length
      ? [
          `No genome matches ${counted(answer.unmatched.length, "row")}, such as ${answer.unmatched[0]}.`,
        ]
      : [];
    transfer.title += answer.unmatched
      ? `: ${counted(answer.updated, "genome")} described`
      : ": already stored";
    Object.assign(transfer, {
      state: "done",
      warnings: [...(answer.warnings ?? []), ...unmatched],
    });
  } catch (error) {
    Object.assign(transfer, { state: "failed", error: { detail: error.message } });
  }
}

function titleOf(job) {
  if (job.genome) return `${job.kind === "add" ? "Add" : "Update"} ${job.genome}`;
  return (
    job.title ??
    (job.genomes.length
      ? `Add ${counted(job.genomes.length, "genome")}`
      : (KINDS[job.kind] ?? job.kind))
  );
}

function jobItem(job) {
  const cancel = () => call({ method: "DELETE", path: `v1/jobs/${job.id}` });
  return h(
    "li",
    {},
    h(
      "div",
      { class: "job" },
      h("span", { title: job.created_at && moment(job.created_at) }, titleOf(job)),
      job.state === "running" &&
        h("progress", { value: job.progress || null, "aria-label": "Progress" }),
      job.id && isOpen(job) && action("Cancel", cancel, { class: "quiet", id: `cancel-${job.id}` }),
      h("span", { class: `tag ${job.state}` }, job.state),
    ),
    job.error && h("p", { class: "failure" }, job.error.detail),
    notes(job.warnings),
  );
}

/** Returns a function that makes it look again at once. */
function watchJobs(visit, list, onChange) {
  let [shown, finished, wake] = ["", null, () => {}];
  async function look() {
    // Transfers are noted first, so that one which becomes a job meanwhile is not missed.
    const ours = [...transfers]
      .filter((each) => each.collection === visit.collection)
      .map((each) => ({ ...each }));
    const { items } = await visit.call(
      get("v1/jobs", { collection: visit.collection, limit: MOST_JOBS }),
    );
    const every = [...ours.reverse(), ...items];
    const done = JSON.stringify(
      every.filter((each) => each.state === "done").map((each) => each.id),
    );
    if (finished !== null && done !== finished) await onChange();
    if (shown !== (shown = JSON.stringify(every))) {
      const focused = list.contains(document.activeElement) && document.activeElement.id;
      fill(list, every.toSorted((a, b) => isOpen(b) - isOpen(a)).map(jobItem));
      document.getElementById(focused)?.focus();
    }
    finished = done;
    return every.some(isOpen);
  }
  (async () => {
    while (!visit.signal.aborted) {
      const woken = new Promise((resume) => (wake = resume));
      let isBusy = false;
      try {
        isBusy = await look();
      } catch (error) {
        fill(list, h("li", {}, problem(error)));
        if (error.code?.includes("token")) return;
        shown = "";
      }
      setTimeout(wake, isBusy ? BUSY_MILLISECONDS : IDLE_MILLISECONDS);
      await woken;
    }
  })();
  return () => wake();
}

/** `refresh` shows the collection's genomes anew, and gives them. */
export function uploads(visit, genomes, refresh) {
  const mode = select([
    ["", "Is one genome"],
    ["records", "Has a genome in each record"],
  ]);
  const reference = select([]);
  const offer = (items) => {
    const names = items
      .filter((each) => !each.reference)
      .concat(items.filter((each) => each.reference));
    fill(
      reference,
      options(
        names.map((each) => each.name),
        reference.value,
      ),
    );
    reference.disabled = !items.length;
  };
  const list = h("ul", { class: "jobs", tabindex: 0, "aria-label": "Jobs" });
  const lookNow = watchJobs(visit, list, () => refresh().then(offer));
  offer(genomes);

  function add(files) {
    const chosen = { perRecord: Boolean(mode.value), vcfReference: reference.value };
    for (const file of [...files].sort((a, b) => TABLE.test(a.name) - TABLE.test(b.name))) {
      const transfer = {
        collection: visit.collection,
        title: file.name,
        state: "waiting",
        warnings: [],
      };
      transfers.add(transfer);
      queue = queue.then(() => send(transfer, requestFor(visit, file, chosen)));
    }
    lookNow();
  }

  const onchange = ({ target }) => {
    add(target.files);
    target.value = "";
  };
  const zone = h(
    "label",
    {
      class: "drop",
      ondragover: () => zone.classList.add("over"),
      ondragleave: () => zone.classList.remove("over"),
      ondrop: (event) => {
        zone.classList.remove("over");
        add(event.dataTransfer.files);
      },
    },
    h("strong", {}, "Drop files here, or choose them"),
    h(
      "span",
      { class: "hint" },
      "FASTA, GenBank, GFA, VCF and more; or metadata as CSV, TSV or xlsx",
    ),
    h("input", { type: "file", multiple: true, class: "unseen", onchange }),
  );
  const choices = h(
    "div",
    { class: "query" },
    field("A sequence file", mode, "wide"),
    field("A VCF was called against", reference, "wide"),
  );
  return card("Add files", null, choices, zone, list);
}
