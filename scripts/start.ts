import { once } from 'node:events'
import { SEED_PASSWORD } from '../store/migrations.js'
import { fromRoot } from '../store/root.js'
import { reportFailure, runExample, type Running } from './example.js'

const welcome = ({ gateway, legacy, fastify, dashboard }: Running): string => `
Crossfade is running.

  Gateway   ${gateway}
  Express   ${legacy}
  Fastify   ${fastify}
  API docs  ${gateway}/docs

${dashboard}

Try these, and watch the X-Crossfade-Upstream header:

  curl -i ${gateway}/api/users                 # migrated: Fastify
  curl -i ${gateway}/api/posts/1               # canary: either, by user
  curl -i ${gateway}/api/reports/authors.csv   # not ported: Express
  curl -i ${gateway}/api/auth/login -H 'content-type: application/json' -d '{"email":"author@example.com","password":"${SEED_PASSWORD}"}'

Move a route on the dashboard, or in crossfade.yaml. Ctrl-C stops everything.`

await runExample({ config: fromRoot('crossfade.yaml'), fastifyModule: 'fastify-app/server' }, async (running) => {
  console.log(welcome(running))
  await once(running.stopping, 'abort')
}).catch(reportFailure)
