# The default target is the gateway. `--target example` adds the two example apps. See docs/deploy.md.

FROM node:22-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
# With scripts, `prepare` would compile sources that are not here yet.
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY gateway gateway
COPY store store
COPY legacy-express legacy-express
COPY fastify-app fastify-app
RUN npx tsc --noCheck --declaration false

FROM node:22-slim AS dependencies
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts

# The apps' packages are development dependencies, since the published gateway must not carry them.
FROM node:22-slim AS example
ENV NODE_ENV=production
WORKDIR /app
COPY package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY legacy-express/public legacy-express/public
USER 1000:1000
CMD ["node", "dist/legacy-express/server.js"]

FROM node:22-slim AS gateway
ENV NODE_ENV=production
ENV CROSSFADE_CONFIG=/etc/crossfade/crossfade.yaml
WORKDIR /app
# A new volume takes the owner of the folder that it is mounted on.
RUN install -d -o 1000 -g 1000 /var/lib/crossfade
COPY package.json ./
COPY --from=dependencies /app/node_modules node_modules
COPY --from=build /app/dist/gateway dist/gateway
# By number, so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 8080 8081
ENTRYPOINT ["node", "dist/gateway/cli/main.js"]
CMD ["serve"]
