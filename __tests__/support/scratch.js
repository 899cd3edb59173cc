import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'

export const PROJECT = path.resolve(import.meta.dirname, '../..')

const folders = []

afterAll(() => {
  for (const folder of folders.splice(0)) fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 })
})

export function temporaryFolder() {
  folders.push(fs.realpathSync.native(fs.mkdtempSync(path.join(os.tmpdir(), 'gh-ci-assembler-'))))
  return folders.at(-1)
}

/** Removes the indentation that a template literal has only for the test's sake. */
export function dedent(text) {
  if (typeof text !== 'string' || !text.startsWith('\n')) return text
  const indent = /^\n+( *)/.exec(text)[1].length
  return text
    .slice(1)
    .replace(new RegExp(`^ {1,${indent || 1}}`, 'gm'), indent ? '' : '$&')
    .replace(/ +$/, '')
}

export const CONFIGURATION =
  'version: 1\non: push\npermissions: {contents: read}\nstages: [build, test, deploy]\n'
export const OUTPUT = '.github/workflows/gh-ci-assembler.yml'

/** The least that a job needs, to go inside braces. */
export const JOB = 'runs-on: linux, steps: [{run: make}]'

/** A local action and a reusable workflow that take anything or nothing. */
export const ACTION_FILE = 'runs: {using: node24, main: index.js}\n'
export const calledFile = (keys = '') => `on: workflow_call\njobs: {inner: {${keys && `${keys}, `}${JOB}}}\n`

export const onePackage = (id, stage = 'build', job = 'x') =>
  `id: ${id}\nhooks: {${stage}: {${job}: {${JOB}}}}\n`

export class Folder {
  constructor(root) {
    this.root = root
    fs.mkdirSync(root, { recursive: true })
  }

  path(name) {
    return path.join(this.root, name)
  }

  write(files) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true })
      fs.writeFileSync(this.path(name), dedent(content))
    }
    return this
  }

  read(name = OUTPUT) {
    return fs.readFileSync(this.path(name), 'utf8')
  }

  has(name = OUTPUT) {
    return fs.existsSync(this.path(name))
  }

  edit(name, from, to) {
    expect(this.read(name)).toContain(from)
    fs.writeFileSync(
      this.path(name),
      this.read(name).replaceAll(from, () => to)
    )
    return this
  }

  /** Every file's path and text, outside .git. */
  snapshot() {
    const names = fs
      .readdirSync(this.root, { recursive: true })
      .map(name => name.replaceAll('\\', '/'))
      .sort()
    const files = names.filter(name => !/^\.git(\/|$)/.test(name) && fs.lstatSync(this.path(name)).isFile())
    return Object.fromEntries(files.map(name => [name, this.read(name)]))
  }
}

/** A folder that passes for a repository, with room beside it for what must stay outside. */
export function repository(files = {}, name = 'repository') {
  const folder = new Folder(path.join(temporaryFolder(), name))
  fs.mkdirSync(folder.path('.git'))
  return folder.write(files)
}

/** Sources with a configuration that loads `pkg_*.yml` and `project.yml`, and has `more` from line 5. */
export function withConfiguration({ more = '', ...files }) {
  const names = Object.keys(files)
  const packages = names.some(name => name.startsWith('pkg_')) && !/^ *packages:/m.test(more)
  const configuration = [
    CONFIGURATION,
    dedent(more).replace(/[^\n]$/, '$&\n'),
    packages ? 'packages: [pkg_*.yml]\n' : '',
    names.includes('project.yml') ? 'project: project.yml\n' : ''
  ]
  return { 'configuration.yml': configuration.join(''), ...files }
}

export const pipeline = files => repository(withConfiguration(files))
