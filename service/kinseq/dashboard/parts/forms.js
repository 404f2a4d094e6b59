// Forms whose values are the URL's parameters, and the frame that the query views share.

import { fill, h } from "./dom.js";
import { own } from "./format.js";
import { action, empty, loaded } from "./states.js";
import { fieldsOf } from "./visit.js";

export const field = (label, control, size = "") =>
  h("label", { class: `field ${size}` }, h("span", {}, label), control);

/** Each option is a value, or a value and its label. */
export function options(choices, chosen) {
  const option = (each) => {
    const [value, label = value] = [each].flat();
    return h("option", { value, selected: String(value) === chosen }, label);
  };
  return choices.map(option);
}

export const select = (choices, chosen, attributes = {}) =>
  h("select", attributes, options(choices, chosen));

/** Makes the controls of a form, each filled in from the parameter of its name. */
export function controls(visit) {
  const { parameters } = visit;
  const named = (name) => ({ name, id: `control-${name}`, spellcheck: "false" });
  const input = (name, label, attributes, size) =>
    field(
      label,
      h("input", { ...named(name), ...attributes, value: parameters[name] ?? attributes.value }),
      size,
    );
  const choice = (name, label, choices, usual) =>
    field(label, select(choices, parameters[name] ?? usual, named(name)));

  /** Its options come when the genomes have loaded. If they fail to, the results say why. */
  function lateChoice(name, label, first, choicesOf) {
    const chosen = parameters[name];
    const control = select([...first, ...(chosen ? [chosen] : [])], chosen, named(name));
    visit.genomes().then(
      (genomes) => fill(control, options([...first, ...choicesOf(genomes)], control.value)),
      () => {},
    );
    return field(label, control);
  }

  function area(name, label, placeholder, rows) {
    const onkeydown = (event) => {
      if (
        event.key !== "Enter" ||
        !(event.ctrlKey || event.metaKey || (rows === 1 && !event.shiftKey))
      )
        return;
      event.preventDefault();
      event.target.form.requestSubmit();
    };
    const attributes = { ...named(name), placeholder, rows, required: true, onkeydown };
    return field(label, h("textarea", attributes, parameters[name] ?? ""), "whole");
  }

  return {
    input,
    choice,
    area,
    count: (name, label, value, min = 1) =>
      input(name, label, { type: "number", min, value, required: true }, "small"),
    mismatches: () => choice("mismatches", "Mismatches", [0, 1, 2, 3], "0"),
    where: () =>
      input("where", "Only genomes with", { placeholder: "country=USA; date>=2020-03" }, "wide"),
    genome: (first = []) =>
      lateChoice("genome", "Genome", first, (genomes) => genomes.map((each) => each.name)),
    metadata: (name, label) => lateChoice(name, label, [["", "Nothing"]], fieldsOf),
  };
}

export const heading = (title, about) =>
  h("div", { class: "heading" }, h("h1", {}, title), about && h("p", { class: "hint" }, about));

export const card = (title, extras, ...content) =>
  h(
    "section",
    { class: "card" },
    title &&
      h("div", { class: "card-top" }, h("h2", {}, title), h("div", { class: "actions" }, extras)),
    content,
  );

/**
 * A form, and below it the results or, if nothing `isAsked`, the examples.
 * Each example is a label, and a function that makes up the parameters.
 */
export function queryView(
  visit,
  { title, about, fields, verb, isAsked, invitation, examples, waiting, results },
) {
  const onsubmit = (event) => {
    event.preventDefault();
    visit.go(Object.fromEntries(new FormData(event.target)));
  };
  const example = ([label, make]) =>
    action(label, async () => visit.go(await make()), { class: "example" });
  async function below() {
    const genomes = await visit.genomes();
    if (!genomes.length) {
      return empty(
        "This collection has no genomes yet.",
        h("a", { href: visit.link("genomes") }, "Add some"),
      );
    }
    if (isAsked) return results(visit);
    return empty(invitation, h("div", { class: "actions" }, "Or try:", examples.map(example)));
  }
  return [
    heading(title, about),
    h(
      "form",
      { class: "card query", onsubmit },
      fields,
      h("button", { id: "submit", class: "primary" }, verb),
    ),
    loaded(isAsked ? waiting : "Loading…", below),
  ];
}

export const valueOf = (genome, name) => genome && own(genome.metadata, name);
