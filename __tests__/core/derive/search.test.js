import { compile } from '../../../src/core/compile.js'
import { absorbEdits } from '../../../src/core/derive/absorb/absorb.js'
import { IGNORE_PROBLEMS } from '../../../src/core/diagnostics/problem.js'
import { readConfiguration } from '../../../src/core/assemble/expand/configure.js'
import { SourceFile } from '../../../src/core/text/source-file.js'
import { readWorkflow } from '../../../src/core/workflow/read.js'
import { JOB } from '../../support/scratch.js'

const SOURCE = new SourceFile(
  'configuration.yml',
  `version: 1\non: push\npermissions: {}\njobs: {a: {${JOB}}}\n`
)

function compiled(file) {
  const configuration = readConfiguration(file, IGNORE_PROBLEMS)
  const sources = { configuration, packages: [], project: undefined, isComplete: true }
  return compile(
    sources,
    { command: 'generate', pinOf: () => undefined, existing: () => undefined },
    IGNORE_PROBLEMS
  )
}

/** Absorbs the same edit of two workflows that have one source. */
function absorbed(second) {
  const file = readWorkflow('ci.yml', Buffer.from(compiled(SOURCE).text.replace('linux', 'mac')))
  return absorbEdits(([draft]) => {
    const now = compiled(draft?.file ?? SOURCE)
    const workflow = { ...now, existing: { ...file, state: now.text === file.text ? 'same' : 'different' } }
    return {
      workflows: [
        { ...workflow, path: 'one.yml' },
        { ...workflow, path: 'two.yml', ...second }
      ],
      diagnostics: []
    }
  })
}

test('a source is edited when all its workflows have the edit', () => {
  expect(absorbed({}).drafts.map(({ file }) => file.text)).toEqual([SOURCE.text.replace('linux', 'mac')])
})

test("a bystander's source is not edited, even if its file has the same edit", () => {
  expect(absorbed({ isBystander: true })).toMatchObject({ drafts: [], errors: [{ code: 'not-absorbable' }] })
})
