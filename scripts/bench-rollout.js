// Times `rollout --dry-run` on an organisation, beside a loop that clones each repository and runs `update` in it.
// docs/performance.md has the method and the figures.
import { execFile, execFileSync } from 'node:child_process'
import fs from 'node:fs'
import http from 'node:http'
import os from 'node:os'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { benchOrganization, checkoutNames } from './bench-organization.js'
import { writeRepository } from './bench-pipeline.js'

const SIZES = (process.env.SIZES ?? '100,1000').split(',').map(Number)
/** The organisation has this many different repositories, and repeats them under other names. */
const KINDS = 20
const CLI = path.resolve(import.meta.dirname, '../dist/cli/index.js')
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'gh-ci-assembler-bench-'))
const server = path.join(scratch, 'server')
const nameOf = at => `repository-${String(at).padStart(4, '0')}`

fs.writeFileSync(
  path.join(scratch, 'gitconfig'),
  '[user]\nname = bench\nemail = bench@example.invalid\n[uploadpack]\nallowFilter = true\n[init]\ndefaultBranch = main\n'
)
fs.writeFileSync(
  path.join(scratch, 'memory.cjs'),
  "process.on('exit', () => require('fs').writeSync(2, String(process.resourceUsage().maxRSS)))"
)
const env = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: path.join(scratch, 'gitconfig'),
  GIT_CONFIG_NOSYSTEM: '1',
  GITHUB_SERVER_URL: pathToFileURL(server).href
}
const git = (cwd, ...args) => execFileSync('git', args, { cwd, env, stdio: 'pipe' })
const start = (program, args, cwd) => promisify(execFile)(program, args, { cwd, env, maxBuffer: Infinity })

function commit(folder) {
  git(folder, 'init')
  git(folder, 'add', '--all')
  git(folder, 'commit', '--message', 'Change')
}

/** Adopts some repositories of eight workflows each, and then releases a library that changes every base. */
async function makeOrganization() {
  const folder = writeRepository(scratch, benchOrganization(KINDS))
  const library = path.join(server, 'org/ci')
  await start(
    process.execPath,
    [CLI, 'adopt', ...checkoutNames(KINDS), '--library', library, '--from', 'org/ci@v1'],
    folder
  )
  commit(library)
  git(library, 'tag', 'v1')
  for (const [at, name] of checkoutNames(KINDS).entries()) {
    await start(process.execPath, [CLI, 'update'], path.join(folder, name))
    fs.rmSync(path.join(folder, name, '.git'), { recursive: true })
    commit(path.join(folder, name))
    git(
      scratch,
      'clone',
      '--bare',
      '--no-local',
      path.join(folder, name),
      path.join(server, 'org', nameOf(at))
    )
  }
  for (let at = KINDS; at < Math.max(...SIZES); at++)
    fs.symlinkSync(nameOf(at % KINDS), path.join(server, 'org', nameOf(at)), 'dir')
  for (const base of fs.readdirSync(library).filter(name => name.endsWith('.yml'))) {
    const file = path.join(library, base)
    fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replaceAll('@v2', '@v3'))
  }
  commit(library)
  git(library, 'tag', '--force', 'v1')
}

/** As much of GitHub's API as a dry run reads, for repositories that have no pull request yet. */
function answer({ pathname, searchParams, origin }, size) {
  if (pathname.endsWith('/pulls')) return [200, []]
  if (pathname.includes('/compare/'))
    return [200, { ahead_by: 0, behind_by: 0, base_commit: { commit: { tree: { sha: '' } } } }]
  if (pathname !== '/orgs/org/repos') return [404, { message: 'Not Found' }]
  const page = Number(searchParams.get('page') ?? 1)
  const names = Array.from({ length: size }, (_, at) => nameOf(at)).slice(page * 100 - 100, page * 100)
  return [
    200,
    names.map(name => ({ name, owner: { login: 'org' }, private: true, default_branch: 'main' })),
    page * 100 < size && { link: `<${origin}${pathname}?page=${page + 1}>; rel="next"` }
  ]
}

async function seconds(work) {
  const began = performance.now()
  await work()
  return (performance.now() - began) / 1000
}

async function rollout(size) {
  const api = http.createServer((request, response) => {
    const [status, body, headers] = answer(new URL(request.url, env.GITHUB_API_URL), size)
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body))
  })
  await new Promise(resolve => api.listen(0, '127.0.0.1', resolve))
  env.GITHUB_API_URL = `http://127.0.0.1:${api.address().port}`
  const args = ['--require', './memory.cjs', CLI, 'rollout', '--org', 'org', '--from', 'org/ci', '--dry-run']
  let printed
  const time = await seconds(async () => (printed = await start(process.execPath, args, scratch))).finally(
    () => api.close()
  )
  if (!printed.stdout.replaceAll(',', '').includes(`: ${size} would be opened.`))
    throw new Error(printed.stdout)
  return { time, peak: (Number(printed.stderr) * 1024) / 1e6 }
}

function loop(size) {
  const names = Array.from({ length: size }, (_, at) => nameOf(at))
  const work = async () => {
    for (let name; (name = names.shift());) {
      await start('git', ['clone', '--quiet', '--depth=1', `${env.GITHUB_SERVER_URL}/org/${name}`], scratch)
      await start(process.execPath, [CLI, 'update'], path.join(scratch, name))
    }
  }
  return seconds(() => Promise.all([work(), work()]))
}

try {
  await makeOrganization()
  console.log(`Node ${process.version}, ${os.availableParallelism()} × ${os.cpus()[0].model}\n`)
  console.log(
    '| Repositories | `rollout --dry-run` | Peak memory | A loop, two at a time | Ratio |\n| --- | --- | --- | --- | --- |'
  )
  for (const [at, size] of SIZES.entries()) {
    const { time, peak } = await rollout(size)
    const looped = at === 0 ? await loop(size) : undefined
    const beside = looped ? [`${looped.toFixed(1)} s`, (time / looped).toFixed(2)] : ['–', '–']
    console.log(`| ${[size, `${time.toFixed(1)} s`, `${peak.toFixed(0)} MB`, ...beside].join(' | ')} |`)
  }
} finally {
  if (!process.env.KEEP) fs.rmSync(scratch, { recursive: true })
}
