// What a part of the page shows while it loads, when it fails, and when it has nothing.

import { curl } from "./api.js";
import { button, fill, h } from "./dom.js";

export function problem(error, retry) {
  const isForToken = ["token-required", "bad-token"].includes(error.code);
  return h(
    "div",
    { class: "problem", role: "alert" },
    h("p", {}, isForToken ? "This server needs a token." : error.message),
    retry && button("Try again", retry),
  );
}

export const empty = (title, ...more) => h("div", { class: "empty" }, h("strong", {}, title), more);

/** A place for what `load` makes, which says `waiting` until then. */
export function loaded(waiting, load) {
  const holder = h("div", { class: "stack" });
  async function attempt() {
    fill(holder, h("p", { class: "loading", role: "status" }, waiting));
    try {
      fill(holder, await load());
    } catch (error) {
      if (error.name !== "AbortError") fill(holder, problem(error, attempt));
    }
  }
  attempt();
  return holder;
}

/** A button for something that takes a while. Its failure is shown beside it. */
export function action(label, work, attributes = {}) {
  let failure = null;
  const element = button(
    label,
    async () => {
      if (element.ariaBusy) return;
      failure?.remove();
      element.ariaBusy = "true";
      try {
        await work();
      } catch (error) {
        if (error.name !== "AbortError") element.after((failure = problem(error)));
      }
      element.ariaBusy = null;
    },
    attributes,
  );
  return element;
}

export function command(...requests) {
  const text = requests.map(curl).join("\n");
  const shown = h("pre", { tabindex: 0 }, text);
  // The clipboard is closed to pages that are not served over HTTPS or from this machine.
  async function copy({ target }) {
    getSelection().selectAllChildren(shown);
    await navigator.clipboard?.writeText(text);
    target.textContent = navigator.clipboard ? "Copied" : "Selected";
  }
  return h(
    "details",
    { class: "command" },
    h("summary", {}, "The same with curl"),
    h("div", {}, shown, button("Copy", copy)),
  );
}
