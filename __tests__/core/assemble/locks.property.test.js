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
  releasesOf,
  stories,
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

/** For each file that can have a lock, an entry that gives that file the same inputs and changes nothing else. */
function plainEntriesOf(files) {
  const { with: root = {}, workflows } = files[MANIFEST]
  const { with: own = {}, packages = [] } = workflows['ci.yml']
  const flavour = own.flavour ?? files[TOP].inputs.flavour.default
  const core = { extends: 'core.yml', with: { ...(files[TOP].with && { target: flavour }), ...root } }
  return {
    [TOP]: { with: own },
    [CORE]: core,
    [GUARD]: { ...core, packages: packages.filter(({ uses }) => uses === 'guard.yml') }
  }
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

test('assembly is an error, or each locked job is as its library gives it', async () => {
  const counts = { tried: 0, assembled: 0 }
  await fc.assert(
    fc.asyncProperty(stories, async story => {
      for (const files of releasesOf(story)) {
        const jobs = await jobsOf(files)
        counts.tried++
        if (!jobs) continue
        counts.assembled++
        for (const [path, entry] of Object.entries(plainEntriesOf(files))) {
          if (!files[path].locked) continue
          const given = await jobsOf({ ...files, [MANIFEST]: manifestOf(entry) })
          expect(given).toBeDefined()
          for (const id of files[path].locked) expectKept(id, jobs, given)
        }
      }
    }),
    PROPERTY(40)
  )
  // A generator whose cases are all refused would prove nothing.
  expect(counts.assembled / counts.tried).toBeGreaterThan(0.3)
})
