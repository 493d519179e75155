# The example's migration as it would run in production. docs/deploy.md shows how to set the secrets.

x-app: &app
  build: { context: ., target: example }
  restart: unless-stopped
  read_only: true
  stop_grace_period: 15s
  expose: ["3000"]
  environment:
    HOST: 0.0.0.0
    PORT: "3000"
    TRUST_PROXY: 172.28.0.8/29 # nginx and the gateways
    DATABASE_URL: postgres://postgres:${POSTGRES_PASSWORD:?see docs/deploy.md}@postgres:5432/postgres
    JWT_SECRET: ${JWT_SECRET:?see docs/deploy.md}
    SESSION_SECRET: ${SESSION_SECRET:?see docs/deploy.md}
    RATE_LIMIT_MAX: ${RATE_LIMIT_MAX:-1000}
  depends_on:
    postgres: { condition: service_healthy }
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:3000/health/readiness').then((res) => process.exit(res.ok ? 0 : 1))"]
    interval: 5s
    start_period: 30s

x-crossfade: &crossfade
  build: { context: ., target: gateway }
  read_only: true
  environment:
    CROSSFADE_ADMIN_KEY: ${CROSSFADE_ADMIN_KEY:?see docs/deploy.md}
    REDIS_URL: redis://:${REDIS_PASSWORD:?see docs/deploy.md}@redis:6379
  depends_on:
    redis: { condition: service_healthy }

x-gateway: &gateway
  <<: *crossfade
  restart: unless-stopped
  stop_grace_period: 35s # longer than timeouts.drain
  expose: ["8080", "8081"]
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8081/health/readiness').then((res) => process.exit(res.ok ? 0 : 1))"]
    interval: 5s
    start_period: 30s

# Addresses are fixed for two reasons: nginx resolves a name only when it loads its config, and
# trusting the whole network would trust Docker's own address, from which outside clients may appear.
services:
  postgres:
    image: postgres:17-alpine
    restart: unless-stopped
    expose: ["5432"]
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?see docs/deploy.md}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, postgres]
      interval: 5s
      start_period: 30s

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    user: redis
    expose: ["6379"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?see docs/deploy.md}
    command: [sh, -c, 'exec redis-server --bind 0.0.0.0 --port 6379 --dir /data --appendonly yes --requirepass "$$REDISCLI_AUTH"']
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s

  legacy:
    <<: *app
    command: [node, dist/legacy-express/server.js]
    networks: { default: { ipv4_address: 172.28.0.21 } }

  fastify:
    <<: *app
    command: [node, dist/fastify-app/server.js]
    networks: { default: { ipv4_address: 172.28.0.22 } }

  gateway-1:
    <<: *gateway
    ports: ["127.0.0.1:8081:8081"]
    volumes: ["./deploy/compose:/etc/crossfade:ro", "gateway-1:/var/lib/crossfade"]
    networks: { default: { ipv4_address: 172.28.0.11 } }

  gateway-2:
    <<: *gateway
    volumes: ["./deploy/compose:/etc/crossfade:ro", "gateway-2:/var/lib/crossfade"]
    networks: { default: { ipv4_address: 172.28.0.12 } }

  # Writes nginx's config from the rules and the stages in Redis, and ends.
  nginx-config:
    <<: *crossfade
    command: export nginx --listen 0.0.0.0:8000 --gateway gateway-1:8080 --gateway gateway-2:8080 --out /var/lib/crossfade/nginx.conf
    volumes: ["./deploy/compose:/etc/crossfade:ro", "nginx:/var/lib/crossfade"]

  nginx:
    image: nginx:1.28-alpine
    restart: unless-stopped
    user: nginx
    read_only: true
    tmpfs: [/tmp]
    entrypoint: [nginx, -e, stderr, -p, /tmp, -c, /etc/crossfade/nginx.conf, -g, "daemon off; error_log stderr;"]
    expose: ["8000"]
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["nginx:/etc/crossfade:ro"]
    networks: { default: { ipv4_address: 172.28.0.10 } }
    depends_on:
      nginx-config: { condition: service_completed_successfully }
      gateway-1: { condition: service_healthy }
      gateway-2: { condition: service_healthy }
      legacy: { condition: service_healthy }
      fastify: { condition: service_healthy }
    healthcheck:
      test: [CMD, curl, -fsS, --noproxy, "*", "http://127.0.0.1:8000/health/liveness"]
      interval: 5s

networks:
  default:
    ipam:
      config:
        - { subnet: 172.28.0.0/24, ip_range: 172.28.0.128/25, gateway: 172.28.0.1 }

volumes:
  postgres:
  redis:
  gateway-1:
  gateway-2:
  nginx:
