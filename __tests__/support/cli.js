import { parse } from 'yaml'
import { main } from '../../src/cli/main.js'
import { environment } from './processes.js'
import { ACTION_FILE, pipeline } from './scratch.js'

/** Runs the CLI from its sources, in this process. */
export async function cli(folder, args, { cwd = '', env = {}, isTTY = false } = {}) {
  const printed = { stdout: '', stderr: '' }
  const stream = name => ({ isTTY, write: text => (printed[name] += text) })
  const terminal = {
    stdout: stream('stdout'),
    stderr: stream('stderr'),
    env: environment(env),
    cwd: () => folder.path(cwd)
  }
  const status = await main(typeof args === 'string' ? args.split(' ') : args, terminal)
  return { status, ...printed }
}

/** A diagnostic in brief: its place and code, after `warning` if it is one. */
export const brief = ({ level, file, line, code }) =>
  [level === 'warning' && level, [file, line].filter(Boolean).join(':'), code].filter(Boolean).join(' ')

export async function json(folder, args, options) {
  const words = typeof args === 'string' ? args.split(' ') : args
  const { status, stdout } = await cli(folder, [...words, '--format', 'json'], options)
  const document = JSON.parse(stdout)
  return { status, ...document, problems: document.diagnostics.map(brief) }
}

/** A dry run over `files`, as `pipeline` lays them out. */
export async function assemble(files, ...flags) {
  const result = await json(pipeline(files), ['generate', '--dry-run', ...flags])
  const text = result.workflows[0]?.content
  const workflow = text && parse(text)
  return { ...result, text, workflow, jobs: workflow?.jobs }
}

/** A package `a` whose job `build--a--x` has these lines, from line 5 on. */
export const withJob = lines => ({
  'pkg_a.yml': `id: a\nhooks:\n  build:\n    x:\n${lines.replace(/(?<=^|\n)(?=[^\n])/g, '      ')}\n`
})

/** The same, with these steps from line 7 on. */
export const withSteps = (...steps) =>
  withJob(`runs-on: linux\nsteps:\n${steps.map(step => `  - ${step.replaceAll('\n', '\n    ')}`).join('\n')}`)

/** The codes that a step, or a list of them, raises. */
export async function codesOf(step, { job = {}, root = {} } = {}) {
  const { diagnostics } = await assemble({
    'configuration.yml': JSON.stringify({
      version: 1,
      on: 'push',
      permissions: {},
      stages: ['s'],
      project: 'project.yml',
      ...root
    }),
    'tool/action.yml': ACTION_FILE,
    'project.yml': JSON.stringify({
      hooks: { s: { j: { 'runs-on': 'ubuntu-latest', steps: [step].flat(), ...job } } }
    })
  })
  return diagnostics.map(({ code }) => code)
}
