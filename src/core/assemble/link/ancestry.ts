import type { JobWithNeeds } from './pipeline.js'

/** A set of jobs, by their places in the run order. */
class JobSet {
  readonly #bits: Uint32Array

  constructor(size: number) {
    this.#bits = new Uint32Array((size + 31) >> 5)
  }

  has(place: number): boolean {
    return ((this.#bits[place >> 5] ?? 0) & (1 << (place & 31))) !== 0
  }

  add(place: number): void {
    this.#bits[place >> 5] = (this.#bits[place >> 5] ?? 0) | (1 << (place & 31))
  }

  addAll(other: JobSet): void {
    for (let word = 0; word < this.#bits.length; word++)
      this.#bits[word] = (this.#bits[word] ?? 0) | (other.#bits[word] ?? 0)
  }

  isWithin(other: JobSet): boolean {
    return this.#bits.every((bits, word) => (bits & ~(other.#bits[word] ?? 0)) === 0)
  }
}

/** Which jobs each job waits for, directly or not. A `needs` entry for one of those changes nothing here. */
export class Ancestry {
  readonly #places: ReadonlyMap<string, number>
  #ancestors: JobSet[] | undefined

  /** @param order Each job after all that it waits for. */
  constructor(readonly order: readonly JobWithNeeds[]) {
    this.#places = new Map(order.map(({ id }, place) => [id, place]))
  }

  indexOf(id: string): number {
    return this.#places.get(id) ?? -1
  }

  /** Later versions of the same jobs, in the run order. */
  sorted<Kind extends JobWithNeeds>(jobs: readonly Kind[]): Kind[] {
    return jobs.toSorted((a, b) => this.indexOf(a.id) - this.indexOf(b.id))
  }

  of(id: string): JobSet {
    if (!this.#ancestors) {
      this.#ancestors = []
      for (const { needs } of this.order) {
        const ancestors = this.above(needs.map(need => need.id))
        for (const need of needs) ancestors.add(this.indexOf(need.id))
        this.#ancestors.push(ancestors)
      }
    }
    return this.#ancestors[this.indexOf(id)] ?? new JobSet(0)
  }

  /** All that any of these jobs waits for. */
  above(ids: readonly string[]): JobSet {
    const all = new JobSet(this.order.length)
    for (const id of ids) all.addAll(this.of(id))
    return all
  }

  waitsFor(id: string, earlier: string): boolean {
    return this.of(id).has(this.indexOf(earlier))
  }
}
