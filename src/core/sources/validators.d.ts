// The types of validators.js, which scripts/compile-schemas.js makes from schemas/.
import type { DefinedError } from 'ajv'

interface Shape {
  (data: unknown): boolean
  errors?: DefinedError[] | null
}

export const configurationShape: Shape
export const packageShape: Shape
export const projectShape: Shape
export const ROOT_KEYS: Readonly<Record<'configuration' | 'package' | 'project', readonly string[]>>
