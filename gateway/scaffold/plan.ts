import { objectOf } from '../openapi/data.js'
import { apiOf } from './endpoints.js'
import { fileOf, type Home, Layout } from './layout.js'
import { digestOf, type Manifest } from './manifest.js'
import type { Blueprint } from './model.js'
import { source, specifier } from './render/code.js'
import { type Fixed, renderOperation, renderSchema } from './render/contracts.js'
import { HTTP_HELPERS, INDEX_HEADING, renderApp, renderSecurity } from './render/fixed.js'
import { renderPlugin, renderService } from './render/handlers.js'

export interface Step {
  file: string
  /** `extended` is an index that somebody changed, with lines added at its end. */
  action: 'wrote' | 'extended' | 'kept' | 'unchanged'
  text?: string
}

export interface Plan { steps: Step[], manifest: Manifest, operations: number, app: string, notes: string[], refused: string[] }

/** Decides what to write, given the last run's manifest and the folder's TypeScript files. */
export function planScaffold (blueprint: Blueprint, before: Manifest, disk: Map<string, string>): Plan {
  const layout = new Layout(before, disk)
  const fixed: Fixed = {
    app: layout.fixedFile('', 'App'),
    http: layout.fixedFile('', 'Http'),
    security: layout.fixedFile('', 'Security'),
    routes: layout.fixedFile('routes', 'Index'),
    schemas: layout.fixedFile('schemas', 'Index')
  }
  const { endpoints, schemas, notes, refused } = apiOf(blueprint, layout)
  const homes: Record<string, Home> = Object.fromEntries(endpoints.map((endpoint) => [endpoint.key, layout.homeOf(endpoint)]))
  const placed = endpoints.map((endpoint) => ({ ...endpoint, plugin: homes[endpoint.key]!.routes, service: homes[endpoint.key]!.services }))
  const retired = Object.entries(before.homes).filter(([key]) => homes[key] === undefined)
  // A plugin that has lost all its operations is emptied, since an index that somebody changed may still name it.
  const plugins = new Set([...placed.map(({ plugin }) => plugin), ...Object.values(before.homes).map(({ routes }) => routes).filter((name) => disk.has(fileOf('routes', name)))])

  const wanted = new Map([[fixed.app, renderApp(fixed)], [fixed.http, HTTP_HELPERS]])
  if (endpoints.some(({ security }) => security.length > 0)) wanted.set(fixed.security, renderSecurity(objectOf(blueprint.spec.components.securitySchemes), fixed))
  for (const [name, schema] of schemas) wanted.set(fileOf('schemas', name), renderSchema(name, schema))
  for (const endpoint of endpoints) wanted.set(fileOf('operations', endpoint.name), renderOperation(endpoint, fixed))
  for (const name of plugins) wanted.set(fileOf('routes', name), renderPlugin(name, placed.filter(({ plugin }) => plugin === name), fixed))
  for (const name of new Set(placed.map(({ service }) => service))) wanted.set(fileOf('services', name), renderService(name, placed.filter(({ service }) => service === name), fixed))

  const files = { ...before.files }
  const steps = [...wanted].map(([file, text]): Step => {
    if (!layout.isFrozen(file)) {
      files[file] = digestOf(text)
      return disk.has(file) && files[file] === before.files[file] ? { file, action: 'unchanged' } : { file, action: 'wrote', text }
    }
    if (digestOf(text) !== before.files[file]) notes.push(`${file} is kept, though its source has changed. Scaffold into an empty folder to compare.`)
    return { file, action: layout.isChanged(file) ? 'kept' : 'unchanged' }
  })

  const members = { routes: [...plugins], schemas: layout.schemaNames() }
  for (const folder of ['routes', 'schemas'] as const) {
    const file = fixed[folder]
    const listed = members[folder].map((name) => fileOf(folder, name)).filter((member) => wanted.has(member) || disk.has(member)).sort()
    const lineFor = (member: string): string => `export * from ${specifier(file, member)}\n`
    if (layout.isChanged(file)) {
      // Only files that are new in this run: a line that somebody removed stays removed.
      const added = listed.filter((member) => before.files[member] === undefined).map(lineFor).join('')
      steps.push(added === '' ? { file, action: 'kept' } : { file, action: 'extended', text: `${disk.get(file)!.endsWith('\n') ? '' : '\n'}${added}` })
    } else {
      const text = source(`${INDEX_HEADING}\n${listed.map(lineFor).join('') || 'export {}'}`)
      files[file] = digestOf(text)
      steps.push(disk.has(file) && files[file] === before.files[file] ? { file, action: 'unchanged' } : { file, action: 'wrote', text })
    }
  }

  for (const [key, home] of retired) {
    const [plugin, service] = [fileOf('routes', home.routes), fileOf('services', home.services)]
    if (layout.isChanged(plugin)) notes.push(`${key} is gone from the source, but ${plugin} is kept and may still serve it.`)
    if (layout.isChanged(plugin) || layout.isChanged(service) || !placed.some(({ plugin }) => plugin === home.routes)) homes[key] = home
  }
  const untouched = [...disk.keys()].filter((file) => layout.isChanged(file) && !steps.some((step) => step.file === file))
  steps.push(...untouched.map((file): Step => ({ file, action: 'kept' })))
  return { steps, notes, refused, app: fixed.app, operations: endpoints.length, manifest: { version: 1, files, names: layout.names, homes } }
}
