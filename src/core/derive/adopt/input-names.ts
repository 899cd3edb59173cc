import { sharedEnds } from '../../text/collections.js'
import { useIn } from '../../workflow/uses.js'
import { asText, get } from '../../yaml/tree.js'
import type { Spot } from './consensus.js'
import type { VaryingText } from './varying-text.js'

/** Keys that say too little without the step or the key above them. */
const VAGUE_KEYS = [
  'name',
  'if',
  'path',
  'key',
  'args',
  'version',
  'value',
  'default',
  'description',
  'group'
]

/** The first three words of a text, as a part of a name. */
export const slugOf = (text: string): string =>
  text
    .toLowerCase()
    .match(/[a-z0-9_]+/g)
    ?.slice(0, 3)
    .join('-') ?? ''

const joined = (...words: (string | undefined)[]): string =>
  words.filter((word, at) => word && word !== words[at - 1]).join('-')

/** What to call a step: its id, its name, its action, or else the words that its command starts with in every member. */
function stepNameOf({ steps }: Spot): string {
  const [step] = steps
  const written = ['id', 'name'].map(key => asText(get(step, key))).find(Boolean)
  const action = useIn(step)?.name.replace(/.*\//, '')
  const commands = steps.map(one => asText(get(one, 'run'))?.trim().split(/\s+/) ?? [])
  const words = commands[0]?.slice(0, sharedEnds(commands)[0]).join(' ') ?? ''
  const slug = slugOf(
    (written ?? action ?? words.replace(/ [^\w\s].*/, '')).replace(/\$[[{]{2}.*?[\]}]{2}/g, '')
  )
  // Of "Upload artifact for deployment", the third word is of no use.
  return slug.replace(/-(a|and|for|from|in|of|on|the|to|with)$/, '')
}

/** What the part of a text that varies is, going by the text before it. */
function partNameOf({ before, after, middles }: VaryingText, isScript: boolean): string {
  // In `--target linux`, `MODE=fast` and `/packages/shop`, one word says it.
  const lead = /(?:--([a-z][\w-]+)[ =]|\b([a-z]\w+)=|\/([a-z]{3,}?)s?\/)["']?$/i.exec(before)
  const word = slugOf(lead?.[1] ?? lead?.[2] ?? lead?.[3] ?? '')
  if (word && !middles.some(middle => middle.startsWith('-'))) return word
  if (middles.every(middle => /^v?\d+(\.\d+)*$/.test(middle)))
    return /[:@v-]$/.test(before) ? 'version' : 'number'
  if (isScript) return before.endsWith('"') ? 'text' : 'args'
  return after.startsWith('/*') ? 'folder' : 'name'
}

/**
 * The names that an input at this place could have, the plainest first.
 * @param part Set if the input is only a part of the text there.
 */
export function namesFor(spot: Spot, part?: VaryingText): string[] {
  const { path } = spot
  const key = path.at(-1) ?? ''
  const [job, step] = [path[0] === 'jobs' ? slugOf(path[1] ?? '') : '', stepNameOf(spot)]
  const parent = path.length === 1 ? 'workflow' : slugOf(path.at(-2) ?? '')
  const owner = step || (spot.steps.length > 0 ? job : parent)
  const ending = part && partNameOf(part, key === 'run')
  const own =
    key === 'uses'
      ? 'ref'
      : key === 'run'
        ? (ending ?? 'command')
        : joined(key === 'include' ? 'matrix' : slugOf(key), ending)
  const names = [own, joined(step || job || parent, own), joined(job || parent, owner, own)]
  const isVague = ['uses', 'run', ...VAGUE_KEYS].includes(key)
  return (isVague ? [joined(owner, own), ...names.slice(2)] : names).map(name => name || 'value')
}

/** Gives each input the plainest of its names that no other could have, and a number where there is none. */
export function distinctNames(choices: readonly (readonly string[])[]): string[] {
  const taken = new Set<string>()
  return choices.map(names => {
    const isOwn = (name: string): boolean => !choices.some(other => other !== names && other.includes(name))
    const stem = (names.find(isOwn) ?? names[0] ?? '').replace(/^(?=\d)/, 'the-')
    let name = stem
    for (let count = 2; taken.has(name); count++) name = `${stem}-${count}`
    taken.add(name)
    return name
  })
}
