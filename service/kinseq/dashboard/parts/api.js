// Requests to the public API. A request is {method, path, query, body}, so it can be shown as curl.

import { h } from "./dom.js";
import { toQuery } from "./location.js";

const TOKEN = "kinseq-token";
const MOST_ITEMS = 100000;
let unauthorised = () => {};

const token = () => sessionStorage.getItem(TOKEN) ?? localStorage.getItem(TOKEN);
export const hasToken = () => Boolean(token());
export const onUnauthorised = (handler) => (unauthorised = handler);

export function useToken(secret, isLasting) {
  for (const storage of [sessionStorage, localStorage]) storage.removeItem(TOKEN);
  if (secret) (isLasting ? localStorage : sessionStorage).setItem(TOKEN, secret);
}

export const get = (path, query = {}) => ({ method: "GET", path, query });
export const post = (path, body) => ({ method: "POST", path, body });
export const collectionPath = (name) => `v1/collections/${encodeURIComponent(name)}`;

export function adding(request, options) {
  const part = request.body ? "body" : "query";
  return { ...request, [part]: { ...request[part], ...options } };
}

const urlOf = ({ path, query = {} }) => new URL(path + toQuery(query), document.baseURI).href;

async function send(request, signal) {
  const { method, body } = request;
  const headers = hasToken() ? { Authorization: `Bearer ${token()}` } : {};
  const content = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(urlOf(request), { method, headers, body: content, signal }).catch(
    (error) => {
      throw signal?.aborted ? error : new Error("The server does not answer. Is it running?");
    },
  );
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  const error = new Error(problem.detail ?? `The server answered ${response.status}.`);
  error.code = problem.code;
  if (response.status === 401) unauthorised(error);
  throw error;
}

export async function call(request, signal) {
  for (;;) {
    try {
      return await (await send(request, signal)).json();
    } catch (error) {
      if (error.code !== "graph-building") throw error;
      await new Promise((resume) => setTimeout(resume, 2000));
    }
  }
}

/** The items of every page of a list. */
export async function all(request, signal) {
  let [items, cursor] = [[], undefined];
  do {
    const page = await call(adding(request, { limit: MOST_ITEMS, cursor }), signal);
    [items, cursor] = [items.concat(page.items), page.next];
  } while (cursor);
  return items;
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** A plain link would not carry the token. */
export const download = async (request, name) => save(await (await send(request)).blob(), name);

const quoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

export function curl(request) {
  const words = ["curl"];
  if (request.method !== "GET") words.push("-X", request.method);
  if (hasToken()) words.push("-H", '"Authorization: Bearer $KINSEQ_TOKEN"');
  words.push(quoted(urlOf(request)));
  if (request.body) words.push("-d", quoted(JSON.stringify(request.body)));
  return words.join(" ");
}
