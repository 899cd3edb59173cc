import fc from 'fast-check'
import { parse, stringify } from 'yaml'
import { cli } from '../../support/cli.js'
import { PROPERTY } from '../../support/property.js'
import { numberedCommentsIn, scatterings, withComments } from '../../support/random-comments.js'
import { edited, edits, SAMPLE } from '../../support/random-workflows.js'
import { repository } from '../../support/scratch.js'

const [MANIFEST, BASE, WORKFLOW] = ['.github/pipelines.yml', 'lib/ci.yml', '.github/workflows/ci.yml']
const textOf = value => stringify(value, { lineWidth: 0 })
const succeeds = async (folder, command) => (await cli(folder, command)).status === 0
const headerOf = folder => `${/^(#.*\n)+/.exec(folder.read(WORKFLOW))[0]}\n`

const histories = fc.record({
  library: edits(0, 2),
  customized: edits(1, 3),
  laterInLibrary: edits(0, 1),
  inWorkflow: edits(1, 3),
  scattering: scatterings(),
  isShared: fc.boolean(),
  deletesComments: fc.boolean(),
  ending: fc.constantFrom('\n', '\r\n')
})

/** A repository with directives of its own, over a library that has changed since. Both are full of comments. */
async function repositoryAfter({ library, customized, laterInLibrary, scattering, isShared, ending }) {
  const base = edited(SAMPLE(), library)
  const other = '  other.yml: {extends: ci.yml}\n'
  const folder = repository({
    [BASE]: textOf(base),
    [MANIFEST]: `version: 1\nfrom: ./lib\nworkflows:\n${other}  ci.yml:\n`
  })
  fc.pre(await succeeds(folder, 'generate'))
  // While another workflow shares the base, these edits become directives.
  folder.write({ [WORKFLOW]: headerOf(folder) + textOf(edited(parse(folder.read(WORKFLOW)), customized)) })
  fc.pre(await succeeds(folder, 'absorb --force'))

  const commented = (text, label) => withComments(text, label, scattering).replaceAll('\n', ending)
  folder.write({
    [BASE]: commented(`# The library.\n${textOf(edited(base, laterInLibrary))}`, 'base'),
    [MANIFEST]: commented(
      `# Ours.\n${folder.read(MANIFEST).replace(other, isShared ? other : '')}`,
      'manifest'
    )
  })
  fc.pre(await succeeds(folder, 'generate'))
  return folder
}

/** The text of each job of a base, from its id to its last line that is no comment. */
const jobTextsIn = base =>
  Object.keys(parse(base).jobs).map(id => [
    id,
    new RegExp(`^  ${id}:.*(?:(?:\\s*#.*)*\\s*?^ {3,}[^#\\s].*)*`, 'm').exec(base)[0]
  ])

test('absorb keeps every comment that it need not touch, and takes the one that came with an edit', async () => {
  await fc.assert(
    fc.asyncProperty(histories, async history => {
      const folder = await repositoryAfter(history)
      const before = folder.snapshot()
      const generated = numberedCommentsIn(before[WORKFLOW])
      const oldLines = textOf(parse(before[WORKFLOW])).split('\n')
      const wanted = edited(parse(before[WORKFLOW]), history.inWorkflow)
      const lines = textOf(wanted).split('\n')
      const at = lines.findIndex(line => !oldLines.includes(line) && /^ *(- )?[\w-]+: \S/.test(line))
      if (at >= 0) lines.splice(at, 0, `${/^ */.exec(lines[at])[0]}# mine-1.`)
      // To absorb, a comment is deleted only if the workflow has it nowhere.
      const kept = history.deletesComments ? [] : generated
      folder.write({ [WORKFLOW]: headerOf(folder) + [...lines, ...kept, ''].join('\n') })
      fc.pre(await succeeds(folder, 'absorb --force'))

      const after = folder.snapshot()
      for (const file of [BASE, MANIFEST]) {
        const due = numberedCommentsIn(before[file]).filter(
          one => kept.includes(one) || !generated.includes(one)
        )
        expect(due.filter(one => !after[file].includes(one))).toEqual([])
        expect(after[file].replace(/\r?\n/g, history.ending)).toBe(after[file])
      }
      const [old, fresh] = [before, after].map(files => parse(files[BASE]).jobs)
      for (const [id, text] of jobTextsIn(before[BASE]))
        if (JSON.stringify(old[id]) === JSON.stringify(fresh[id]))
          expect(after[BASE].replace(/.*# mine-1\.\r?\n/, '')).toContain(text)

      expect([await succeeds(folder, 'check'), await succeeds(folder, 'generate')]).toEqual([true, true])
      if (at >= 0) expect(folder.read(MANIFEST) + folder.read(BASE)).toContain('# mine-1.')
      if (at > lines.indexOf('jobs:')) expect(folder.read(WORKFLOW)).toContain('# mine-1.')
    }),
    PROPERTY(30)
  )
}, 600_000)
