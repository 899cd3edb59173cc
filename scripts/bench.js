// Times the bundles in dist/ as whole processes. docs/performance.md has the method and the figures.
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { benchOrganization, checkoutNames } from './bench-organization.js'
import { benchManifest, benchPipeline, widePipeline } from './bench-pipeline.js'

const ROUNDS = Number(process.env.ROUNDS ?? 31)
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'gh-ci-assembler-bench-'))
const inScratch = name => path.join(scratch, name)
const bundle = name => path.resolve(import.meta.dirname, '../dist', name, 'index.js')

fs.writeFileSync(inScratch('empty.cjs'), '')
fs.writeFileSync(
  inScratch('memory.cjs'),
  `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(inScratch('peak'))}, String(process.resourceUsage().maxRSS)))`
)

function run({ args, env, before }, cwd, flags = []) {
  before?.()
  const start = performance.now()
  const { status, stdout, stderr } = spawnSync(process.execPath, [...flags, ...args], {
    cwd,
    env: { ...env },
    encoding: 'utf8'
  })
  const elapsed = performance.now() - start
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${stdout}${stderr}`)
  return elapsed
}

const lastPeak = () => (Number(fs.readFileSync(inScratch('peak'), 'utf8')) * 1024) / 1e6

function peakMegabytes(command, cwd) {
  run(command, cwd, ['--require', inScratch('memory.cjs')])
  return lastPeak()
}

function folderWith(files) {
  const cwd = fs.mkdtempSync(inScratch('repository-'))
  fs.mkdirSync(path.join(cwd, '.git'))
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(cwd, file)), { recursive: true })
    fs.writeFileSync(path.join(cwd, file), text)
  }
  return cwd
}

/** These take seconds, so each is run once. The preview is of a release that changes every base. */
function measureOrganization(count) {
  const cwd = folderWith(benchOrganization(count))
  const cells = ['adopt', 'preview'].flatMap(command => {
    const args = [
      bundle('cli'),
      command,
      ...checkoutNames(count),
      '--library',
      'ci',
      '--from',
      'example-org/ci@v1'
    ]
    const elapsed = run({ args }, cwd, ['--require', inScratch('memory.cjs')])
    for (const base of fs.readdirSync(path.join(cwd, 'ci')).map(name => path.join(cwd, 'ci', name)))
      fs.writeFileSync(base, fs.readFileSync(base, 'utf8').replaceAll('@v2', '@v3'))
    return [`${(elapsed / 1000).toFixed(1)} s`, `${lastPeak().toFixed(0)} MB`]
  })
  console.log(`| ${[count, ...cells].join(' | ')} |`)
}

function measure(name, files) {
  const cwd = folderWith(files)
  const runner = { GITHUB_OUTPUT: inScratch('output'), GITHUB_STEP_SUMMARY: inScratch('summary') }
  const commands = [
    { args: [inScratch('empty.cjs')] },
    {
      args: [bundle('cli'), 'generate'],
      before: () => fs.rmSync(path.join(cwd, '.github/workflows'), { recursive: true, force: true })
    },
    {
      args: [bundle('action')],
      env: { ...runner, INPUT_MODE: 'check' },
      before: () => Object.values(runner).forEach(file => fs.writeFileSync(file, ''))
    }
  ]
  // In turn, so that a busy moment slows all three alike.
  const rounds = Array.from({ length: ROUNDS }, () => commands.map(command => run(command, cwd)))
  const [bare, ...medians] = commands.map(
    (_, at) => rounds.map(round => round[at]).sort((a, b) => a - b)[ROUNDS >> 1]
  )
  const peak = Math.max(...commands.map(command => peakMegabytes(command, cwd)))
  const times = medians.map(median => `${median.toFixed(0)} ms (${(median / bare).toFixed(1)}×)`)
  console.log(`| ${[name, `${bare.toFixed(0)} ms`, ...times, `${peak.toFixed(0)} MB`].join(' | ')} |`)
}

try {
  console.log(
    `Node ${process.version}, ${os.availableParallelism()} × ${os.cpus()[0].model}, medians of ${ROUNDS} runs\n`
  )
  console.log(
    '| Pipeline | Bare start | CLI `generate` | Action `check` | Peak memory |\n| --- | --- | --- | --- | --- |'
  )
  measure('12 jobs in 3 packages', benchPipeline(12, 3))
  measure('250 jobs in 25 packages', benchPipeline(250, 25))
  for (const workflows of [5, 50]) measure(`A manifest of ${workflows} workflows`, benchManifest(workflows))
  if (process.argv.includes('--growth')) {
    for (const jobs of [70, 700])
      measure(
        `${jobs} jobs in one stage`,
        benchPipeline(jobs, jobs / 10, () => 0)
      )
    for (const keys of [2500, 25_000]) measure(`A map of ${keys} keys`, widePipeline(keys))
    console.log(
      '\n| Repositories of 8 workflows | `adopt` | Peak memory | `preview` | Peak memory |\n| --- | --- | --- | --- | --- |'
    )
    for (const count of [50, 500]) measureOrganization(count)
  }
} finally {
  fs.rmSync(scratch, { recursive: true })
}
