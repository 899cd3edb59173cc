// Runs the generated job that finds the changed files: a checkout as actions/checkout makes it, and then its script.
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { assemble } from './cli.js'
import { GIT_ENV, gitInit } from './git.js'
import { bare, evaluate } from './runner.js'
import { temporaryFolder } from './scratch.js'

/** The job for a workflow whose jobs have these `paths`, by id. */
export async function finderFor(filters) {
  const jobs = Object.entries(filters).map(([id, paths]) => [
    id,
    { paths, 'runs-on': 'x', steps: [{ run: 'x' }] }
  ])
  const configuration = { version: 1, on: 'push', permissions: {}, jobs: Object.fromEntries(jobs) }
  const result = await assemble({ 'configuration.yml': JSON.stringify(configuration) })
  expect(result.status).toBe(0)
  return result.jobs['changed-paths']
}

export function server(...flags) {
  const repository = gitInit(temporaryFolder(), ...flags)
  repository.git('config', 'uploadpack.allowFilter', 'true')
  return repository
}

function checkOut(workspace, origin, sha, inputs, isFull) {
  const folder = path.join(workspace, inputs.path)
  fs.mkdirSync(folder)
  const clone = gitInit(folder, `--object-format=${sha.length === 64 ? 'sha256' : 'sha1'}`)
  clone.git('remote', 'add', 'origin', pathToFileURL(origin.root).href)
  clone.git(
    'fetch',
    '--quiet',
    ...(isFull ? [] : [`--filter=${inputs.filter}`, `--depth=${inputs['fetch-depth']}`]),
    'origin',
    sha
  )
  clone.git('sparse-checkout', 'set', inputs['sparse-checkout'])
  clone.git('checkout', '--quiet', '--detach', sha)
  return clone
}

const which = name => spawnSync('bash', ['-c', `command -v ${name}`], { encoding: 'utf8' }).stdout.trim()

/** A search path with git alone, so that the script can use nothing else. */
function gitAlone() {
  if (process.platform === 'win32') return process.env.PATH
  const folder = temporaryFolder()
  fs.symlinkSync(which('git'), path.join(folder, 'git'))
  return folder
}

/** @returns The names of the filters whose jobs run, what was printed, and the checkout. */
export function find(job, origin, github, { isFull = false, before, workspace = temporaryFolder() } = {}) {
  const [checkout, script] = job.steps
  const isFetched = evaluate(bare(checkout.if), { github }).value
  const clone = isFetched ? checkOut(workspace, origin, github.sha, checkout.with, isFull) : undefined
  before?.(clone)
  const temporary = temporaryFolder()
  const [file, output] = ['script.sh', 'output'].map(name => path.join(temporary, name))
  fs.writeFileSync(file, script.run)
  fs.writeFileSync(output, '')
  const env = Object.entries(script.env).map(([name, text]) => [
    name,
    text.replace(/\$\{\{(.*?)\}\}/gs, (_, expression) => evaluate(expression, { github }).coerceString())
  ])
  const { status, stdout, stderr } = spawnSync(
    process.platform === 'win32' ? 'bash' : which('bash'),
    ['--noprofile', '--norc', '-eo', 'pipefail', file],
    {
      cwd: workspace,
      encoding: 'utf8',
      env: {
        ...GIT_ENV,
        ...Object.fromEntries(env),
        PATH: gitAlone(),
        LANG: 'C.UTF-8',
        GITHUB_OUTPUT: output
      }
    }
  )
  expect({ status, stderr }).toMatchObject({ status: 0 })
  const leftOut = fs.readFileSync(output, 'utf8').split('\n')
  return {
    runs: Object.keys(job.outputs).filter(name => !leftOut.includes(`${name}=false`)),
    stdout,
    stderr,
    clone
  }
}

/** Runs the job's last step as the runner would after an earlier one has failed. */
export function cleanUpAfterFailure(job, workspace) {
  const step = job.steps.at(-1)
  if (step.if === 'always()') spawnSync('bash', ['-e', '-c', step.run], { cwd: workspace })
}

export const pushed = (before, sha, ref = 'refs/heads/main') => ({
  event_name: 'push',
  ref,
  sha,
  event: { before }
})

/** A commit with exactly these files, whatever their names: a file system could not hold some. */
export function commitOf(repository, files, ...parents) {
  const blob = repository.git('hash-object', '-w', '--stdin', { input: 'x' })
  repository.git('read-tree', '--empty')
  repository.git('-c', 'core.protectNTFS=false', 'update-index', '-z', '--index-info', {
    input: files.map(file => `100644 ${blob}\t${file}\0`).join('')
  })
  const sha = repository.git(
    'commit-tree',
    repository.git('write-tree'),
    ...parents.flatMap(one => ['-p', one]),
    '-m',
    'Change'
  )
  repository.git('update-ref', 'refs/heads/main', sha)
  return sha
}

/** What a push that adds these files runs. */
export function afterAdding(job, files) {
  const origin = server()
  const base = commitOf(origin, [])
  return find(job, origin, pushed(base, commitOf(origin, files, base)))
}
