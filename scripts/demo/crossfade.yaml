# The config of `npm run demo`. Its thresholds suit a minute of watching, not production.
listen:
  port: ${GATEWAY_PORT}
admin:
  port: ${ADMIN_PORT}
upstreams:
  legacy: http://127.0.0.1:${LEGACY_PORT}
  fastify: http://127.0.0.1:${FASTIFY_PORT}
apps:
  legacy: ../../legacy-express/app.ts
  fastify: ../../fastify-app/app.ts
dashboard:
  readRoutes: true
state:
  dir: ${DEMO_STATE}
sticky:
  header: x-demo-user

rollout:
  autopilot: { steps: [25, 50], minTime: 12s, comparisons: 50, requests: 50, maxErrorIncrease: 10 }
  guard: { latencySlack: 250ms } # all processes share one machine

routes:
  - { prefix: /health, stage: migrated }
  - { prefix: /api/auth, stage: migrated }
  - { route: GET /api/users, stage: shadow, autopilot: true }
  - { route: 'GET /api/users/:id', stage: migrated }
  - { route: GET /api/posts, stage: canary, percent: 25 }
  - { route: 'GET /api/posts/:id', stage: shadow, autopilot: true }
  - { prefix: /api/uploads, stage: legacy }
