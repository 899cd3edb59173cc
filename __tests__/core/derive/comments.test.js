import { parse } from 'yaml'
import { cli, json } from '../../support/cli.js'
import { addRepository, adopting, libraryOf, organization, release } from '../../support/organization.js'
import { Folder, repository } from '../../support/scratch.js'

const MANIFEST = '.github/pipelines.yml'
const WORKFLOW = '.github/workflows/ci.yml'
const CI = `name: CI
on:
  push:
    branches: [main]
permissions: {}
jobs:
  lint:
    runs-on: linux
    steps: [{run: make lint}]
  unit:
    runs-on: linux
    # From the library.
    env:
      MODE: fast
    steps:
      - uses: actions/setup-node@v5
        with:
          node-version: '24'
      # Builds it.
      - run: make build
      - id: test
        run: make test # All of them.
`
const BASE = `inputs: {node: {default: '24'}}\n${CI.replace("'24'", () => '$[[ inputs.node ]]')}`

async function generated(files) {
  const folder = repository(files)
  expect(await json(folder, 'generate')).toMatchObject({ status: 0 })
  return folder
}

const withLocalBase = entries =>
  generated({ 'lib/ci.yml': BASE, [MANIFEST]: `version: 1\nfrom: ./lib\nworkflows:\n${entries}` })

async function withCopy(entries = '  ci.yml:\n') {
  const manifest = `version: 1\nfrom: acme/ci@v1\nworkflows:\n${entries}`
  const folder = organization({ app: {} }).write({ 'ci/ci.yml': BASE, [`app/${MANIFEST}`]: manifest })
  await release(folder, ['app'])
  return new Folder(folder.path('app'))
}

/** Absorbs an edit, and gives the workflow that `generate` then writes. */
async function regenerated(folder, from, to) {
  const wanted = parse(folder.edit(WORKFLOW, from, to).read(WORKFLOW))
  expect(await json(folder, 'absorb --force')).toMatchObject({ status: 0 })
  expect((await cli(folder, 'generate')).status).toBe(0)
  expect(parse(folder.read(WORKFLOW))).toEqual(wanted)
  return folder.read(WORKFLOW)
}

const bodyOf = text => text.replace(/^(#.*\n)+/, '')

const SOURCES = {
  'one file': () => generated({ 'configuration.yml': `version: 1\noutput: ${WORKFLOW}\n${CI}` }),
  'a local base': () => withLocalBase('  ci.yml:\n'),
  'a shared base': () => withLocalBase('  ci.yml:\n  two.yml: {extends: ci.yml}\n'),
  'a copy': () => withCopy()
}

describe.each(Object.keys(SOURCES))('absorb, with %s,', sources => {
  test.each([
    ['above a value', '      MODE: fast', '      # Mine.\n      MODE: slow'],
    ['beside a value', 'MODE: fast', 'MODE: slow # Mine.'],
    ['in place of another', 'make test # All of them.', 'make quick # Mine.'],
    ['above a map', '    env:\n      MODE: fast', '    # Mine.\n    env:\n      MODE: slow'],
    [
      'above a step',
      '      - id: test\n        run: make test',
      '      # Mine.\n      - id: test\n        run: make t'
    ],
    ['above a job', '  lint:\n    runs-on: linux', '  # Mine.\n  lint:\n    runs-on: mac'],
    ['on a new step', '      - id: test', '      # Mine.\n      - run: prepare # Too.\n      - id: test'],
    [
      'on a new job',
      'them.\n',
      'them.\n\n  # --- Mine ---\n  more:\n    runs-on: linux\n    steps: [{run: x}]\n'
    ],
    ['beside a list in brackets', '[main]', '[next] # Mine.'],
    ['above the first key', 'name: CI', '# Mine.\nname: Ours']
  ])('takes a comment %s, and generate writes it in the same place', async (_, from, to) => {
    const folder = await SOURCES[sources]()
    const before = folder.snapshot()
    const text = await regenerated(folder, from, to)
    expect(bodyOf(text)).toBe(bodyOf(before[WORKFLOW]).replace(from, to))
    const other = '.github/workflows/two.yml'
    expect(folder.snapshot()[other]).toBe(before[other])
  })

  test.each([
    [
      'above a value from an input',
      "          node-version: '24'",
      "          # Mine.\n          node-version: '26'"
    ],
    [
      'above a raised action',
      '      - uses: actions/setup-node@v5',
      '      # Mine.\n      - uses: actions/setup-node@v6'
    ],
    ['that is a step turned off', '      - run: make build', '      # Mine.\n      # - run: make build'],
    ['where a job was', '  lint:\n    runs-on: linux\n    steps: [{run: make lint}]\n', '  # Mine.\n'],
    ['after the last step', 'make test # All of them.\n', 'make all # All of them.\n      # Mine.\n'],
    ['beside a list that gains an item', '[main]', '[main, next] # Mine.'],
    ['in brackets', '[main]', '[\n      main,\n      next # Mine.\n      ]']
  ])('takes a comment %s, and generate writes it once', async (_, from, to) => {
    const text = await regenerated(await SOURCES[sources](), from, to)
    expect(text.match(/# Mine\./g)).toHaveLength(1)
  })

  test('keeps a comment at the end of the workflow as a note, once', async () => {
    const folder = await SOURCES[sources]()
    for (const [from, to] of [
      ['make test', 'make all'],
      ['make all', 'make most']
    ])
      await regenerated(folder, `${from} # All of them.\n`, `${to} # All of them.\n# Mine.\n`)
    const text = folder.read(folder.has(MANIFEST) ? MANIFEST : 'configuration.yml')
    expect(text.match(/.*\n *# Mine\./g)).toEqual([expect.stringContaining('# At the end of the workflow:')])
  })
})

describe('absorb', () => {
  test('deletes the comment that was deleted with its step, and no other', async () => {
    const folder = await withLocalBase('  ci.yml:\n')
    await regenerated(folder, '      # Builds it.\n      - run: make build\n', '')
    await regenerated(folder, '      - id: test\n        run: make test # All', '      # All')
    expect(folder.read('lib/ci.yml').match(/#.*/g)).toEqual(['# From the library.', '# All of them.'])
  })

  test('replaces a comment that was rewritten with its step', async () => {
    const folder = await withLocalBase('  ci.yml:\n')
    const edit = ['# Builds it.\n      - run: make build', '# Builds all.\n      - run: make build all']
    await regenerated(folder, ...edit)
    expect(folder.read('lib/ci.yml')).toBe(BASE.replace(...edit))
  })

  test('leaves a comment in a job that was not edited, since it may be an outdated one of the library', async () => {
    const folder = (await withLocalBase('  ci.yml:\n')).edit('lib/ci.yml', '      # Builds it.\n', '')
    expect(await regenerated(folder, 'make lint', 'make style')).not.toContain('Builds it.')
  })

  test('keeps the comments of a directive that it takes away', async () => {
    const folder = await withCopy(
      '  ci.yml:\n    jobs:\n      lint:\n        extend: true # Since May.\n        # env: {A: b}\n        runs-on: mac\n'
    )
    await regenerated(folder, 'runs-on: mac', 'runs-on: linux')
    expect(folder.read(MANIFEST)).toMatch(/ {2}ci.yml:\n {4}# Since May.\n {4}# env: {A: b}\n$/)
  })

  test('writes the comment of an edit that undoes a directive only once', async () => {
    const folder = await withCopy('  ci.yml:\n    jobs:\n      unit: {extend: true, env: null}\n')
    await regenerated(
      folder,
      '    steps:\n      - uses',
      '    env:\n      MODE: fast # Mine.\n    steps:\n      - uses'
    )
    expect(folder.read(MANIFEST).match(/# Mine\./g)).toHaveLength(1)
  })

  test('puts a second comment on the patch that a step has', async () => {
    const folder = await withCopy()
    await regenerated(folder, 'make test', 'make all')
    await regenerated(
      folder,
      '      - id: test\n        run: make all',
      '      # Mine.\n      - id: test\n        run: make most'
    )
    expect(parse(folder.read(MANIFEST)).workflows['ci.yml'].jobs.unit.extend.patch_steps).toHaveLength(1)
  })

  test('does not write a comment into a base for a workflow that lacks it', async () => {
    const folder = await withLocalBase('  ci.yml:\n  two.yml: {extends: ci.yml}\n')
    folder.edit('.github/workflows/two.yml', 'MODE: fast', 'MODE: slow')
    expect(await regenerated(folder, '      MODE: fast', '      # Mine.\n      MODE: slow')).toContain(
      '# Mine.'
    )
    expect(folder.read('lib/ci.yml')).toBe(BASE.replace('fast', 'slow'))
  })

  test('takes no banner of a stage for a comment of the user', async () => {
    const folder = await generated({
      'configuration.yml': `version: 1\noutput: ${WORKFLOW}\non: push\npermissions: {}\nstages: [one]\nproject: p.yml\n`,
      'p.yml': 'hooks:\n  one:\n    a: {runs-on: linux, steps: [{run: make}]}\n'
    })
    await regenerated(folder, 'linux', 'mac')
    expect(folder.read('p.yml') + folder.read('configuration.yml')).not.toContain('#')
  })
})

describe('adopt', () => {
  async function adopted(...texts) {
    const names = texts.map((_, at) => `r${at}`)
    const folder = organization(Object.fromEntries(names.map((name, at) => [name, { 'ci.yml': texts[at] }])))
    expect(await json(folder, adopting(...names))).toMatchObject({ status: 0, kept: [] })
    await release(folder, names)
    const read = file => names.map(name => folder.read(`${name}/${file}`))
    return {
      folder,
      library: Object.values(libraryOf(folder)).join(''),
      workflows: read(WORKFLOW),
      manifests: read(MANIFEST)
    }
  }

  test.each([
    ['at the top', 'name: CI', '# Mine.\nname: CI'],
    ['above a job', '  unit:', '  # Mine.\n  unit:'],
    ['above a step', '      - id: test', '      # Mine.\n      - id: test'],
    ['beside a value', 'MODE: fast', 'MODE: fast # Mine.']
  ])("gives a repository's own comment %s back to it alone", async (_, from, to) => {
    const { library, workflows } = await adopted(CI.replace(from, to), CI)
    expect([library, ...workflows].map(text => text.match(/# Mine\./g)?.length)).toEqual([
      undefined,
      1,
      undefined
    ])
    expect(library).toContain('# Builds it.')
  })

  test('keeps a comment that cannot be generated above the entry', async () => {
    const { manifests } = await adopted(`${CI.replace('[main]', '[main] # Mine.')}# Last.\n`, CI, CI)
    expect(manifests[0]).toContain(
      '  # At "on.push.branches" in the workflow:\n  # Mine.\n  # At the end of the workflow:\n  # Last.\n  ci.yml:\n'
    )
  })

  test.each([
    ['each has its own', ['# By A.', '# By B.', '# By C.']],
    ['most have the same copyright', ['# Copyright A', '# Copyright A', '# Copyright B']],
    ['no group is half of them', ['# By A.', '# By A.', '# By B..', '# By B..', '# By C...', '# By C...']]
  ])('puts no first line into the base where %s', async (_, lines) => {
    const { library, workflows } = await adopted(...lines.map(line => `${line}\n${CI}`))
    const linesIn = text => text.match(/# (By|Copyright) .*/g)?.join()
    expect([library, ...workflows].map(linesIn)).toEqual([undefined, ...lines])
  })

  test.each([
    ['workflows: # Soon.\n  # old.yml:\n# End.\n'],
    ['workflows: {} # Soon.\n  # old.yml:\n# End.\n'],
    ['workflows: { # Soon.\n  # old.yml:\n  }\n# End.\n']
  ])('keeps the comments of %j when it adds an entry', async workflows => {
    const { folder } = await adopted(CI, CI)
    addRepository(folder, 'late', { 'ci.yml': CI, 'more.yml': CI })
    folder.write({ [`late/${MANIFEST}`]: `version: 1\nfrom: acme/ci@v1\n${workflows}` })
    expect(await json(folder, adopting('late'))).toMatchObject({ status: 0, kept: [] })
    const text = folder.read(`late/${MANIFEST}`)
    expect([parse(text).workflows, text.match(/#.*/g).sort()]).toEqual([
      { 'more.yml': { extends: 'ci.yml' } },
      ['# End.', '# Soon.', '# old.yml:']
    ])
  })
})
