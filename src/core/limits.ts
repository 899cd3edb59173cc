export const MAX_FILE_BYTES = 2 * 1024 * 1024
export const MAX_FILES = 1000
export const MAX_DEPTH = 64
export const MAX_NODES = 1_000_000

/** GitHub refuses a larger workflow file. */
export const MAX_OUTPUT_BYTES = 500 * 1024

/** Runs with about 4,700 `needs` entries have been reported to fail at start-up with no message. */
export const MANY_DEPENDENCIES = 4000
