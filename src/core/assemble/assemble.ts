import { IGNORE_PROBLEMS, type Report } from '../diagnostics/problem.js'
import type { Sources } from '../sources/sources.js'
import type { LocalFiles } from '../workflow/local.js'
import { customize } from './customize/customize.js'
import { expandSources } from './expand/expand.js'
import { resolveGraph, type Graph } from './link/graph.js'
import { link } from './link/link.js'
import { checkLocks } from './link/locks/locks.js'
import type { Pipeline } from './link/pipeline.js'

/** Applies the assembly rules. Past an error it goes on with what is sound, to find the other errors too. */
export function assemble(sources: Sources, files: LocalFiles, report: Report, path = ''): Pipeline {
  const graphOf = (given: Sources, tell: Report): Graph =>
    resolveGraph(customize(expandSources(given, tell), tell), files, tell)
  const graph = graphOf(sources, report)
  if (!graph.hasCycles) checkLocks(sources, graph, other => graphOf(other, IGNORE_PROBLEMS), report)
  return link(graph, path, report)
}
