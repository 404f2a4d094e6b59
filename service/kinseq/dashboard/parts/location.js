// A view's whole state is in the URL's fragment, which is never sent to the server.

export function toQuery(parameters) {
  const pairs = Object.entries(parameters).flatMap(([name, values]) =>
    [values].flat().flatMap((value) => (value === "" || value == null ? [] : [[name, value]])),
  );
  return pairs.length ? `?${new URLSearchParams(pairs)}` : "";
}

export function here() {
  const [path, ...query] = location.hash.slice(1).split("?");
  const [, collection, view, genome] = path.split("/");
  const parameters = Object.fromEntries(new URLSearchParams(query.join("?")));
  return { path, collection, view: view || "genomes", genome, parameters };
}

export const link = (collection, view = "genomes", parameters = {}) =>
  `#/${collection}/${view}${toQuery(parameters)}`;

/** Shows a view afresh, even if it is the one that is shown. */
export function go(target) {
  if (location.hash === target) dispatchEvent(new Event("hashchange"));
  else location.hash = target;
}

/** Notes a change that the view has already made. */
export function remember(changes) {
  const { path, parameters } = here();
  history.replaceState(null, "", `#${path}${toQuery({ ...parameters, ...changes })}`);
}
