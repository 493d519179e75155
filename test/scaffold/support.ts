import { execFile } from 'node:child_process'
import { symlinkSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { blueprintFromSpec, scaffold } from '../../gateway/scaffold/scaffold.js'
import { folderWith } from '../support/files.js'

const compilerOptions = { strict: true, noUnusedLocals: true, noUnusedParameters: true, noUncheckedIndexedAccess: true, verbatimModuleSyntax: true, module: 'NodeNext', target: 'ES2022', noEmit: true, skipLibCheck: true, types: ['node'] }

/** A project in which scaffolds can be compiled and run. */
export function project (t, files = {}) {
  const dir = folderWith(t, { 'package.json': { type: 'module' }, 'tsconfig.json': { compilerOptions }, ...files })
  symlinkSync(resolve('node_modules'), join(dir, 'node_modules'), 'junction')
  return dir
}

export async function scaffoldSpec (file, out) {
  return await scaffold(await blueprintFromSpec(file), out)
}

/** What the compiler has to say: nothing, if all is well. */
export function compile (dir) {
  return new Promise((resolve) => execFile(process.execPath, ['node_modules/typescript/bin/tsc', '-p', dir], { env: { ...process.env, NODE_OPTIONS: '' } },
    (error, stdout) => resolve(stdout || (error?.message ?? ''))))
}

export async function boot (t, out, file = 'app.ts') {
  const { buildApp } = await import(pathToFileURL(join(out, file)).href)
  const app = buildApp()
  t.teardown(() => app.close())
  await app.ready()
  return app
}
