import { stepsOf } from '../../workflow/steps.js'
import { locate } from '../../yaml/locate.js'
import { asScalar, get, lookUp, textOf } from '../../yaml/tree.js'
import type { PartRule } from '../subject.js'

const FILES: Readonly<Record<string, string>> = {
  'set-env': 'echo "<name>=<value>" >> "$GITHUB_ENV"',
  'add-path': 'echo "<folder>" >> "$GITHUB_PATH"',
  'set-output': 'echo "<name>=<value>" >> "$GITHUB_OUTPUT"',
  'save-state': 'echo "<name>=<value>" >> "$GITHUB_STATE"'
}

/** Only where a script prints one: it may also search for them. */
const PRINTED =
  /(?<=\b(?:echo|printf|print|puts|Write-Host|Write-Output|console\.log)[ (]{1,3}(?:-\w{1,3} )?f?["'`]?)::(set-env|set-output|save-state|add-path)(?= +name=|::)/gi

export const workflowCommands: PartRule = ({ body }, { root }, report) => {
  for (const step of stepsOf(body)) {
    const script = asScalar(get(step, 'run'))
    if (!script || !textOf(script).includes('::')) continue
    const text = textOf(script)
    for (const { 0: whole, 1: given = '', index } of text.matchAll(PRINTED)) {
      const name = given.toLowerCase()
      const isDisabled = name === 'set-env' || name === 'add-path'
      const isAllowed = [step, body, root].some(holder =>
        lookUp(get(holder, 'env'), 'ACTIONS_ALLOW_UNSECURE_COMMANDS')
      )
      if (/^\s*#/.test(text.slice(text.lastIndexOf('\n', index) + 1, index))) continue
      report({
        code: isDisabled && !isAllowed ? 'disabled-command' : 'deprecated-command',
        at: locate(script, index, index + whole.length),
        message:
          isDisabled && !isAllowed
            ? `the command ${name} is disabled, and fails the step`
            : `the command ${name} is deprecated`,
        hint: `write ${FILES[name] ?? ''}`
      })
    }
  }
}
