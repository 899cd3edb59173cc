/** A statement about a run. Two that always hold together are the same number. */
export type Formula = number

export const NEVER: Formula = 0
export const ALWAYS: Formula = 1

const MOST_STEPS = 300_000

export class TooIntricate extends Error {}

interface Branch {
  readonly atom: number
  readonly otherwise: Formula
  readonly then: Formula
}

/** Formulas over facts that only a run can tell, as a binary decision diagram. */
export class Logic {
  readonly #branches: (Branch | undefined)[] = [undefined, undefined]
  readonly #known = new Map<string, Formula>()
  readonly #atoms = new Map<string, number>()

  /** The same name is the same fact; of two different ones, either may hold without the other. */
  fact(name: string): Formula {
    if (!this.#atoms.has(name)) this.#atoms.set(name, this.#atoms.size)
    return this.#branch({ atom: this.#atoms.get(name) ?? 0, then: ALWAYS, otherwise: NEVER })
  }

  not(formula: Formula): Formula {
    return this.choose(formula, NEVER, ALWAYS)
  }

  all(formulas: readonly Formula[]): Formula {
    return formulas.reduce((joined, one) => this.choose(one, joined, NEVER), ALWAYS)
  }

  any(formulas: readonly Formula[]): Formula {
    return formulas.reduce((joined, one) => this.choose(one, ALWAYS, joined), NEVER)
  }

  choose(test: Formula, then: Formula, otherwise: Formula): Formula {
    if (test === ALWAYS || then === otherwise) return then
    if (test === NEVER) return otherwise
    if (then === ALWAYS && otherwise === NEVER) return test
    return this.#once(`${test}?${then}:${otherwise}`, () => {
      const atom = Math.max(...[test, then, otherwise].map(one => this.#branches[one]?.atom ?? -1))
      const given = (side: 'then' | 'otherwise'): Formula => {
        const under = (one: Formula): Formula =>
          this.#branches[one]?.atom === atom ? this.#branches[one][side] : one
        return this.choose(under(test), under(then), under(otherwise))
      }
      return this.#branch({ atom, then: given('then'), otherwise: given('otherwise') })
    })
  }

  #branch(branch: Branch): Formula {
    if (branch.then === branch.otherwise) return branch.then
    return this.#once(
      `${branch.atom} ${branch.then} ${branch.otherwise}`,
      () => this.#branches.push(branch) - 1
    )
  }

  #once(key: string, make: () => Formula): Formula {
    if (this.#known.size > MOST_STEPS) throw new TooIntricate()
    const formula = this.#known.get(key) ?? make()
    this.#known.set(key, formula)
    return formula
  }
}
