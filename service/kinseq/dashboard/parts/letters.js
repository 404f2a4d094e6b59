// Nucleotide letters.

import { h } from "./dom.js";

const [LETTERS, COMPLEMENTS] = ["ACGTURYSWKMBDHVN", "TGCAAYRSWMKVHDBN"];
// prettier-ignore
const SETS = { U: "T", R: "AG", Y: "CT", S: "CG", W: "AT", K: "GT", M: "AC", B: "CGT", D: "AGT", H: "ACT", V: "ACG", N: "ACGT" };

/** The letters of a query that the server has accepted, which may have been pasted with more. */
export const bare = (text) =>
  text
    .replace(/^\s*>.*/, "")
    .replace(/[^a-z]/gi, "")
    .toUpperCase();

export const reverseComplement = (letters) =>
  [...letters]
    .reverse()
    .map((letter) => COMPLEMENTS[LETTERS.indexOf(letter)])
    .join("");

export const standsFor = (code, base) => (SETS[code] ?? code).includes(base === "U" ? "T" : base);

/** The letters, with each run of those that `differs` picks marked. */
export function marked(letters, differs) {
  const flags = Array.from(letters, (_, i) => +differs(i)).join("");
  return Array.from(flags.matchAll(/0+|1+/g), ({ 0: run, index }) => {
    const part = letters.slice(index, index + run.length);
    return run[0] === "1" ? h("mark", {}, part) : part;
  });
}
