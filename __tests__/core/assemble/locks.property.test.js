import fc from 'fast-check'
import { parse } from 'yaml'
import { json } from '../../support/cli.js'
import { PROPERTY } from '../../support/property.js'
import {
  asTexts,
  CORE,
  GUARD,
  MANIFEST,
  manifestOf,
  PRESET,
  releasesOf,
  stories,
  storiesWithPreset,
  TOP
} from '../../support/random-library.js'
import { repository } from '../../support/scratch.js'

const folder = repository()

/** The workflow's jobs, or nothing if assembly is an error. */
async function jobsOf(files) {
  const { status, workflows } = await json(folder.write(asTexts(files)), 'generate --dry-run')
  expect([0, 1]).toContain(status)
  return status === 0 ? parse(workflows[0].content).jobs : undefined
}

/** Each list of locked jobs, with an entry that gives the locking file the same inputs and changes nothing else. */
function plainEntriesOf(files) {
  const { with: root = {}, workflows } = files[MANIFEST]
  const { with: { size, flavour: ownFlavour } = {}, packages = [] } = workflows['ci.yml']
  const presetEntry = files[PRESET]?.workflows['ci.yml']
  const flavour = ownFlavour ?? presetEntry?.with?.flavour ?? files[TOP].inputs.flavour.default
  const passedDown = files[TOP].with && { target: flavour }
  // An entry that names its base takes the preset's root and its changes, but not its entry.
  const core = { extends: 'core.yml', with: { ...passedDown, ...files[PRESET]?.with, ...root } }
  return [
    [presetEntry?.locked, { with: { size } }],
    [files[TOP].locked, { extends: 'ci.yml', with: { flavour } }],
    [files[CORE].locked, core],
    [files[GUARD].locked, { ...core, packages: packages.filter(({ uses }) => uses === 'guard.yml') }]
  ].filter(([locked]) => locked)
}

const ancestorsOf = (id, jobs) => (jobs[id].needs ?? []).flatMap(need => [need, ...ancestorsOf(need, jobs)])

function expectKept(id, jobs, given) {
  const bodyIn = all => all[id] && { ...all[id], needs: undefined }
  expect({ [id]: bodyIn(jobs) }).toEqual({ [id]: bodyIn(given) })
  const gates = (given[id]?.needs ?? []).filter(need => jobs[need])
  for (const gate of gates) {
    expect(ancestorsOf(id, jobs)).toContain(gate)
    expect(jobs[gate].if).toBe(given[gate].if)
  }
}

test.each([
  ['bases', stories],
  ['a preset', storiesWithPreset]
])('with %s, assembly is an error, or each locked job is as its library gives it', async (_, someStories) => {
  const counts = { tried: 0, assembled: 0 }
  await fc.assert(
    fc.asyncProperty(someStories, async story => {
      for (const files of releasesOf(story)) {
        const jobs = await jobsOf(files)
        counts.tried++
        if (!jobs) continue
        counts.assembled++
        for (const [locked, entry] of plainEntriesOf(files)) {
          const given = await jobsOf({ ...files, [MANIFEST]: manifestOf(entry, files) })
          expect(given).toBeDefined()
          for (const id of locked) expectKept(id, jobs, given)
        }
      }
    }),
    PROPERTY(40)
  )
  // A generator whose cases are all refused would prove nothing.
  expect(counts.assembled / counts.tried).toBeGreaterThan(0.3)
})
