export type { CompatOptions } from './options.js'
export { compatPlugin } from './plugin.js'
export { compatServerOptions } from './server-options.js'
