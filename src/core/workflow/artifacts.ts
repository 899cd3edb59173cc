import { embeddedIn, hasComputedKeys, piecesAround } from '../expressions/embedded.js'
import { parseExpression } from '../expressions/syntax.js'
import { knownValue } from '../expressions/value.js'
import { addsTo, uniqueBy } from '../text/collections.js'
import { asScalar, asText, entriesOf, find, get, lookUp, type Node } from '../yaml/tree.js'
import { actionUsedBy, calledBy, type LocalFiles } from './local.js'
import { legsOf, matrixOf, type Leg } from './matrix.js'
import { stepsOf } from './steps.js'
import { actionOf, useIn, type Use } from './uses.js'
import { refText } from './versions.js'

/** An artifact's name, as the pieces of text between the parts that only a run knows. */
export type ArtifactName = readonly string[]

const ANY_NAME: ArtifactName = ['', '']

/** The actions that upload under their input `name`, each with its default. */
const UPLOADERS = new Map([
  ['actions/upload-artifact', 'artifact'],
  ['actions/upload-artifact/merge', 'merged-artifacts'],
  ['actions/upload-pages-artifact', 'github-pages']
])

/** Any other action may upload an artifact of its own. */
const ONLY_PREPARES =
  /^actions\/(checkout|download-artifact|configure-pages)$|setup|cache|toolchain|login|credentials/

/** Up to v3, the artifact actions join uploads of one name, and use another store than later versions. */
export const isBeforeV4 = (use: Use): boolean => /^v?[1-3](\.|$| )/.test(refText(use))

function nameIn(text: string, leg: Leg | undefined): ArtifactName {
  const values = new Map(
    [...(leg ?? [])].map(([key, value]) => [`matrix.${key.toLowerCase()}`, asScalar(value)?.value])
  )
  const embedded = embeddedIn(text)
  const [first = '', ...rest] = piecesAround(text, embedded)
  const pieces = [first]
  for (const [index, { start, end }] of embedded.entries()) {
    const tree = parseExpression(text.slice(start, end))
    const value =
      tree && knownValue(tree, { success: undefined, known: path => values.get(path) })?.coerceString()
    const known = value === undefined || value.includes('${{') ? '' : `${pieces.pop() ?? ''}${value}`
    pieces.push(known + (rest[index] ?? ''))
  }
  return pieces
}

/** The names that a text gives in the jobs of a job's matrix. */
export function namesFrom(text: string, job: Node | undefined): ArtifactName[] {
  const matrix = text.includes('${{') ? matrixOf(job) : undefined
  const legs = (matrix && legsOf(matrix, true)) ?? []
  return uniqueBy(
    (legs.length > 0 ? legs : [undefined]).map(leg => nameIn(text, leg)),
    name => name.join('\n')
  )
}

function fitsPieces(text: string, [first = '', ...rest]: ArtifactName): boolean {
  if (rest.length === 0 || !text.startsWith(first)) return text === first && rest.length === 0
  let offset = first.length
  for (const piece of rest.slice(0, -1)) {
    const found = text.indexOf(piece, offset)
    if (found < 0) return false
    offset = found + piece.length
  }
  return text.slice(offset).endsWith(rest.at(-1) ?? '')
}

/** Whether a run can make two names the same. */
export function mayBeSame(first: ArtifactName, second: ArtifactName): boolean {
  const [a = [], b = []] = [first, second].map(name => name.map(piece => piece.toLowerCase()))
  const [startA = '', startB = '', endA = '', endB = ''] = [a[0], b[0], a.at(-1), b.at(-1)]
  if (a.length === 1) return fitsPieces(startA, b)
  if (b.length === 1) return fitsPieces(startB, a)
  return (
    (startA.startsWith(startB) || startB.startsWith(startA)) && (endA.endsWith(endB) || endB.endsWith(endA))
  )
}

export interface Upload {
  readonly name: ArtifactName
  /** Absent where the upload is only a guess, since an action or a workflow cannot be looked into. */
  readonly use: Use | undefined
}

const GUESS: Upload = { name: ANY_NAME, use: undefined }

function uploadsOfStep(step: Node, holder: Node, files: LocalFiles, seen: Set<string>): Upload[] {
  const use = useIn(step)
  if (!use) return []
  const inputs = get(step, 'with')
  const given = (input: string): string => asText(lookUp(inputs, input)?.value) ?? ''
  const usual = UPLOADERS.get(actionOf(use))
  if (usual !== undefined) {
    // With `archive: false`, an artifact has the name of its file.
    const isOpen = hasComputedKeys(inputs) || !['', 'true'].includes(given('archive'))
    return (isOpen ? [ANY_NAME] : namesFrom(given('name') || usual, holder)).map(name => ({ name, use }))
  }
  const file = actionUsedBy(step, stepsOf(holder), files)
  const runs = file.state === 'found' ? get(file.root, 'runs') : undefined
  if (file.state === 'found' && runs && find(runs, 'steps'))
    return addsTo(seen, file.path) ? uploadsOf(runs, files, seen) : []
  if (ONLY_PREPARES.test(actionOf(use))) return []
  // A job that uploads by hand is taken to leave no other upload to an action, unless that one speaks of artifacts.
  const words = [
    use.name,
    ...entriesOf(inputs).flatMap(({ key, value }) => [asText(key), asText(value)])
  ].join(' ')
  const uploadsByHand = stepsOf(holder).some(other => UPLOADERS.has(useIn(other)?.name.toLowerCase() ?? ''))
  return uploadsByHand && !/artifact|sbom/i.test(words) ? [] : [GUESS]
}

/** What a job, or the `runs` of a composite action, may upload. Local actions and workflows are looked into. */
export function uploadsOf(holder: Node, files: LocalFiles, seen = new Set<string>()): Upload[] {
  if (!find(holder, 'uses')) return stepsOf(holder).flatMap(step => uploadsOfStep(step, holder, files, seen))
  const file = calledBy(holder, files)
  if (file.state !== 'found') return [GUESS]
  const jobs = addsTo(seen, file.path) ? entriesOf(get(file.root, 'jobs')) : []
  return jobs.flatMap(({ value }) => uploadsOf(value, files, seen))
}
