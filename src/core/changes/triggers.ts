import { namesOf, phrase, type Phrase } from '../text/phrase.js'
import { ORDER_KEY, triggersMeaning } from '../workflow/meaning.js'
import { brief } from '../yaml/brief.js'
import { isEqual } from '../yaml/equal.js'
import { find, get } from '../yaml/tree.js'
import { changedKeys, sideBySide, type Change, type Comparison } from './change.js'

function filterChange(event: string, { id, before, after }: Comparison['jobs'][number]): Phrase {
  if (!before) return phrase`trigger ${event} gains ${id}: ${after ? brief(after) : ''}`
  if (!after) return phrase`trigger ${event} loses ${id}: ${brief(before)}`
  const inner = before.kind === 'mapping' && after.kind === 'mapping' ? changedKeys(before, after) : undefined
  if (!inner) return phrase`trigger ${event} changes ${id} from ${brief(before)} to ${brief(after)}`
  const named = inner.filter(key => key !== ORDER_KEY)
  return phrase`trigger ${event} changes ${named.length > 0 ? namesOf(named) : ['the order']} in its ${id}`
}

function eventChanges({ id, before, after }: Comparison['jobs'][number]): Phrase[] {
  if (!after) return [phrase`trigger ${id} is removed`]
  if (!before) return [phrase`trigger ${id} is added`]
  if (isEqual(before, after)) return []
  if (before.kind !== 'mapping' || after.kind !== 'mapping')
    return [phrase`trigger ${id} changes from ${brief(before)} to ${brief(after)}`]
  return sideBySide(before, after)
    .filter(filter => !isEqual(filter.before, filter.after))
    .map(filter => filterChange(id, filter))
}

export function triggerChanges({ before, after }: Comparison): Change[] {
  const [old, fresh] = [before, after]
    .map(workflow => get(workflow, 'on'))
    .map(on => on && triggersMeaning(on))
  return sideBySide(old, fresh).flatMap(event =>
    eventChanges(event).map(message => ({
      kind: 'trigger-changed' as const,
      message,
      at: find(fresh, event.id)?.key.span
    }))
  )
}
