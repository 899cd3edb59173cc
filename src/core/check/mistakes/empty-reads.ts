import { hasFailedChange, isBroken } from '../../assemble/expand/declare.js'
import type { Job } from '../../assemble/link/pipeline.js'
import type { Code } from '../../diagnostics/codes.js'
import { didYouMean, nearest } from '../../diagnostics/suggest.js'
import type { Absence } from '../../expressions/analysis.js'
import { kindInWords, type Type } from '../../expressions/types.js'
import { declarersOf } from '../../sources/sources.js'
import type { Span } from '../../text/source-file.js'
import { clip, listOf, quote } from '../../text/text.js'
import { matrixOf, matrixType } from '../../workflow/matrix.js'
import { outputsType } from '../../workflow/scope.js'
import { stepsOf } from '../../workflow/steps.js'
import { asText, find, get, nameOf, type Node } from '../../yaml/tree.js'
import { causesOf, directiveAt } from '../causes.js'
import type { Part, PartRule, Subject } from '../subject.js'

interface Finding {
  readonly code: Code

  readonly fault: string
  readonly hint?: string
  /** The job and its key that would have to give it. */
  readonly giver?: readonly [Job, string]
  /** Whether that job gave it before a directive changed it. */
  readonly wasThere?: boolean
}

const has = (type: Type, name: string): boolean =>
  type.kind === 'object' && type.member(name.toLowerCase()) !== undefined

const hasStep = (body: Node, id: string): boolean =>
  stepsOf(body).some(step => asText(get(step, 'id'))?.toLowerCase() === id.toLowerCase())

function missingStep(name: string, job: Job): Finding {
  if (hasStep(job.body, name))
    return {
      code: 'step-unavailable',
      fault: `the step ${quote(name)} has not run yet at this point`,
      hint: 'read the value in a later step, or move that step up',
      giver: [job, 'steps']
    }
  const wasThere = hasStep(job.original, name)
  return {
    code: 'step-unavailable',
    fault: `job ${quote(job.id)} has no step with the id ${quote(name)}`,
    hint: wasThere ? `give the step that replaces it "id: ${name}" and the same outputs` : undefined,
    giver: [job, 'steps'],
    wasThere
  }
}

function missingInput(name: string, at: Span, { sources }: Subject): Finding {
  const isOwn = declarersOf(sources).some(
    ({ file, inputs }) => file === at.file && inputs.some(input => input.name === name)
  )
  return {
    code: 'input-unavailable',
    fault: `no trigger of the workflow has an input ${quote(name)}`,
    hint: isOwn ? `for the input of this file, write $[[ inputs.${name} ]]` : undefined
  }
}

function findingOf({ path, owner }: Absence, at: Span, { job }: Part, subject: Subject): Finding | undefined {
  const name = path.at(-1) ?? ''
  const holder = path.slice(0, -1).join('.')
  const [context, id, property] = holder.toLowerCase().split('.')
  if (owner.kind !== 'object')
    return {
      code: 'unknown-property',
      fault: `${holder} is ${kindInWords(owner.kind)}`,
      hint:
        owner.kind === 'string'
          ? `if it holds JSON, write fromJSON(${holder})`
          : 'remove this last key from the expression'
    }
  if (context === 'steps' && job && path.length === 2) return missingStep(name, job)
  if (context === 'inputs' || holder.toLowerCase() === 'github.event.inputs')
    return missingInput(name, at, subject)
  if (context === 'matrix' && job) {
    const fault = matrixOf(job.body)
      ? `${id ? holder : `the matrix of job ${quote(job.id)}`} has no ${quote(name)}`
      : `job ${quote(job.id)} has no matrix`
    const before = path
      .slice(1)
      .reduce<Type | undefined>(
        (type, key) => (type?.kind === 'object' ? type.member(key.toLowerCase()) : undefined),
        matrixType(job.original)
      )
    return { code: 'matrix-unavailable', fault, giver: [job, 'strategy'], wasThere: before !== undefined }
  }
  if (property !== 'outputs' || context === 'github') {
    const isOutput = path.length === 3 && has(owner, 'outputs') && !nearest(name, owner.names())
    const hint = isOutput ? `for an output, write ${holder}.outputs.${name}` : undefined
    return { code: 'unknown-property', fault: `${holder} has no ${quote(name)}`, hint }
  }

  const other = context === 'steps' ? undefined : subject.jobNamed(id)
  if (!other)
    return {
      code: 'output-unavailable',
      fault: `${id === '*' ? 'none of those steps has an' : "that step's action has no"} output ${quote(name)}`
    }
  const isReachable = context === 'jobs' || job?.needs.some(need => need.id === other.id)
  if (
    isBroken(other) ||
    hasFailedChange(other) ||
    !isReachable ||
    other.body.entries.some(member => nameOf(member) !== 'outputs' && nearest(nameOf(member), ['outputs']))
  )
    return undefined
  return {
    code: 'output-unavailable',
    fault: `job ${quote(other.id)} has no output ${quote(name)}`,
    giver: [other, find(other.body, 'uses') ? 'uses' : 'outputs'],
    wasThere: has(outputsType(other.original, subject.files), name)
  }
}

/** Reads that can never have a value. Where a directive took that value away, it is the place to mend. */
export const emptyReads: PartRule = (part, subject, report) => {
  for (const { absences, at: placeOfWord } of part.expressions)
    for (const absence of absences) {
      const { path, word, owner } = absence
      const at = placeOfWord(word)
      const finding = findingOf(absence, at, part, subject)
      if (!finding) continue
      const { code, fault, giver, wasThere } = finding
      const names = owner.kind === 'object' ? owner.names() : []
      const hint =
        finding.hint ??
        didYouMean(word.text, names) ??
        `${code === 'unknown-property' ? 'correct the name' : 'declare the name, or remove it from the expression'}${names.length > 0 ? `; there ${names.length > 1 ? 'are' : 'is only'} ${listOf(names)}` : ''}`
      const change = wasThere && giver ? directiveAt(...giver) : undefined
      const read = clip(path.join('.'), 200)
      if (change)
        report({
          code,
          at: change,
          message: `after this change, ${fault}, but the workflow still reads ${read}`,
          related: [{ at, message: 'this is now always empty' }],
          hint: finding.hint ?? `keep ${quote(word.text)}, or also change the expression that reads it`
        })
      else
        report({
          code,
          at,
          message: `${read} is always empty: ${fault}`,
          related: giver && causesOf(...giver, at),
          hint
        })
    }
}
