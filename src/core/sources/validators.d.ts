// The types of validators.js, which scripts/compile-schemas.js makes from schemas/.

/**
 * A configuration is checked in two parts: the keys that are its own file's, and the settings that lie over a base's,
 * once they are merged.
 */
export type Kind = 'configuration' | 'settings' | 'package' | 'project' | 'manifest'

/** These only say yes or no, and so are much shorter than those of `violations.js`. */
export const FITS: Readonly<Record<Kind, (data: unknown) => boolean>>
export const ROOT_KEYS: Readonly<Record<Kind, readonly string[]>>
