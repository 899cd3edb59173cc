// Proxies and certificates, for git and for the API.
import { generateKeyPairSync, sign } from 'node:crypto'
import https from 'node:https'
import { GIT_ENV } from '../support/git.js'
import { github } from '../support/github.js'
import { listen } from '../support/loopback.js'
import { runCli } from '../support/processes.js'
import { onePackage, pipeline, withConfiguration } from '../support/scratch.js'

/** A certificate that signs itself, in DER by hand: Node can make keys, but no certificate. */
function selfSigned() {
  const der = (tag, ...parts) => {
    const body = Buffer.concat(parts.map(part => Buffer.from(part)))
    const size =
      body.length < 128
        ? [body.length]
        : body.length < 256
          ? [0x81, body.length]
          : [0x82, body.length >> 8, body.length & 255]
    return Buffer.concat([Buffer.from([tag, ...size]), body])
  }
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
  const algorithm = der(0x30, der(6, Buffer.from('2a8648ce3d040302', 'hex')))
  const name = der(0x30, der(0x31, der(0x30, der(6, [0x55, 4, 3]), der(12, '127.0.0.1'))))
  const validity = der(0x30, der(23, '200101000000Z'), der(23, '491231000000Z'))
  const signed = der(
    0x30,
    der(2, [1]),
    algorithm,
    name,
    validity,
    name,
    publicKey.export({ type: 'spki', format: 'der' })
  )
  const whole = der(0x30, signed, algorithm, der(3, [0], sign('sha256', signed, privateKey)))
  return {
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    cert: `-----BEGIN CERTIFICATE-----\n${whole.toString('base64').replace(/.{64}(?=.)/g, '$&\n')}\n-----END CERTIFICATE-----\n`
  }
}

/** A proxy that lets nothing through. The name behind it is never looked up. */
async function refusing(status) {
  const tries = []
  const proxy = await listen(undefined, server =>
    server.on('connect', (request, socket) => {
      tries.push(request.url)
      socket.on('error', () => undefined).end(`HTTP/1.1 ${status} No\r\ncontent-length: 0\r\n\r\n`)
    })
  )
  return { url: 'https://fake.localhost', env: { https_proxy: proxy }, tries }
}

async function untrusted() {
  const tries = []
  const url = await listen(
    undefined,
    server => server.on('connection', () => tries.push(1)),
    () => https.createServer(selfSigned())
  )
  return { url: url.replace('http', 'https'), env: {}, tries }
}

describe.each([
  ["a proxy's 403", () => refusing(403), /proxy.* refuses[^]*no_proxy/, /proxy.* refuses[^]*no_proxy/],
  [
    "a proxy's 407",
    () => refusing(407),
    /asks for credentials[^]*<password>/,
    /asks for credentials[^]*<password>/
  ],
  [
    'an untrusted certificate',
    untrusted,
    /not trusted[^]*GIT_SSL_CAINFO/,
    /not trusted[^]*NODE_EXTRA_CA_CERTS/
  ]
])('%s', (_, obstacle, toGit, toApi) => {
  test('is named by update', async () => {
    const { url, env } = await obstacle()
    const folder = pipeline({ more: 'packages: [o/ci/p.yml@v1]' })
    const { status, stderr } = await runCli(folder, ['update'], {
      env: { ...GIT_ENV, ...env, GITHUB_SERVER_URL: url }
    })
    expect([status, stderr]).toEqual([1, expect.stringMatching(toGit)])
    expect(stderr).not.toContain('again later')
  })

  test('is named in pull-request mode, after one try', async () => {
    const { url, env, tries } = await obstacle()
    const hub = await github(withConfiguration({ 'pkg_a.yml': onePackage('a') }))
    const { status, commands } = await hub.run({}, { env: { ...env, GITHUB_API_URL: url } })
    expect([status, commands[0].message, tries.length]).toEqual([1, expect.stringMatching(toApi), 1])
  })
})
