// The types of violations.js, which scripts/compile-schemas.js makes from schemas/. It is loaded only for a fault.
import type { DefinedError } from 'ajv'
import type { Kind } from './validators.js'

export function violationsOf(kind: Kind, data: unknown): DefinedError[]
