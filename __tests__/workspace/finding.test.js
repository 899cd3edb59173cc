import fs from 'node:fs'
import { cli, json } from '../support/cli.js'
import { CONFIGURATION, JOB, onePackage, OUTPUT, pipeline, repository } from '../support/scratch.js'

async function loaded(patterns, names, more = {}) {
  const files = Object.fromEntries(names.map((name, index) => [name, onePackage(`p${index}`)]))
  const folder = pipeline({ more: `packages: ${JSON.stringify(patterns)}`, ...files, ...more })
  const { problems, workflows } = await json(folder, 'generate --dry-run')
  return workflows[0]?.content.match(/(?<=^# {3}).*(?= \(package )/gm) ?? problems
}

describe('globs', () => {
  const TREE = ['p/b.yml', 'p/Z.yml', 'p/a.yaml', 'p/.hidden/c.yml', 'p/deep/er/d.yml']

  test.each([
    [['p/*.yml'], ['p/Z.yml', 'p/b.yml']],
    [['p/?.{yaml,yml}'], ['p/Z.yml', 'p/a.yaml', 'p/b.yml']],
    [['p/**/*.yml'], ['p/.hidden/c.yml', 'p/Z.yml', 'p/b.yml', 'p/deep/er/d.yml']],
    [['*/*/*.yml'], ['p/.hidden/c.yml']],
    [['{p/deep/er,p/.hidden}/*'], ['p/.hidden/c.yml', 'p/deep/er/d.yml']],
    [
      ['p/b.yml', './p/*.yml'],
      ['p/b.yml', 'p/Z.yml']
    ],
    [
      ['p\\deep\\er\\d.yml', 'p\\*.yaml'],
      ['p/deep/er/d.yml', 'p/a.yaml']
    ],
    [
      ['p/**', '!p/deep', '!**/*.yaml', '!p/.*/*'],
      ['p/Z.yml', 'p/b.yml']
    ],
    [['!p/Z.yml', 'p/*.yml'], ['p/b.yml']],
    [
      ['p/*.yml', '!p/Z.yml', 'p/Z.yml'],
      ['p/b.yml', 'p/Z.yml']
    ],
    [['p/*.yml', 'q/*.yml'], ['configuration.yml:5 no-match']],
    [['p/*.yml', '!p/typo.yml'], ['configuration.yml:5 no-match']],
    [['p'], ['configuration.yml:5 file']]
  ])('%j', async (patterns, expected) => {
    expect(await loaded(patterns, TREE)).toEqual(expected)
  })

  test('brackets and parentheses are plain characters', async () => {
    expect(await loaded(['*[1] (é)+.yml'], ['a[1] (é)+.yml', 'a1 é.yml'])).toEqual(['a[1] (é)+.yml'])
  })

  test("a glob passes over the pipeline's other files", async () => {
    const others = {
      'project.yml': '',
      [OUTPUT]: '',
      'configuration.lock': 'a',
      'configuration.vendor/a/b/c.yml': 'a',
      '.git/a.yml': ''
    }
    expect(await loaded(['**'], ['a.yml'], others)).toEqual(['a.yml'])
  })

  test('more than 1,000 files are refused', async () => {
    const names = Array.from({ length: 1000 }, (_, index) => `p/${index}.yml`)
    expect(await loaded(['p/*'], names)).toEqual(['configuration.yml:5 limit'])
  })
})

describe('paths', () => {
  const linked = (more, links) => {
    const folder = pipeline({
      more,
      'a.yml': onePackage('a'),
      '../outside/b.yml': onePackage('b'),
      '.git/c.yml': onePackage('c')
    })
    for (const [name, target] of Object.entries(links)) fs.symlinkSync(folder.path(target), folder.path(name))
    return folder
  }

  test.each([
    ['packages: [../outside/b.yml]', {}],
    ['packages: [../outside/*.yml]', {}],
    ['packages: [.git/c.yml]', {}],
    ['packages: ["l*.yml"]', { 'link.yml': '../outside/b.yml' }],
    ['packages: ["*/b.yml"]', { link: '../outside' }],
    ['project: link.yml', { 'link.yml': '.git/c.yml' }],
    ['output: ../out.yml\npackages: [a.yml]', {}],
    ['output: .git/hooks/pre-commit\npackages: [a.yml]', {}],
    ['output: link/new/out.yml\npackages: [a.yml]', { link: '../outside' }],
    ['output: link.yml\npackages: [a.yml]', { 'link.yml': '../outside/new.yml' }]
  ])('%j with the links %j is refused', async (more, links) => {
    const folder = linked(more, links)
    expect((await json(folder, 'generate --force')).problems).toEqual(['configuration.yml:5 unsafe-path'])
    expect(fs.readdirSync(folder.path('../outside'))).toEqual(['b.yml'])
  })

  test('a flag may name a file outside, but a link in the repository cannot send it there', async () => {
    const folder = linked('', { 'link.yml': '../outside/b.yml' })
    expect((await json(folder, 'generate -p ../outside/b.yml -o ../outside/out.yml')).problems).toEqual([])
    expect(folder.read('../outside/out.yml')).toContain('build--b--x')
    expect((await json(folder, 'generate -p link.yml')).problems).toEqual(['unsafe-path'])
  })

  test('a file that two names lead to loads once, and a broken link is an error', async () => {
    const twice = await json(linked('packages: ["*.yml"]', { 'b.yml': 'a.yml' }), 'generate')
    expect(twice.workflows[0].jobs).toEqual(['build--a--x'])
    const broken = await json(linked('packages: ["*.yml"]', { 'b.yml': 'gone.yml' }), 'generate')
    expect(broken.problems).toEqual(['configuration.yml:5 file'])
  })

  test('the output cannot be a source, even with --force', async () => {
    const folder = linked('output: a.yml\npackages: [a.yml]', {})
    expect((await json(folder, 'generate --force')).problems).toEqual(['configuration.yml:5 output-conflict'])
  })

  test('with no .git, the root is the working directory', async () => {
    const folder = repository({
      'ci/configuration.yml': `${CONFIGURATION}packages: [a.yml]`,
      'ci/a.yml': onePackage('a')
    })
    fs.rmdirSync(folder.path('.git'))
    await cli(folder, 'generate -c ci/configuration.yml')
    expect(folder.read()).toContain('#   ci/a.yml (package a)')
  })

  test('a missing --project is only a warning', async () => {
    const result = await json(pipeline({ 'pkg_a.yml': onePackage('a') }), 'generate --project gone.yml')
    expect(result).toMatchObject({ status: 0, problems: ['warning project-missing'] })
  })
})

describe('several configurations', () => {
  const named = (name, output = name) => ({
    [`.github/pipelines/${name}/configuration.yml`]: `${CONFIGURATION}output: .github/workflows/${output}.yml\nproject: project.yml`,
    [`.github/pipelines/${name}/project.yml`]: `hooks: {build: {${name}: {${JOB}}}}`
  })
  const TWO = { ...named('ci'), ...named('nightly') }
  const paths = async (folder, args, options) =>
    (await json(folder, args, options)).workflows.map(({ path }) => path)

  test("all are found from any folder, and another program's file is left alone", async () => {
    const folder = repository({ ...TWO, 'configuration.yml': 'database: !secret db', 'src/a': '' })
    expect(await paths(folder, 'generate', { cwd: 'src' })).toEqual([
      '.github/workflows/ci.yml',
      '.github/workflows/nightly.yml'
    ])
    expect(await paths(folder, 'check --conf **/n*/configuration.yml')).toEqual([
      '.github/workflows/nightly.yml'
    ])
  })

  test('a broken configuration.yml that has stages is ours', async () => {
    const folder = repository({ ...TWO, 'configuration.yml': 'stages: [build' })
    expect((await json(folder, 'generate')).problems).toEqual(['configuration.yml:1 yaml-syntax'])
  })

  test.each([
    [
      'an error in one',
      { ...TWO, '.github/pipelines/nightly/project.yml': 'a: [' },
      'generate',
      'yaml-syntax'
    ],
    [
      'one hand-written output',
      { ...TWO, '.github/workflows/nightly.yml': 'mine: 1' },
      'generate',
      'hand-written'
    ],
    ['one output for two', { ...named('ci'), ...named('nightly', 'ci') }, 'generate', 'output-conflict'],
    ['an override', TWO, 'generate -o a.yml', 'usage'],
    ['no configuration', {}, 'generate', 'no-match']
  ])('%s writes nothing', async (_, files, args, code) => {
    const folder = repository(files)
    const before = folder.snapshot()
    expect(await json(folder, args)).toMatchObject({ status: 1, diagnostics: [{ code }] })
    expect(folder.snapshot()).toEqual(before)
  })

  test('a dry run prints them as separate documents', async () => {
    expect((await cli(repository(TWO), 'generate --dry-run')).stdout.split('\n---\n')).toHaveLength(2)
  })
})

test('a second entry gives paths to a package that a base loads', async () => {
  const folder = repository({
    'kit.yml': 'id: kit\njobs: {x: {runs-on: linux, steps: [{run: make}]}}\n',
    'base.yml': 'on: pull_request\npermissions: {}\npackages: [kit.yml]\n',
    'configuration.yml': 'version: 1\nextends: base.yml\npackages: [{uses: kit.yml, paths: [api/**]}]\n'
  })
  expect((await json(folder, 'generate')).workflows[0].jobs).toEqual(['changed-paths', 'x'])
})
