import neostandard, { resolveIgnoresFromGitignore } from 'neostandard'

export default [
  ...neostandard({ ts: true, ignores: resolveIgnoresFromGitignore() }),
  {
    files: ['gateway/**'],
    rules: {
      'no-restricted-imports': ['error', {
        patterns: [{ regex: '\\./(legacy-express|fastify-app|store)/', message: 'The gateway must work on any app, so it never imports the example.' }]
      }]
    }
  }
]
