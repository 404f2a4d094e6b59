// The frame of the page, and the choice of view from the URL.

import { hasToken, onUnauthorised } from "./parts/api.js";
import { h } from "./parts/dom.js";
import { here, link } from "./parts/location.js";
import { problem } from "./parts/states.js";
import { askForToken } from "./parts/token.js";
import { Visit } from "./parts/visit.js";
import align from "./views/align.js";
import collections from "./views/collections.js";
import genome from "./views/genome.js";
import genomes from "./views/genomes.js";
import graph from "./views/graph.js";
import markers from "./views/markers.js";
import primers from "./views/primers.js";
import search from "./views/search.js";
import tree from "./views/tree.js";

const TABS = new Map([
  ["genomes", ["Genomes", genomes]],
  ["search", ["Search", search]],
  ["primers", ["Primers", primers]],
  ["align", ["Align", align]],
  ["graph", ["Graph", graph]],
  ["markers", ["Markers", markers]],
  ["tree", ["Suffix tree", tree]],
]);

const main = document.querySelector("main");
const [place, tabs, tokenButton, themeButton] = ["place", "tabs", "token", "theme"].map((id) =>
  document.getElementById(id),
);
let visit = null;

function chooseView({ collection, view, genome: name }) {
  if (!collection) return ["Collections", collections];
  if (name) return [name, genome];
  return TABS.get(view) ?? ["Not found", () => problem(new Error("There is no such page."))];
}

function show() {
  const target = here();
  const [title, view] = chooseView(target);
  const { collection } = target;
  const tab = ([name, [label]]) =>
    h("a", { href: link(collection, name), "aria-current": name === target.view && "page" }, label);
  const [isFirst, isSameView] = [!visit, visit?.path === target.path];
  const focused = isSameView && document.activeElement.id;
  visit?.end();
  visit = new Visit(target);
  document.title = [title, collection, "kinseq"].filter(Boolean).join(" · ");
  place.replaceChildren(collection ? h("a", { href: link(collection) }, collection) : "");
  tabs.replaceChildren(...(collection ? [...TABS].map(tab) : []));
  tokenButton.hidden = !hasToken();
  main.replaceChildren(h("div", {}, view(visit)));
  if (!isSameView) scrollTo(0, 0);
  if (!isFirst) (document.getElementById(focused) ?? main).focus({ preventScroll: true });
}

function isDark() {
  const chosen = document.documentElement.dataset.theme;
  return chosen ? chosen === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
}

function useTheme(theme) {
  if (theme) document.documentElement.dataset.theme = localStorage.theme = theme;
  themeButton.textContent = isDark() ? "Light" : "Dark";
}

themeButton.addEventListener("click", () => useTheme(isDark() ? "light" : "dark"));
tokenButton.addEventListener("click", () => askForToken(null, show));
onUnauthorised((error) => {
  tokenButton.hidden = false;
  askForToken(error, show);
});
addEventListener("hashchange", show);
// A file that misses the drop zone would otherwise replace the page.
for (const type of ["dragover", "drop"]) {
  addEventListener(
    type,
    (event) => event.dataTransfer.types.includes("Files") && event.preventDefault(),
  );
}
useTheme(localStorage.theme);
show();
