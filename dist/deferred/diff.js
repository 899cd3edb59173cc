let loaded
const real = () => (loaded ??= require('./diff/index.js'))
module.exports = new Proxy({}, {
  get: (_, name) => (name === '__esModule' ? undefined : real()[name]),
  ownKeys: () => Object.keys(real()),
  getOwnPropertyDescriptor: (_, name) => ({ value: real()[name], enumerable: true, configurable: true })
})
