import { noting, Refusal, type Problem, type Report } from '../../../diagnostics/problem.js'
import { isCondition } from '../../../expressions/embedded.js'
import { readsOf } from '../../../expressions/reads.js'
import { memoized } from '../../../text/collections.js'
import {
  MAX_EXPRESSION_LENGTH,
  MAX_PATHS_BYTES,
  MAX_PATTERN_LENGTH,
  MAX_PATTERNS
} from '../../../text/limits.js'
import type { Span } from '../../../text/source-file.js'
import { byCodePoint, digits, quote } from '../../../text/text.js'
import { deadPattern, patternFault } from '../../../workflow/filter-patterns.js'
import type { LocalFiles } from '../../../workflow/local.js'
import { misleadingPath } from '../../../workflow/misleading-paths.js'
import {
  asText,
  describe,
  eachScalar,
  find,
  get,
  omit,
  oneOrMany,
  textOf,
  type Node
} from '../../../yaml/tree.js'
import type { Ancestry } from '../ancestry.js'
import { requiredBy, type Filter, type ResolvedJob, type Selection } from '../pipeline.js'

function faultOf(item: Node): Pick<Problem, 'code' | 'message' | 'hint'> | undefined {
  const [code, text] = ['invalid-paths', asText(item)] as const
  if (!text)
    return {
      code,
      message: `an entry of "paths" must be a pattern, but is ${text === '' ? 'empty' : describe(item)}`,
      hint: "write paths: [src/**, '!**.md']"
    }
  if (text.length > MAX_PATTERN_LENGTH)
    return {
      code: 'limit',
      message: `this pattern is longer than ${digits(MAX_PATTERN_LENGTH)} characters`,
      hint: 'shorten the pattern with **'
    }
  const found = /\p{Cc}|\p{Surrogate}/u.test(text)
    ? {
        fault: 'it has a line break or another control character',
        hint: 'give each pattern an entry of its own'
      }
    : patternFault(text)
  return (
    found && {
      code,
      message: `${quote(text)} is not a valid filter pattern: ${found.fault}`,
      hint: found.hint
    }
  )
}

const leavesOutNothing = (text: string): Pick<Problem, 'message' | 'hint'> => ({
  message: `${quote(text)} leaves nothing out, since the last pattern that matches a file decides`,
  hint: 'move it after the patterns that match those files'
})

/** A list of `paths` is checked here, not by the schema, since an input may give it. An empty list is no filter. */
function patternsIn(list: Node, files: LocalFiles, report: Report): string[] {
  const items = oneOrMany(list)
  const { problems, note } = noting(report)
  if (items.length > MAX_PATTERNS)
    throw new Refusal({
      code: 'limit',
      at: list.span,
      message: `one "paths" has more than ${MAX_PATTERNS} patterns`,
      hint: 'combine some patterns with *'
    })
  const patterns = items.map(item => asText(item) ?? '')
  const firstTaking = patterns.findIndex(text => !text.startsWith('!'))
  for (const [index, item] of items.entries()) {
    const [fault, text = ''] = [faultOf(item), patterns[index]]
    const isFolder = (): boolean =>
      !fault && !/[*?+[\\]|\.\./.test(text) && files.isFolder(text.replace(/^!/, ''))
    const [dead, hint = ''] =
      deadPattern(text, 'paths') ??
      (isFolder() ? ['it is a folder, and only files are matched', `write ${quote(`${text}/**`)}`] : [])
    if (fault) note({ ...fault, at: item.span })
    else if (dead)
      report({ code: 'dead-trigger', at: item.span, message: `${quote(text)} never matches: ${dead}`, hint })
    else {
      const doubt = misleadingPath(text, files) ?? (index < firstTaking ? leavesOutNothing(text) : undefined)
      if (doubt) report({ code: 'paths-pattern', at: item.span, ...doubt })
    }
  }
  if (problems.length === 0 && patterns.length > 0 && patterns.every(text => text.startsWith('!')))
    note({
      code: 'invalid-paths',
      at: list.span,
      message: 'this "paths" has only patterns that start with "!", so it matches no file',
      hint: "put '**' first"
    })
  return problems.length > 0 ? [] : patterns
}

function ownFilters(
  jobs: readonly ResolvedJob[],
  files: LocalFiles,
  report: Report
): Map<string, Omit<Selection, 'along'>> {
  const [byText, names] = [new Map<string, Filter>(), new Set<string>()]
  let bytes = 0
  const read = memoized((list: Node) => patternsIn(list, files, report))
  const filterFor = (job: ResolvedJob, list: Node): Filter => {
    const text = read(list).join('\n')
    const known = byText.get(text)
    if (known) return known
    const wanted =
      job.package?.paths.includes(list) && /^[a-z_]/.test(job.package.id) ? job.package.id : job.id
    let name = wanted
    for (let count = 2; names.has(name.toLowerCase()); count++) name = `${wanted}-${count}`
    names.add(name.toLowerCase())
    bytes += Buffer.byteLength(name + text) + 3 * read(list).length
    if (bytes > MAX_PATHS_BYTES)
      throw new Refusal({
        code: 'limit',
        at: list.span,
        message: `the workflow's "paths" come to more than ${digits(MAX_PATHS_BYTES)} bytes`,
        hint: 'give jobs the same list where they can share one, or split the workflow'
      })
    const filter = { name, patterns: read(list) }
    byText.set(text, filter)
    return filter
  }
  return new Map(
    jobs.flatMap(job => {
      const list = get(job.body, 'paths')
      return list && read(list).length > 0
        ? [[job.id, { own: filterFor(job, list), at: list.span }] as const]
        : []
    })
  )
}

/** The jobs that must succeed before one, and those whose outputs it may read without naming them so. */
function broughtBy(job: ResolvedJob): string[] {
  const read = new Set<string>()
  eachScalar(job.body, (value, path) => {
    for (const { context, names } of readsOf('needs', textOf(value), isCondition(path))) {
      if (names.length === 1) read.add(names[0]?.text.toLowerCase() ?? '')
      else if (/^\s*\.\s*\*\s*\.\s*outputs/i.test(textOf(value).slice(context.end))) read.add('*')
    }
  })
  return [
    ...requiredBy(job),
    ...job.needs.flatMap(({ id }) => (read.has('*') || read.has(id.toLowerCase()) ? id : []))
  ]
}

/** Takes `paths` out of the jobs' bodies. A job that matches brings along all that must succeed before it. */
export function withSelections(
  jobs: readonly ResolvedJob[],
  ancestry: Ancestry,
  files: LocalFiles,
  report: Report
): readonly ResolvedJob[] {
  if (!jobs.some(({ body }) => find(body, 'paths'))) return jobs
  const own = ownFilters(jobs, files, report)
  const along = new Map(jobs.map(({ id }) => [id, new Map<Filter, string>()]))
  for (const job of ancestry.sorted(jobs).reverse()) {
    const filter = own.get(job.id)?.own
    const passed = [...(filter ? [[filter, job.id] as const] : []), ...(along.get(job.id) ?? [])]
    for (const id of passed.length > 0 ? broughtBy(job) : []) {
      const theirs = along.get(id)
      for (const [one, by] of passed)
        if (theirs && !theirs.has(one) && one !== own.get(id)?.own) theirs.set(one, by)
      // Each takes over 40 characters of an `if`, so this also bounds the work.
      if (theirs && theirs.size * 40 > MAX_EXPRESSION_LENGTH)
        throw tooManyFilters(id, own.get(id)?.at ?? job.key.span)
    }
  }
  return jobs.map(job => {
    const selection = own.get(job.id)
    const others = [...(along.get(job.id) ?? [])].sort(([a], [b]) => byCodePoint(a.name, b.name))
    return {
      ...job,
      body: omit(job.body, 'paths'),
      selection: selection && { ...selection, along: new Map(others) }
    }
  })
}

export const tooManyFilters = (id: string, at: Span): Refusal =>
  new Refusal({
    code: 'limit',
    at,
    message: `job ${quote(id)} is needed by jobs with so many different "paths" that its condition does not fit into one expression`,
    hint: 'give those jobs fewer different "paths", or take this job out of their "needs"'
  })
