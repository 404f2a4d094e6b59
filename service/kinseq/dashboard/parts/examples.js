// Examples are cut from the collection's own genomes, so that they work on any.

import { call, collectionPath, get } from "./api.js";

const TRIES = 20;

/** A stretch of bases, round a difference from a reference if there is one. */
export async function samplePiece(visit, length) {
  const genomes = await visit.genomes();
  const relatives = genomes
    .filter((each) => each.reference)
    .sort((a, b) => a.index_bytes - b.index_bytes);
  const genome = (relatives[relatives.length >> 1] ?? genomes[0]).name;
  const lengths = new Map((await visit.contigs(genome)).map((each) => [each.name, each.length]));
  const variants = relatives.length
    ? (await visit.call(get(`${visit.genomeApi(genome)}/variants`))).items
    : [];
  const [longest, size] = [...lengths].sort((a, b) => b[1] - a[1])[0];
  const places = variants
    .filter((each) => each.type === "snv")
    .map((each) => [each.to_contig, each.to_start]);
  const inner = places.filter(
    ([contig, middle]) => middle >= length && middle + length <= lengths.get(contig),
  );
  const evenly = Array.from({ length: TRIES }, (_, i) => [
    longest,
    Math.floor((size * (i + 1)) / (TRIES + 1)),
  ]);
  let sequence;
  for (const [contig, middle] of [...inner.slice(inner.length >> 1).slice(0, TRIES), ...evenly]) {
    const start = Math.max(middle - (length >> 1), 0);
    const end = Math.min(start + length, lengths.get(contig));
    sequence = (await visit.extract(genome, { contig, start, end })).toUpperCase();
    if (/^[ACGTU]+$/.test(sequence)) break;
  }
  return { genome, sequence };
}

/** Stores a small simulated outbreak, in which each isolate descends from an earlier one. */
export async function addOutbreak(collection) {
  let seed = 1;
  const below = (bound) => (seed = (seed * 48271) % 2147483647) % bound;
  const genomes = [Array.from({ length: 100000 }, () => "ACGT"[below(4)])];
  while (genomes.length < 24) {
    const letters = [...genomes[below(genomes.length)]];
    for (let edit = 0; edit < 25; edit++) letters[below(letters.length)] = "ACGT"[below(4)];
    genomes.push(letters);
  }
  const nameOf = (i) => `simulated-${String(i + 1).padStart(2, "0")}`;
  const fasta = genomes.map((letters, i) => `>${nameOf(i)}\n${letters.join("")}\n`);
  const wards = ["name,ward\n", ...genomes.map((_, i) => `${nameOf(i)},Ward ${1 + below(3)}\n`)];
  const path = collectionPath(collection);
  await call({ method: "PUT", path });
  await call({
    method: "POST",
    path: `${path}/genomes`,
    query: { wait: true },
    body: new Blob(fasta),
  });
  await call({ method: "PUT", path: `${path}/metadata`, body: new Blob(wards) });
}
