# yaml-language-server: $schema=./gateway/config/crossfade.schema.json

# The example's migration, halfway done. Edit a stage while `npm start` runs: the gateway reloads.
listen:
  host: 127.0.0.1
  port: ${GATEWAY_PORT:-8080}

admin: # the dashboard and the admin API. `npm start` makes a key unless CROSSFADE_ADMIN_KEY is set
  host: 127.0.0.1
  port: ${ADMIN_PORT:-8081}

dashboard:
  readRoutes: true # these apps are safe to start once more, to list their routes

upstreams:
  legacy: http://127.0.0.1:${LEGACY_PORT:-3000}
  fastify: http://127.0.0.1:${FASTIFY_PORT:-3001}

apps: # where `crossfade routes`, `crossfade check` and the dashboard read the routes
  legacy: ./legacy-express/app.ts
  fastify: ./fastify-app/app.ts

debug:
  upstreamHeader: true # X-Crossfade-Upstream names the app that answered

# The most specific rule wins. Express answers whatever no rule covers, such as /api/events and /api/reports.
routes:
  # Done: Fastify answers.
  - prefix: /health
    stage: migrated
  - prefix: /api/auth
    stage: migrated
  - prefix: /api/users
    stage: migrated

  # Under way: Fastify answers a quarter of the users, always the same ones.
  - prefix: /api/posts
    stage: canary
    percent: 25

  # Ported, but held back.
  - route: DELETE /api/users/:id
    stage: legacy
  - prefix: /api/uploads
    stage: legacy

  # Express never had these, so there is nothing to fall back to.
  - prefix: /docs
    stage: migrated
    fallback: false
  - prefix: /redoc
    stage: migrated
    fallback: false
