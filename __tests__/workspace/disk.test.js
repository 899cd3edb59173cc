import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { cli } from '../support/cli.js'
import { CLI, NODE_24, runAction, runCli, start } from '../support/processes.js'
import {
  CONFIGURATION,
  Folder,
  onePackage,
  PROJECT,
  repository,
  temporaryFolder
} from '../support/scratch.js'

const onPosix = process.platform === 'win32' ? test.skip : test
const configuration = name =>
  `${CONFIGURATION}packages: [../../../pkg.yml]\noutput: .github/workflows/${name}.yml\n`

/** Two stale workflows, each too large for a pipe's buffer. */
async function stale() {
  const folder = repository({
    '.github/pipelines/a/configuration.yml': configuration('a'),
    '.github/pipelines/b/configuration.yml': configuration('b'),
    'pkg.yml': onePackage('p')
  })
  await cli(folder, 'generate')
  return { folder, before: folder.edit('pkg.yml', 'make', 'x'.repeat(200_000)).snapshot() }
}

/** Flags that run some code before the CLI. */
const preloading = code => [
  '--require',
  new Folder(temporaryFolder()).write({ 'first.cjs': `const fs = require('fs')\n${code}` }).path('first.cjs')
]

onPosix('a read-only folder leaves the old files whole', async () => {
  const { folder, before } = await stale()
  // No permission stops root, so root runs a copy as someone else.
  const copy = path.join(path.dirname(folder.root), 'dist')
  fs.cpSync(path.join(PROJECT, 'dist'), copy, { recursive: true })
  fs.chmodSync(path.dirname(folder.root), 0o755)
  fs.chmodSync(folder.path('.github/workflows'), 0o555)
  const flags = preloading('if (process.getuid() === 0) process.setuid(65534)')
  const { status, stderr } = await start(NODE_24, [...flags, path.join(copy, 'cli/index.js'), 'generate'], {
    cwd: folder.root
  }).ended
  fs.chmodSync(folder.path('.github/workflows'), 0o755)
  expect([status, stderr, folder.snapshot()]).toEqual([
    1,
    expect.stringContaining('cannot write .github/workflows/a.yml: permission is denied'),
    before
  ])
})

onPosix('so does a write that runs out of room', async () => {
  const { folder, before } = await stale()
  const { status, stderr } = await start(
    'sh',
    ['-c', 'ulimit -f 20 && exec "$@"', 'sh', NODE_24, CLI, 'generate'],
    { cwd: folder.root }
  ).ended
  expect([status, stderr, folder.snapshot()]).toEqual([1, expect.stringContaining('size limit'), before])
})

test.each([
  ['writeFileSync', 'ENOSPC', 'the disk is full'],
  ['fsyncSync', 'ENOSPC', 'the disk is full'],
  ['renameSync', 'EPERM', 'permission is denied']
])('when the second %s fails with %s, the first file is as it was too', async (call, code, words) => {
  const { folder, before } = await stale()
  const flags = preloading(
    `const real = fs.${call}; let calls = 0\nfs.${call} = (...args) => { if (++calls === 2) throw Object.assign(new Error(), { code: '${code}' }); return real(...args) }`
  )
  const { status, stderr } = await runCli(folder, ['generate'], { flags })
  expect([status, stderr, folder.snapshot()]).toEqual([1, expect.stringContaining(words), before])
})

test('a kill in mid-write leaves the old files whole, and nothing that GitHub would run', async () => {
  const { folder, before } = await stale()
  const flags = preloading(
    `fs.writeFileSync = (file, text) => { fs.writeSync(file, text.slice(0, 999)); process.kill(process.pid, 'SIGKILL') }`
  )
  await runCli(folder, ['generate'], { flags })
  expect(folder.snapshot()).toMatchObject(before)
  expect(Object.keys(folder.snapshot()).filter(name => !(name in before))).toEqual([
    expect.stringMatching(/\.tmp$/)
  ])
  expect((await runCli(folder, ['generate'])).status).toBe(0)
})

test.each([
  [['generate', '--dry-run'], 0],
  [['check'], 2],
  [['generate'], 0]
])('a closed pipe does not change how %j ends', async (args, status) => {
  const { folder } = await stale()
  const { child, ended } = start(NODE_24, [CLI, ...args], { cwd: folder.root })
  child.stdout.destroy()
  expect(await ended).toMatchObject({ status, stderr: '' })
})

test('a slow reader gets all of a long output, even where the pipe does not wait', async () => {
  const { folder } = await stale()
  // Node's own stream puts a pipe into that mode.
  const { child, ended } = start(
    NODE_24,
    [...preloading('void process.stdout'), CLI, 'generate', '--dry-run'],
    { cwd: folder.root }
  )
  child.stdout.pause()
  setTimeout(() => child.stdout.resume(), 1500)
  expect((await ended).stdout).toBe((await cli(folder, 'generate --dry-run')).stdout)
})

onPosix('a device or a pipe as a source is refused, not waited for', async () => {
  const folder = repository({ 'configuration.yml': CONFIGURATION })
  spawnSync('mkfifo', [folder.path('pipe.yml')])
  for (const source of ['/dev/zero', 'pipe.yml'])
    expect(await runCli(folder, ['generate', '--pkg', source])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('not a regular file')
    })
})

test('spaces, accents and Windows separators work in every path', async () => {
  const files = {
    'ci é/conf ü.yml': `${CONFIGURATION}packages: ['mes paquets\\*.yml']\noutput: '.github\\workflows\\dé ploy.yml'\n`,
    'ci é/mes paquets/à.yml': onePackage('a')
  }
  const folder = repository(files, 'mon dépôt')
  expect((await runCli(folder, ['generate', '--conf', 'ci é\\conf ü.yml'])).status).toBe(0)
  expect(folder.read('.github/workflows/dé ploy.yml')).toMatch(
    /--conf 'ci é\/conf ü.yml'[^]*ci é\/mes paquets\/à.yml/
  )
  expect(
    await runAction(folder, { mode: 'check', 'working-directory': '.\\ci é', conf: '*.yml' })
  ).toMatchObject({ status: 0, outputs: { path: '.github/workflows/dé ploy.yml' } })
})
