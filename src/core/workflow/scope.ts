import type { Scope } from '../expressions/analysis.js'
import { hasComputedKeys } from '../expressions/embedded.js'
import {
  ANY,
  BOOLEAN,
  mapOf,
  NUMBER,
  objectOf,
  oneOfTexts,
  recordType,
  TEXT,
  unionOf,
  type Type
} from '../expressions/types.js'
import { groupBy, groupsOf } from '../text/collections.js'
import { asText, entriesOf, find, get, nameOf, oneOrMany, type Entry, type Node } from '../yaml/tree.js'
import { actionUsedBy, calledBy, type LocalFiles } from './local.js'
import { matrixType } from './matrix.js'
import { triggerOf } from './root.js'
import { stepsOf } from './steps.js'

// The contexts as GitHub's documentation, its language service and the runner's source have them.

const texts = (names: string): Record<string, Type> =>
  Object.fromEntries(names.split(' ').map(name => [name, TEXT]))

const GITHUB = {
  ...texts(
    'action action_path action_ref action_repository action_status actor actor_id api_url base_ref env event_name event_path graphql_url head_ref job_workflow_ref job_workflow_sha output path ref ref_name repository repository_id repository_owner repository_owner_id repository_visibility repositoryUrl run_attempt run_id run_number secret_source server_url sha state step_summary token triggering_actor workflow workflow_ref workflow_sha workspace'
  ),
  artifact_cache_size_limit: ANY,
  retention_days: ANY,
  ref_protected: BOOLEAN,
  ref_type: oneOfTexts('branch', 'tag')
}

const RUNNER = recordType({
  ...texts('name temp tool_cache debug workspace'),
  os: oneOfTexts('Linux', 'Windows', 'macOS'),
  arch: oneOfTexts('X86', 'X64', 'ARM', 'ARM64'),
  environment: oneOfTexts('github-hosted', 'self-hosted')
})

const STRATEGY = recordType({
  'fail-fast': BOOLEAN,
  'job-index': NUMBER,
  'job-total': NUMBER,
  'max-parallel': NUMBER
})

const RESULTS = ['success', 'failure', 'cancelled', 'skipped']
const OPEN_TEXTS = mapOf(TEXT)
const INPUT_TYPES = new Map([
  ['boolean', BOOLEAN],
  ['number', NUMBER]
])

/** An object with a map's keys; an open one if an expression may give others. */
const keysOf = (map: Node | undefined, type: Type): Type =>
  hasComputedKeys(map) ? mapOf(type) : objectOf(entriesOf(map).map(member => [nameOf(member), type]))

export const declaredType = (input: Node): Type => INPUT_TYPES.get(asText(get(input, 'type')) ?? '') ?? TEXT

/** What the jobs that need this one can read of its outputs. */
export function outputsType(job: Node, files: LocalFiles): Type {
  if (!find(job, 'uses')) return keysOf(get(job, 'outputs'), TEXT)
  const file = calledBy(job, files)
  const call = file.state === 'found' ? triggerOf(file.root, 'workflow_call') : undefined
  return call ? keysOf(get(call.value, 'outputs'), TEXT) : OPEN_TEXTS
}

function stepType(step: Node, steps: readonly Node[], files: LocalFiles): Type {
  const outputs = (): Type => {
    const file = actionUsedBy(step, steps, files)
    // Any other kind of action can set outputs that it does not declare.
    const isClosed = file.state === 'found' && asText(get(file.root, 'runs', 'using')) === 'composite'
    return isClosed ? keysOf(get(file.root, 'outputs'), TEXT) : OPEN_TEXTS
  }
  return recordType({ outputs, outcome: oneOfTexts(...RESULTS), conclusion: oneOfTexts(...RESULTS) })
}

/** Gives the `steps` context for the step at a place: the steps before it. */
function stepsTypes(job: Node, files: LocalFiles): (place: number) => Type {
  const steps = stepsOf(job)
  const named = steps.flatMap((step, place) => {
    const id = asText(get(step, 'id'))
    return id === undefined ? [] : { id, step, place }
  })
  const byId = groupBy(named, ({ id }) => id.toLowerCase())
  return place => ({
    kind: 'object',
    member(name) {
      const [found] = byId.get(name) ?? []
      return found && found.place < place ? stepType(found.step, steps, files) : undefined
    },
    names: () => named.filter(one => one.place < place).map(({ id }) => id)
  })
}

const jobContextOf = (job: Node): Type =>
  recordType({
    ...texts('workflow_ref workflow_sha workflow_repository workflow_file_path'),
    check_run_id: NUMBER,
    status: oneOfTexts('success', 'failure', 'cancelled'),
    container: recordType(texts('id network')),
    services: keysOf(get(job, 'services'), recordType({ ...texts('id network'), ports: mapOf(ANY) }))
  })

function inputsOfRun(workflow: Node): { inputs: Type; event: Type } {
  const [dispatched, called] = ['workflow_dispatch', 'workflow_call'].map(event =>
    entriesOf(get(triggerOf(workflow, event)?.value, 'inputs'))
  )
  const groups = groupsOf([...(dispatched ?? []), ...(called ?? [])], member => nameOf(member).toLowerCase())
  // A dispatched number arrives as text.
  const typeOf = (member: Entry): Type =>
    dispatched?.includes(member) && declaredType(member.value) === NUMBER ? ANY : declaredType(member.value)
  // The event has each input as text. A called workflow sees its caller's event.
  const asTexts = triggerOf(workflow, 'workflow_call')
    ? ANY
    : objectOf(
        (dispatched ?? []).map(member => [
          nameOf(member),
          declaredType(member.value) === BOOLEAN ? oneOfTexts('true', 'false') : TEXT
        ])
      )
  return {
    inputs: objectOf(groups.map(group => [nameOf(group[0]), unionOf(group.map(typeOf))])),
    event: { ...mapOf(ANY), member: name => (name === 'inputs' ? asTexts : ANY) }
  }
}

interface Scopes {
  /** Outside the jobs. */
  readonly root: Scope
  /** In a job: at the step with that place among `stepsOf`, or with `Infinity` after all of them. */
  readonly ofJob: (id: string, job: Node) => (place: number) => Scope
}

/** What exists at each place of a workflow. GitHub's parser says which contexts may be read there at all. */
export function scopesOf(workflow: Node, files: LocalFiles): Scopes {
  const { inputs, event } = inputsOfRun(workflow)
  const result = oneOfTexts(...RESULTS, 'abandoned')
  const declared = objectOf(
    entriesOf(get(workflow, 'jobs')).map(member => [
      nameOf(member),
      () => recordType({ result, outputs: () => outputsType(member.value, files) })
    ])
  )
  // Assembly reports a job that is not there, with more to say of it.
  const jobs: Type = { ...declared, member: name => declared.member(name) ?? ANY }
  const shared = {
    inputs,
    runner: RUNNER,
    strategy: STRATEGY,
    env: OPEN_TEXTS,
    vars: OPEN_TEXTS,
    secrets: OPEN_TEXTS
  }
  const github = recordType({ ...GITHUB, event, job: TEXT })
  const root = recordType({ ...shared, github })
  return {
    root: context => (context === 'jobs' ? jobs : (root.member(context) ?? ANY)),
    ofJob(id, job) {
      const own = recordType({
        github: { ...github, member: name => (name === 'job' ? oneOfTexts(id) : github.member(name)) },
        needs: { ...jobs, names: () => oneOrMany(get(job, 'needs')).flatMap(item => asText(item) ?? []) },
        matrix: () => matrixType(job),
        job: () => jobContextOf(job)
      })
      let stepsAt: ((place: number) => Type) | undefined
      return place => context =>
        context === 'steps'
          ? (stepsAt ??= stepsTypes(job, files))(place)
          : (own.member(context) ?? root.member(context) ?? ANY)
    }
  }
}
