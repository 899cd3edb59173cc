// Times the bundles in dist/ as whole processes. docs/performance.md has the method and the figures.
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { benchOrganization, checkoutNames } from './bench-organization.js'
import {
  benchBases,
  benchEverywhere,
  benchFragments,
  benchManifest,
  benchPaths,
  benchPipeline,
  widePipeline,
  writeRepository
} from './bench-pipeline.js'

const ROUNDS = Number(process.env.ROUNDS ?? 31)
/** The commit whose bundles run beside ours. By default it is the first release. */
const BASELINE = process.env.BASELINE ?? '975269f'
/** The last release whose `update` did not compare the old library with the new one. */
const BEFORE_COMPARISON = '205b81e'
const PROJECT = path.resolve(import.meta.dirname, '..')
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'gh-ci-assembler-bench-'))
const inScratch = name => path.join(scratch, name)
const bundle = (front, project = PROJECT) => path.join(project, 'dist', front, 'index.js')
const WITH_PEAK = ['--require', inScratch('memory.cjs')]

fs.writeFileSync(inScratch('empty.cjs'), '')
fs.writeFileSync(
  inScratch('memory.cjs'),
  `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(inScratch('peak'))}, String(process.resourceUsage().maxRSS)))`
)

/** A shallow clone or an archive lacks that commit. */
function unpackBaseline(commit = BASELINE, folder = scratch) {
  fs.mkdirSync(folder, { recursive: true })
  const { status, stdout } = spawnSync('git', ['archive', commit, 'dist'], {
    cwd: PROJECT,
    maxBuffer: Infinity
  })
  return status === 0 && spawnSync('tar', ['-x'], { cwd: folder, input: stdout }).status === 0
}

function run({ program = process.execPath, args, env, cwd, before }, flags = []) {
  before?.()
  const start = performance.now()
  const { status, stdout, stderr } = spawnSync(program, [...flags, ...args], {
    cwd,
    env: { ...env },
    encoding: 'utf8'
  })
  const elapsed = performance.now() - start
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${stdout}${stderr}`)
  return elapsed
}

const lastPeak = () => (Number(fs.readFileSync(inScratch('peak'), 'utf8')) * 1024) / 1e6
const list = (values, unit, decimals = 0) =>
  `${values.map(value => value.toFixed(decimals)).join(', ')} ${unit}`
const ms = time => (time === undefined ? '–' : `${time.toFixed(0)} ms`)
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`)

function table(...heads) {
  console.log()
  row(...heads)
  row(...heads.map(() => '---'))
}

/** `generate` writes a new file each time, and the Action finds one fresh. Each has a repository of its own. */
function commandsOf(project, files) {
  const [cwd, generated] = [writeRepository(scratch, files), writeRepository(scratch, files)]
  const runner = { GITHUB_OUTPUT: inScratch('output'), GITHUB_STEP_SUMMARY: inScratch('summary') }
  const args = [bundle('cli', project), 'generate']
  run({ args, cwd: generated })
  return [
    {
      args,
      cwd,
      before: () => fs.rmSync(path.join(cwd, '.github/workflows'), { recursive: true, force: true })
    },
    {
      args: [bundle('action', project)],
      cwd: generated,
      env: { ...runner, INPUT_MODE: 'check' },
      before: () => Object.values(runner).forEach(file => fs.writeFileSync(file, ''))
    }
  ]
}

/** In turn, so that a busy moment slows all alike, and every other round backwards, since a run warms the next. */
function medians(commands, rounds) {
  const times = commands.map(() => [])
  for (let round = 0; round < rounds; round++)
    for (const at of round % 2 ? [...commands.keys()].reverse() : commands.keys())
      if (commands[at]) times[at].push(run(commands[at]))
  return times.map(own => own.sort((a, b) => a - b)[rounds >> 1])
}

function compare(name, files, { hasBaseline, hasActionlint }) {
  const ours = commandsOf(PROJECT, files)
  const theirs = hasBaseline ? commandsOf(scratch, files) : [undefined, undefined]
  const actionlint = {
    program: 'actionlint',
    args: ['-shellcheck=', '-pyflakes='],
    cwd: ours[1].cwd,
    env: { PATH: process.env.PATH }
  }
  const [bare, generate, oldGenerate, check, oldCheck, lint] = medians(
    [{ args: [inScratch('empty.cjs')] }, ours[0], theirs[0], ours[1], theirs[1], hasActionlint && actionlint],
    ROUNDS
  )
  const beside = (time, old) => (old ? `${ms(time)} (${(time / old).toFixed(2)} of ${ms(old)})` : ms(time))
  row(name, ms(bare), beside(generate, oldGenerate), beside(check, oldCheck), ms(lint))
}

function grow(what, sizes, filesOf) {
  const commands = sizes.map(size => commandsOf(PROJECT, filesOf(size))[0])
  const times = medians(commands, Math.min(ROUNDS, 7))
  const peaks = commands.map(command => run(command, WITH_PEAK) && lastPeak())
  row(what, sizes.join(', '), list(times, 'ms'), list(peaks, 'MB'))
}

/** Times a command without a feature and with it. */
function cost(what, commands) {
  const [without, withIt] = medians(commands, ROUNDS)
  row(what, ms(without), ms(withIt), (withIt / without).toFixed(2))
}

/**
 * `update` after a release that changes every workflow, where each has changes of the repository's own. The library is
 * a git repository on this disk, so the fetch costs little. It is a dry run, so that each round finds the same release.
 */
function updateCommands(projects, workflows) {
  const { 'library/base.yml': base, '.github/pipelines.yml': local } = benchManifest(workflows)
  const server = fs.mkdtempSync(inScratch('server-'))
  const env = { PATH: process.env.PATH, GITHUB_SERVER_URL: pathToFileURL(server).href }
  const library = path.join(server, 'example-org/ci')
  const git = (...args) =>
    run({ program: 'git', args, cwd: library, env }, [
      '-c',
      'user.name=Bench',
      '-c',
      'user.email=bench@example.com'
    ])
  const release = text => {
    fs.writeFileSync(path.join(library, 'base.yml'), text)
    git('add', '.')
    git('commit', '--message=Release')
    git('tag', '--force', 'v1')
  }
  fs.mkdirSync(library, { recursive: true })
  git('init')
  release(base)
  const manifest = `${local.replace('./library', 'example-org/ci@v1')}actions: {actions/checkout: v4}\n`
  const commands = projects.map(project => {
    const cwd = writeRepository(scratch, { '.github/pipelines.yml': manifest })
    const args = [bundle('cli', project), 'update']
    run({ args, cwd, env })
    return { args: [...args, '--dry-run'], cwd, env }
  })
  release(base.replaceAll('@v5', '@v6').replaceAll('timeout-minutes: 10', 'timeout-minutes: 20'))
  return commands
}

/** These take seconds, so each is run once. The preview is of a release that changes every base. */
function growOrganization(sizes) {
  const folders = sizes.map(size => writeRepository(scratch, benchOrganization(size)))
  for (const command of ['adopt', 'preview']) {
    const results = folders.map((cwd, at) => {
      const args = [
        bundle('cli'),
        command,
        ...checkoutNames(sizes[at]),
        '--library',
        'ci',
        '--from',
        'example-org/ci@v1'
      ]
      const elapsed = run({ args, cwd }, WITH_PEAK)
      for (const base of fs.readdirSync(path.join(cwd, 'ci')).map(name => path.join(cwd, 'ci', name)))
        fs.writeFileSync(base, fs.readFileSync(base, 'utf8').replaceAll('@v2', '@v3'))
      return { seconds: elapsed / 1000, peak: lastPeak() }
    })
    const [times, peaks] = [results.map(({ seconds }) => seconds), results.map(({ peak }) => peak)]
    row(
      `\`${command}\`: repositories of 8 workflows`,
      sizes.join(', '),
      list(times, 's', 1),
      list(peaks, 'MB')
    )
  }
}

try {
  const peers = {
    hasBaseline: unpackBaseline(),
    hasActionlint: spawnSync('actionlint', ['-version']).status === 0
  }
  console.log(
    `Node ${process.version}, ${os.availableParallelism()} × ${os.cpus()[0].model}, medians of ${ROUNDS} runs`
  )
  console.log(
    peers.hasBaseline
      ? `In brackets: beside ${BASELINE}`
      : `${BASELINE} is not in this clone, so it is left out`
  )
  table('Pipeline', 'Bare start', 'CLI `generate`', 'Action `check`', 'actionlint')
  compare('12 jobs in 3 packages', benchPipeline(12, 3), peers)
  compare('250 jobs in 25 packages', benchPipeline(250, 25), peers)

  table('Cost of', 'Without', 'With', 'Ratio')
  cost(
    '10 changes under `everywhere`, in `generate` of 50 workflows',
    [benchManifest, benchEverywhere].map(filesOf => commandsOf(PROJECT, filesOf(50))[0])
  )
  if (unpackBaseline(BEFORE_COMPARISON, inScratch('before-comparison')))
    for (const workflows of [5, 50])
      cost(
        `The comparison of two releases, in \`update\` of ${workflows} workflows (without: ${BEFORE_COMPARISON})`,
        updateCommands([inScratch('before-comparison'), PROJECT], workflows)
      )

  table('Growth', 'Sizes', 'Times', 'Peak memory')
  grow('Workflows of a manifest', [5, 50, 500], benchManifest)
  if (process.argv.includes('--growth')) {
    grow('Jobs in one stage', [70, 700], jobs => benchPipeline(jobs, jobs / 10, () => 0))
    grow('Keys of a map', [2500, 25_000], widePipeline)
    grow('Jobs under 16 bases', [50, 500], benchBases)
    grow('Includes of fragments', [1000, 10_000], benchFragments)
    grow('Jobs with `paths` of their own', [50, 500], benchPaths)
    growOrganization([50, 500])
  }
} finally {
  fs.rmSync(scratch, { recursive: true })
}
