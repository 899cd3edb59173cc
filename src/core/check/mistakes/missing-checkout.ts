import { quote } from '../../text/text.js'
import { actionUsedBy } from '../../workflow/local.js'
import { stepsOf } from '../../workflow/steps.js'
import { actionOf, useIn } from '../../workflow/uses.js'
import { asText, get, lookUp, type Node } from '../../yaml/tree.js'
import { directiveAt } from '../causes.js'
import type { PartRule } from '../subject.js'
import { writtenStepsOf } from '../written-steps.js'

const actionIn = (step: Node): string => {
  const use = useIn(step)
  return use ? actionOf(use) : ''
}

const isCheckout = (step: Node): boolean => actionIn(step) === 'actions/checkout'

/**
 * Whether a step may put a local action into the workspace.
 * @param ordinary The actions that the job had beside a checkout, which therefore make none themselves.
 */
function mayBring(action: string, step: Node, ordinary: ReadonlySet<string>): boolean {
  if (isCheckout(step)) {
    const folder = asText(lookUp(get(step, 'with'), 'path')?.value)?.replace(/^\.(\/|$)|\/$/g, '') ?? ''
    return folder === '' || folder.includes('${{') || `${action}/`.startsWith(`./${folder.toLowerCase()}/`)
  }
  const name = actionIn(step)
  if (name === '') return /\b(git|gh|tar|unzip|cp|mv|ln|rsync|mkdir)\b/.test(asText(get(step, 'run')) ?? '')
  return /checkout|clone|download/.test(name) || !(name.startsWith('actions/setup-') || ordinary.has(name))
}

/** `uses: ./path` is read from the workspace, which is empty until a step checks the repository out. */
export const missingCheckouts: PartRule = ({ job, body }, { files }, report) => {
  const steps = stepsOf(body)
  const local = steps.find(step => actionIn(step).startsWith('./'))
  const uses = get(local, 'uses')
  if (!job || !local || !uses) return
  // A job that never had a checkout may count on a runner of its own that keeps the workspace.
  const checkout = writtenStepsOf(job).find(isCheckout)
  const startsEmpty = /^(ubuntu|windows|macos)-/.test(asText(get(body, 'runs-on')) ?? '')
  if (!checkout && !startsEmpty && uses.span.file === job.source.file) return
  // An action that is not in the repository gets another warning, or is put there by an earlier step.
  if (!checkout && actionUsedBy(local, [local], files).state === 'missing') return
  const original = stepsOf(job.original)
  const ordinary = new Set(original.some(isCheckout) ? original.map(actionIn) : [])
  if (steps.slice(0, steps.indexOf(local)).some(step => mayBring(actionIn(local), step, ordinary))) return
  const change = directiveAt(job, 'steps')
  report({
    code: 'local-file',
    at: change ?? get(checkout, 'enabled')?.span ?? uses.span,
    message: `job ${quote(job.id)} uses the local action ${quote(asText(uses) ?? '')} before any step has checked it out`,
    related: [
      ...((change ?? get(checkout, 'enabled'))
        ? [{ at: uses.span, message: 'the action is used here' }]
        : []),
      ...(checkout
        ? [{ at: checkout.span, message: 'this checkout does not provide the action in time' }]
        : [])
    ],
    hint: 'put a step with actions/checkout before the local action, or remove the local action too'
  })
}
