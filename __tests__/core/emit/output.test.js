import fs from 'node:fs'
import path from 'node:path'
import { assemble, cli, withSteps } from '../../support/cli.js'
import { CONFIGURATION, onePackage, OUTPUT, pipeline, repository } from '../../support/scratch.js'

const CASES = path.join(import.meta.dirname, 'cases')

// A case is a folder of sources whose configuration writes expected.yml.
test.each(fs.readdirSync(CASES))('the case %s gives its expected.yml', async name => {
  const folder = repository()
  fs.cpSync(path.join(CASES, name), folder.root, { recursive: true })
  expect(await cli(folder, 'generate --dry-run --strict')).toEqual({
    status: 0,
    stdout: folder.read('expected.yml'),
    stderr: ''
  })
})

test('the bytes do not depend on the folder, or on how the sources are named', async () => {
  const files = {
    'ci/configuration.yml': `${CONFIGURATION}packages: ['pkg_*.yml']\nproject: project.yml\n`,
    'ci/pkg_a.yml': onePackage('a'),
    'ci/pkg_b.yml': onePackage('b'),
    'ci/project.yml': ''
  }
  const first = await cli(repository(files), 'generate --dry-run -c ci/configuration.yml')
  const other = repository(files, 'another name')
  const flags = [
    '-c',
    other.path('ci/configuration.yml'),
    '-p',
    './pkg_a.yml',
    '-p',
    '*_b.yml',
    '--project',
    'project.yml',
    '-o',
    `../${OUTPUT}`
  ]
  expect(first.stdout).toContain('#   gh-ci-assembler generate --conf ci/configuration.yml\n')
  expect(await cli(other, ['generate', '--dry-run', ...flags], { cwd: 'ci' })).toEqual(first)
})

test.each([
  ['--pkg pkg_b.yml --pkg pkg_a.yml', '--pkg pkg_b.yml --pkg pkg_a.yml'],
  ['--project gone.yml', '--project gone.yml'],
  ['--project other.yml --output a/b.yml', '--project other.yml --output a/b.yml']
])("the header's command gives the same file again: %s", async (flags, shown) => {
  const folder = pipeline({
    'pkg_a.yml': onePackage('a'),
    'pkg_b.yml': onePackage('b'),
    'project.yml': 'env: {}',
    'other.yml': ''
  })
  const { stdout } = await cli(folder, `generate --dry-run ${flags}`)
  const command = /^# {3}gh-ci-assembler (.*)/m.exec(stdout)[1]
  expect(command).toBe(`generate --conf configuration.yml ${shown}`)
  expect((await cli(folder, `${command} --dry-run`)).stdout).toBe(stdout)
})

test('a line separator cannot break out of a comment or a value', async () => {
  const { text, jobs } = await assemble(withSteps('run: a\u2028b\u0085c # d\u2028if: false'))
  expect(text).not.toMatch(/[\u2028\u0085]/)
  expect(jobs['build--a--x'].steps).toEqual([{ run: 'a\u2028b\u0085c' }])
})

const onPosix = process.platform === 'win32' ? test.skip : test

onPosix("a file's name cannot break out of the header", async () => {
  const folder = pipeline({ "pkg_it's\nname: x.yml": onePackage('a') })
  const { stdout } = await cli(folder, ['generate', '--dry-run', '-p', 'pkg_*'])
  expect(stdout).toContain("#   pkg_it's\\nname: x.yml (package a)\n")
  expect(stdout).not.toMatch(/^name:/m)
})
