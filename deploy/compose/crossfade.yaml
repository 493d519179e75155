# yaml-language-server: $schema=../../gateway/config/crossfade.schema.json

# Both gateways of docker-compose.yml read this file, and nginx's config is exported from it.
listen: { host: 0.0.0.0, port: 8080 }
admin: { host: 0.0.0.0, port: 8081 }
trustProxy: 172.28.0.10 # nginx

upstreams:
  legacy: http://legacy:3000
  fastify: http://fastify:3000

state:
  redis: ${REDIS_URL}
  dir: /var/lib/crossfade

debug:
  upstreamHeader: true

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
