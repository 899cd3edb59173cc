import { slugOf } from './input-names.js'
import { stemOfName } from './kinds.js'

/** A file's name with the first of these endings that leaves it free, or else with a number. `ci.yml` takes `CI.yaml` too. */
export function freeName(name: string, endings: readonly string[], taken: readonly string[]): string {
  const [, stem = '', extension = ''] = /^(.*)(\.\w+)$/s.exec(name) ?? []
  const plain = stem.replace(/[^\w.-]+/g, '-').replace(/^[.-]+/, '') || 'workflow'
  const isFree = (one: string): boolean => !taken.some(other => stemOfName(other) === one.toLowerCase())
  const stems = [
    plain,
    ...endings
      .map(slugOf)
      .flatMap(ending => (ending && ending !== plain.toLowerCase() ? `${plain}-${ending}` : []))
  ]
  for (let count = 2; !stems.some(isFree); count++) stems.push(`${plain}-${count}`)
  return `${stems.find(isFree) ?? plain}${extension}`
}
