// The modes that a library's own CI runs on the repositories that use it.
import fs from 'node:fs'
import * as core from '@actions/core'
import { usage } from '../core/diagnostics/problem.js'
import { manualPage } from '../core/text/product.js'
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
import { apiOf, repositoryInEnvironment, serverOf } from '../remote/server.js'
import { noColour } from '../report/paint.js'
import { flag, lines, text, workingDirectory, type Mode } from './inputs.js'
import { log, writeSummary } from './log.js'

/** The log gets a line each time that this many repositories are done. */
const PROGRESS_STEP = 50

export const isOnOrganization = (mode: Mode): boolean => ['survey', 'preview', 'rollout'].includes(mode)

/** The other modes refuse these inputs. One that ignored `dry-run` would write where its user expects nothing to be written. */
export function refuseOrganizationInputs(mode: Mode): void {
  const stray =
    ['org', 'from', 'library', 'only', 'to', 'limit'].find(text) ?? ['dry-run', 'allow-public'].find(flag)
  if (stray !== undefined)
    throw usage(
      `the "${stray}" input cannot be used with "mode: ${mode}"`,
      `it belongs to the modes survey, preview and rollout: ${manualPage('organization.md')}`
    )
}

/** These choose files or branches in one repository. Ignored, they would let a rollout write where its user does not expect. */
function refuseRepositoryInputs(mode: Mode): void {
  const stray = [
    'conf',
    'pkg',
    'project',
    'output',
    'pr-repository',
    'pr-base',
    'pr-branch',
    'pr-add-paths'
  ].find(text)
  if (stray !== undefined)
    throw usage(
      `the "${stray}" input cannot be used with "mode: ${mode}"`,
      'remove it; this mode takes the sources in the usual places of each default branch, and "only" chooses the repositories'
    )
}

/** What the runner says of the event, as far as it is read here. */
interface RunEvent {
  readonly repository?: { readonly private?: boolean }
}

function readEvent(): RunEvent | undefined {
  try {
    return JSON.parse(fs.readFileSync(process.env.GITHUB_EVENT_PATH ?? '', 'utf8')) as RunEvent | undefined
  } catch {
    return undefined
  }
}

/** Whether everyone can read this run's log. Where GitHub does not say, the log is taken to be public. */
async function isPublicRun(github: GitHub): Promise<boolean> {
  const own = repositoryInEnvironment(process.env)
  const isPrivate =
    readEvent()?.repository?.private ??
    (own && (await github.repository(own).catch(() => undefined))?.private)
  return isPrivate !== true
}

async function reportOf(mode: Mode, options: OrganizationOptions): Promise<OrganizationReport> {
  const strict = flag('strict')
  if (mode === 'survey') return surveyReport(await survey(options), options.library)
  if (mode === 'preview')
    return previewReport(
      await preview({ ...options, folder: text('library') ?? '.', strict, fix: flag('fix'), hasDiffs: false })
    )
  const isDryRun = flag('dry-run')
  const details = {
    title: text('pr-title'),
    commitMessage: text('commit-message'),
    labels: lines('pr-labels'),
    reviewers: lines('pr-reviewers'),
    isDraft: flag('pr-draft')
  }
  const [to, limit, allowsPublic] = [text('to'), limitOf(text('limit')), flag('allow-public')]
  const done = await rollout({
    ...options,
    front: 'action',
    to,
    limit,
    isDryRun,
    allowsPublic,
    strict,
    details
  })
  return rolloutReport(done, isDryRun)
}

/** Runs `survey`, `preview` or `rollout`, and gives the exit status. */
export async function runOnOrganization(mode: Mode): Promise<number> {
  refuseRepositoryInputs(mode)
  const token = text('token')
  if (token === undefined && mode !== 'rollout' && process.env.GITHUB_EVENT_NAME === 'pull_request') {
    core.notice(
      `No ${mode} was made, since the "token" input is empty. A pull request from a fork or from Dependabot gets no secrets.`
    )
    return core.ExitCode.Success
  }
  if (token === undefined)
    throw usage(
      'the "token" input is empty',
      `check that the secret is set, and that this run may read it: ${manualPage('organization.md#the-token')}`
    )
  const from = text('from') ?? repositoryInEnvironment(process.env)
  if (from === undefined)
    throw usage('the "from" input is empty', 'name the library as <owner>/<repo>[/<folder>]')
  const library = libraryNamed(from)
  const server = {
    url: serverOf(process.env),
    token,
    tokenHint: 'give the "token" input a token that can read it'
  }
  const github = new GitHub(server, apiOf(process.env))
  const { document, isFailure } = await reportOf(mode, {
    checkouts: [],
    org: text('org') ?? library.repository.split('/')[0],
    only: lines('only'),
    cwd: workingDirectory(),
    library,
    github,
    onProgress: (doing, done, all) => done % PROGRESS_STEP === 0 && core.info(`${doing}: ${done} of ${all}`),
    hidesPrivate: await isPublicRun(github)
  })
  log(documentText(document, noColour))
  await writeSummary(documentMarkdown(document))
  if (!isFailure) return core.ExitCode.Success
  core.error(`The ${mode} found something that needs a person. The job summary has the report.`, {
    title: document.title
  })
  return core.ExitCode.Failure
}
