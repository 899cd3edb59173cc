// Random releases of a library meet random manifests. The library is served from memory, so that a case takes no git.
import fs from 'node:fs'
import path from 'node:path'
import fc from 'fast-check'
import { parse, stringify } from 'yaml'
import { planJson } from '../../../src/report/json.js'
import { SourceReader } from '../../../src/workspace/files/source-reader.js'
import { everythingIn } from '../../../src/workspace/find/selection.js'
import { planConverging } from '../../../src/workspace/operations/converge/converge.js'
import { MANIFEST } from '../../support/following.js'
import { PROPERTY } from '../../support/property.js'
import {
  edits,
  library,
  manifestOf,
  ownChanges,
  reshapings,
  stepsIn,
  turningOff
} from '../../support/random-release.js'
import { repository } from '../../support/scratch.js'

const TIMEOUT = 3_600_000
const yaml = data => stringify(data, { aliasDuplicateObjects: false })

/** Runs `update` against a library with these edits. After an error, it gives nothing. */
function update(folder, release, fix = false) {
  const files = library()
  for (const { apply } of release) apply(files)
  const bytes = Object.fromEntries(
    Object.entries(files).map(([name, data]) => [name, Buffer.from(yaml(data))])
  )
  const plan = planConverging({
    selection: everythingIn(folder.root, 'cli'),
    reader: new SourceReader(),
    formerReader: new SourceReader(),
    strict: false,
    fix,
    upstream: {
      packageOf: file => ({ commit: (release.length > 0 ? 'b' : 'a').repeat(40), bytes: bytes[file.path] })
    }
  })
  const { diagnostics, workflows } = JSON.parse(planJson(plan, { isWritten: true, server: '' }))
  expect(diagnostics.map(({ code }) => code)).not.toContain('internal')
  if (workflows.length === 0) return undefined
  for (const { place, content } of plan.files) {
    fs.mkdirSync(path.dirname(place.real), { recursive: true })
    fs.writeFileSync(place.real, content)
  }
  return {
    workflow: parse(plan.workflows[0].text),
    heldBack: workflows[0].changes.filter(({ kind }) => kind === 'held-back')
  }
}

/** A repository that has these changes and is up to date. Changes that do not assemble together are passed over. */
function following(changes) {
  const folder = repository({ [MANIFEST]: yaml(manifestOf(changes)) })
  const first = update(folder, [])
  fc.pre(!!first)
  return { folder, before: first.workflow, off: changes.flatMap(({ off }) => off ?? []) }
}

const titled = arbitrary =>
  arbitrary.map(list =>
    Object.assign([...list], { [fc.toStringMethod]: () => list.map(one => one.title).join('; ') })
  )

test(
  'each difference arrives, is told as held back, is in something that is off, or is an error',
  () => {
    const seen = new Set()
    fc.assert(
      fc.property(ownChanges, titled(edits), (changes, release) => {
        const { folder, off } = following(changes)
        const after = update(folder, release)
        if (!after) return
        const isOff = ({ within, withinAll = [within] }) =>
          withinAll.every(names => names.some(name => off.includes(name)))
        const tells = ({ message }, { word, within: [job] }) =>
          message.includes(word) && (!job || !message.includes('job "') || message.includes(`job "${job}"`))
        // One edit can undo another, as when a step is dropped and a preset's change to it is edited.
        const plain = update(repository({ [MANIFEST]: yaml(manifestOf([])) }), release).workflow
        const differences = release
          .flatMap(({ title, differences }) => differences.map(one => ({ ...one, title })))
          .filter(one => one.shows(plain))
        const fateOf = one =>
          one.shows(after.workflow)
            ? 'arrives'
            : isOff(one)
              ? 'off'
              : after.heldBack.some(change => tells(change, one))
                ? 'told'
                : 'lost'
        for (const one of differences) seen.add(fateOf(one))
        expect(differences.filter(one => fateOf(one) === 'lost').map(({ title }) => title)).toEqual([])

        // A new default for an input is told even where nothing reads it. A new job may arrive with a part held back.
        // A step that is both replaced and turned off may count as either.
        const hasOwnSteps = job =>
          changes.some(
            one =>
              one.job === job && (one.value?.replace ?? one.patch?.replace ?? one.path?.endsWith('.steps'))
          )
        const mayBeTold = differences.filter(
          one =>
            fateOf(one) === 'told' ||
            one.withinAll ||
            one.isNewJob ||
            (fateOf(one) === 'off' && hasOwnSteps(one.within[0]) && !off.includes(one.within[0]))
        )
        // No difference looks at the repository's own job, which a preset's changes reach too.
        const ofLibrary = after.heldBack.filter(({ message }) => !message.includes('job "extra"'))
        expect(ofLibrary.filter(change => !mayBeTold.some(one => tells(change, one)))).toEqual([])
        // The manifest's first three lines only name the library.
        expect(after.heldBack.filter(({ file, line }) => file !== MANIFEST || line <= 3)).toEqual([])
      }),
      PROPERTY(80)
    )
    expect([...seen].sort()).toEqual(['arrives', 'off', 'told'])
  },
  TIMEOUT
)

test(
  'with the library unchanged, --fix changes no workflow but for a doubled step, and a second one changes nothing',
  () => {
    const single = ({ jobs, ...root }) => ({
      ...root,
      jobs: Object.entries(jobs).map(([id, { steps, ...keys }]) => [
        id,
        keys,
        steps.filter((step, at) => !step.env?.STEP || step.env.STEP !== steps[at - 1]?.env?.STEP)
      ])
    })
    fc.assert(
      fc.property(ownChanges, changes => {
        const { folder, before } = following(changes)
        expect(single(update(folder, [], true).workflow)).toEqual(single(before))
        const fixed = folder.read(MANIFEST)
        update(folder, [], true)
        expect(folder.read(MANIFEST)).toBe(fixed)
      }),
      PROPERTY(25)
    )
  },
  TIMEOUT
)

test(
  'nothing that was turned off comes back through --fix',
  () => {
    fc.assert(
      fc.property(turningOff, titled(reshapings), (change, release) => {
        const { folder, before } = following([change])
        fc.pre(!update(folder, release))
        const after = update(folder, release, true)
        if (after) expect(stepsIn(before)).toEqual(expect.arrayContaining(stepsIn(after.workflow)))
      }),
      PROPERTY(20)
    )
  },
  TIMEOUT
)
