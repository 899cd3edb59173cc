import { isComputed } from '../../expressions/embedded.js'
import { listOf, quote } from '../../text/text.js'
import { stepsOf } from '../../workflow/steps.js'
import { asScalar, find, get, textOf } from '../../yaml/tree.js'
import type { PartRule } from '../subject.js'
import { hostedSystemOf } from './runner-label.js'

const SHELLS = ['bash', 'sh', 'pwsh', 'powershell', 'cmd', 'python']
const ONLY_ON_WINDOWS = ['cmd', 'powershell']

export const unknownShells: PartRule = ({ job, body }, { root }, report) => {
  const system = hostedSystemOf(body)
  const inherits =
    !get(body, 'defaults', 'run', 'shell') &&
    stepsOf(body).some(step => find(step, 'run') && !find(step, 'shell') && !find(step, 'if'))
  for (const holder of [get(inherits ? root : body, 'defaults', 'run'), ...stepsOf(body)]) {
    const shell = asScalar(get(holder, 'shell'))
    const name = shell ? textOf(shell).trim() : ''
    if (!shell || name === '' || name.includes('{0}') || isComputed(shell)) continue
    // With arguments, even a built-in shell needs the place of the script.
    if (!SHELLS.includes(name.toLowerCase()))
      report({
        code: 'unknown-shell',
        at: shell.span,
        message: `${quote(name)} is not a built-in shell, and has no {0} to stand for the script's path`,
        hint: `write ${quote(`${name} {0}`)}, or use one of ${listOf(SHELLS, 'or')}`
      })
    else if (
      system &&
      system !== 'windows' &&
      ONLY_ON_WINDOWS.includes(name.toLowerCase()) &&
      !find(holder, 'if')
    )
      report({
        code: 'unknown-shell',
        at: shell.span,
        message: `only Windows has ${quote(name)}, and job ${quote(job?.id ?? '')} runs on ${system}`,
        hint: 'use pwsh or bash'
      })
  }
}
