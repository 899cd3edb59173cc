import fc from 'fast-check'
import { parse } from 'yaml'
import { compile } from '../../../src/core/compile.js'
import { CODES } from '../../../src/core/diagnostics/codes.js'
import { readConfiguration } from '../../../src/core/assemble/expand/configure.js'
import { readPackage } from '../../../src/core/sources/package.js'
import { readProject } from '../../../src/core/sources/project.js'
import { SourceFile } from '../../../src/core/text/source-file.js'
import { awkwardMap, spellYaml } from '../../support/awkward-yaml.js'
import { PROPERTY } from '../../support/property.js'
import { CONFIGURATION } from '../../support/scratch.js'

const isMap = value => typeof value === 'object' && value !== null && !Array.isArray(value)

/** The rule of `extend`, on plain values. */
function merge(base, over) {
  const result = new Map(Object.entries(isMap(base) ? base : {}))
  for (const [key, value] of Object.entries(over)) {
    if (value === null) result.delete(key)
    else result.set(key, isMap(value) ? merge(result.get(key), value) : value)
  }
  return Object.fromEntries(result)
}

function assembled(packageText, projectText) {
  const report = ({ code, message }) => {
    // The jobs are any YAML at all, which GitHub's parser has much to say about.
    if (CODES[code] === 'fixed') throw new Error(message)
  }
  const sources = {
    configuration: readConfiguration(new SourceFile('c.yml', `${CONFIGURATION}job_names: source`), report),
    packages: [readPackage(new SourceFile('p.yml', packageText), report)],
    project: readProject(new SourceFile('project.yml', projectText), report),
    isComplete: true
  }
  return compile(sources, { command: 'command' }, report).text
}

const AFTER = '    z: {last: job}\n'

test("the output parses to exactly the merge of the inputs' values", () => {
  fc.assert(
    fc.property(awkwardMap({ blanks: true }), awkwardMap({ blanks: false }), (job, changes) => {
      const packageText = `id: a\nhooks:\n  build:\n    x:${spellYaml(job, 4)}${AFTER}`
      const directive = [
        { text: 'extend' },
        { entries: [[{ text: 'provided_by' }, { text: 'a' }]], isFlow: true }
      ]
      const projectText = `hooks:\n  build:\n    x:${spellYaml({ ...changes, entries: [directive, ...changes.entries] }, 4)}`

      const { extend, ...given } = parse(projectText).hooks.build.x
      expect(extend).toEqual({ provided_by: 'a' })
      expect(parse(assembled(packageText, projectText)).jobs).toEqual({
        'build--a--x': merge(parse(packageText).hooks.build.x, given),
        'build--a--z': { last: 'job' }
      })
    }),
    PROPERTY(1500)
  )
})

test('a job that nothing changes keeps every comment, once', () => {
  fc.assert(
    fc.property(awkwardMap({ blanks: true }), job => {
      let count = 0
      const text = `id: a\nhooks:\n  build:\n    x:${spellYaml(job, 4)}${AFTER}`.replaceAll(
        'NOTE',
        () => `NOTE${count++}.`
      )
      const notes = from => from.match(/NOTE\d+\./g) ?? []
      expect(notes(assembled(text, '')).sort()).toEqual(notes(text).sort())
    }),
    PROPERTY(1000)
  )
})
