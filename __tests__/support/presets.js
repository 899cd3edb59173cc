import { parse } from 'yaml'
import { json } from './cli.js'
import { JOB, repository } from './scratch.js'

export const MANIFEST = '.github/pipelines.yml'

/** A base with these jobs on line 3, and more root keys from line 4 on. */
export const baseWith = (jobs = `unit: {${JOB}}`, more = '') =>
  `on: push\npermissions: {}\njobs: {${jobs}}\n${more}\n`

/**
 * A repository whose manifest extends a preset, which lists `ci.yml`.
 * @param entry The keys of the preset's entry, on its line 3.
 * @param preset The rest of the preset, from line 4 on.
 * @param own The rest of the manifest, from line 4 on.
 */
export const withPreset = ({ base = baseWith(), entry = '', preset = '', own = '', files = {} }) =>
  repository({
    'lib/ci.yml': base,
    'lib/preset.yml': `version: 1\nworkflows:\n  ci.yml: {${entry}}\n${preset}\n`,
    [MANIFEST]: `version: 1\nfrom: ./lib\nextends: preset.yml\n${own}\n`,
    ...files
  })

/** A dry run. `problems` has short file names, and leaves out the warnings that actions are not pinned. */
export async function dryRun(folder, options) {
  const result = await json(folder, 'generate --dry-run', options)
  const byName = Object.fromEntries(
    result.workflows.flatMap(({ path, content }) =>
      content ? [[path.split('/').at(-1), parse(content)]] : []
    )
  )
  const problems = result.problems
    .filter(problem => !problem.endsWith('unpinned-action'))
    .map(problem => problem.replace(MANIFEST, 'manifest').replace(/lib\/(\S+)\.yml/, '$1'))
  return { ...result, problems, byName, workflow: byName['ci.yml'], jobs: byName['ci.yml']?.jobs }
}

export const assembled = sources => dryRun(withPreset(sources))
