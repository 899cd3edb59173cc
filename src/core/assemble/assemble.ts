import type { Report } from '../diagnostics/problem.js'
import type { Sources } from '../sources/sources.js'
import { customize } from './customize/customize.js'
import { expandSources } from './expand/expand.js'
import { link } from './link/link.js'
import type { Pipeline } from './link/pipeline.js'

/** Applies the assembly rules. Past an error it goes on with what is sound, to find the other errors too. */
export const assemble = (sources: Sources, report: Report): Pipeline =>
  link(customize(expandSources(sources, report), report), report)
