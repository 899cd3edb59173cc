export const MAX_FILE_BYTES = 2 * 1024 * 1024
export const MAX_FILES = 1000
export const MAX_DEPTH = 64
export const MAX_NODES = 1_000_000

// These hold for one pipeline's files together. They are far above what fits into a workflow, and keep a
// run within a 256 MB heap: the YAML library takes some 400 bytes for each token.
export const MAX_SOURCE_BYTES = 16 * 1024 * 1024
export const MAX_TOKENS = 500_000
export const MAX_EXPANDED_CHARACTERS = 64_000_000

/** Bases above one another, and fragments inside one another. */
export const MAX_BASES = 16
export const MAX_INCLUDE_DEPTH = 16
export const MAX_INCLUDES = 10_000
/** What inputs and fragments may add. A disabled job's never reaches the output, so this is some workflows' worth. */
export const MAX_INSERTED = { characters: 4_096_000, nodes: 250_000 }

/** The changes under `everywhere`, each of which is tried on every job. */
export const MAX_CHANGES = 200
/** The patches of all those changes together, and the steps that they may leave in one job. */
export const MAX_CHANGE_PATCHES = 500
export const MAX_PATCHED_STEPS = 5000

/** What one manifest may copy with `files`. Each copy is committed twice: in its place, and in the vendor folder. */
export const MAX_COPIES = { files: 500, fileBytes: 1024 * 1024, bytes: 8 * 1024 * 1024 }

export const MAX_WORKFLOWS = 500
/** A manifest's workflows are all in memory at once, since none is written unless all can be. */
export const MAX_TOGETHER = { jobs: 15_000, nodes: 750_000, characters: 16_000_000 }

/** Each error's hint takes a search, and no one reads more. */
export const MAX_ERRORS = 1000

/** GitHub refuses a larger workflow file. */
export const MAX_OUTPUT_BYTES = 500 * 1024

/** Runs with about 4,700 `needs` entries have been reported to fail at start-up with no message. */
export const MANY_DEPENDENCIES = 4000

/** GitHub's limit on an expression, and so on text that holds one. */
export const MAX_EXPRESSION_LENGTH = 21_000

/** A workflow's different `paths` together. They reach a script in one variable, and Linux allows 128 KiB for that. */
export const MAX_PATHS_BYTES = 100_000
/** In one list. git tests them in one nested expression. */
export const MAX_PATTERNS = 500
export const MAX_PATTERN_LENGTH = 1000
