import { isPresent, memoized } from '../../text/collections.js'
import { stepsOf } from '../../workflow/steps.js'
import { asText, entriesOf, get, nameOf, type Node } from '../../yaml/tree.js'
import { inputOf, variableIn, type Rule, type Step } from '../subject.js'
import { flowsIn, isSecret } from './interpolations.js'

interface Cloud {
  readonly name: string
  /** The actions that take a key, and the inputs that they take it in. */
  readonly actions: RegExp
  readonly inputs: readonly string[]
  readonly variables: readonly string[]
  /** Other services have the same API, and its keys may be short-lived. */
  readonly hasLookalikes?: boolean
  readonly remedy: string
}

const CLOUDS: readonly Cloud[] = [
  {
    name: 'AWS',
    actions: /^aws-actions\//,
    inputs: ['aws-secret-access-key', 'aws-access-key-id'],
    variables: ['AWS_SECRET_ACCESS_KEY'],
    hasLookalikes: true,
    remedy: 'aws-actions/configure-aws-credentials with "role-to-assume"'
  },
  {
    name: 'Azure',
    actions: /^azure\//,
    inputs: ['creds', 'publish-profile'],
    variables: ['AZURE_CLIENT_SECRET', 'ARM_CLIENT_SECRET'],
    remedy: 'azure/login with "client-id", "tenant-id" and "subscription-id"'
  },
  {
    name: 'Google Cloud',
    actions: /^google-github-actions\//,
    inputs: ['credentials_json', 'service_account_key'],
    variables: ['GOOGLE_CREDENTIALS'],
    remedy: 'google-github-actions/auth with "workload_identity_provider"'
  }
]

const showsLookalike = memoized((map: Node) =>
  entriesOf(map).some(member => /ENDPOINT|session.token/i.test(nameOf(member)))
)

function keyIn(step: Step, { actions, inputs, variables, hasLookalikes }: Cloud): Node | undefined {
  const given = actions.test(step.action ?? '') ? inputs.map(name => inputOf(step, name)) : []
  const key = [...given, ...variables.map(name => variableIn(step.envs, name)?.value)].find(
    node => node && flowsIn(node, step.envs).some(isSecret)
  )
  const maps = [get(step.node, 'with'), ...step.envs].filter(isPresent)
  return key && hasLookalikes && (maps.some(map => showsLookalike(map)) || namesEndpoint(step.job.body))
    ? undefined
    : key
}

const VARIABLES = CLOUDS.flatMap(({ variables }) => variables)

/** Most steps share the maps of their job and the workflow. */
const hasCloudVariable = memoized((env: Node) =>
  entriesOf(env).some(member => VARIABLES.includes(nameOf(member)))
)

const namesEndpoint = memoized((job: Node) =>
  stepsOf(job).some(step => asText(get(step, 'run'))?.includes('--endpoint'))
)

export const staticCloudKey: Rule = ({ steps }, report) => {
  for (const step of steps.filter(
    ({ action, envs }) =>
      /^(aws|azure|google)/.test(action ?? '') || envs.some(env => env && hasCloudVariable(env))
  ))
    for (const cloud of CLOUDS) {
      const key = keyIn(step, cloud)
      if (key)
        report({
          code: 'static-cloud-key',
          at: key.span,
          message: `this is a long-lived ${cloud.name} key, which anyone can use if it ever leaks`,
          hint: `log in by OIDC, through ${cloud.remedy}, and give the job "id-token: write"`
        })
    }
}
