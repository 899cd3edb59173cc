module.exports = new Proxy({}, { get: (_, name) => name === '__esModule' ? undefined : require('./index.js')[name] })
