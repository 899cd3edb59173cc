import { parse } from 'yaml'
import { json } from './cli.js'
import { repository } from './scratch.js'

/** The root keys that a base needs. They take two lines. */
export const HEAD = 'on: push\npermissions: {contents: read}\n'

/**
 * A dry run in a repository that takes `ci.yml` from a local library.
 * @param library The library's files, by their names without `.yml`.
 * @param entry The keys of the manifest's entry, which stand on line 4.
 * @param root The manifest's other root keys, from line 5 on.
 */
export async function follow(library, entry = '', root = '', files = {}) {
  const folder = repository({
    ...Object.fromEntries(Object.entries(library).map(([name, text]) => [`lib/${name}.yml`, text])),
    '.github/pipelines.yml': `version: 1\nfrom: ./lib\nworkflows:\n  ci.yml: {${entry}}\n${root}\n`,
    ...files
  })
  const result = await json(folder, 'generate --dry-run')
  const text = result.workflows[0]?.content
  const workflow = text && parse(text)
  const problems = result.problems.map(problem => problem.replace('.github/pipelines.yml', 'manifest'))
  return { ...result, problems, workflow, jobs: workflow?.jobs }
}
