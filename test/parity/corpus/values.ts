import { randomUUID } from 'node:crypto'
import { onExpress, onFastify } from '../ports.js'

const ROUTE = 'GET /orders/:id'
const cases = ['GET /orders/7']

/** The handler is right, and its response schema is not. */
function serialized (order, schema, express = onExpress(ROUTE, () => order)) {
  return {
    cases,
    without: 'validation',
    express,
    fastify: (app, fixed) => app.get('/orders/:id', { schema: { response: { 200: { type: 'object', ...schema(fixed) } } } }, async () => order)
  }
}

const field = (value, naive, right) => serialized({ value }, (fixed) => ({ properties: { value: fixed ? right : naive } }))
const returning = (right, naive) => ({ cases, express: onExpress(ROUTE, () => right), fastify: onFastify(ROUTE, (request, fixed) => fixed ? right : naive) })
const BIG = 9007199254740993n

export default [
  {
    code: 'field-dropped',
    name: 'the response schema omits a field',
    says: 'additionalProperties: true',
    ...serialized({ id: 7, note: 'gift' }, (fixed) => ({ properties: { id: { type: 'integer' } }, additionalProperties: fixed }))
  },
  { code: 'field-extra', name: 'the whole row is returned', says: 'Leave it out', ...returning({ id: 7 }, { id: 7, passwordHash: 'x' }) },
  { code: 'null-lost', name: 'the schema allows no null', says: 'type: [\'string\', \'null\']', ...field(null, { type: 'string' }, { type: ['string', 'null'] }) },
  { code: 'null-lost', name: 'null became undefined', says: 'Return the null', ...returning({ id: 7, note: null }, { id: 7 }) },
  { code: 'type-changed', name: 'a decimal string became a number', says: 'the type that Express sends', ...field('19.90', { type: 'number' }, { type: 'string' }) },
  { code: 'date-format', name: 'a time became a date', says: 'format: \'date-time\'', ...field(new Date('2020-03-04T05:06:07Z'), { type: 'string', format: 'date' }, { type: 'string', format: 'date-time' }) },
  { code: 'date-format', name: 'seconds became milliseconds', says: 'Send it as Express does', ...returning({ paidAt: 1583298367 }, { paidAt: 1583298367000 }) },
  {
    code: 'big-integer',
    name: 'an id goes through Number',
    says: 'Keep it a BigInt, with type: \'integer\'',
    cases,
    without: 'validation',
    express: (app) => app.get('/orders/:id', (req, res) => res.type('json').send(`{"id":${BIG}}`)),
    fastify (app, fixed) {
      const response = { 200: { type: 'object', properties: { id: { type: 'integer' } } } }
      app.get('/orders/:id', { schema: { response } }, async () => ({ id: fixed ? BIG : Number(BIG) }))
    }
  },
  { code: 'array-order', name: 'numbers are sorted as text', says: 'Sort as', ...returning([2, 9, 10], [2, 9, 10].sort()) },
  { code: 'array-length', name: 'the page is shorter', says: 'page size', ...returning([1, 2, 3], [1, 2]) },
  { code: 'value-changed', name: 'tax is left out', says: 'return what Express\'s does', ...returning({ total: 120 }, { total: 100 }) },
  {
    code: 'shape-changed',
    name: 'request ids are Fastify\'s',
    says: 'genReqId: () => randomUUID()',
    cases,
    server: (fixed) => fixed && { genReqId: () => randomUUID() },
    express: onExpress(ROUTE, () => ({ requestId: randomUUID() })),
    fastify: onFastify(ROUTE, ({ id }) => ({ requestId: id }))
  }
]
