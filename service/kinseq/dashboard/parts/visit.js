// One showing of a view. Its requests are aborted when it ends, which stops them on the server.

import { all, call, collectionPath, get } from "./api.js";
import { h } from "./dom.js";
import { inOrder } from "./lists.js";
import { go, link } from "./location.js";

export class Visit {
  #ending = new AbortController();
  #genomes = null;

  constructor(target) {
    Object.assign(this, target);
    this.signal = this.#ending.signal;
    this.api = collectionPath(this.collection);
  }

  end = () => this.#ending.abort();
  call = (request) => call(request, this.signal);
  all = (request) => all(request, this.signal);
  genomeApi = (name) => `${this.api}/genomes/${encodeURIComponent(name)}`;
  link = (view, parameters) => link(this.collection, view, parameters);
  go = (parameters) => go(this.link(this.view, parameters));
  genomeLink = (name) => h("a", { href: this.link(`genomes/${name}`) }, name);
  contigs = (name) => this.all(get(`${this.genomeApi(name)}/contigs`));

  /** The filters in the URL, which are separated by semicolons. */
  get where() {
    return (this.parameters.where ?? "")
      .split(";")
      .map((each) => each.trim())
      .filter(Boolean);
  }

  genomes() {
    this.#genomes ??= this.#listed([]);
    this.#genomes.catch(() => (this.#genomes = null)); // so that trying again asks again
    return this.#genomes;
  }

  /** Those that pass the URL's filters. */
  chosen() {
    return this.where.length ? this.#listed(this.where) : this.genomes();
  }

  async #listed(where) {
    return (await this.all(get(`${this.api}/genomes`, { where }))).sort((a, b) =>
      inOrder(a.name, b.name),
    );
  }

  async extract(name, query) {
    return (await this.call(get(`${this.genomeApi(name)}/extract`, query))).sequence;
  }
}

export const fieldsOf = (genomes) => [
  ...new Set(genomes.flatMap((each) => Object.keys(each.metadata))),
];
