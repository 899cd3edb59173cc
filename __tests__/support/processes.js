import { spawn } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { parse } from 'yaml'
import { PROJECT, temporaryFolder } from './scratch.js'

export const NODE_24 = path.join(
  PROJECT,
  'node_modules/node/bin',
  process.platform === 'win32' ? 'node.exe' : 'node'
)

/** npm puts the Node 24 of node_modules first on the PATH, but also says which Node it runs on itself. */
export const NODES = [
  ["this machine's Node", process.env.npm_node_execpath ?? process.execPath],
  ['Node 24', NODE_24]
]

export const CLI = path.join(
  PROJECT,
  JSON.parse(fs.readFileSync(path.join(PROJECT, 'package.json'))).bin['gh-ci-assembler']
)
export const ACTION = parse(fs.readFileSync(path.join(PROJECT, 'action.yml'), 'utf8'))

/** Nothing listens here, so a process that reaches for GitHub without a fake fails. */
const NOWHERE = 'http://127.0.0.1:9'

export const environment = more => ({
  PATH: process.env.PATH,
  SystemRoot: process.env.SystemRoot,
  GITHUB_API_URL: NOWHERE,
  GITHUB_SERVER_URL: NOWHERE,
  ...more
})

/** The suites start the same bundles a thousand times, and Node 24 can keep what it compiled of them. */
const COMPILED = { NODE_COMPILE_CACHE: path.join(PROJECT, 'node_modules/.cache/compiled') }

export function start(program, args, { cwd, env, ...options } = {}) {
  const child = spawn(program, args, { cwd, env: environment({ ...COMPILED, ...env }), ...options })
  const running = { child, stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr'])
    child[name]?.setEncoding('utf8').on('data', text => (running[name] += text))
  running.ended = new Promise((resolve, reject) => {
    child.on('error', reject)
    child.on('close', status => resolve({ status, stdout: running.stdout, stderr: running.stderr }))
  })
  return running
}

export const runCli = (folder, args, { node = NODE_24, env, flags = [] } = {}) =>
  start(node, [...flags, CLI, ...args], { cwd: folder.root, env }).ended

/** The commands that the runner would obey in a log, and the lines that it would only show. */
export function readLog(log) {
  const commands = []
  const shown = []
  let resume
  for (const line of log.split(/\r\n|\r|\n/)) {
    const match = /^\s*::([\w-]+)(?: (.*?))?::(.*)/.exec(line) ?? /##\[([\w-]+)(?: (.*?))?\](.*)/.exec(line)
    const [, name, properties = '', data] = match ?? []
    if (resume && name === resume) resume = undefined
    else if (resume || !name) shown.push(line)
    else if (name === 'stop-commands') resume = data
    else {
      const pairs = properties
        .split(',')
        .filter(Boolean)
        .map(pair => pair.split('=').map(decodeURIComponent))
      commands.push({ command: name, ...Object.fromEntries(pairs), message: decodeURIComponent(data) })
    }
  }
  expect(resume).toBeUndefined()
  return { commands, log: shown.join('\n') }
}

/** Starts the bundled Action as the runner does: defaults filled in, and files for outputs and the summary. */
export function startAction(folder, inputs = {}, { node = NODE_24, env, from = PROJECT, flags = [] } = {}) {
  const runner = temporaryFolder()
  const files = {
    GITHUB_OUTPUT: path.join(runner, 'output'),
    GITHUB_STEP_SUMMARY: path.join(runner, 'summary')
  }
  for (const file of Object.values(files)) fs.writeFileSync(file, '')
  expect(Object.keys(ACTION.inputs)).toEqual(expect.arrayContaining(Object.keys(inputs)))
  const variables = Object.entries(ACTION.inputs).map(([name, { default: preset = '' }]) => [
    `INPUT_${name.toUpperCase()}`,
    String(inputs[name] ?? (preset.includes('${{') ? '' : preset))
  ])
  const { child, ended } = start(node, [...flags, path.join(from, ACTION.runs.main)], {
    cwd: folder.root,
    env: {
      ...files,
      ...Object.fromEntries(variables),
      GITHUB_ACTIONS: 'true',
      GITHUB_WORKSPACE: folder.root,
      RUNNER_TEMP: runner,
      ...env
    }
  })
  const result = ended.then(ending => {
    const written = fs.readFileSync(files.GITHUB_OUTPUT, 'utf8').replaceAll('\r\n', '\n')
    const outputs = [...written.matchAll(/^(.+)<<(.+)\n([^]*?)\n\2$/gm)].map(([, name, , value]) => [
      name,
      value
    ])
    const summary = fs.readFileSync(files.GITHUB_STEP_SUMMARY, 'utf8')
    return {
      ...ending,
      ...readLog(ending.stdout + ending.stderr),
      outputs: Object.fromEntries(outputs),
      summary
    }
  })
  return { child, result }
}

export const runAction = (...args) => startAction(...args).result

/** Waits for something that another process is to do. */
export async function until(condition) {
  for (let tries = 0; tries < 1200 && !condition(); tries++)
    await new Promise(resolve => setTimeout(resolve, 50))
  expect(condition()).toBe(true)
}
