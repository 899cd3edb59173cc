import { isPresent, sharedEnds } from '../../text/collections.js'
import type { Span } from '../../text/source-file.js'
import { isCommit } from '../../workflow/uses.js'
import { versionIn } from '../../workflow/versions.js'
import { fingerprint } from '../../yaml/equal.js'
import { spliced } from '../../yaml/splice.js'
import { itemsOf, nameOf, omit, sequence, textOf, withText, type Node, type Scalar } from '../../yaml/tree.js'
import { insertionsFor, outerFor, textPartsOf } from '../patch/text-parts.js'
import { moved } from '../patch/values.js'
import type { Difference } from '../patch/differences.js'
import { withoutNode } from './leftovers.js'
import { LEAST } from '../../sources/action-entries.js'
import { withReferencesOf } from './repository-references.js'
import { isAt } from './file-edit.js'

/** Changes the node that stands at a place, in whichever tree has it. */
export interface NodeEdit {
  readonly at: Span
  readonly change: (node: Node) => Node | undefined
}

const editOf = (node: Node, change: (found: Node) => Node | undefined): NodeEdit => ({
  at: node.span,
  change: found => (isAt(found, node) ? change(found) : undefined)
})

/** Changes the list that has an item. */
const editOfListWith = (
  item: Node,
  change: (items: readonly Node[], at: number) => readonly Node[]
): NodeEdit => ({
  at: item.span,
  change: found => {
    const at = itemsOf(found).findIndex(one => isAt(one, item))
    return found.kind === 'sequence' && at >= 0 ? { ...found, items: change(found.items, at) } : undefined
  }
})

/** Another value with the place and the comments of `found`. */
const inPlaceOf = (found: Node, value: Node): Node => ({
  ...value,
  span: found.span,
  above: found.above,
  comment: found.comment
})

/** A source's scalar with other text, in its own style. A number stays one if it can. */
function withSourceText(found: Scalar, text: string): Scalar {
  const value =
    typeof found.value === 'string'
      ? text
      : /^-?\d+(\.\d+)?$/.test(text)
        ? Number(text)
        : text === 'true'
          ? true
          : text === 'false'
            ? false
            : text
  if (typeof value !== 'string') return { ...found, value, spelling: text }
  const old = textOf(found)
  if (!found.spelling?.includes('\n') || found.style === 'literal') return withText(found, value)
  // A folded or wrapped value has line breaks only in its spelling. Splicing just the changed words keeps them.
  const [head, tail] = sharedEnds([old.split(' '), value.split(' ')])
  const start = old.split(' ', head).join(' ').length + Number(head > 0)
  const rest = tail > 0 ? old.split(' ').slice(-tail).join(' ').length + 1 : 0
  return start < Math.min(old.length, value.length) - rest
    ? spliced(found, [{ start, end: old.length - rest, text: value.slice(start, value.length - rest) }])
    : withText(found, value)
}

/** The ways to make a value give other text: through the inputs in it, or else around them. */
function textEdits(
  node: Scalar,
  text: string,
  finish: (found: Scalar, text: string) => Scalar
): NodeEdit[][] {
  const parts = textPartsOf(node)
  if (!parts)
    return [
      [
        editOf(node, found => {
          // An input's value already has the repository's name in it.
          const written = found.kind === 'scalar' ? (found.pieces?.[0]?.source ?? found) : undefined
          return written && textOf(written) === textOf(node) ? finish(written, text) : undefined
        })
      ]
    ]
  // The repository's name is the one insertion whose source is the value itself. An edit never goes into that name.
  if (parts.insertions.every(({ source }) => source && isAt(source, parts.outer)))
    return textEdits(parts.outer, withReferencesOf(node, text), finish)
  const wanted = insertionsFor(parts, text)
  const changed = parts.insertions.flatMap((one, at) =>
    wanted && wanted[at] !== one.text ? { source: one.source, text: wanted[at] ?? '' } : []
  )
  const inputs = changed.map(
    one => one.source && textEdits(one.source, one.text, text.endsWith(one.text) ? finish : withSourceText)[0]
  )
  const outer = outerFor(parts, text)
  const ways = [
    inputs.length > 0 && inputs.every(isPresent) ? [inputs.flat()] : [],
    outer === undefined ? [] : textEdits(parts.outer, outer, finish)
  ]
  // Where an input's value would gain a space, the new words more likely belong to the text around the input.
  return (outer !== undefined && changed.some(one => /\s/.test(one.text)) ? ways.reverse() : ways).flat()
}

function usesEdits(node: Scalar, to: Scalar): NodeEdit[][] {
  const isVersioned = (one: Scalar): boolean =>
    isCommit(textOf(one).replace(/.*@/, '')) || versionIn(one.comment) !== undefined
  // A comment that names a version is true only of its ref, so it is replaced together with the ref.
  const finish = (found: Scalar, text: string): Scalar => ({
    ...withSourceText(found, text),
    comment: isVersioned(found) || isVersioned(to) ? to.comment : found.comment
  })
  const [name = '', ref = ''] = textOf(to).split('@')
  const whole = editOf(node, found => {
    if (found.kind !== 'scalar' || textOf(found).includes('$[[')) return undefined
    // An entry of `actions` has only the ref.
    return textOf(node) === `${name}@${textOf(found)}`
      ? finish(found, ref)
      : textOf(found).startsWith(LEAST)
        ? finish(found, LEAST + ref)
        : /[@/]/.test(textOf(found))
          ? finish(found, textOf(to))
          : undefined
  })
  return node.pieces ? textEdits(node, textOf(to), finish) : [[whole]]
}

/** The ways to make an edit in the tree that has its node, the best first. */
export function nodeEditsFor(difference: Difference): NodeEdit[][] {
  switch (difference.kind) {
    case 'change': {
      const { node, to, path } = difference
      if (
        node.kind === 'scalar' &&
        to.kind === 'scalar' &&
        typeof node.value === 'string' &&
        typeof to.value === 'string'
      )
        return path.at(-1) === 'uses' ? usesEdits(node, to) : textEdits(node, to.value, withSourceText)
      return [
        [editOf(node, found => (fingerprint(found).includes('$[[') ? undefined : inPlaceOf(found, to)))]
      ]
    }
    case 'remove-key': {
      const { node } = difference
      const without = (found: Node): Node | undefined =>
        found.kind === 'mapping' && found.entries.some(({ key }) => isAt(key, node))
          ? { ...found, entries: found.entries.filter(({ key }) => !isAt(key, node)) }
          : undefined
      return [[{ at: node.span, change: without }]]
    }
    case 'add-key': {
      const { node, to, next } = difference
      const add = (found: Node): Node | undefined => {
        if (found.kind !== 'mapping') return undefined
        const { entries } = omit(found, nameOf(to))
        const at = entries.findIndex(member => nameOf(member) === next)
        return {
          ...found,
          entries: entries.toSpliced(at < 0 ? entries.length : at, 0, { key: moved(to.key), value: to.value })
        }
      }
      return [[editOf(node, add)]]
    }
    case 'remove-item': {
      const { node } = difference
      // Where the item is the only step that a patch brings, the whole patch has to go.
      const whole = { at: node.span, change: (root: Node) => withoutNode(root, one => isAt(one, node)) }
      return [[editOfListWith(node, (items, at) => items.toSpliced(at, 1))], [whole]]
    }
    case 'add-items': {
      const { node, previous, next } = difference
      const added = difference.to.map(moved)
      const atEnd = editOf(node, found =>
        found.kind === 'sequence'
          ? { ...found, items: previous ? [...found.items, ...added] : [...added, ...found.items] }
          : undefined
      )
      // The workflow has a list where the source may have `needs: a`, which then has to become a list too.
      const beside = previous ?? next
      const asList =
        beside?.kind === 'scalar' &&
        editOf(beside, found => ({
          ...sequence([{ ...found, comment: undefined }, ...added], found.span),
          flow: true
        }))
      return [
        previous && editOfListWith(previous, (items, at) => items.toSpliced(at + 1, 0, ...added)),
        next && editOfListWith(next, (items, at) => items.toSpliced(at, 0, ...added)),
        previous && next ? undefined : atEnd,
        (difference.path.at(-1) === 'needs' && asList) || undefined
      ].flatMap(edit => (edit ? [[edit]] : []))
    }
  }
}
