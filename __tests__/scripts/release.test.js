import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { GIT_ENV, gitInit } from '../support/git.js'
import { github } from '../support/github.js'
import { environment, runAction } from '../support/processes.js'
import {
  Folder,
  onePackage,
  pipeline,
  PROJECT,
  repository,
  temporaryFolder,
  withConfiguration
} from '../support/scratch.js'

function copyOf(...names) {
  const folder = temporaryFolder()
  for (const name of names) fs.cpSync(path.join(PROJECT, name), path.join(folder, name), { recursive: true })
  return folder
}

/** With an empty cache and no network, so that an install which needs any package fails. */
function shell(command, cwd, env) {
  const offline = {
    npm_config_cache: temporaryFolder(),
    npm_config_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
    HOME: temporaryFolder()
  }
  const { status, stdout, stderr } = spawnSync(command, {
    cwd,
    shell: true,
    encoding: 'utf8',
    env: environment({ ...GIT_ENV, ...offline, ...env })
  })
  return { status, stdout: stdout.trim(), stderr }
}

const published = () => copyOf('package.json', 'package-lock.json', 'action.yml', 'dist', 'schemas')

test.each([
  ['npm pack', folder => path.join(folder, shell('npm pack --silent', folder).stdout)],
  ['a git URL', folder => (gitInit(folder).commit(), `git+${pathToFileURL(folder).href}`)]
])('installed from %s, init, generate and check work', (_, sourceOf) => {
  const [prefix, folder] = [temporaryFolder(), repository()]
  expect(
    shell(`npm install --global --allow-git=root --prefix "${prefix}" "${sourceOf(published())}"`, prefix)
  ).toMatchObject({ status: 0 })
  const program = path.join(prefix, process.platform === 'win32' ? '' : 'bin', 'gh-ci-assembler')
  for (const command of ['init', 'generate', 'check --strict'])
    expect(shell(`"${program}" ${command}`, folder.root)).toMatchObject({ status: 0, stderr: '' })
  expect(folder.read('.github/workflows/ci.yml')).toContain('required-check:')
})

test("the runner's archive holds only what it and npm need", () => {
  const names = ['LICENSE', 'README.md', 'action.yml', 'dist', 'package.json', 'schemas']
  const clone = gitInit(copyOf(...names, '.gitattributes', 'package-lock.json', 'docs', 'scripts', '.github'))
  clone.commit()
  const listed = spawnSync('tar', ['-t'], { input: clone.run(['archive', 'HEAD']).stdout, encoding: 'utf8' })
  const files = listed.stdout.trim().split(/\r?\n/)
  expect([...new Set(files.map(file => file.split('/')[0]))]).toEqual(names)
  expect(files).toEqual(expect.arrayContaining(clone.git('ls-files', 'dist').split('\n')))
})

test.each([
  ['cli', ['@actions/expressions', '@actions/workflow-parser', 'js-yaml']],
  ['action', ['@actions/core', '@actions/expressions', '@actions/workflow-parser', 'js-yaml']],
  ['deferred/octokit', ['@actions/github', '@octokit/core']],
  ['deferred/yaml', ['yaml']]
])('the bundle %s carries the licences of what it holds', (folder, packages) => {
  const lines = fs.readFileSync(path.join(PROJECT, 'dist', folder, 'licenses.txt'), 'utf8').split('\n')
  expect(packages.filter(name => !lines.includes(name))).toEqual([])
})

test('the Action runs in every mode from action.yml and dist alone', async () => {
  const [from, files] = [copyOf('action.yml', 'dist'), { 'pkg_a.yml': onePackage('a') }]
  const folder = pipeline(files)
  expect((await runAction(folder, { mode: 'check' }, { from })).log).toContain('+jobs:')
  expect((await runAction(folder, { update: true }, { from })).status).toBe(0)
  expect((await (await github(withConfiguration(files))).run({}, { from })).operation).toBe('created')
})

;(process.platform === 'win32' ? describe.skip : describe)('the release script', () => {
  function releasing() {
    const [origin, clone, tools] = [
      gitInit(temporaryFolder(), '--bare'),
      gitInit(copyOf('scripts/release.sh')),
      new Folder(temporaryFolder())
    ]
    const manifest = {
      name: 'x',
      version: '1.0.0',
      scripts: { bundle: 'node -p "require(\'./package.json\').version" > dist' }
    }
    clone.commit({ 'package.json': JSON.stringify(manifest), '.ci/run': 'exit ${CHECKS:-0}' })
    clone.git('remote', 'add', 'origin', origin.root)
    clone.git('push', 'origin', 'main')
    fs.writeFileSync(tools.path('gh'), `#!/bin/sh\necho "$@" >> "${tools.path('calls')}"\n`, { mode: 0o755 })
    const release = (version, env) =>
      shell(`bash scripts/release.sh '${version}'`, clone.root, {
        PATH: tools.root + path.delimiter + process.env.PATH,
        ...env
      })
    return { origin, tools, release }
  }

  test('sets the version, bundles it, publishes, and moves v1 but not for a pre-release', () => {
    const { origin, tools, release } = releasing()
    for (const version of ['1.0.0', '1.1.0', '1.2.0-rc.1'])
      expect(release(version)).toMatchObject({ status: 0 })
    expect(['v1', 'v1.0.0', 'main'].map(ref => origin.git('show', `${ref}:dist`))).toEqual([
      '1.1.0',
      '1.0.0',
      '1.2.0-rc.1'
    ])
    expect(tools.read('calls')).toMatch(
      /release create v1.1.0 --verify-tag --generate-notes\n.*v1.2.0-rc.1 .* --prerelease\n/
    )
  })

  test.each([
    ['2.0.0', {}],
    ['v1.1', {}],
    ['1.1.0', { CHECKS: '1' }]
  ])('publishes nothing for %s %j', (version, env) => {
    const { origin, tools, release } = releasing()
    expect([release(version, env).status, origin.git('tag'), tools.has('calls')]).toEqual([1, '', false])
  })
})
