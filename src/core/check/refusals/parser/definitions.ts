// The package does not export its schema, so scripts/compile-schemas.js copies it here.
import published from './published.json' with { type: 'json' }

export type Json = string | boolean | Json[] | { [key: string]: Json }

const definitions = published.definitions as Record<string, Json>

function withCacheMode(name: 'workflow-root-strict' | 'job-factory' | 'workflow-job'): Json {
  const definition = published.definitions[name]
  return {
    ...definition,
    mapping: { properties: { ...definition.mapping.properties, 'cache-mode': 'cache-mode' } }
  }
}

const { 'step-if': stepIf, 'snapshot-if': snapshotIf } = published.definitions

const EVENTS_WITHOUT_FILTERS = [
  'create',
  'delete',
  'deployment',
  'deployment-status',
  'fork',
  'gollum',
  'page-build',
  'public',
  'status'
]

/** The parser's definitions, with all that GitHub accepts and the pinned version does not. */
export const DEFINITIONS: Readonly<Record<string, Json>> = {
  ...definitions,
  'cache-mode': {
    description: 'What may be done with the cache.',
    'allowed-values': ['read', 'write', 'write-only', 'none']
  },
  'workflow-root-strict': withCacheMode('workflow-root-strict'),
  'job-factory': withCacheMode('job-factory'),
  'workflow-job': withCacheMode('workflow-job'),
  // The published definition has another event's name here.
  'repository-dispatch-string': { string: { constant: 'repository_dispatch' } },
  // As in the runner's own definitions.
  snapshot: { ...published.definitions.snapshot, context: snapshotIf.context },
  'snapshot-if': { ...snapshotIf, context: stepIf.context },
  'repository-dispatch-mapping': { mapping: { properties: { types: 'event-names' } } },
  // `create: {}` means the same as `create:`.
  'no-filters': { mapping: { properties: {} } },
  ...Object.fromEntries(EVENTS_WITHOUT_FILTERS.map(event => [event, { 'one-of': ['null', 'no-filters'] }]))
}
