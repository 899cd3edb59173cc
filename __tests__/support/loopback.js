import http from 'node:http'

const servers = []
afterAll(() => {
  for (const server of servers.splice(0)) server.close().closeAllConnections()
})

export async function listen(handler, prepare, create = http.createServer) {
  const server = create(handler)
  prepare?.(server)
  servers.push(server)
  await new Promise(resolve => server.listen(0, '127.0.0.1', resolve))
  return `http://127.0.0.1:${server.address().port}`
}
