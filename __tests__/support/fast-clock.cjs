// Preloaded into a process under test, so that it does not sit through the waits between its requests.
const SPEED = 200
const { setTimeout: realTimeout } = globalThis

// The HTTP client's own timers, which watch a connection, keep their pace.
globalThis.setTimeout = (callback, delay = 0, ...rest) =>
  realTimeout(callback, /undici/.test(new Error().stack.split('\n')[2]) ? delay : delay / SPEED, ...rest)
