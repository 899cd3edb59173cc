// Runs the commands of docs/tutorial.md as a reader would: in order, in one shell.
import fs from 'node:fs'
import { parse } from 'yaml'
import { fakeOwner } from '../support/fake-owner.js'
import { Git, GIT_ENV } from '../support/git.js'
import { blocksOf } from '../support/manual.js'
import { CLI, NODE_24, start } from '../support/processes.js'
import { Folder, PROJECT, temporaryFolder } from '../support/scratch.js'

const USERS = ['api', 'blog', 'shop']
const TESTS = '.github/workflows/tests.yml'
const SECTIONS = blocksOf('docs/tutorial.md')

/** The fake GitHub has one owner, `o`, so that name takes the place of the tutorial's. */
const asFakeOwner = text => text.replaceAll('acme', 'o')

const commandsOf = ({ section }) =>
  [...section.matchAll(/^```sh\n([^]*?)^```$/gm)].map(([, lines]) => asFakeOwner(lines))

const PRELUDE = `
gh-ci-assembler() { "$NODE" "$CLI" "$@"; }
trap 'echo "FAILED with status $?"' ERR
set -o errtrace
exec 2>&1
`

/** Runs blocks of commands in one shell, and returns a function that finds the output of those with some text. */
async function runBlocks(blocks, cwd, env) {
  const { stdout } = await start('bash', ['-c', PRELUDE + blocks.join('echo END-OF-BLOCK\n')], {
    cwd,
    env: {
      ...GIT_ENV,
      NODE: NODE_24,
      CLI,
      GIT_AUTHOR_NAME: 'reader',
      GIT_AUTHOR_EMAIL: 'reader@example.invalid',
      GIT_COMMITTER_NAME: 'reader',
      GIT_COMMITTER_EMAIL: 'reader@example.invalid',
      ...env
    }
  }).ended
  const outputs = stdout.split('END-OF-BLOCK\n')
  expect(outputs).toHaveLength(blocks.length)
  return text => outputs.filter((_, index) => blocks[index].includes(text))
}

// The tutorial is written for a POSIX shell and its paths.
const testOnPosix = process.platform === 'win32' ? test.skip : test

testOnPosix(
  'the tutorial leads from three repositories to three pull requests',
  async () => {
    const home = new Folder(temporaryFolder())
    fs.cpSync(`${PROJECT}/examples/adopt`, home.path('clone/examples/adopt'), { recursive: true })
    const blocks = SECTIONS.flatMap(commandsOf)
    const needsGitHub = block => block.includes(' rollout ')
    const outputsOf = await runBlocks(
      blocks.filter(block => !needsGitHub(block)),
      home.path('clone')
    )
    const work = new Folder(home.path('assembler-tutorial'))

    const [harmless, harmful] = outputsOf(' preview ')
    expect(outputsOf('').filter(output => output.includes('FAILED'))).toEqual([harmful])
    expect(outputsOf('').join('')).not.toContain('warning')
    expect(outputsOf(' adopt ')[0]).toMatch(/2 bases.*3 manifests/)
    expect(outputsOf(' update')[0].match(/the same as before/g)).toHaveLength(6)
    expect(outputsOf(' survey ')[0]).toMatch(/api.*npm run migrate/)
    expect(harmless).toMatch(/0 would break, 3 would change[^]*persist-credentials/)
    expect(harmful).toMatch(/1 would break[^]*\[unknown-step\][^]*api[^]*FAILED with status 1/)
    expect(outputsOf(' diff ')[0].match(/^[+-] .*/gm)).toEqual([
      '+        with: {persist-credentials: false}'
    ])

    const [base, preset, manifest] = SECTIONS.flatMap(one => one.blocks).map(one => parse(asFakeOwner(one)))
    expect(parse(work.read('ci/tests.yml'))).toMatchObject(base)
    expect(parse(work.read('ci/preset.yml'))).toMatchObject(preset)
    expect(parse(work.read('api/.github/pipelines.yml'))).toEqual(manifest)

    const owner = await fakeOwner()
    for (const name of [...USERS, 'ci'])
      new Git(work.path(`server/o/${name}.git`)).git('push', '--mirror', owner.add(name).bare.root)
    const [rollout] = (await runBlocks(blocks.filter(needsGitHub), work.root, owner.env))('')
    expect(rollout).not.toContain('FAILED')
    expect(owner.mistakes).toEqual([])
    for (const name of USERS) {
      expect(owner.get(name).open).toHaveLength(1)
      expect(owner.proposed(name, TESTS)).toContain('persist-credentials: false')
    }
    expect(owner.proposed('api', TESTS)).toContain('npm run migrate')
  },
  180_000
)
