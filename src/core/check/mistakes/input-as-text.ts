import { REFERENCES } from '../../sources/inputs.js'
import { declarersOf } from '../../sources/sources.js'
import { memoized } from '../../text/collections.js'
import { isFromInput } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { locate } from '../../yaml/locate.js'
import { eachScalar, textOf } from '../../yaml/tree.js'
import type { PartRule, Subject } from '../subject.js'

const inputNamesOf = memoized(
  (sources: Subject['sources']) =>
    new Set(declarersOf(sources).flatMap(({ inputs }) => inputs.map(({ name }) => name)))
)

/** Only a file's own text reads its inputs, and only once. Elsewhere a reference is plain text, which is seldom meant. */
export const inputsAsText: PartRule = ({ body }, { sources }, report) => {
  const names = inputNamesOf(sources)
  if (names.size === 0) return
  eachScalar(body, node => {
    if (!textOf(node).includes('$[[')) return
    for (const { 0: reference, 1: name, index } of textOf(node).matchAll(REFERENCES)) {
      const at = locate(node, index, index + reference.length)
      const isValue = isFromInput(at)
      if (names.has(name ?? ''))
        report({
          code: 'input-as-text',
          at,
          message: `${quote(reference)} is not replaced here, and stays plain text: ${isValue ? "an input's value cannot read another input" : 'only the file or the fragment that declares an input can read it'}`,
          hint: isValue
            ? 'write the value, or read both inputs where they are used'
            : 'write the value, or share it through a YAML anchor'
        })
    }
  })
}
