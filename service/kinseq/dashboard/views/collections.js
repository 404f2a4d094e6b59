// The list of collections, and making one.

import { call, collectionPath, get } from "../parts/api.js";
import { fill, h } from "../parts/dom.js";
import { addOutbreak } from "../parts/examples.js";
import { bases, bytes, number } from "../parts/format.js";
import { card, field, heading } from "../parts/forms.js";
import { facts } from "../parts/lists.js";
import { go, link } from "../parts/location.js";
import { action, command, empty, loaded, problem } from "../parts/states.js";

const EXAMPLE = "example-outbreak";

function tile(collection) {
  return h(
    "a",
    { class: "card tile", href: link(collection.name) },
    h("h2", {}, collection.name),
    h("p", { class: "hint" }, collection.description),
    facts([
      ["Genomes", number(collection.genomes)],
      ["Sequence", bases(collection.bases)],
      ["On disk", bytes(collection.index_bytes)],
    ]),
  );
}

function creation() {
  const rule = "Letters, digits, dots, hyphens and underscores, starting with a letter or a digit";
  const name = h("input", {
    required: true,
    pattern: "[A-Za-z0-9][A-Za-z0-9._\\-]{0,127}",
    title: rule,
    placeholder: "ward4",
  });
  const [description, failure] = [h("input", { placeholder: "Optional" }), h("div")];
  async function onsubmit(event) {
    event.preventDefault();
    const body = { description: description.value || undefined };
    try {
      await call({ method: "PUT", path: collectionPath(name.value), body });
      go(link(name.value));
    } catch (error) {
      fill(failure, problem(error));
    }
  }
  const fields = [field("Name", name), field("Description", description, "wide")];
  return card(
    "New collection",
    null,
    h("form", { class: "query", onsubmit }, fields, h("button", { class: "primary" }, "Create")),
    failure,
  );
}

export default function collections(visit) {
  const request = get("v1/collections");
  const example = action(
    "Make an example outbreak",
    async () => {
      await addOutbreak(EXAMPLE);
      go(link(EXAMPLE));
    },
    { class: "example" },
  );
  return [
    heading("Collections", "A collection holds related genomes, which are searched together."),
    loaded("Loading collections…", async () => {
      const items = await visit.all(request);
      if (!items.length) return empty("There are no collections yet.", example);
      const isOffered = items.every((each) => each.name !== EXAMPLE);
      return [
        h("div", { class: "tiles" }, items.map(tile)),
        isOffered && h("div", { class: "actions" }, example),
      ];
    }),
    creation(),
    command(request),
  ];
}
