import { data } from '@actions/expressions'
import { branchesOf } from './flow.js'
import { nodesIn, type Expression, type Key, type Word } from './syntax.js'
import { ANY, BOOLEAN, isCollection, objectOf, TEXT, typeOfValue, unionOf, type Type } from './types.js'
import { ANY_RUN, knownValue, STATUS_FUNCTIONS, type Value } from './value.js'

/** The type of each context at one place in a workflow, by its name in lower case. */
export type Scope = (context: string) => Type

/** A read of what can never have a value. */
export interface Absence {
  /** The names that lead to it, as they are spelt, with `*` for any other key. */
  readonly path: readonly string[]
  readonly word: Word
  /** What lacks it. */
  readonly owner: Type
}

export interface Analysis {
  /** The type of the expression, or of a part of it. */
  readonly typeOf: (part: Expression) => Type
  readonly absences: readonly Absence[]
}

const RESULTS: ReadonlyMap<string, Type> = new Map([
  ...['contains', 'startswith', 'endswith', ...STATUS_FUNCTIONS].map(name => [name, BOOLEAN] as const),
  ...['format', 'join', 'tojson', 'hashfiles'].map(name => [name, TEXT] as const)
])

function typeOfData(value: Value): Type {
  if (value.kind === data.Kind.Array) return { kind: 'array', item: unionOf(value.values().map(typeOfData)) }
  if (value.kind !== data.Kind.Dictionary)
    return typeOfValue(value.kind === data.Kind.Null ? null : value.value)
  return objectOf(value.pairs().map(pair => [pair.key, () => typeOfData(pair.value)]))
}

const anyMemberOf = (type: Type): Type =>
  type.kind === 'array'
    ? type.item
    : type.kind === 'object'
      ? unionOf(type.names().map(name => type.member(name.toLowerCase()) ?? ANY))
      : ANY

/** What a key gives; nothing if it can never have a value. */
function typeAt(type: Type, key: Key): Type | undefined {
  if (type.kind === 'array' && type.isFiltered) {
    const inner = key.kind === 'star' ? anyMemberOf(type.item) : typeAt(type.item, key)
    return inner && { kind: 'array', item: inner, isFiltered: true }
  }
  if (key.kind === 'star')
    return type.kind === 'any' || isCollection(type)
      ? { kind: 'array', item: anyMemberOf(type), isFiltered: true }
      : undefined
  if (type.kind === 'array')
    return key.kind === 'index' || /^\d+$/.test(key.word.text) ? type.item : undefined
  if (type.kind === 'object') return key.kind === 'name' ? type.member(key.word.text.toLowerCase()) : ANY
  return type.kind === 'any' ? ANY : undefined
}

/** Works out the type of each part of an expression, and what it reads in vain. */
export function analyse(tree: Expression, scope: Scope): Analysis {
  const types = new Map<Expression, Type>()
  const absences: Absence[] = []

  const typeOfRead = ({ word, base, keys }: Extract<Expression, { kind: 'read' }>): Type => {
    const path = [word.text]
    let type = base ? typeOf(base) : scope(word.text.toLowerCase())
    for (const key of keys) {
      const next = typeAt(type, key)
      const last = key.kind === 'name' ? key.word : key.kind === 'index' ? key.index.word : word
      path.push(key.kind === 'name' ? last.text : '*')
      if (!next) {
        absences.push({
          path,
          word: last,
          owner: type.kind === 'array' && type.isFiltered ? type.item : type
        })
        return ANY
      }
      type = next
    }
    return type
  }

  const computed = (part: Expression): Type => {
    switch (part.kind) {
      case 'literal':
        return typeOfData(part.value)
      case 'read':
        return typeOfRead(part)
      case 'not':
      case 'compare':
        return BOOLEAN
      case 'and':
      case 'or':
        return unionOf(part.args.map(typeOf))
      case 'call': {
        const value = part.name === 'fromjson' ? knownValue(part, ANY_RUN) : undefined
        if (value) return typeOfData(value)
        return part.name === 'case'
          ? unionOf(branchesOf(part.args).map(typeOf))
          : (RESULTS.get(part.name) ?? ANY)
      }
    }
  }

  const typeOf = (part: Expression): Type => {
    const type = types.get(part) ?? computed(part)
    types.set(part, type)
    return type
  }
  nodesIn(tree).forEach(typeOf)
  return { typeOf, absences }
}
