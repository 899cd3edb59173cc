import { usage } from '../core/diagnostics/problem.js'
import { COMMAND } from '../core/text/product.js'
import { GitHub } from '../organization/find/github.js'
import { libraryNamed } from '../organization/find/library-name.js'
import { preview } from '../organization/preview.js'
import { documentMarkdown, documentText, type OrganizationReport } from '../organization/report/document.js'
import { previewReport } from '../organization/report/previewed.js'
import { rolloutReport } from '../organization/report/rolled-out.js'
import { surveyReport } from '../organization/report/surveyed.js'
import { limitOf, rollout } from '../organization/rollout/rollout.js'
import { survey } from '../organization/survey.js'
import type { OrganizationOptions } from '../organization/visit.js'
import { apiOf } from '../remote/server.js'
import type { Paint } from '../report/paint.js'
import { realPath } from '../workspace/files/disk.js'
import { emptyPlan, type Plan } from '../workspace/plan/plan.js'
import type { Arguments } from './arguments.js'
import { progressOn } from './progress.js'
import { serverFor, type Terminal, type View } from './terminal.js'

// The commands that work on the repositories that use a library.

async function reportOf(args: Arguments, options: OrganizationOptions): Promise<OrganizationReport> {
  const strict = args.has('strict')
  if (args.command === 'survey') return surveyReport(await survey(options), options.library)
  if (args.command === 'preview') {
    const folder = args.value('library')
    if (folder === undefined)
      throw usage(
        'preview needs --library',
        'write --library <its folder on this machine> --from <owner>/<repo>[/<folder>]'
      )
    return previewReport(
      await preview({ ...options, folder, strict, fix: args.has('fix'), hasDiffs: args.has('diff') })
    )
  }
  const isDryRun = args.has('dry-run')
  const [to, limit, allowsPublic] = [args.value('to'), limitOf(args.value('limit')), args.has('allow-public')]
  return rolloutReport(
    await rollout({ ...options, front: 'cli', to, limit, isDryRun, allowsPublic, strict }),
    isDryRun
  )
}

/** `survey`, `preview` and `rollout`. */
export async function organizationCommand(args: Arguments, terminal: Terminal): Promise<[Plan, View]> {
  const { command = '', operands: checkouts } = args
  const [org, from] = [args.value('org'), args.value('from')]
  if (checkouts.length > 0 === (org !== undefined))
    throw usage(
      org === undefined
        ? `${command} needs a checkout, or --org`
        : `${command} takes checkouts or --org, and not both`,
      `write ${COMMAND} ${command} <checkout>..., or ${COMMAND} ${command} --org <owner>`
    )
  if (from === undefined)
    throw usage(
      `${command} needs --from`,
      'name the library as manifests do, with --from <owner>/<repo>[/<folder>]'
    )
  const { onProgress, clear } = progressOn(terminal)
  const github = new GitHub(serverFor(terminal), apiOf(terminal.env))
  const options = {
    checkouts,
    org,
    only: args.values('only'),
    cwd: realPath(terminal.cwd()),
    library: libraryNamed(from),
    github,
    onProgress
  }
  const { document, json, isFailure } = await reportOf(args, options).finally(clear)
  const text = (paint: Paint): string =>
    args.value('format') === 'markdown' ? documentMarkdown(document) : documentText(document, paint)
  return [emptyPlan([]), { whole: { text, json }, isFailure }]
}
