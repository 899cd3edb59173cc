import { isPresent } from '../text/collections.js'
import { nameOf, type Node, type ScalarValue } from '../yaml/tree.js'
import { hasComputedKeys, isComputed } from './embedded.js'

/** What an expression can give. `any` is for all that cannot be known, and no check speaks of it. */
export type Type = { readonly kind: 'any' } | ScalarType | ArrayType | ObjectType

interface ScalarType {
  readonly kind: 'null' | 'boolean' | 'number' | 'string'
  /** All the values that it can have, where they are known. */
  readonly values?: readonly ScalarValue[]
  /** GitHub fixes those values, so no other use of the same source could add one. */
  readonly isFixed?: boolean
}

interface ArrayType {
  readonly kind: 'array'
  readonly item: Type
  /** It comes from `.*`, so a key after it is a key of each item. */
  readonly isFiltered?: boolean
}

interface ObjectType {
  readonly kind: 'object'
  /** Gives nothing for a name, in lower case, that it can never have. */
  readonly member: (name: string) => Type | undefined
  /** The names that it is known to have, as they are spelt. */
  readonly names: () => readonly string[]
}

export const ANY: Type = { kind: 'any' }
export const TEXT: Type = { kind: 'string' }
export const NUMBER: Type = { kind: 'number' }
export const BOOLEAN: Type = { kind: 'boolean' }

export const oneOfTexts = (...values: string[]): Type => ({ kind: 'string', values, isFixed: true })

export const mapOf = (type: Type): ObjectType => ({ kind: 'object', member: () => type, names: () => [] })

/** An object with these members and no others. Each type is worked out when it is first asked for. */
export function objectOf(members: Iterable<readonly [string, Type | (() => Type)]>): ObjectType {
  const all = [...members]
  const types = new Map(all.map(one => [one[0].toLowerCase(), one[1]]))
  const member = (name: string): Type | undefined => {
    const known = types.get(name)
    const type = typeof known === 'function' ? known() : known
    if (type) types.set(name, type)
    return type
  }
  return { kind: 'object', member, names: () => all.map(([name]) => name) }
}

export const recordType = (members: Readonly<Record<string, Type | (() => Type)>>): ObjectType =>
  objectOf(Object.entries(members))

export const isCollection = ({ kind }: Type): boolean => kind === 'array' || kind === 'object'

export const valuesOf = (type: Type): readonly ScalarValue[] | undefined =>
  'values' in type ? type.values : undefined

export function typeOfValue(value: ScalarValue): Type {
  const kind =
    value === null
      ? 'null'
      : typeof value === 'string'
        ? 'string'
        : typeof value === 'number'
          ? 'number'
          : 'boolean'
  return { kind, values: [value] }
}

/** The type of a value that is any one of these. */
export function unionOf(types: readonly Type[]): Type {
  const [first, second] = types
  if (!first || types.some(({ kind }) => kind !== first.kind)) return ANY
  if (!second || first.kind === 'any') return first
  if (first.kind === 'array')
    return { kind: 'array', item: unionOf(types.flatMap(one => (one.kind === 'array' ? one.item : []))) }
  if (first.kind !== 'object') {
    const lists = types.map(valuesOf)
    return { kind: first.kind, values: lists.every(isPresent) ? [...new Set(lists.flat())] : undefined }
  }
  const objects = types.filter(one => one.kind === 'object')
  return {
    kind: 'object',
    member(name) {
      const found = objects.flatMap(one => one.member(name) ?? [])
      return found.length > 0 ? unionOf(found) : undefined
    },
    names: () => [...new Set(objects.flatMap(one => one.names()))]
  }
}

/** The type of a value in a workflow, which may be an expression or hold some. */
export function typeOfNode(node: Node): Type {
  if (node.kind === 'scalar') return isComputed(node) ? ANY : typeOfValue(node.value)
  if (node.kind === 'sequence') return { kind: 'array', item: unionOf(node.items.map(typeOfNode)) }
  if (hasComputedKeys(node)) return mapOf(ANY)
  return objectOf(node.entries.map(member => [nameOf(member), () => typeOfNode(member.value)]))
}

const WORDS = {
  any: 'any value',
  null: 'null',
  boolean: 'a boolean',
  number: 'a number',
  string: 'text',
  array: 'an array',
  object: 'an object'
}

export const kindInWords = (kind: Type['kind']): string => WORDS[kind]
