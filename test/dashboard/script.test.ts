import { spawnSync } from 'node:child_process'
import t from 'tap'
import { ASSETS } from '../../gateway/dashboard/browser/assets.js'

// The script is text in a module, where `npm run lint` does not see it. ESLint gets a process of its own: its plugins do not load under tsx.
t.test('the browser\'s script passes the lint', async (t) => {
  const input = `/* global DOMParser, Node, getSelection, history, localStorage, location */${ASSETS['dashboard.js'].body}`
  const args = ['node_modules/eslint/bin/eslint.js', '--stdin', '--stdin-filename', 'gateway/dashboard/browser/dashboard.js']
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { input, encoding: 'utf8', env: {} })
  t.same({ status, stdout, stderr }, { status: 0, stdout: '', stderr: '' })
})
