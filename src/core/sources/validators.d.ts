// The types of validators.js, which scripts/compile-schemas.js makes from schemas/.
import type { DefinedError } from 'ajv'

interface Shape {
  (data: unknown): boolean
  errors?: DefinedError[] | null
}

/** Those of a configuration's keys that are its own file's. */
export const configurationShape: Shape
/** Those that lie over a base's, once they are merged. */
export const settingsShape: Shape
export const packageShape: Shape
export const projectShape: Shape
export const manifestShape: Shape
export const ROOT_KEYS: Readonly<
  Record<'configuration' | 'settings' | 'package' | 'project' | 'manifest', readonly string[]>
>
