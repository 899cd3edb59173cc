/** Something between us and the server that no later try gets past. */
export interface Obstacle {
  readonly cause: string
  readonly hint: string
}

const PROXY = 'the proxy in https_proxy or http_proxy'
const BYPASS = 'or list the server in no_proxy'

const TRUST = {
  git: 'point GIT_SSL_CAINFO at the certificate of the authority that signs it',
  node: 'point NODE_EXTRA_CA_CERTS at the certificate of the authority that signs it, in the "env" of the job or the step'
}

/** Reads git's words, or those of Node's HTTP client. */
export function obstacleIn(words: string, client: keyof typeof TRUST): Obstacle | undefined {
  const status = /(?:HTTP code|tunnel failed, response|Proxy response \() ?(\d{3})|error: (407)/i
    .exec(words)
    ?.slice(1)
    .find(Boolean)
  if (status === '407')
    return {
      cause: `${PROXY} asks for credentials`,
      hint: `set that variable to http://<user>:<password>@<host>:<port>, ${BYPASS}`
    }
  if (status?.startsWith('4') && status !== '429' && status !== '408')
    return { cause: `${PROXY} refuses the connection`, hint: `have the proxy allow this server, ${BYPASS}` }
  if (/resolve proxy/i.test(words))
    return { cause: `${PROXY} is not found`, hint: `correct that variable, ${BYPASS}` }
  return /certificate|SSL.*verif|server verification failed|UNTRUSTED_ROOT/i.test(words)
    ? {
        cause: "the server's certificate is not trusted",
        hint: `if the certificate belongs to your own proxy or server, ${TRUST[client]}`
      }
    : undefined
}
