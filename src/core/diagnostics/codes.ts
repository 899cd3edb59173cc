/**
 * Every diagnostic code. A `fixed` code is always an error; `rules` can change the level of the others.
 * Codes are public: add to this table, and never rename or remove.
 */
export const CODES = {
  usage: 'fixed',
  file: 'fixed',
  'no-match': 'fixed',
  'unsafe-path': 'fixed',
  'output-conflict': 'fixed',
  'hand-written': 'fixed',
  encoding: 'fixed',
  limit: 'fixed',
  'yaml-syntax': 'fixed',
  'duplicate-key': 'fixed',
  'unknown-source-key': 'fixed',
  'invalid-source': 'fixed',
  'invalid-id': 'fixed',
  'duplicate-id': 'fixed',
  'unknown-stage': 'fixed',
  'unknown-rule': 'fixed',
  'invalid-directive': 'fixed',
  'unknown-target': 'fixed',
  'duplicate-directive': 'fixed',
  'empty-value': 'fixed',
  'permission-conflict': 'fixed',
  'unknown-job': 'fixed',
  'ambiguous-job': 'fixed',
  'invalid-patch': 'fixed',
  'unknown-step': 'fixed',
  'invalid-input': 'fixed',
  'missing-package': 'fixed',
  locked: 'fixed',
  cycle: 'fixed',
  'no-jobs': 'fixed',
  git: 'fixed',
  'pull-request': 'fixed',
  'token-permission': 'fixed',
  internal: 'fixed',
  'unknown-key': 'error',
  'github-syntax': 'error',
  'project-missing': 'warning',
  'env-not-merged': 'warning',
  'permission-lowered': 'warning',
  'ignored-keys': 'warning',
  'nothing-to-remove': 'warning',
  'shadowed-job': 'warning',
  'needs-unavailable': 'warning',
  'skip-propagates': 'warning',
  'many-dependencies': 'warning',
  'number-spelling': 'warning',
  'action-downgraded': 'warning',
  'branch-blocked': 'warning',
  'pull-request-detail': 'warning'
} as const

export type Code = keyof typeof CODES

export const isCode = (name: string): name is Code => Object.hasOwn(CODES, name)
