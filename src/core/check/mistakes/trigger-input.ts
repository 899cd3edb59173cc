import { reporterOf } from '../../diagnostics/problem.js'
import { suggest } from '../../diagnostics/suggest.js'
import { isComputed } from '../../expressions/embedded.js'
import { BOOLEAN, NUMBER } from '../../expressions/types.js'
import { uniqueBy } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { triggerOf } from '../../workflow/root.js'
import { declaredType } from '../../workflow/scope.js'
import { brief } from '../../yaml/brief.js'
import {
  asScalar,
  entriesOf,
  find,
  get,
  isTrue,
  itemsOf,
  nameOf,
  textOf,
  type Entry
} from '../../yaml/tree.js'
import type { PartRule } from '../subject.js'

export const triggerInputs: PartRule = ({ job, body }, _, report) => {
  const tell = reporterOf('trigger-input', report)
  const inputsOf = (event: string): readonly Entry[] =>
    job ? [] : entriesOf(get(triggerOf(body, event)?.value, 'inputs'))

  for (const input of inputsOf('workflow_dispatch')) {
    const preset = asScalar(get(input.value, 'default'))
    const options = uniqueBy(itemsOf(get(input.value, 'options')), brief, repeat =>
      tell(repeat, `the option ${quote(brief(repeat))} is listed twice`, 'remove one of the two')
    ).map(brief)
    if (
      preset &&
      declaredType(input.value) === BOOLEAN &&
      !isComputed(preset) &&
      !/^(true|false|)$/i.test(textOf(preset))
    )
      tell(
        preset,
        `${quote(nameOf(input))} is a boolean, and its default is neither true nor false`,
        'write true or false, or change the input\'s "type"'
      )
    if (preset && options.length > 0 && textOf(preset) !== '' && !options.includes(textOf(preset)))
      tell(
        preset,
        `the default of ${quote(nameOf(input))} is not among its options`,
        suggest(textOf(preset), options, 'its options are')
      )
  }
  for (const input of [...inputsOf('workflow_dispatch'), ...inputsOf('workflow_call')]) {
    const preset = asScalar(get(input.value, 'default'))
    if (
      preset &&
      declaredType(input.value) === NUMBER &&
      !isComputed(preset) &&
      Number.isNaN(Number(preset.value))
    )
      tell(
        preset,
        `${quote(nameOf(input))} is a number, and its default is not a number`,
        'write a number, or change the input\'s "type"'
      )
  }
  for (const input of inputsOf('workflow_call')) {
    const preset = find(input.value, 'default')
    if (preset && isTrue(get(input.value, 'required')))
      tell(
        preset.key,
        `${quote(nameOf(input))} is required, so this default is never used`,
        'remove either the default or "required"'
      )
  }
}
