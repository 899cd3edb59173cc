// Preloaded into a process under test, so that it does not sit through the waits between its requests.
const SPEED = 200
const { setTimeout: realTimeout } = globalThis

// The HTTP client's timers watch a connection, and keep their pace. So does the one that kills git, but under FAST.
globalThis.setTimeout = (callback, delay = 0, ...rest) => {
  const isWatch =
    /undici/.test(new Error().stack.split('\n')[2]) ||
    (!process.env.FAST && /\.kill\(/.test(String(callback)))
  return realTimeout(callback, isWatch ? delay : delay / SPEED, ...rest)
}

// Under HURRY, a rollout also loses patience with a slow repository sooner.
if (process.env.HURRY) {
  const now = performance.now.bind(performance)
  performance.now = () => now() * 10
}
