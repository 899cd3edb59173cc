import { stepsOf } from '../workflow.js'
import { asText, get, type Node } from '../yaml/tree.js'
import { isSecret, sourcesIn } from './interpolations.js'
import { inputOf, variableIn, type Rule, type Step } from './subject.js'

interface Cloud {
  readonly name: string
  /** The actions that take a key, and the inputs that they take it in. */
  readonly actions: RegExp
  readonly inputs: readonly string[]
  readonly variables: readonly string[]
  /** Inputs or variables that show a key to be short-lived, or for another service with the same API. */
  readonly unless?: readonly string[]
  readonly remedy: string
}

const CLOUDS: readonly Cloud[] = [
  {
    name: 'AWS',
    actions: /^aws-actions\//,
    inputs: ['aws-secret-access-key', 'aws-access-key-id'],
    variables: ['AWS_SECRET_ACCESS_KEY'],
    unless: [
      'aws-session-token',
      'AWS_SESSION_TOKEN',
      'AWS_ENDPOINT_URL',
      'AWS_ENDPOINT_URL_S3',
      'AWS_S3_ENDPOINT'
    ],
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

function keyIn(step: Step, { actions, inputs, variables, unless = [] }: Cloud): Node | undefined {
  const given = actions.test(step.action ?? '') ? inputs.map(name => inputOf(step, name)) : []
  const key = [...given, ...variables.map(name => variableIn(step.scopes, name)?.value)].find(
    node => node && sourcesIn(node, step.scopes).some(isSecret)
  )
  if (!key || unless.some(name => inputOf(step, name) ?? variableIn(step.scopes, name))) return undefined
  const namesEndpoint = stepsOf(step.job.body).some(other =>
    asText(get(other, 'run'))?.includes('--endpoint')
  )
  return unless.length > 0 && namesEndpoint ? undefined : key
}

export const staticCloudKey: Rule = ({ steps }, report) => {
  for (const step of steps)
    for (const cloud of CLOUDS) {
      const key = keyIn(step, cloud)
      if (key)
        report({
          code: 'static-cloud-key',
          at: key.span,
          message: `this is a long-lived ${cloud.name} key, which works for anyone who ever gets it`,
          hint: `log in by OIDC, through ${cloud.remedy}, and give the job "id-token: write"`
        })
    }
}
