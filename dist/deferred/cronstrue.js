let loaded
const real = () => (loaded ??= require('./cronstrue/index.js'))
module.exports = new Proxy(() => {}, {
  apply: (_, self, values) => real().apply(self, values),
  get: (_, name) => (name === '__esModule' ? undefined : real()[name]),
  ownKeys: () => Object.keys(real()),
  getOwnPropertyDescriptor: (_, name) => ({ value: real()[name], enumerable: true, configurable: true })
})
