/** What stages are usually called, and the words in the ids of their jobs. */
const USUAL: readonly [string, RegExp][] = [
  ['prepare', /\b(setup|prepare|init|changes|install)\b/],
  ['check', /\b(lint\w*|format|fmt|check\w*|scan\w*|audit|analy[sz]\w+|clippy|typecheck|validate)\b/],
  ['test', /\b(test\w*|unit|e2e|integration|spec|coverage|acceptance)\b/],
  ['build', /\b(build\w*|compile|package|bundle|image|docker)\b/],
  ['release', /\b(release|publish\w*)\b/],
  ['deploy', /\b(deploy\w*|staging|production|prod)\b/],
  ['report', /\b(notify|report|summary|cleanup)\b/]
]

const wordsOf = (id: string): string[] =>
  id
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? []

function ownName(ids: readonly string[]): string | undefined {
  const words = ids.map(wordsOf)
  const [first = []] = words
  const shared = first
    .filter((_, index) =>
      words.every(other => first.slice(0, index + 1).every((word, at) => word === other[at]))
    )
    .join('-')
  if (/^[a-z]/.test(shared) && shared.length <= 24) return shared
  const kinds = [
    ...new Set(words.map(some => USUAL.find(([, pattern]) => pattern.test(some.join(' ')))?.[0]))
  ]
  const known = USUAL.map(([name]) => name).filter(name => kinds.includes(name))
  return known.length > 0 && known.length <= 2 ? known.join('-and-') : undefined
}

/** A name for each stage, from its jobs' ids. */
export function stageNames(stages: readonly (readonly string[])[]): string[] {
  const taken = new Set<string>()
  return stages.map((ids, index) => {
    const wanted = ownName(ids) ?? (stages.length === 1 ? 'main' : `stage-${index + 1}`)
    let name = wanted
    for (let count = 2; taken.has(name); count++) name = `${wanted}-${count}`
    taken.add(name)
    return name
  })
}
