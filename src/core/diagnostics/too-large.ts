import { MAX_OUTPUT_BYTES } from '../text/limits.js'
import { Refusal } from './problem.js'

export const tooLarge = (): Refusal =>
  new Refusal({
    code: 'limit',
    message: `the workflow would be larger than ${MAX_OUTPUT_BYTES / 1024} KiB, which GitHub refuses`,
    hint: 'split the pipeline into several configurations, move long scripts to files, or put fewer jobs into each stage'
  })
