import type { Report } from '../diagnostics/problem.js'
import {
  entriesOf,
  find,
  get,
  isNull,
  scalarsOf,
  textOf,
  type Entry,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import { checkId } from './ids.js'
import { choice } from './shape.js'

export type InputType = 'string' | 'number' | 'boolean' | 'array'

/** A package's declaration of an input. */
export interface Input {
  readonly name: string
  readonly key: Scalar
  /** Absent when the declaration is in error. */
  readonly type: InputType | undefined
  readonly default: Entry | undefined
  readonly options: readonly Scalar[]
}

export function readInputs(node: Node | undefined, report: Report): Input[] {
  return entriesOf(node).map(({ key, value }) => {
    const written = get(value, 'type')
    const isSound = checkId('input name', key, report) && (isNull(value) || value.kind === 'mapping')
    const type = written ? choice<InputType>(written, 'string', 'number', 'boolean', 'array') : 'string'
    const options = scalarsOf(get(value, 'options'))
    return {
      name: textOf(key),
      key,
      type: isSound ? type : undefined,
      default: find(value, 'default'),
      options
    }
  })
}
