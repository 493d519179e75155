import fastifyExpress from '@fastify/express'
import formbody from '@fastify/formbody'
import multipart from '@fastify/multipart'
import express from 'express'
import multer from 'multer'
import qs from 'qs'
import { alike, onExpress } from '../ports.js'

const cases = [{ request: 'POST /users', json: { name: 'Ada', age: 36 } }]
const echo = { ...alike('POST /users', ({ body }) => ({ saved: body }), 201), cases }
const PARSER_HABITS = ['empty-body', 'form-body', 'unknown-content-type', 'body-limit']

/** Fastify's own parsers differ in several ways at once, and each must get its own cause. */
function ownParsers (code, port) {
  const others = PARSER_HABITS.filter((habit) => habit !== code)
  return { code, ...echo, without: 'body', also: others, leaves: others, ...port }
}

function withSchema (body) {
  return (app, fixed) => app.post('/users', { schema: { body: body(fixed) } }, async (request, reply) => reply.code(201).send({ saved: request.body }))
}

function checkingAge (app) {
  app.post('/users', ({ body }, res) => Number.isInteger(body.age) && body.age >= 0 ? res.status(201).json({ age: body.age }) : res.status(400).json({ error: 'invalid' }))
}

function ageSchema (age, { handled = true } = {}) {
  return (app, fixed) => {
    if (handled || fixed) {
      app.setErrorHandler((error, request, reply) => {
        if (!error.validation) throw error
        reply.code(400).send({ error: 'invalid' })
      })
    }
    const body = { type: 'object', required: ['age'], properties: { age: { type: 'integer', ...age(fixed) } } }
    app.post('/users', { schema: { body } }, async (request, reply) => reply.code(201).send({ age: request.body.age }))
  }
}

const noCoercion = (fixed) => fixed && { ajv: { customOptions: { coerceTypes: false } } }
const aged = (age) => [{ request: 'POST /users', json: { age } }]

export default [
  { code: 'empty-body', name: 'DELETE with a JSON type and no body', ...alike('DELETE /users/:id', () => ({ deleted: true })), without: 'body' },
  ownParsers('unknown-content-type', { name: 'XML is refused' }),
  ownParsers('json-rules', { name: 'a bare JSON string is taken', cases: [...cases, { request: 'POST /users', json: 'Ada' }] }),
  ownParsers('form-body', {
    name: 'there is no form parser',
    says: '@fastify/formbody',
    async fastify (app, fixed) {
      if (fixed) await app.register(formbody, { parser: qs.parse })
      echo.fastify(app)
    }
  }),
  ownParsers('body-limit', { name: 'the limit is ten times higher', says: 'bodyLimit: 102400', server: (fixed) => fixed && { bodyLimit: 102400 } }),
  ownParsers('broken-json', {
    name: 'the parser\'s error is Fastify\'s',
    says: 'FST_ERR_CTP_INVALID_JSON_BODY',
    express (app) {
      echo.express(app)
      app.use((error, req, res, next) => error.type === 'entity.parse.failed' ? res.status(400).json({ error: 'Bad JSON' }) : next(error))
    },
    fastify (app, fixed) {
      app.setErrorHandler((error, request, reply) => {
        if (error.code !== 'FST_ERR_CTP_INVALID_JSON_BODY' && error.type !== 'entity.parse.failed') throw error
        reply.code(400).send(fixed || error.type ? { error: 'Bad JSON' } : { message: error.message })
      })
      echo.fastify(app)
    }
  }),
  {
    code: 'multipart-body',
    name: 'multer has no successor',
    says: '@fastify/multipart',
    without: 'body',
    leaves: ['empty-body', 'unknown-content-type'],
    cases: [{
      request: 'POST /files',
      headers: { 'content-type': 'multipart/form-data; boundary=x' },
      body: '--x\r\nContent-Disposition: form-data; name="file"; filename="a.txt"\r\n\r\nhello\r\n--x--\r\n'
    }],
    express: (app) => app.post('/files', multer().single('file'), (req, res) => res.json({ size: req.file?.size })),
    async fastify (app, fixed) {
      if (fixed) await app.register(multipart)
      app.post('/files', async (request) => ({ size: request.isMultipart?.() ? (await (await request.file()).toBuffer()).length : undefined }))
    }
  },
  {
    code: 'body-hang',
    name: 'express.json() runs through @fastify/express',
    says: 'Remove express.json()',
    ...echo,
    without: 'body',
    leaves: PARSER_HABITS,
    timeout: 2000,
    async fastify (app, fixed) {
      await app.register(fastifyExpress)
      app.express.disable('x-powered-by')
      if (!fixed) app.use(express.json())
      echo.fastify(app)
    }
  },
  {
    code: 'body-coerced',
    name: 'null is stored as 0',
    says: 'coerceTypes: false',
    without: 'validation',
    server: noCoercion,
    express: checkingAge,
    cases: aged(36),
    fastify: ageSchema(() => ({ minimum: 0 }))
  },
  {
    code: 'body-stripped',
    name: 'the schema is closed',
    says: 'Drop additionalProperties: false',
    ...echo,
    without: 'validation',
    fastify: withSchema((fixed) => ({ type: 'object', properties: { name: {}, age: {} }, ...!fixed && { additionalProperties: false } })),
  },
  { code: 'validation-looser', name: 'the minimum is forgotten', says: 'Add the check', cases: aged(-1), express: checkingAge, fastify: ageSchema((fixed) => fixed && { minimum: 0 }) },
  { code: 'validation-stricter', name: 'a minimum is made up', says: 'Loosen', cases: aged(12), express: checkingAge, fastify: ageSchema((fixed) => ({ minimum: fixed ? 0 : 18 })) },
  {
    code: 'validation-format',
    name: 'schema errors are not handled',
    says: 'error.validation',
    cases: aged(36),
    express: checkingAge,
    fastify: ageSchema(() => ({ minimum: 0 }), { handled: false })
  },
  {
    code: 'field-extra',
    name: 'a schema default is stored',
    says: '`default`',
    without: 'validation',
    cases,
    express: onExpress('POST /users', ({ body }) => ({ saved: body }), 201),
    fastify: withSchema((fixed) => ({ type: 'object', properties: { role: { type: 'string', ...!fixed && { default: 'member' } } } }))
  }
]
